from pathlib import Path

import click

from app.cli.inputs import FILE, from_flags, json_flag, load, load_prices, price_flags, print_json, reading
from app.errors import Refusal
from app.home.model import Home
from app.home.words import Words
from app.planner.plan import Plan
from app.planner.planning import make_plan
from app.planner.situation import Situation
from app.prices.solar import read_solar
from app.schema import Model
from app.timing import Instant, system_clock


class _When(Model):
    now: Instant | None = None


@click.command()
@click.argument("home_file", metavar="HOME", type=FILE)
@click.option("--prices", "price_file", type=FILE, help="A price file. Needed unless the home has a tariff.")
@click.option("--solar", "solar_file", type=FILE, help="A solar forecast.")
@click.option("--now", metavar="INSTANT", help="Plan as at this time, such as 2026-03-28T18:00:00+01:00.")
@price_flags
@json_flag
def plan(
    home_file: Path,
    price_file: Path | None,
    solar_file: Path | None,
    now: str | None,
    as_json: bool,
    **flags: str | None,
) -> None:
    """Plan a home without asking anything."""
    home, moment = load(home_file, Home), from_flags(_When, now=now).now or system_clock()
    if not price_file and not home.tariff:
        raise Refusal("This home has no tariff, so it needs --prices.")
    intervals = load_prices(price_file, flags, home).intervals if price_file else []
    solar = []
    if solar_file:
        with reading(solar_file) as data:
            solar = read_solar(data, home.timezone)
    made = make_plan(Situation(home, moment, intervals, solar=solar)).plan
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
    lines += [unplanned.reason for unplanned in made.unplanned]
    lines.append(f"Energy costs {words.money(made.energy_cost)}{', partly on estimated prices' * made.provisional}.")
    if made.saving is not None:
        lines.append(f"Saving against the usual times: {words.money(made.saving)}.")
    if made.question:
        lines.append(f"Worth asking: {made.question.text} {made.question.stake}")
    return "\n".join(lines)
