"""The leeway that a house or a tank could be given. Each moves one end of the owner's range, for some hours."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from app.home.day_parts import NIGHT
from app.home.model import Home
from app.home.stores import HYGIENE_C, TAP_C, Heated, Heating, Tank
from app.messages import Message, Term, _, celsius, clock, money, the
from app.prices.hours import Hours, week_of
from app.questions.leeway import Leeway

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

# No house is taken below this. A lower range is there against damp or frost.
COOLEST_C = 16
# A tank gives up this many kelvin, as far as the tap stays hot. For less than the second, it is not asked.
LESS_RESERVE_K, LEAST_K = 5, 2
DEAR_HOURS = 4
# A dear hour costs this share more than the day's mean.
DEAR_BY = 0.1


@dataclass(frozen=True)
class Comfort(Leeway):
    """`limits` are the owner's temperatures that it moves, coolest first. Its answer is what a day must save."""

    kind = "comfort"
    moves_the_top: ClassVar[bool] = False
    limits: tuple[float, ...]

    @staticmethod
    @abstractmethod
    def moved(limits: Floats) -> Floats: ...

    @staticmethod
    def may_apply(is_night: Mask) -> Mask:
        return np.ones_like(is_night)

    def hours(self, is_night: Mask, prices: Floats) -> Mask:
        """Which of a day's hours it applies to."""
        return self.may_apply(is_night)

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(f"{limit:g}" for limit in self.limits)

    def only_if(self, cost: float) -> Message:
        return _("Only if it saves {amount} a day", amount=money(cost))

    @property
    def _change(self) -> Message:
        return _(
            "{new} instead of {old}", new=_span(self.moved(np.array(self.limits)).tolist()), old=_span(self.limits)
        )


def _span(degrees: Sequence[float]) -> Message | Term:
    coolest, warmest = min(degrees), max(degrees)
    return celsius(coolest) if coolest == warmest else _("{low}–{high}", low=coolest, high=celsius(warmest))


class Warmer(Comfort):
    name = "warmer"
    moves_the_top = True

    @staticmethod
    def moved(limits: Floats) -> Floats:
        return limits + 1

    def when(self, home: Home) -> Message:
        return _("a degree warmer while power is cheap, up to {change}", change=self._change)

    def question(self, home: Home) -> Message:
        return _(
            "Could {device} run a degree warmer while power is cheap, up to {change}?",
            device=the(home.name_of(self.device)),
            change=self._change,
        )


class _Cooler(Comfort):
    @staticmethod
    def moved(limits: Floats) -> Floats:
        return np.where(limits - 1 >= COOLEST_C, limits - 1, limits)


class CoolerAtNight(_Cooler):
    name = "cooler-at-night"

    @staticmethod
    def may_apply(is_night: Mask) -> Mask:
        return is_night

    def when(self, home: Home) -> Message:
        return _("a degree cooler at night, down to {change}", change=self._change)

    def question(self, home: Home) -> Message:
        return _(
            "Could {device} run a degree cooler at night ({start}–{end}), down to {change}?",
            device=the(home.name_of(self.device)),
            start=clock(NIGHT.between[0]),
            end=clock(NIGHT.between[1]),
            change=self._change,
        )


class CoolerWhenDear(_Cooler):
    """Never at night, which has a question of its own."""

    name = "cooler-when-dear"

    @staticmethod
    def may_apply(is_night: Mask) -> Mask:
        return ~is_night

    def hours(self, is_night: Mask, prices: Floats) -> Mask:
        """Of hours that cost the same, the last: heat that is put off gains only if cheaper hours follow."""
        (dear,) = (~is_night & (prices > prices.mean() + DEAR_BY * np.abs(prices).mean())).nonzero()
        return np.isin(np.arange(len(prices)), dear[prices[dear].argsort(kind="stable")][-DEAR_HOURS:])

    def when(self, home: Home) -> Message:
        return _("a degree cooler in dear hours, down to {change}", change=self._change)

    def question(self, home: Home) -> Message:
        return _(
            "Could {device} run a degree cooler in the day’s {count} dearest hours, down to {change}?",
            device=the(home.name_of(self.device)),
            count=DEAR_HOURS,
            change=self._change,
        )


class LessReserve(Comfort):
    name = "less-reserve"

    @staticmethod
    def moved(limits: Floats) -> Floats:
        """A range from 60 °C is there against legionella, and stays."""
        may_fall = (limits >= TAP_C + LEAST_K) & (limits < HYGIENE_C)
        return np.where(may_fall, np.maximum(limits - LESS_RESERVE_K, TAP_C), limits)

    def when(self, home: Home) -> Message:
        return _("with less in reserve, down to {change}", change=self._change)

    def question(self, home: Home) -> Message:
        return _(
            "Could {device} keep less in reserve, down to {change}? It would still reach 60 °C once a week.",
            device=the(home.name_of(self.device)),
            change=self._change,
        )


def comforts(home: Home) -> list[Leeway]:
    return [comfort for store in home.stores if isinstance(store, Heated) for comfort in _comforts_of(store)]


@lru_cache(maxsize=256)
def _comforts_of(store: Heating | Tank) -> list[Comfort]:
    """A tank that has no weekly 60 °C is never kept cooler."""
    kinds: list[type[Comfort]] = [Warmer, CoolerAtNight, CoolerWhenDear]
    if isinstance(store, Tank):
        kinds = [LessReserve] if store.weekly_60 else []
    return [kind(store.id, limits) for kind in kinds if (limits := _limits(store, kind))]


def _limits(store: Heated, kind: type[Comfort]) -> tuple[float, ...]:
    end = "max_c" if kind.moves_the_top else "min_c"
    bands = [(hours, getattr(hours, end)) for hours in store.ranges]
    minutes = kind.may_apply(week_of(0, [(Hours(between=NIGHT.between), 1)], month=1) > 0)
    months = range(1, 13) if any(hours.months for hours in store.ranges) else [1]
    limits = np.unique([week_of(getattr(store, end), bands, month)[minutes] for month in months])
    return tuple(limits[kind.moved(limits) != limits].tolist())
