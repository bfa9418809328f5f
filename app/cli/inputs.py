"""The arguments and flags that several commands share."""

import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from typing import Any, TypeVar

import click

from app.errors import Ambiguous, Refusal
from app.files import check_size, decode, parse_json
from app.home.model import Home
from app.home.price_files import read_for_home
from app.planner.situation import Situation
from app.prices.draft import ReadOptions
from app.prices.forecasts import read_load, read_outdoor, read_solar
from app.prices.reading import read_prices
from app.prices.series import Interval, Prices
from app.schema import M, validated

Command = TypeVar("Command", bound=Callable[..., Any])

FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
data_flag = click.option(
    "--data", type=click.Path(file_okay=False, path_type=Path), help="The database's folder.  [default: data]"
)
json_flag = click.option("--json", "as_json", is_flag=True, help="Print only JSON.")


def price_flags(command: Command) -> Command:
    for flag in (
        click.option("--decimal", metavar="point|comma", help="The decimal mark, where 1,234 could be either."),
        click.option("--date-order", metavar="dmy|mdy|ymd", help="For dates such as 01/02/2026."),
        click.option("--series", metavar="NAME", help="Which of several areas or columns to read."),
        click.option("--timezone", metavar="TZ", help="The zone of times that have no offset."),
        click.option("--unit", metavar="kWh|MWh|cents", help="What the prices are per, if the file doesn't say."),
    ):
        command = flag(command)
    return command


def forecast_flags(command: Command) -> Command:
    for flag in (
        click.option("--export-prices", type=FILE, help="A price file with what export earns. It must state its unit."),
        click.option("--outdoor", type=FILE, help="A forecast of the outdoor temperature."),
        click.option("--load", type=FILE, help="A forecast of what the house draws without its devices."),
        click.option("--solar", type=FILE, help="A solar forecast."),
    ):
        command = flag(command)
    return command


def given(**flags: object) -> dict[str, object]:
    return {name: value for name, value in flags.items() if value is not None}


def from_flags(model: type[M], **flags: object) -> M:
    try:
        return validated(model, given(**flags))
    except Refusal as refusal:
        raise Refusal(f"{_flag(refusal.field)} {refusal.message}") from None


@contextmanager
def reading(path: Path) -> Iterator[bytes]:
    """Names the file in whatever goes wrong with it."""
    try:
        check_size(path.stat().st_size)
        yield path.read_bytes()
    except OSError as error:
        raise Refusal(f"{path}: {error.strerror}") from None
    except Ambiguous as doubt:
        raise Refusal(f"{path}: {doubt.message} {doubt.advice(_flag(doubt.field))}") from None
    except Refusal as refusal:
        raise Refusal(f"{path}: {refusal}") from None


def load(path: Path, model: type[M]) -> M:
    with reading(path) as data:
        return validated(model, parse_json(decode(data)))


def load_prices(path: Path, flags: dict[str, str | None], home: Home | None = None) -> Prices:
    options = from_flags(ReadOptions, **flags)
    with reading(path) as data:
        return read_for_home(home, data, options) if home else read_prices(data, options)


def load_situation(home: Home, now: datetime, price_file: Path | None, flags: dict[str, Any]) -> Situation:
    """`flags` are those of `price_flags` and `forecast_flags`."""
    readers = {"solar": read_solar, "load": read_load, "outdoor": read_outdoor}
    series: dict[str, Any] = {}
    for name, read in readers.items():
        if flags[name]:
            with reading(flags[name]) as data:
                series[name] = read(data, home.timezone)
    if flags["export_prices"]:
        series["export_prices"] = _load_export_prices(flags["export_prices"], home)
    options = {name: flags[name] for name in ReadOptions.model_fields}
    return Situation(home, now, load_prices(price_file, options, home).intervals if price_file else [], **series)


def _load_export_prices(path: Path, home: Home) -> list[Interval]:
    """The price flags describe the other file, whose unit may differ."""
    with reading(path) as data:
        try:
            return read_for_home(home, data, ReadOptions()).intervals
        except Ambiguous as doubt:
            raise Refusal(f"{doubt.message} Convert it with `whenabouts prices {_flag(doubt.field)}`.") from None


def print_json(document: object) -> None:
    click.echo(json.dumps(document))


def _flag(field: str | None) -> str:
    name = (field or "").replace("_", "-")
    return f"-{name}" if len(name) == 1 else f"--{name}"
