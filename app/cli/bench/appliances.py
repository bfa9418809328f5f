"""Measured appliances."""

from pathlib import Path

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark
from app.cli.inputs import FILE, load_prices, price_flags


@benchmark(instances=1)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def plugs(runner: Runner, folder: Path) -> list[Row]:
    """Finding cycles in measured plug traces, predicting their shapes, and thinning."""
    from app.bench.plugs import measure

    return measure(folder, runner.seed)


@benchmark(instances=4)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--prices", "price_file", type=FILE, required=True, help="A year of market prices, in euros.")
@price_flags
def refit(runner: Runner, folder: Path, price_file: Path, **flags: str | None) -> list[Row]:
    """Questions about hours, on measured homes' cycles. An instance is a date on which each home is set up."""
    from app.bench import refit

    return refit.refit(runner, folder, load_prices(price_file, flags, refit.EMPTY).intervals)
