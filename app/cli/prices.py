from pathlib import Path

import click

from app.cli.inputs import FILE, json_flag, load_prices, price_flags, print_json
from app.prices.series import iso


@click.command()
@click.argument("file", type=FILE)
@price_flags
@json_flag
def prices(file: Path, as_json: bool, **flags: str | None) -> None:
    """Read a price file."""
    read = load_prices(file, flags)
    if as_json:
        print_json(read.as_json())
        return
    values = [interval.price for interval in read.intervals]
    source, start, end = read.source, iso(read.intervals[0].start), iso(read.intervals[-1].end)
    click.echo(f"{source}: {len(values)} prices from {start} to {end}")
    click.echo(f"First {values[0]:g}, lowest {min(values):g}, highest {max(values):g} {read.currency or ''}/kWh")
