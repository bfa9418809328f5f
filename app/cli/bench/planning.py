"""Planning, importing and serving."""

from functools import partial
from pathlib import Path
from typing import Any

import click

from app.bench.running import Row, Runner
from app.cli.bench.group import benchmark
from app.cli.inputs import FILE, load_prices, price_flags, reading
from app.errors import Refusal
from app.prices.draft import ReadOptions

SIZES = click.option("--devices", "sizes", type=click.IntRange(1, 200), multiple=True, default=(5, 8, 12))
CHARGES = click.option("--charges", type=click.IntRange(0), default=0, help="How many of the devices are charges.")
SECONDS = click.option("--seconds", type=click.FloatRange(0.1), default=30.0, help="The limit of each rival's run.")
EMHASS = click.option(
    "--emhass", type=click.Path(exists=True, dir_okay=False), help="The Python of an environment that has it."
)


@benchmark(instances=20)
@SIZES
@CHARGES
@click.option("--sunny", is_flag=True, help="With a solar forecast.")
@click.option("--market", is_flag=True, help="Other days: hourly prices, common appliances and a tighter limit.")
@click.option("--prices", "price_file", type=FILE, help="Market prices in euros for those days. Implies --market.")
@click.option("--cycles", "cycle_file", type=FILE, help="Measured cycles for those days. Implies --market.")
@price_flags
@click.option("--longer", is_flag=True, help="Also compare with our own search, given several times the effort.")
@SECONDS
@EMHASS
def homes(runner: Runner, market: bool, price_file: Path | None, cycle_file: Path | None, **options: Any) -> list[Row]:
    """Planning a day under a power limit, against HiGHS and EMHASS."""
    from app.bench.days import random_day
    from app.bench.homes import against_rivals
    from app.bench.market_days import market_day, read_cycles, whole_days

    if options["emhass"] and (options["charges"] or options["sunny"]):
        raise Refusal("EMHASS is compared on cycles alone, without --charges or --sunny.")
    flags = {name: options.pop(name) for name in ReadOptions.model_fields}
    real: dict[str, Any] = {}
    if price_file:
        real["spot_days"] = whole_days(load_prices(price_file, flags).intervals)
    if cycle_file:
        with reading(cycle_file) as data:
            real["cycles"] = read_cycles(data)
    return against_rivals(runner, days=partial(market_day, **real) if market or real else random_day, **options)


@benchmark(instances=30)
@SECONDS
@EMHASS
@click.option("--each", is_flag=True, help="A row for each home, in the place of one for each season.")
def whole(runner: Runner, seconds: float, emhass: str | None, each: bool) -> list[Row]:
    """Two days of cycles, a car, a battery, a tank, heating and solar, against HiGHS or EMHASS."""
    from app.bench.whole import rivals

    rows = rivals.against_emhass(runner, emhass, seconds) if emhass else rivals.against_highs(runner, seconds)
    return rows if each else rivals.by_season(rows)


@benchmark(instances=1)
@click.argument("file", type=FILE)
@click.option(
    "--prices", "price_file", type=FILE, required=True, help="Market prices in euros, from the same season on."
)
@click.option("--days", type=click.IntRange(1, 366), default=364)
@click.option("--skip", type=click.IntRange(0, 365), default=0, help="Days to leave out at the start.")
@click.option("--every", type=click.IntRange(1, 24), default=6, help="Hours between plans.")
@price_flags
def year(
    runner: Runner, file: Path, price_file: Path, days: int, skip: int, every: int, **flags: str | None
) -> list[Row]:
    """A measured solar home with a battery. FILE has time_utc, load_kwh and pv_kwh by the hour."""
    from app.bench.whole import year

    with reading(file) as data:
        measured = year.read_measured(data)
    market = load_prices(price_file, flags, year.HOME).intervals
    return year.year(runner, year.laid_over(measured, market, skip, days), every)


@benchmark(instances=1)
@click.argument("file", type=FILE)
def evcc(_: Runner, file: Path) -> list[Row]:
    """The test cases of evcc's optimizer, against their expected plans."""
    from app.bench.evcc import compare, read_cases

    with reading(file) as data:
        cases = read_cases(data)
    return [{"case": name} | compare(case) for name, case in cases.items()]


@benchmark(instances=10)
@SIZES
@CHARGES
@click.option("--whole", "is_whole", is_flag=True, help="In the homes of `bench whole`, whatever --devices says.")
def answers(runner: Runner, sizes: tuple[int, ...], charges: int, is_whole: bool) -> list[Row]:
    """From an answer to the next question, database included."""
    from app.bench import answers

    return answers.in_whole_homes(runner) if is_whole else answers.in_days(runner, sizes, charges)


@benchmark(instances=1)
@click.option("--years", type=click.IntRange(1, 20), multiple=True, default=(1, 10))
def imports(runner: Runner, years: tuple[int, ...]) -> list[Row]:
    """Importing years of quarter-hour prices."""
    from app.bench import prices

    return prices.imports(runner, years)


@benchmark(instances=1)
@click.option("--homes", "count", type=click.IntRange(1), default=200)
@click.option("--clients", type=click.IntRange(1, 500), default=50)
@click.option("--seconds", type=click.FloatRange(0.1), default=20.0)
def server(_: Runner, count: int, clients: int, seconds: float) -> list[Row]:
    """A server's start, memory and `status` calls, while it searches a large plan."""
    from app.bench.server import under_load

    return under_load(count, clients, seconds)


@benchmark(instances=1)
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
def wcsp(runner: Runner, folder: Path) -> list[Row]:
    """Every .wcsp file in a folder."""
    from app.bench.wcsp import solve_all

    return solve_all(runner, folder)


@benchmark(instances=1)
@click.option("--plugs", "count", type=click.IntRange(1, 60), default=10)
@click.option("--days", type=click.IntRange(1), default=365)
def readings(runner: Runner, count: int, days: int) -> list[Row]:
    """A home's size and speed after its first days of readings, and after the last."""
    from app.bench.readings import measure

    return measure(count, days, runner.seed)
