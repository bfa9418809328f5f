"""Questions, with simulated people."""

from datetime import datetime
from pathlib import Path

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark
from app.cli.inputs import FILE, load_prices, price_flags


@benchmark(instances=30)
@click.option("--prices", "price_file", type=FILE, required=True, help="In euros, covering the days.")
@click.option("--from", "first", type=click.DateTime(["%Y-%m-%d"]), default="2023-03-01")
@click.option("--days", type=click.IntRange(1, 366), default=30)
@price_flags
def households(runner: Runner, price_file: Path, first: datetime, days: int, **flags: str | None) -> list[Row]:
    """A month of questions with simulated people."""
    from app.bench import households

    prices = load_prices(price_file, flags, households.household())
    return households.households(runner, prices.intervals, first.date(), days)
