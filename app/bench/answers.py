"""How long a household waits for its next question, through the server's use cases and with its collector."""

import json
import random
import tempfile
import time
from collections.abc import Sequence
from datetime import time as wall_time
from functools import partial
from pathlib import Path

from app import memory
from app.bench.days import random_day
from app.bench.running import Row, Runner, grouped, percentile
from app.bench.whole.homes import whole_home
from app.planner.situation import Situation
from app.prices.draft import ReadOptions
from app.prices.series import Interval, iso
from app.schema import Answer
from app.services.context import Context
from app.services.homes import homes, prices
from app.services.plans import answers, plans

MAX_ANSWERS = 20
ANSWERS: list[Answer] = [0, 0, 0.5, "never"]


def in_days(runner: Runner, sizes: Sequence[int], charges: int) -> list[Row]:
    tasks = [(size, seed) for size in sizes for seed in runner.seeds]
    memory.tune()
    return _summary(runner.each(partial(_in_a_day, charges), tasks))


def in_whole_homes(runner: Runner) -> list[Row]:
    memory.tune()
    return _summary(runner.each(_in_a_whole_home, runner.seeds))


def _summary(rows: list[Row]) -> list[Row]:
    summary = []
    for label, group in grouped(rows, "devices"):
        waits = [wait for row in group for wait in row["waits"]]
        spread = {f"p{percent}_ms": percentile(waits, percent) for percent in (50, 95, 100) if waits}
        summary.append(label | {"answers": len(waits)} | spread)
    return summary


def _in_a_day(charges: int, task: tuple[int, int]) -> Row:
    size, seed = task
    return _answer_all(random_day(size, seed, charges).situation(), seed)


def _in_a_whole_home(seed: int) -> Row:
    return _answer_all(whole_home(seed).situation(), seed)


def _answer_all(situation: Situation, seed: int) -> Row:
    """The product supplies the questions, and a simulated person answers at random."""
    home, rng, waits = situation.home, random.Random(seed), []
    devices = [*(device.model_copy(update={"usual_start": wall_time(17)}) for device in home.appliances), *home.stores]
    home = home.changed(devices=devices, preferences=None, questions_per_day=MAX_ANSWERS, bother=0.01)
    with tempfile.TemporaryDirectory() as folder:
        ctx = Context.open(Path(folder), lambda: situation.now)
        home_id = homes.create(ctx, home).id
        _upload(ctx, home_id, situation)
        question = plans.current_plan(ctx, home_id).question
        while question:
            began = time.perf_counter()
            answers.answer(ctx, home_id, question.id, rng.choice(ANSWERS))
            question = plans.current_plan(ctx, home_id).question
            waits.append(1000 * (time.perf_counter() - began))
        ctx.close()
    return {"devices": len(devices), "waits": waits}


def _upload(ctx: Context, home_id: str, situation: Situation) -> None:
    def file(series: Sequence[Interval], field: str) -> bytes:
        intervals = [{"start": iso(start), "end": iso(end), field: value} for start, end, value in series]
        return json.dumps({"currency": "EUR", "intervals": intervals}).encode()

    prices.upload(ctx, home_id, file(situation.prices, "price"), ReadOptions())
    if situation.home.stores:
        prices.upload_export_prices(ctx, home_id, file(situation.export_prices, "price"), ReadOptions())
        prices.upload_solar(ctx, home_id, file(situation.solar, "kw"))
        prices.upload_load(ctx, home_id, file(situation.load, "kw"))
        prices.upload_outdoor(ctx, home_id, file(situation.outdoor, "temperature_c"))
