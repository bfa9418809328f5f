"""A charge for a car that will leave at an unknown time: what waiting risks, and what asking would bring.

With S the chance that the car is still there, a kWh that is put off until then is lost with the chance 1 − S, and the
household pays the shortfall in the place of the price. The search adds that risk to each slot's price, which gives the
safe plan. A time that was given ends the doubt: it is the job's deadline.
"""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.home.device import Device
from app.home.model import Home
from app.jobs.facts import Event
from app.jobs.model import Job
from app.messages import _
from app.planner.board import Board
from app.planner.schedules import Floats
from app.questions.departures import Departures
from app.questions.needed import Needed, credit_key
from app.timing import HOUR, QUARTER, Horizon

# In euros: what a missing kWh costs unless the owner says, and what an hour's wait costs a kWh that is needed soon.
SHORTFALL, NEEDED_SOON = 1, 1
# Whoever plugs a car in wants its energy. So a missing kWh costs at least this many times the usual price.
WORTH_ITS_PRICE = 1.5
# After this, whoever plugged it in is no longer around.
GOOD_MOMENT = 2 * HOUR
# A question that is on show has done most of its bothering. It stays while it is worth this share of that.
ON_SHOW = 0.25
BUTTON_MINUTES = 30
# The gain of the best of some thousand pairs of buttons is on the hopeful side. This share of it is counted on.
TRUSTED = 0.8


def shortfall_of(device: Device, home: Home) -> float:
    return device.shortfall_per_kwh or SHORTFALL * home.scale


class Risk(NamedTuple):
    horizon: Horizon
    per_kwh: Floats

    def over(self, horizon: Horizon) -> Floats:
        return horizon.taking(self.per_kwh, self.horizon, self.per_kwh[-1])


class Buttons(NamedTuple):
    """The two times that tell us most, and what offering them beside "sooner" is expected to gain."""

    times: tuple[datetime, datetime]
    gain: float


@dataclass(frozen=True)
class Departure:
    """`rest` is what the job still needs. `board` knows the hours that it must keep clear of."""

    job: Job
    rest: Device
    board: Board

    @property
    def needed(self) -> Needed:
        return Needed.of(self.rest.id, self.job.ready)

    @property
    def is_open_ended(self) -> bool:
        return self.job.is_open_ended(self.rest)

    @cached_property
    def risk(self) -> Risk:
        if self.job.last(Event.TOLD):
            return Risk(self._horizon, NEEDED_SOON * self.board.beliefs.home.scale * np.arange(len(self._prices)) / 4)
        return Risk(self._horizon, self._risk_untold)

    @cached_property
    def starts_at_once(self) -> bool:
        """A short stay can't spare the minutes until the next quarter hour. An answer is worth waiting for, though."""
        is_there = self.is_open_ended and self.job.opens <= self.board.beliefs.now and not self.job.follows
        return is_there and self._filled(self._prices + self.risk.per_kwh)[0] > 0 and not self.worth_asking

    @cached_property
    def worth_asking(self) -> Buttons | None:
        patience, since = self.board.beliefs.patience, self.board.beliefs.now - self.job.ready
        is_a_good_moment = since >= 0 * HOUR and (since < GOOD_MOMENT or self._is_on_show or patience.is_curious)
        if (
            self.job.last(Event.TOLD)
            or not self.is_open_ended
            or not is_a_good_moment
            or not patience.may_ask(self.needed.key)
        ):
            return None
        buttons = self._buttons()
        return buttons if buttons and buttons.gain > self.bother else None

    @property
    def bother(self) -> float:
        """What the gain must exceed. Even a household that has invited questions isn't asked for less than a cent."""
        patience = self.board.beliefs.patience
        return max(patience.bother() * (ON_SHOW if self._is_on_show else 1), patience.home.scale / 100)

    @property
    def _is_on_show(self) -> bool:
        return self.board.beliefs.memory.open_key == self.needed.key

    def noted_in(self, job: Job) -> Job:
        """The job as planned, with what the doubt about its departure means for it, or what ending it saved."""
        told, key = job.last(Event.TOLD), credit_key(self.rest.id)
        if told and told.closes:
            return (
                job if key in job.credits else job.but(credits=job.credits | {key: max(self.saved_by(told.closes), 0)})
            )
        if not self.is_open_ended or not job.runs or job.reasons.obstacle:
            return job
        why = (
            _("You need it soon, so it charges as early as it can.")
            if told
            else _(
                "We don’t know when you need it, so it waits for cheaper power only while you are unlikely to leave."
            )
        )
        return job.but(reasons=job.reasons.model_copy(update={"why": why}))

    def saved_by(self, deadline: datetime) -> float:
        """What the energy costs less than in the safe plan, if the car is known to stay until then."""
        known = self._filled(np.where(self._horizon.edges()[1:] <= deadline.timestamp(), self._prices, np.inf))
        return float((self._filled(self._prices + self._risk_untold) - known) @ self._prices)

    def _buttons(self) -> Buttons | None:
        """Of all pairs of half hours by which it can be full. The driver picks the latest that is true."""
        horizon, prices, there = self._horizon, self._prices, self._still_there
        is_round = (horizon.minute_of_week(self.board.beliefs.home.zone) + 15) % BUTTON_MINUTES == 0
        (last_slots,) = (is_round & (self._room.cumsum() >= self._need + self._room.max() / 2)).nonzero()
        if len(last_slots) < 2:
            return None
        before, stays = np.arange(horizon.slots) <= last_slots[:, None], there[last_slots + 1]
        in_time = self._filled(np.where(before, prices, np.inf)) @ prices
        # Told "sooner", it charges at once. These are weighted with the chance of that answer.
        at_once = self._filled(np.arange(horizon.slots, dtype=float))
        sooner = (1 - stays) * (at_once @ prices) + at_once @ self._risk_untold
        # By the earlier button, and the later one.
        costs = (sooner + stays * in_time)[:, None] + stays * (in_time - in_time[:, None])
        # Each must be cheaper than the one before it, or two buttons would lead to the same plan.
        is_distinct = (in_time < in_time[:, None] - 1e-6) & (in_time < at_once @ prices - 1e-6)[:, None]
        if not is_distinct.any():
            is_distinct = last_slots >= last_slots[:, None] + 2 * HOUR // QUARTER
        costs = np.where(is_distinct, costs, np.inf)
        first, second = np.unravel_index(costs.argmin(), costs.shape)
        safe = prices + self._risk_untold
        times = horizon.at(last_slots.item(first) + 1), horizon.at(last_slots.item(second) + 1)
        return Buttons(times, TRUSTED * float(self._filled(safe) @ safe - costs[first, second]))

    def _filled(self, costs: Floats) -> Floats:
        """For each row of `costs`, the kWh in each slot if the cheapest slots are taken first."""
        order = costs.argsort(kind="stable")
        room, kwh = self._room[order], np.empty_like(costs)
        np.put_along_axis(kwh, order, (self._need - room.cumsum(axis=-1) + room).clip(0, room), axis=-1)
        return kwh

    @property
    def _need(self) -> float:
        return max(self.rest.energy - self.rest.extra_kwh, 0)

    @cached_property
    def _horizon(self) -> Horizon:
        start = max(self.board.beliefs.now, self.job.ready)
        return Horizon.covering(start, max(self.job.closes, start + self.rest.length))

    @cached_property
    def _room(self) -> Floats:
        """The kWh that it could take in each slot."""
        board, rest, horizon = self.board, self.rest, self._horizon
        barred = board.barred_from(rest.id, board.nevers(rest.id, and_the_night=True))
        free = board.situation.room(horizon).clip(max=rest.power_kw or 0) * (
            horizon.taking(barred, board.horizon) == 15
        )
        hours = np.diff(horizon.edges().clip(min=max(board.beliefs.now, self.job.opens).timestamp())) / 3600
        least = rest.power_kw if rest.min_power_kw is None else rest.min_power_kw
        return np.asarray(hours * free * (free >= (least or 0)))

    @cached_property
    def _prices(self) -> Floats:
        """For a kWh of a slot that it uses in full, counting the sun."""
        kwh = (self.rest.power_kw or 0) / 4
        return self.board.situation.supply(self._horizon).by_slot(np.full(self._horizon.slots, kwh)) / kwh

    @cached_property
    def _still_there(self) -> Floats:
        beliefs = self.board.beliefs
        record = beliefs.record(self.rest.id)
        kwh = max(self.job.needed_kwh or self._need, 0.001)
        arrived = record.plugged_in_at or self.job.ready
        earlier = [stay for stay in record.stays if stay.left <= arrived]
        return Departures(arrived, kwh, earlier, beliefs.home.zone).still_there(self._horizon)

    @cached_property
    def _risk_untold(self) -> Floats:
        shortfall = max(shortfall_of(self.rest, self.board.beliefs.home), WORTH_ITS_PRICE * np.median(self._prices))
        gone = 1 - (self._still_there[:-1] + self._still_there[1:]) / 2
        return np.asarray(gone * (shortfall - self._prices).clip(min=0))
