"""How long a household waits for its next question, through the same use cases as the server's routes."""

import json
import random
import tempfile
import time
from collections.abc import Sequence
from datetime import time as wall_time
from functools import partial
from pathlib import Path

from app.bench.days import MIDNIGHT, random_day
from app.bench.running import Row, Runner, grouped, percentile
from app.prices.draft import ReadOptions
from app.prices.series import Prices
from app.schema import Answer
from app.services.context import Context
from app.services.homes import homes, prices
from app.services.plans import answers, plans

MAX_ANSWERS = 20
ANSWERS: list[Answer] = [0, 0, 0.5, "never"]


def waits_after_answers(runner: Runner, sizes: Sequence[int], charges: int) -> list[Row]:
    rows = runner.each(partial(_answer_all, charges), [(size, seed) for size in sizes for seed in runner.seeds])
    summary = []
    for label, group in grouped(rows, "devices"):
        waits = [wait for row in group for wait in row["waits"]]
        summary.append(label | {"answers": len(waits)} | {f"p{p}_ms": percentile(waits, p) for p in (50, 95, 100)})
    return summary


def _answer_all(charges: int, task: tuple[int, int]) -> Row:
    """The product supplies the questions, and a simulated person answers at random."""
    size, seed = task
    day, rng, waits = random_day(size, seed, charges), random.Random(seed), []
    devices = [device.model_copy(update={"usual_start": wall_time(17)}) for device in day.home.devices]
    home = day.home.changed(devices=devices, preferences=None, questions_per_day=MAX_ANSWERS, bother=0.01)
    with tempfile.TemporaryDirectory() as folder:
        ctx = Context.open(Path(folder), lambda: MIDNIGHT)
        home_id = homes.create(ctx, home).id
        file = json.dumps(Prices("EUR", list(day.situation().prices)).as_json()).encode()
        prices.upload(ctx, home_id, file, ReadOptions())
        question = plans.current_plan(ctx, home_id).question
        while question:
            began = time.perf_counter()
            answers.answer(ctx, home_id, question.id, rng.choice(ANSWERS))
            question = plans.current_plan(ctx, home_id).question
            waits.append(1000 * (time.perf_counter() - began))
        ctx.close()
    return {"devices": size, "waits": waits}
