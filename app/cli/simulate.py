from collections.abc import Callable
from datetime import date
from pathlib import Path
from typing import Any

import click
from pydantic import Field, RootModel

from app.cli.inputs import (
    FILE,
    forecast_flags,
    from_flags,
    json_flag,
    load,
    load_situation,
    price_flags,
    print_json,
    reading,
)
from app.errors import Refusal
from app.home.model import Home
from app.home.words import Words
from app.planner import simulation
from app.planner.replay import Replay, Replayer
from app.planner.situation import Situation
from app.planner.usage import read_usage
from app.prices.draft import ReadOptions
from app.prices.series import moment
from app.schema import Answer, Model, Whole, as_number
from app.timing import DAY, EARLIEST, LATEST, local_day, system_clock


class _Period(Model):
    first: date = Field(alias="from", gt=EARLIEST.date(), lt=LATEST.date())
    days: Whole = Field(ge=1, le=3660)


@click.command()
@click.argument("home_file", metavar="HOME", type=FILE)
@click.option("--prices", "price_file", type=FILE, required=True)
@click.option("--person", "person_file", type=FILE, help="True costs, by preference id.")
@click.option("--from", "first", metavar="DATE")
@click.option("--days", metavar="N")
@click.option("--usage", "usage_file", type=FILE, help="A CSV of device,ready,leaves,energy_kwh, for those three.")
@forecast_flags
@price_flags
@json_flag
def simulate(
    home_file: Path,
    price_file: Path,
    person_file: Path | None,
    first: str | None,
    days: str | None,
    usage_file: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Live some days with a simulated person, planning at each midnight. Or replay the stays of a car."""
    home = load(home_file, Home)
    lived: simulation.Simulation
    if usage_file and (person_file or first or days):
        raise Refusal("--usage says which days are lived, and how. Leave out --person, --from and --days.")
    if usage_file:
        lived = _replayed(load_situation(home, EARLIEST, price_file, flags), usage_file, flags)
    elif person_file:
        period = from_flags(_Period, days=days, **{"from": first})
        lived = _lived(load_situation(home, EARLIEST, price_file, flags), person_file, period)
    else:
        raise Refusal("Give --person with --from and --days, or --usage.")
    if as_json:
        print_json(lived.model_dump(mode="json"))
    else:
        _print(lived, Words(home, system_clock()).money)


def _lived(given: Situation, person_file: Path, period: _Period) -> simulation.Simulation:
    person = load(person_file, RootModel[dict[str, Answer]]).root
    with reading(person_file):
        truth = simulation.true_costs(given.home, {name: as_number(cost) for name, cost in person.items()})
    dates = [period.first + offset * DAY for offset in range(period.days)]
    _require_prices(given, dates, "--from and --days")
    return simulation.simulate(given.home, given.prices, truth, dates, given=given)


def _replayed(given: Situation, usage_file: Path, flags: dict[str, Any]) -> Replay:
    with reading(usage_file) as data:
        uses = read_usage(data, given.home, from_flags(ReadOptions, date_order=flags["date_order"]).date_order)
    _require_prices(given, [local_day(use.ready, given.home.zone) for use in uses], "--usage")
    return Replayer(given, uses).live().report()


def _require_prices(given: Situation, dates: list[date], source: str) -> None:
    first, last = (
        local_day(moment(time), given.home.zone) for time in (given.prices[0].start, given.prices[-1].end - 1)
    )
    if min(dates) < first or max(dates) > last:
        raise Refusal(f"The prices run from {first} to {last}, which doesn't cover {source}.")


def _print(lived: simulation.Simulation, money: Callable[[float], str]) -> None:
    for day in lived.days:
        asked = f"; asked {', '.join(day.asked)}" if day.asked else ""
        click.echo(f"{day.date}: {len(day.runs)} runs, {money(sum(run.energy_cost for run in day.runs))}{asked}")
    costs = {"Energy": lived.energy_cost, "preferences": lived.preference_cost, "bother": lived.bother_cost}
    costs |= {"shortfall": lived.shortfall_cost} if isinstance(lived, Replay) else {}
    click.echo(", ".join(f"{name} {money(cost)}" for name, cost in costs.items()) + f": {money(sum(costs.values()))}")
