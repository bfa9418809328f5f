"""A series of prices, whatever file it came from."""

from dataclasses import dataclass
from datetime import UTC, datetime
from typing import NamedTuple

MAX_PRICE = 1e6


class Interval(NamedTuple):
    """Times are seconds since 1970, which keeps years of quarter hours cheap. The price is per kWh."""

    start: int
    end: int
    price: float


def moment(seconds: int) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


def iso(seconds: int) -> str:
    return moment(seconds).isoformat().replace("+00:00", "Z")


@dataclass(frozen=True)
class Prices:
    """The intervals are sorted, and none overlap. `series` names the one that was read, of several."""

    currency: str | None
    intervals: list[Interval]
    format: str = "Whenabouts"
    series: str | None = None

    @property
    def source(self) -> str:
        return f"{self.format}, {self.series}" if self.series else self.format

    def as_json(self) -> dict[str, object]:
        intervals = [{"start": iso(start), "end": iso(end), "price": price} for start, end, price in self.intervals]
        return {"currency": self.currency, "intervals": intervals}
