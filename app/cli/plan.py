from pathlib import Path

import click

from app.cli.inputs import (
    FILE,
    forecast_flags,
    from_flags,
    json_flag,
    load,
    load_situation,
    price_flags,
    print_json,
)
from app.errors import Refusal
from app.home.model import Home
from app.home.words import Words
from app.planner.plan import Plan
from app.planner.planning import make_plan
from app.planner.slots import StorePhase, StorePlan
from app.schema import Model
from app.services.plans.orders import AT_A_SET_POWER
from app.timing import Instant, system_clock


class _When(Model):
    now: Instant | None = None


@click.command()
@click.argument("home_file", metavar="HOME", type=FILE)
@click.option("--prices", "price_file", type=FILE, help="A price file. Needed unless the home has a tariff.")
@forecast_flags
@click.option("--now", metavar="INSTANT", help="Plan as at this time, such as 2026-03-28T18:00:00+01:00.")
@price_flags
@json_flag
def plan(home_file: Path, price_file: Path | None, now: str | None, as_json: bool, **flags: object) -> None:
    """Plan a home without asking anything."""
    home, moment = load(home_file, Home), from_flags(_When, now=now).now or system_clock()
    if not price_file and not home.tariff:
        raise Refusal("This home has no tariff, so it needs --prices.")
    made = make_plan(load_situation(home, moment, price_file, flags)).plan
    if as_json:
        print_json(made.model_dump(mode="json"))
    else:
        click.echo(_report(made, Words(home, moment)))


def _report(made: Plan, words: Words) -> str:
    lines = [
        f"{words.home.name_of(run.device)}: {words.day(run.start)} {words.hours(run.start, run.end)}, "
        f"{words.money(run.energy_cost)}. {run.instruction or ''}".strip()
        for run in made.runs
    ]
    lines += [line for store in made.stores for line in _store_report(store, words)]
    lines += [unplanned.reason for unplanned in made.unplanned]
    lines.append(f"Energy costs {words.money(made.energy_cost)}{', partly on estimated prices' * made.provisional}.")
    if made.peak_cost:
        lines.append(f"A higher peak adds {words.money(made.peak_cost)} to this month's fee.")
    if made.saving is not None:
        lines.append(f"Saving against the usual times: {words.money(made.saving)}.")
    if made.question:
        lines.append(f"Worth asking: {made.question.text} {made.question.stake}")
    return "\n".join(lines)


def _store_report(store: StorePlan, words: Words) -> list[str]:
    level = f"{store.temperature_c:g} °C" if store.level_percent is None else f"{store.level_percent:g}%"
    lines = [f"{words.home.name_of(store.device)}: {level} now. {store.note or ''}".strip()]
    # Each lasts until the next, which may be more than a day.
    return lines + [f"  From {words.moment(phase.start)}: {_order(phase)}. {phase.why}" for phase in store.phases]


def _order(phase: StorePhase) -> str:
    if phase.set_point_c is not None:
        return f"{phase.mode}, set to {phase.set_point_c:g} °C"
    return f"{phase.mode} at {abs(phase.power_kw):.1f} kW" if phase.mode in AT_A_SET_POWER else phase.mode
