"""A grid fee on the month's highest import, as in Flanders, Norway and Sweden."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Annotated, Literal, Self
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field, model_validator

from app.messages import _
from app.prices.hours import Hours, by_minute
from app.prices.series import MAX_PRICE
from app.schema import Model, Number, Whole, fault
from app.timing import Horizon

Kilowatts = Annotated[Number, Field(ge=0, le=10_000)]
Fee = Annotated[Number, Field(ge=0, le=MAX_PRICE)]
# The highest import of each local day, in kW.
DailyPeaks = dict[date, float]


class Step(Model):
    from_kw: Kilowatts
    price: Fee = Field(description="The month's whole fee, once its figure has reached `from_kw`.")


class PeakTariff(Hours):
    """The month's figure is the mean of its `count` highest peaks, on different days. Only the given hours count."""

    price_per_kw: Fee | None = Field(None, description="For a month.")
    steps: tuple[Step, ...] | None = Field(None, min_length=1, max_length=30)
    minutes: Annotated[Literal[15, 60], BeforeValidator(lambda text: {"15": 15, "60": 60}.get(str(text), text))] = (
        Field(60, description="A peak is the mean import over this long.")
    )
    count: Whole = Field(1, ge=1, le=10)
    minimum_kw: Kilowatts = Field(0, description="A figure up to here costs no more.")

    @model_validator(mode="after")
    def _has_one_price(self) -> Self:
        if self.price_per_kw is None and not self.steps:
            fault("price_per_kw", _("is required, unless there are steps"))
        if self.price_per_kw is not None and self.steps:
            fault("steps", _("can't be given together with a price per kW"))
        for index, (lower, step) in enumerate(zip(self.steps or (), (self.steps or ())[1:], strict=False), 1):
            if step.from_kw <= lower.from_kw:
                fault(f"steps.{index}.from_kw", _("should be above the step before"))
            if step.price < lower.price:
                fault(f"steps.{index}.price", _("should not be below the step before"))
        return self

    def figure(self, daily_peaks: Iterable[float]) -> float:
        """Early in a month, it is the mean of the days that there are."""
        highest = sorted(daily_peaks, reverse=True)[: self.count]
        return max(sum(highest) / max(len(highest), 1), self.minimum_kw)

    def fee(self, figure: float) -> float:
        reached = [step.price for step in self.steps or () if step.from_kw <= figure]
        return max(reached, default=0) + (self.price_per_kw or 0) * figure

    def periods(self, horizon: Horizon, zone: ZoneInfo) -> NDArray[np.intp]:
        """For each slot, the number of the quarter hour or hour that it is metered in, or -1 if it doesn't count."""
        begins = horizon.minute_of_week(zone) % self.minutes == 0
        return np.where(by_minute(0, [(self, 1)], horizon, zone).any(axis=1), np.cumsum(begins), -1)

    def begun(self, latest_kw: Sequence[float], now: datetime, zone: ZoneInfo) -> list[float]:
        """The import in those quarter hours before this one that are metered with it. Nothing, unless all are known."""
        count = now.astimezone(zone).minute % self.minutes // 15
        return [max(kw, 0) for kw in latest_kw[-count:]] if 0 < count <= len(latest_kw) else []

    def daily_peaks(self, import_kw: NDArray[np.float64], horizon: Horizon, zone: ZoneInfo) -> DailyPeaks:
        """From the mean import in each slot. What the horizon lacks of an hour counts as no import."""
        periods, peaks = self.periods(horizon, zone), DailyPeaks()
        means = np.bincount(periods + 1, import_kw.clip(min=0)) * 15 / self.minutes
        for day, period in zip(horizon.days(zone), periods.tolist(), strict=True):
            if period >= 0:
                peaks[day] = max(peaks.get(day, 0), round(means.item(period + 1), 4))
        return peaks
