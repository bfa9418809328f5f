"""Measured appliances."""

from pathlib import Path

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark


@benchmark(instances=1)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def plugs(runner: Runner, folder: Path) -> list[Row]:
    """Finding cycles in measured plug traces, predicting their shapes, and thinning."""
    from app.bench.plugs import measure

    return measure(folder, runner.seed)
