"""The command, and what its benchmarks share."""

import csv
from collections.abc import Callable
from functools import wraps
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import click

from app.bench.running import Row, Runner
from app.cli.inputs import json_flag, print_json
from app.errors import Refusal

Benchmark = Callable[..., list[Row]]


@click.group()
def bench() -> None:
    """Run a benchmark."""


def benchmark(instances: int) -> Callable[[Benchmark], click.Command]:
    def register(measure: Benchmark) -> click.Command:
        @bench.command(context_settings={"show_default": True})
        @click.option("--instances", type=click.IntRange(1), default=instances)
        @click.option("--seed", type=click.IntRange(0), default=0, help="The first instance's.")
        @click.option("--jobs", type=click.IntRange(1, 64), default=1, help="Processes. More disturb timings.")
        @click.option("--out", type=click.Path(file_okay=False, path_type=Path), default="results")
        @json_flag
        @wraps(measure)
        def command(instances: int, seed: int, jobs: int, out: Path, as_json: bool, **own: Any) -> None:
            try:
                out.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise Refusal(f"--out {out}: {error.strerror}") from None
            rows = measure(Runner(instances, seed, jobs), **own)
            columns = list({column: None for row in rows for column in row})
            with (out / f"{measure.__name__}.csv").open("w", newline="") as file:
                writer = csv.DictWriter(file, columns)
                writer.writeheader()
                writer.writerows(rows)
            if as_json:
                print_json(rows)
            else:
                click.echo(_markdown(columns, rows))

        return command

    return register


def require(package: str, extra: str) -> None:
    if not find_spec(package):
        raise Refusal(f'This needs {package}. In a checkout, run: pip install ".[{extra}]"')


def _markdown(columns: list[str], rows: list[Row]) -> str:
    def cell(value: object) -> str:
        return (
            f"{value:.{1 if abs(value) >= 100 else 2 if abs(value) >= 2 else 3}f}"
            if isinstance(value, float)
            else str(value)
        )

    lines = [columns, *([cell(row.get(column, "")) for column in columns] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join("| " + " | ".join(map(str.rjust, line, widths)) + " |" for line in lines)
