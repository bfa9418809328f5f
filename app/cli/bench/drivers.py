"""Measured drivers."""

from pathlib import Path

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark
from app.cli.inputs import FILE, load_prices, price_flags, reading
from app.errors import Refusal, either


@benchmark(instances=1)
@click.argument("file", type=FILE)
@click.option("--prices", "price_file", type=FILE, required=True, help="A year of market prices, in euros.")
@click.option("--plug-ins", "most", type=click.IntRange(2), help="Only so many of each driver's first.")
@click.option("--variant", "names", metavar="NAME", multiple=True, help="Only these rows.")
@price_flags
def drivers(
    runner: Runner, file: Path, price_file: Path, most: int | None, names: tuple[str, ...], **flags: str | None
) -> list[Row]:
    """Cars whose departure is unknown, on measured plug-ins."""
    from app.bench.drivers import plug_ins, replays

    if set(names) - set(replays.VARIANTS):
        raise Refusal(f"--variant should be {either(map(repr, replays.VARIANTS))}.")
    with reading(file) as data:
        stays = plug_ins.read_plug_ins(data)
    prices = load_prices(price_file, flags, replays.home()).intervals
    return replays.replays(runner, stays, prices, names or list(replays.VARIANTS), most)


@benchmark(instances=1)
@click.argument("file", type=FILE)
def driver_prior(_: Runner, file: Path) -> list[Row]:
    """Fit the typical driver to half of the measured ones."""
    from app.bench.drivers import plug_ins, prior

    with reading(file) as data:
        return prior.fitted(plug_ins.read_plug_ins(data))
