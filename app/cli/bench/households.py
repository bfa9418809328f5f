"""Questions, with simulated people."""

from dataclasses import replace
from datetime import datetime
from pathlib import Path

import click
from click.core import ParameterSource

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark
from app.cli.inputs import FILE, load_prices, price_flags, reading
from app.planner.situation import Situation
from app.timing import DAY, Horizon, midnight

# A whole home takes far longer to plan.
WHOLE_INSTANCES = 3


@benchmark(instances=10)
@click.option("--prices", "price_file", type=FILE, required=True, help="In euros, covering the days.")
@click.option("--from", "first", type=click.DateTime(["%Y-%m-%d"]), default="2023-03-01")
@click.option("--days", type=click.IntRange(1, 366), default=30)
@click.option(
    "--whole",
    type=FILE,
    help=f"A whole home, with the load, sun and weather of this CSV. Then {WHOLE_INSTANCES} instances are the default.",
)
@price_flags
def households(
    runner: Runner, price_file: Path, first: datetime, days: int, whole: Path | None, **flags: str | None
) -> list[Row]:
    """A month of questions with simulated people."""
    from app.bench import household_homes, households

    home = household_homes.whole_home() if whole else household_homes.five_appliances()
    start = midnight(first.date(), home.zone)
    known = Situation(home, start, load_prices(price_file, flags, home).intervals)
    if whole:
        with reading(whole) as data:
            known = household_homes.with_measurements(known, data, Horizon.covering(start, start + (days + 1) * DAY))
        if click.get_current_context().get_parameter_source("instances") is ParameterSource.DEFAULT:
            runner = replace(runner, instances=WHOLE_INSTANCES)
    return households.households(runner, known, first.date(), days)
