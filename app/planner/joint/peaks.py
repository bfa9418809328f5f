"""A peak tariff as part of the linear program: what this month has reached, and what a plan adds."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from app.planner.flows import PeakFee
from app.planner.joint.stage import Stage
from app.planner.schedules import Floats
from app.prices.peaks import DailyPeaks, PeakTariff
from app.timing import Horizon, local_day

# In kW.
LEAST_MARGIN = 0.3


@dataclass(frozen=True)
class Peaks:
    tariff: PeakTariff
    stage: Stage

    @cached_property
    def so_far(self) -> DailyPeaks:
        """As measured. On the other days, the home is taken to have followed its plans."""
        situation, zone = self.stage.situation, self.stage.situation.home.zone
        before, lived = situation.outlook.peaks if situation.outlook else {}, self._lived
        planned = self.tariff.daily_peaks(lived[1], lived[0], zone) if lived else {}
        peaks = _highest(before, planned) | situation.house.peaks
        today = local_day(situation.now, zone)
        return {day: kw for day, kw in peaks.items() if today.replace(day=1) <= day <= today}

    @property
    def earlier_kw(self) -> tuple[float, ...]:
        lived = self._lived
        return tuple(lived[1][-3:].tolist()) if lived and lived[0].end == self.stage.horizon.start else ()

    @property
    def _measured_kw(self) -> tuple[float, ...]:
        """In the last slots before now."""
        house = self.stage.situation.house
        return house.latest_kw if house.peaks_until == self.stage.horizon.start else ()

    @cached_property
    def overshoot_kw(self) -> float:
        situation, zone = self.stage.situation, self.stage.situation.home.zone
        before, month = situation.outlook, _month(local_day(situation.now, zone))
        worst = before.overshoot_kw if before and _month(local_day(before.start, zone)) == month else 0
        count = min(len(self._measured_kw), len(self.earlier_kw), self.tariff.minutes // 15)
        if count and not self.tariff.begun(self._measured_kw, situation.now, zone):
            own = situation.load_kw(Horizon(self.stage.horizon.at(-count), count)).mean()
            measured, planned = (sum(kw[-count:]) / count for kw in (self._measured_kw, self.earlier_kw))
            if measured >= self.tariff.figure(self.so_far.values()) - 0.01:
                worst = max(worst, min(measured - planned, planned - own))
        return round(worst, 2)

    @cached_property
    def _lived(self) -> tuple[Horizon, Floats] | None:
        """The slots of the last plan that are over, and the power at the meter in them."""
        if not (outlook := self.stage.situation.outlook):
            return None
        over = max(outlook.horizon.slot_of(self.stage.situation.now), 0)
        kw = np.array([*outlook.earlier_kw, *outlook.grid_kw[:over]])
        return (Horizon(outlook.horizon.at(-len(outlook.earlier_kw)), len(kw)), kw) if len(kw) else None

    def fees(self) -> list[PeakFee]:
        """One for each month that the plan reaches into."""
        tariff, stage, zone = self.tariff, self.stage, self.stage.situation.home.zone
        periods, days = tariff.periods(stage.horizon, zone), stage.horizon.days(zone)
        counted = {day for day, period in zip(days, periods, strict=True) if period >= 0}
        fees = []
        for month in sorted(set(map(_month, counted))):
            its_days = sorted(day for day in counted | self.so_far.keys() if _month(day) == month)
            numbers = np.array([its_days.index(day) if day in its_days else -1 for day in days])
            fees.append(
                PeakFee(
                    periods=np.where(numbers >= 0, periods, -1),
                    days=numbers,
                    so_far=[self.so_far.get(day, 0) for day in its_days],
                    count=tariff.count,
                    minimum=tariff.minimum_kw,
                    per_kw=(tariff.price_per_kw or 0) / stage.scale,
                    steps=[(step.from_kw, step.price / stage.scale) for step in tariff.steps or ()],
                    begun=tariff.begun(self._measured_kw or self.earlier_kw, stage.situation.now, zone),
                    margin=self._margin(tariff.figure(self.so_far.get(day, 0) for day in its_days)),
                )
            )
        return fees

    def _margin(self, figure: float) -> Floats:
        """Filled to the brim, a measured peak would rise with each kettle, and the next plan would fill that too."""
        situation, load = self.stage.situation, self.stage.grid.load
        if not (house := situation.house).peaks:
            return np.zeros(len(load))
        hours = self.stage.horizon.minute_of_week(situation.home.zone) // 60 % 24
        excess = np.array(house.excess_kw or (0,) * 24)[hours].clip(min=max(LEAST_MARGIN, self.overshoot_kw))
        # It only takes room away. It never makes the household's own load look like a peak.
        return excess.clip(max=(max(figure, load.max()) - load).clip(min=0))

    def cost(self, net: Floats) -> float:
        """Above the fee that the household's own load would lead to."""
        return self._fee(net) - self._fee(self.stage.grid.load)

    def _fee(self, net: Floats) -> float:
        tariff = self.tariff
        peaks = _highest(self.so_far, tariff.daily_peaks(net, self.stage.horizon, self.stage.situation.home.zone))
        months = ([kw for day, kw in peaks.items() if _month(day) == month] for month in set(map(_month, peaks)))
        return sum(tariff.fee(tariff.figure(month)) for month in months)


def _month(day: date) -> date:
    return day.replace(day=1)


def _highest(one: DailyPeaks, other: DailyPeaks) -> DailyPeaks:
    return {day: max(one.get(day, 0), other.get(day, 0)) for day in sorted(one.keys() | other.keys())}
