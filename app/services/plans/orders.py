"""What each store and each flexible charge is told at a given moment, and until when that holds."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from itertools import dropwhile, takewhile
from typing import Self

from pydantic import Field

from app.home.device import Device
from app.home.model import Home
from app.home.stores import Battery, Store
from app.home.words import Words
from app.jobs.model import Job
from app.jobs.steps import steps_within
from app.messages import Message, _
from app.planner.joint.heated import range_of
from app.planner.outlook import Course, Mode, Outlook, Phase
from app.planner.plan import Summary
from app.schema import Model
from app.timing import Horizon

# In the other modes the power is only what is expected.
AT_A_SET_POWER = (None, "charge", "discharge", "export")
# What a plain switch should be on for. A thermostat needs its power to keep a temperature, too.
SWITCHED_ON = ("charge", "heat", "keep")


class Order(Model):
    """Each is null where it doesn't apply."""

    mode: Mode | None = Field(None, description="Of a store.")
    power_kw: float | None = Field(
        None,
        description="To be set for a flexible charge, and to `charge`, `discharge` or `export`. In the other modes, "
        "the expected mean. Discharging is negative.",
    )
    set_point_c: float | None = None
    until: datetime | None = Field(None, description="Null if nothing else is planned. A new plan may end it sooner.")
    level_percent: float | None = Field(None, description="Of a battery, as expected now.")
    temperature_c: float | None = Field(None, description="Of a house or a tank, as expected now.")
    why: str | None = None

    @property
    def setting(self) -> tuple[object, ...]:
        """What a hub would set."""
        return self.mode, self.set_point_c, round(self.power_kw or 0, 1) if self.mode in AT_A_SET_POWER else None


@dataclass(frozen=True)
class Orders:
    """The part of a plan that they come from."""

    outlook: Outlook | None
    charges: Sequence[Job]
    # By the identity of the message. Wording one takes longer than all the rest of a poll.
    _said: dict[int, str] = field(default_factory=dict)

    @classmethod
    def of(cls, summary: Summary, home: Home) -> Self:
        flexible = {device.id for device in home.appliances if device.is_flexible}
        return cls(summary.outlook, [job for job in summary.jobs if job.is_open and job.device.id in flexible])

    def now(self, words: Words) -> dict[str, Order]:
        """By device id."""
        charges = {device.id: self._of_charge(device, words) for device in words.home.appliances if device.is_flexible}
        return charges | {store.id: self._of_store(store, words) for store in words.home.stores}

    def course(self, store: Store) -> Course | None:
        """While the next plan is being made, this one may be for another kind of store with the same id."""
        course = self.outlook and self.outlook.course(store.id)
        return course if course and course.device.kind == store.kind else None

    def switched_on(self, store: Store, now: datetime) -> tuple[datetime, datetime] | None:
        """The stretch under way, or else the next one."""
        ahead = dropwhile(lambda phase: phase.mode not in SWITCHED_ON, self._ahead(store, now))
        phases = list(takewhile(lambda phase: phase.mode in SWITCHED_ON, ahead))
        return (phases[0].start, phases[-1].end) if phases else None

    def _say(self, message: Message, words: Words) -> str:
        if id(message) not in self._said:
            self._said[id(message)] = words.say(message)
        return self._said[id(message)]

    def _ahead(self, store: Store, now: datetime) -> list[Phase]:
        course = self.course(store)
        return [phase for phase in course.phases if phase.end > now] if course else []

    def _of_store(self, store: Store, words: Words) -> Order:
        course, ahead = self.course(store), self._ahead(store, words.now)
        if not (self.outlook and course and ahead):
            return _by_itself(store, words)
        phase, level = ahead[0], round(self.outlook.level_at(course, words.now), 1)
        set_point, until = self.outlook.stair(course, phase, words.now)
        return Order(
            mode=phase.mode,
            power_kw=phase.power_kw,
            set_point_c=set_point,
            until=until,
            level_percent=level if isinstance(store, Battery) else None,
            temperature_c=None if isinstance(store, Battery) else level,
            why=self._say(phase.why, words),
        )

    def _of_charge(self, device: Device, words: Words) -> Order:
        now, own = words.now, (job for job in self.charges if job.device.id == device.id)
        if not (ahead := [(job, run) for job in own for run in job.runs if run.end > now]):
            return Order(power_kw=0)
        job, run = ahead[0]
        why = job.reasons.why and self._say(job.reasons.why, words)
        if run.start > now:
            return Order(power_kw=0, until=run.start, why=why)
        steps = steps_within(job.steps, now, run.end)
        # A run at full power may have no steps.
        kw = steps[0].kw if steps and steps[0].at <= now else job.device.power_kw
        until = next((step.at for step in steps if step.at > now and step.kw != kw), run.end)
        return Order(power_kw=kw, until=until, why=why)


def _by_itself(store: Store, words: Words) -> Order:
    """With no plan, each does what it would do without us."""
    why = words.say(_("There is no plan for this time."))
    if isinstance(store, Battery):
        return Order(mode="follow", why=why)
    low, _high = range_of(store, Horizon.covering(words.now, words.now), words.home.zone)
    return Order(mode="keep", set_point_c=low.item(0), why=why)
