"""What a later deadline or a longer wait would be worth.

Often one answer is not enough: the hours that a deadline opens may be unasked, or a dryer may hold its washer back.
Then the question is valued as if the other answers were "fine", against the bother of them all, and its stake says so.
Once it is granted, the hours are asked about in their turn.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from app.home.model import Preference
from app.home.words import Words
from app.jobs.model import Job
from app.messages import Message, _, listed, money, the
from app.planner.asking.loads import Best, Loads
from app.planner.asking.openings import Opening, unasked
from app.planner.asking.recent import Weeks
from app.planner.asking.worth import Worth
from app.planner.grants import Grants
from app.planner.placement import Placement
from app.planner.schedules import Floats, Mask
from app.planner.situation import Situation
from app.planner.variables import Variable
from app.questions import wording
from app.questions.beliefs import Beliefs
from app.questions.delays import Delay, LaterEnd, LongerWait
from app.questions.topics import Topic
from app.timing import DAY, local_day

# In a large home, only the hungriest are looked at in one plan.
MOST_DEVICES = 8
# Unasked hours are needed if this share of the saving is made in them.
NEEDED = 0.3


def delay_openings(situation: Situation, placement: Placement) -> list[Opening]:
    waiting = {v.device.id: v for v in placement.compiled.variables if v.rest and not v.committed}
    askable = [each for each in unasked(situation.beliefs) if isinstance(each, Delay)]
    weeks, grants = Weeks(situation), placement.compiled.grants
    loads = cache(partial(_loads_of, weeks, grants, waiting))
    cases = (_Case(situation, grants, waiting, askable, loads, variable.job) for variable in waiting.values())
    timely = sorted((case for case in cases if case.delays or case.hours), key=lambda case: -case.job.device.energy)
    return [opening for case in timely[:MOST_DEVICES] for opening in case.openings()]


def _loads_of(weeks: Weeks, grants: Grants, waiting: dict[str, Variable], *names: str) -> Loads:
    """A trial job is nobody's load yet."""
    loads, todays = Loads.of(grants, *map(weeks.replay, names)), [waiting.get(name) for name in names]
    is_a_trial = any(each and each.device.on_request and each.job.origin == "schedule" for each in todays)
    return loads if is_a_trial else loads.with_todays(todays)


@dataclass(frozen=True)
class _Case:
    """What one waiting job is the occasion to ask."""

    situation: Situation
    grants: Grants
    waiting: dict[str, Variable]
    askable: Sequence[Delay]
    loads_of: Callable[..., Loads]
    job: Job

    @property
    def _beliefs(self) -> Beliefs:
        return self.grants.beliefs

    @cached_property
    def delays(self) -> list[Delay]:
        own = (each for each in self.askable if each.device == self.job.device.id)
        return [each for each in own if self.grants.is_next(each) and self._is_timely(each)]

    @cached_property
    def hours(self) -> list[Preference]:
        """Unasked ones, if a later deadline has been granted that could lead to them."""
        beliefs, name = self._beliefs, self.job.device.id
        if not any(map(self._is_timely, self.grants.ends(name))):
            return []
        return [p for p in beliefs.preferences if p.device == name and beliefs.cost(p) is None and beliefs.may_ask(p)]

    def _is_timely(self, delay: Delay) -> bool:
        """Whether it bears on this job, which comes up today or tomorrow."""
        job, beliefs, zone = self.job, self._beliefs, self._beliefs.home.zone
        if beliefs.patience.is_curious:
            return True
        if local_day(job.opens, zone) > local_day(beliefs.now, zone) + DAY:
            return False
        if isinstance(delay, LongerWait):
            return job.follows is not None
        return not job.has_its_own_deadline and delay.moved(job.usual_closes or job.closes, zone) is not None

    @cached_property
    def _loads(self) -> Loads:
        devices, name = self.situation.devices, self.job.device.id
        followers = (d.id for d in devices.values() if d.after == name and (d.id in self.waiting or not d.on_request))
        names = [name, follower] if (follower := next(followers, None)) else [devices[name].after, name]
        if any(isinstance(each, LongerWait) for each in self.delays):
            names = [devices[name].after, name]
        return self.loads_of(*filter(None, names))

    def openings(self) -> Iterator[Opening]:
        for delay in self.delays:
            options = (self._valued(delay, others) for others in self._companions(delay))
            if found := max(filter(None, options), key=lambda each: each.saving / (each.bother or 1), default=None):
                yield found
        yield from filter(None, map(self._opened, self.hours))

    def _companions(self, delay: Delay) -> Iterator[list[Delay]]:
        """None, the other device's like of it, the further step, or a longer wait between the two."""
        yield []
        if not isinstance(delay, LaterEnd):
            return
        names = {leg.replay.device.id for leg in self._loads.legs}
        others = [e for e in self.askable if isinstance(e, LaterEnd) and e.device in names and e != delay]
        if partners := [each for each in others if each.name == delay.name]:
            yield list(partners)
        if steps := [each for each in others if each.device == delay.device and each.since == delay.until]:
            yield list(steps)
        for each in self.askable:
            if isinstance(each, LongerWait) and {each.device, each.leader} == names:
                yield [each]

    def _valued(self, delay: Delay, others: list[Delay]) -> Opening | None:
        loads = self._loads
        after = loads.best([delay, *others])
        savings = loads.savings(loads.as_it_is, after)
        if not savings.any():
            return None
        needs: list[Topic] = [*others, *self._needed_hours(after, savings)]
        opening = self._opening(delay, savings, self._moved_by(delay), needs)
        return opening and replace(opening, bother=opening.bother * (1 + len(needs)))

    def _opened(self, hours: Preference) -> Opening | None:
        """The jobs' own search may not see these hours: a deadline doesn't move while it opens only a guarded night."""
        loads, own = self._loads, self._own_leg
        leg = loads.legs[own]
        starts = loads.as_it_is.starts[own]
        late = starts[leg.is_late(starts)]
        if not (len(late) and leg.replay.touches(hours)[late].any()):
            return None
        savings = loads.savings(loads.best(shunned=hours), loads.as_it_is)
        opening = self._opening(hours, savings, leg.ends(self.grants) > leg.closes, [])
        return opening and replace(opening, id=f"{hours.id}/later")

    @property
    def _own_leg(self) -> int:
        return [leg.replay.device.id for leg in self._loads.legs].index(self.job.device.id)

    def _moved_by(self, delay: Delay) -> Mask:
        """The loads to which it applies."""
        leg = self._loads.legs[self._own_leg]
        return (leg.ends(self.grants, [delay]) > leg.ends(self.grants)) | isinstance(delay, LongerWait)

    def _needed_hours(self, after: Best, savings: Floats) -> Iterator[Preference]:
        for leg, old, new in zip(self._loads.legs, self._loads.as_it_is.starts, after.starts, strict=True):
            is_late = leg.is_late(new)
            for hours in leg.unasked:
                touches = leg.replay.touches(hours)
                if savings @ (touches[new] & (is_late | ~touches[old])) >= NEEDED * savings.sum():
                    yield hours

    def _opening(self, topic: Topic, savings: Floats, applies: Mask, needs: list[Topic]) -> Opening | None:
        beliefs, loads = self._beliefs, self._loads
        typical = slice(len(savings) - loads.has_todays)
        a_day = loads.legs[self._own_leg].replay.a_day * float(applies[typical].mean())
        worth = Worth(tuple(savings[typical][applies[typical]].tolist()), a_day, self.grants.claimed(topic))
        if not Words(beliefs.home, beliefs.now).is_visible(worth.monthly):
            return None
        # It is named only if the middle button's amount is not above it.
        today = (
            savings.item(-1) if loads.has_todays and round(savings.item(-1), 6) >= worth.dividing(beliefs.home) else 0
        )
        stake = _stake(today, worth.monthly, [self._clause(each) for each in needs])
        return Opening.of(topic, worth, beliefs, stake)

    def _clause(self, need: Topic) -> Message:
        home = self._beliefs.home
        device, when = the(home.name_of(need.about[0])), wording.when(need, home)
        if isinstance(need, Preference):
            return _("{device} may also run {when}", device=device, when=when)
        if isinstance(need, LongerWait):
            return _("{device} could also start {when}", device=device, when=when)
        if need.device == self.job.device.id:
            return _("{device} could even be {done}", device=device, done=when)
        return _("{device} could also be {done}", device=device, done=when)


def _stake(today: float, monthly: float, conditions: list[Message]) -> Message:
    amount, month, provided = money(today), money(monthly, rough=True), listed(conditions)
    if not conditions:
        if today:
            return _("That would save {amount} this time, about {monthly} a month.", amount=amount, monthly=month)
        return _("That would save about {monthly} a month.", monthly=month)
    if today:
        return _(
            "If {provided}, that would save {amount} this time, about {monthly} a month.",
            provided=provided,
            amount=amount,
            monthly=month,
        )
    return _("If {provided}, that would save about {monthly} a month.", provided=provided, monthly=month)
