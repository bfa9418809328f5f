from datetime import date
from pathlib import Path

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
from app.prices.series import moment
from app.schema import Answer, Model, Whole, as_number
from app.timing import DAY, EARLIEST, LATEST, local_day, system_clock


class _Period(Model):
    first: date = Field(alias="from", gt=EARLIEST.date(), lt=LATEST.date())
    days: Whole = Field(ge=1, le=3660)


@click.command()
@click.argument("home_file", metavar="HOME", type=FILE)
@click.option("--prices", "price_file", type=FILE, required=True)
@click.option("--person", "person_file", type=FILE, required=True, help="True costs, by preference id.")
@click.option("--from", "first", metavar="DATE", required=True)
@click.option("--days", metavar="N", required=True)
@forecast_flags
@price_flags
@json_flag
def simulate(
    home_file: Path, price_file: Path, person_file: Path, first: str, days: str, as_json: bool, **flags: object
) -> None:
    """Live some days with a simulated person, planning at each midnight."""
    home, period = load(home_file, Home), from_flags(_Period, days=days, **{"from": first})
    person = load(person_file, RootModel[dict[str, Answer]]).root
    with reading(person_file):
        truth = simulation.true_costs(home, {name: as_number(cost) for name, cost in person.items()})
    given = load_situation(home, EARLIEST, price_file, flags)
    prices, dates = given.prices, [period.first + offset * DAY for offset in range(period.days)]
    covered = [local_day(moment(time), home.zone) for time in (prices[0].start, prices[-1].end - 1)]
    if dates[0] < covered[0] or dates[-1] > covered[1]:
        raise Refusal(f"The prices run from {covered[0]} to {covered[1]}, which doesn't cover --from and --days.")

    lived = simulation.simulate(home, prices, truth, dates, given=given)
    if as_json:
        print_json(lived.model_dump(mode="json"))
        return
    money = Words(home, system_clock()).money
    for day in lived.days:
        asked = f"; asked {', '.join(day.asked)}" if day.asked else ""
        click.echo(f"{day.date}: {len(day.runs)} runs, {money(sum(run.energy_cost for run in day.runs))}{asked}")
    costs = {"Energy": lived.energy_cost, "preferences": lived.preference_cost, "bother": lived.bother_cost}
    click.echo(", ".join(f"{name} {money(cost)}" for name, cost in costs.items()) + f": {money(sum(costs.values()))}")
