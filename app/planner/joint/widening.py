"""A range as the household's answers widen it: on the days on which that saves what they asked for."""

import math
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.home.stores import Heating, Tank
from app.jobs.model import Window
from app.messages import Message, _, celsius, moment, money
from app.planner.flows import HeatFlow
from app.planner.joint.comfort_days import ComfortDays, widened
from app.planner.joint.heated import SOME_K
from app.planner.joint.stage import Stage
from app.planner.outlook import Course, Widened, Widening
from app.planner.schedules import Floats
from app.questions.comfort import Comfort, Mask
from app.timing import QUARTER

# In euros.
WORTH_SAYING = 0.01


class _Grant(NamedTuple):
    """`where` has a value for each slot of the plan."""

    comfort: Comfort
    widening: Widening
    where: Mask


@dataclass(frozen=True)
class Widener:
    store: Heating | Tank
    stage: Stage
    as_set: HeatFlow
    before: Course | None

    @cached_property
    def range(self) -> Floats:
        """A row of lows and a row of highs."""
        uses: dict[Comfort, Mask] = {}
        for comfort, _widening, where in self._grants:
            uses[comfort] = uses.get(comfort, False) | where
        return widened(self._own, uses)

    def widened(self, levels: Floats) -> Widened | None:
        """`levels` are those at the end of each slot."""
        if not self._grants:
            return None
        now, before = self.stage.situation.now, self.before and self.before.widened
        return Widened(
            low=tuple(self.range[0].tolist()),
            high=tuple(self.range[1].tolist()),
            days=tuple(self._as_used(grant, levels) for grant in self._grants),
            counted_until=max(now, before.counted_until) if before else now,
        )

    @cached_property
    def _own(self) -> Floats:
        return np.array([self.as_set.low, self.as_set.high])

    @cached_property
    def _grants(self) -> list[_Grant]:
        situation, horizon = self.stage.situation, self.stage.horizon
        beliefs = situation.beliefs
        comforts = [
            each
            for each in (beliefs.leeways if beliefs.memory.answers else ())
            if isinstance(each, Comfort) and each.device == self.store.id and beliefs.price(each) < math.inf
        ]
        if not comforts:
            return []
        days, grants = ComfortDays.covering(situation, horizon.start, horizon.end - QUARTER), []
        for day in days.of(self.store, comforts):
            # A day's leave stands once it has been used, or a new forecast could end it with the house still cool.
            kept = [comfort for comfort in comforts if self._used_before(comfort, day.day)]
            for comfort, saving in day.granted(beliefs, kept).items():
                where, cost = day.where[comfort].astype(np.float64), beliefs.price(comfort)
                edges = np.flatnonzero(np.diff(where, prepend=0, append=0)).reshape(-1, 2).tolist()
                spans = tuple(Window(day.horizon.at(start), day.horizon.at(end)) for start, end in edges)
                widening = Widening(key=comfort.key, cost=cost, day=day.day, spans=spans, saving=saving)
                grants.append(_Grant(comfort, widening, horizon.taking(where, day.horizon) > 0))
        return grants

    def _used_before(self, comfort: Comfort, day: date) -> Widening | None:
        situation = self.stage.situation
        same = comfort.key, situation.beliefs.price(comfort), day
        days = self.before.widened.days if self.before and self.before.widened else ()
        used = (each for each in days if each.used_at and each.used_at < situation.now)
        return next((each for each in used if (each.key, each.cost, each.day) == same), None)

    def _as_used(self, grant: _Grant, levels: Floats) -> Widening:
        comfort, widening, where = grant
        end = int(comfort.moves_the_top)
        # A house that the weather takes past the wider range too is not there by leave.
        beyond, room = ((each - self._own[end]) * (1 if end else -1) for each in (levels, self.range[end]))
        (used,) = (where & (beyond > SOME_K) & (beyond <= room + SOME_K)).nonzero()
        if end and (self.as_set.around[used] >= self._own[end, used]).all():
            used = used[:0]
        earlier = self._used_before(comfort, widening.day)
        if not len(used):
            return widening.model_copy(update={"used_at": earlier and earlier.used_at})
        first = int(used[0])
        said = self._said(comfort, self._own.item(end, first), first, widening.saving)
        return widening.model_copy(
            update={"used_at": earlier.used_at if earlier else self.stage.at(first), "said": said}
        )

    def _said(self, comfort: Comfort, limit: float, step: int, saving: float) -> Message:
        figures = {"limit": celsius(limit), "when": moment(self.stage.at(step + 1))}
        if comfort.moves_the_top:
            use = _("As you allowed, it is above {limit} {when}.", **figures)
        else:
            use = _("As you allowed, it is below {limit} {when}.", **figures)
        if saving < WORTH_SAYING * self.stage.scale:
            return use
        return _("{use} That saves about {amount} a day.", use=use, amount=money(saving))
