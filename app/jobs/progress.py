"""How far a job has got, and what each event does to that. Which event does what, and when, is in `life`."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from app.home.device import Device
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.jobs.facts import OFF, ON, Call, Event, Fact, State
from app.jobs.levels import Level
from app.jobs.model import Job
from app.jobs.runs import Run, joined
from app.jobs.steps import filled_at, run_by
from app.timing import EARLIEST, HOUR, MINUTE, QUARTER, ceil_quarter

# A hub that acts this soon after the plan says so is following it, and will be as late at the other end.
ON_TIME = 3 * MINUTE
# A car that starts this close to its request has done so by itself.
BY_ITSELF = 10 * MINUTE
# A report this soon after a run's end is about that end.
SOON_AFTER = 30 * MINUTE
# A programme can take this much longer than we thought. A later "finished" comes from someone emptying the machine.
LONGEST_OVERRUN = 2 * HOUR
# Readings would not show so short a run, and it would be tried again and again.
TOO_SHORT_TO_MEASURE = 5 * MINUTE
# In kWh: what a full car needs, and how far short of its target one may be that also takes extra.
NEXT_TO_NOTHING, ENOUGH = 1e-6, 0.2


class Stretch(NamedTuple):
    """A run, whether anyone saw it, and whether anyone saw it end. `lag` is how much later it really began."""

    run: Run
    seen: bool
    ended: bool = False
    lag: float = 0


@dataclass
class Progress:
    job: Job
    device: Device
    state: State = State.WAITING
    past: list[Stretch] = field(default_factory=list)
    # While it is on: the stretch under way, whose end is still open.
    current: Stretch | None = None
    # The energy that was asked for, and the moment from which it counts.
    wanted: tuple[datetime, float] | None = None
    # Since when the household wants it on at once, and whether a request came too late for its deadline.
    hurried_at: datetime | None = None
    is_late: bool = False
    started_by_hand: datetime | None = None
    # A programme that is known to be running after its time is up.
    overruns_until: datetime | None = None
    has_its_level: bool = False

    @property
    def is_on(self) -> bool:
        return self.state in ON

    @property
    def has_begun(self) -> bool:
        """Something has run, or is taken to be running. A call that waits for its report is not enough."""
        return bool(self.past) or (self.is_on and self.state is not State.CALLED)

    @property
    def is_under_way(self) -> bool:
        return self.has_begun or (self.state in OFF and (self.hurried_at is not None or self.is_late))

    @property
    def is_confirmed(self) -> bool:
        stretches = [*self.past, *filter(None, [self.current])]
        return bool(stretches) and all(stretch.seen for stretch in stretches)

    @property
    def last_end(self) -> datetime | None:
        return self.past[-1].run.end if self.past else None

    @property
    def whole(self) -> Device:
        """The device, needing all that this job may take. An amount that was asked for is all that it takes."""
        device, level = self.device.without_extra if self.job.has_an_amount else self.device, self._level
        if level:
            since, kwh = level.at, max(device.kwh_between(level.value, device.ceiling), NEXT_TO_NOTHING)
        elif self.wanted:
            since, kwh = self.wanted[0], self.wanted[1] + device.extra_kwh
        else:
            return device.needing(device.energy + device.extra_kwh) if device.takes_extra else device
        most = MAX_CHARGE_HOURS * max(device.profile_kw or [device.power_kw or 0])
        return device.needing(sum(run.energy_until(since) for run in self._pieces(since)) + min(kwh, most))

    @property
    def _level(self) -> Level | None:
        """If it says what the job needs."""
        level = self.job.level
        return level if level and not self.job.has_an_amount and level.at >= (self.wanted or level)[0] else None

    @property
    def _awaits_its_level(self) -> bool:
        """What it needs counts from a later moment, so nothing before then can have been enough."""
        return not self.has_its_level and self._level is not None

    @property
    def needed_kwh(self) -> float:
        """Without the extra that it may take."""
        whole = self.whole
        return max(whole.energy - whole.extra_kwh, 0)

    @property
    def has_enough(self) -> bool:
        """Whatever is left is extra."""
        return not self._awaits_its_level and not self._still_needed

    @property
    def _still_needed(self) -> Device | None:
        """What is left, without the extra."""
        left = self.left
        if not left or left.energy <= left.extra_kwh + ENOUGH * left.takes_extra:
            return None
        return left.needing(left.energy - left.extra_kwh)

    def runs(self, until: datetime) -> tuple[Run, ...]:
        """What has run by then, if nothing more happens."""
        return joined(self._pieces(until))

    def _pieces(self, until: datetime) -> list[Run]:
        is_on_by_then = self.current and self.current.run.start < until
        return [*(stretch.run for stretch in self.past), *([self._current_until(until)] if is_on_by_then else [])]

    def _current_until(self, end: datetime) -> Run:
        if self._draws_as_told:
            return run_by(self.job.steps, self._began, end)
        assert self.current
        return self.current.run.model_copy(update={"end": end})

    @property
    def _draws_as_told(self) -> bool:
        steps = self.job.steps
        return bool(steps) and self.state is not State.METERED and steps[0].at <= self._began

    def rest(self, *runs: Run) -> Device | None:
        """What those runs leave to do."""
        whole = self.whole
        return whole.nature.rest(whole, sum(run.minutes for run in runs), sum(run.energy_kwh for run in runs))

    @property
    def left(self) -> Device | None:
        """What was left when it last stopped."""
        return self.rest(*(stretch.run for stretch in self.past))

    @property
    def is_filled(self) -> bool:
        """A hub's lag leaves a minute or two undone, which is not worth another start unless one was planned."""
        if not self.past or self._awaits_its_level:
            return False
        if not (left := self.left):
            return True
        if self.job.last(Event.MEASURED) and left.length < TOO_SHORT_TO_MEASURE:
            return True
        is_planned = any(call.start > self.past[-1].run.end for call in self.job.calls)
        return left.length <= min(ON_TIME, self.whole.length / 10) and not is_planned

    @property
    def fills_at(self) -> datetime:
        assert self.current
        start = self.current.run.start
        if self._draws_as_told and (left := self.left):
            return filled_at(self.job.steps, start, left.energy)
        return max(start + left.length if (left := self.left) else start, self.overruns_until or start)

    # The effects of events.

    def nothing(self, fact: Fact) -> None:
        pass

    def take_wish(self, fact: Fact) -> None:
        self._carry_on(fact.at)
        if fact.event is Event.REQUESTED:
            self.wanted = (fact.at, fact.energy_kwh) if fact.energy_kwh else None
            if self.past:
                self.wanted = (fact.at, fact.energy_kwh or self.device.energy)
            start = ceil_quarter(max(fact.at, self.job.opens, self.job.start_from or fact.at))
            needed = self._still_needed
            self.is_late = bool(needed and start + needed.length > self.job.closes)
        elif fact.energy_kwh:
            self.wanted = (EARLIEST, fact.energy_kwh)

    def take_edit(self, fact: Fact) -> None:
        assert fact.device
        self.device = fact.device
        self._carry_on(fact.at)

    def take_level(self, fact: Fact) -> None:
        self.has_its_level = True

    def hurry(self, fact: Fact) -> None:
        self.hurried_at = fact.at

    def calm_down(self, fact: Fact) -> None:
        """A time by which it is needed is the household's last word, also on a charge that is under way."""
        if fact.closes:
            self.hurried_at, self.is_late = None, False

    def assume(self, fact: Fact) -> None:
        self._begin(fact.at, seen=False)

    def give_up_waiting(self, fact: Fact) -> None:
        self.current, self.hurried_at, self.is_late = None, None, False

    def forget_what_was_assumed(self, fact: Fact) -> None:
        self.past = [stretch for stretch in self.past if stretch.seen or stretch.ended]
        self.current = self.current if self.current and self.current.seen else None

    def take_back(self, fact: Fact) -> None:
        assert fact.since
        self._carry_on(fact.at)
        kept = (stretch for stretch in self.past if stretch.run.start < fact.since)
        self.past = [stretch._replace(run=stretch.run.until(fact.since)) for stretch in kept]

    def forget_everything(self, fact: Fact) -> None:
        self.past, self.current = [], None

    def see_start(self, fact: Fact) -> None:
        """Something reports on this device, so what it didn't report has not run."""
        self.forget_what_was_assumed(fact)
        cue = self._note_whose_start(fact.at)
        if self.past and not self.left and not self.device.nature.can_pause:
            # It is still running, where we had thought that it ended.
            self.current, self.overruns_until = self.past.pop(), fact.at + QUARTER
            return
        start = max(min(cue.start, fact.at) if cue else fact.at, self.last_end or EARLIEST)
        self._begin(start, seen=True, lag=(fact.at - start) / MINUTE)

    def see_it_run_on(self, fact: Fact) -> None:
        if not self.device.nature.can_pause and fact.at >= self.fills_at - ON_TIME > self._began + ON_TIME:
            self.overruns_until = fact.at + QUARTER

    def measure(self, fact: Fact) -> None:
        """Readings take the place of what was assumed or reported about the same run."""
        draw = fact.draw
        assert draw
        self.forget_what_was_assumed(fact)
        if self.current and fact.at - self._began > QUARTER:
            self.stop(fact)
        self._note_whose_start(fact.at)
        self.past.append(Stretch(Run(start=draw.start, end=draw.end, profile_kw=draw.profile_kw), True, ended=True))
        self.current = Stretch(Run(start=draw.end, end=draw.end, profile_kw=(draw.kw,)), seen=True)

    def go_on_unmeasured(self, fact: Fact) -> None:
        self._begin(self._began, seen=True)

    def stop(self, fact: Fact) -> None:
        if self.current and fact.at > self._began:
            self.past.append(self.current._replace(run=self._current_until(fact.at)))
        self.current = None

    def break_off(self, fact: Fact) -> None:
        """It ends off its plan, so it counts from when it really began."""
        if current := self.current:
            self.current = current._replace(run=current.run.moved_to(self._began + current.lag * MINUTE), lag=0)
        self.stop(fact)

    def see_stop(self, fact: Fact) -> None:
        self.current = self.current and self.current._replace(seen=True, ended=True)
        self.break_off(fact)
        self.hurried_at, self.is_late = None, False

    def cut_off(self, fact: Fact) -> None:
        """We know that it is off, as when a car has left, but no more than before of when it was on."""
        count, was_seen = len(self.past), self.current is not None and self.current.seen
        self.see_stop(fact)
        self.past[count:] = [stretch._replace(seen=was_seen) for stretch in self.past[count:]]

    def see_late_stop(self, fact: Fact) -> None:
        """We had taken it to be off. Either a start was never reported, or it ran on after it was told to stop."""
        self.give_up_waiting(fact)
        last = self.past[-1] if self.past else None
        call = self._call_ending_near(fact.at)
        if call and call.start >= (self.last_end or EARLIEST) and self.left:
            self._begin(call.start, seen=False)
            self.cut_off(fact.model_copy(update={"at": min(fact.at, self.fills_at)}))
        elif last and not last.ended and (last.seen or fact.at - last.run.end <= SOON_AFTER):
            self._run_on_until(fact)

    def _run_on_until(self, fact: Fact) -> None:
        self.current = self.past.pop()
        # It can't have taken more than it needed, unless we kept it on until then, or someone did by hand.
        full = self.fills_at + self.current.lag * MINUTE
        was_called = any(c.start - ON_TIME <= self._began <= c.end and not c.follows_suit for c in self.job.calls)
        was_kept_on = self._call_ending_near(fact.at) or (not was_called and fact.at <= full + HOUR)
        is_believed = self.device.nature.can_pause and was_kept_on
        self.see_stop(fact if is_believed else fact.model_copy(update={"at": min(fact.at, full)}))

    def see_finish(self, fact: Fact) -> None:
        """A programme that ends early or late has used its energy all the same, unless it was broken off."""
        left, was_on = self.left, self.current and self.state is not State.METERED
        self.past = [stretch._replace(seen=True) for stretch in self.past]
        self.see_stop(fact)
        if was_on and left and self.past and not left.nature.can_pause:
            run = self.past[-1].run
            if run.end == fact.at and run.minutes >= left.duration / 2:
                self.past[-1] = self.past[-1]._replace(run=Run.of(left, run.start).stretched_to(fact.at))

    def see_late_finish(self, fact: Fact) -> None:
        """We had not known it to be on. That confirms a run only if the times agree."""
        self.current = None
        last, left = self.past[-1] if self.past else None, self.left
        since = fact.at - last.run.end if last else None
        if self.device.nature.can_pause:
            if since is not None and since <= SOON_AFTER:
                self.past = [stretch._replace(seen=True) for stretch in self.past]
            if last and last.seen and left and since is not None and abs(since - left.length) <= ON_TIME:
                self.see_late_stop(fact)
        elif last and since is not None and not left and (last.seen or since <= SOON_AFTER):
            if not last.ended and since <= LONGEST_OVERRUN:
                self.current = self.past.pop()
                self.see_finish(fact)
        elif self.job.was_called(fact.at) and not fact.by_person:
            self._work_back_from(fact)

    def vouch(self, fact: Fact) -> None:
        """A person says that it ran as planned."""
        if not self.past and (first := next((call for call in self.job.calls if not call.follows_suit), None)):
            self.past = [Stretch(Run.of(self.whole, first.start), seen=True)]
        self.past = [stretch._replace(seen=True) for stretch in self.past]

    @property
    def _began(self) -> datetime:
        assert self.current
        return self.current.run.start

    def _begin(self, start: datetime, *, seen: bool, lag: float = 0) -> None:
        self.current = Stretch(Run.of(self.left or self.device, start, start), seen, lag=lag)

    def _carry_on(self, moment: datetime) -> None:
        """Books what has run so far, so that new terms apply only from now."""
        if self.current and self.state in (State.ASSUMED, State.REPORTED) and moment > self._began:
            seen = self.current.seen
            self.stop(Fact(event=Event.RELEASED, at=moment))
            self._begin(moment, seen=seen)

    def _note_whose_start(self, moment: datetime) -> Call | None:
        """Returns the call that it answers on time, if any. A start before any call is the household's own."""
        calls = [call for call in self.job.calls if not call.follows_suit and call.start - ON_TIME <= moment]
        answered = bool(self.past) and all(call.start <= self.past[-1].run.end for call in calls)
        if (not calls or (answered and moment > calls[-1].end + ON_TIME)) and not self._is_on_plugging_in(moment):
            self.hurried_at, self.started_by_hand = moment, self.started_by_hand or moment
        return next((call for call in calls if moment <= call.start + ON_TIME), None)

    def _is_on_plugging_in(self, moment: datetime) -> bool:
        """Most cars start by themselves then. That says nothing of when one is needed."""
        requests = (fact.at for fact in self.job.facts if fact.event is Event.REQUESTED)
        is_by_a_person = any(fact.by_person and fact.at == moment for fact in self.job.facts)
        return (
            self.device.finish_by == "?"
            and not is_by_a_person
            and any(abs(moment - at) <= BY_ITSELF for at in requests)
        )

    def _call_ending_near(self, moment: datetime) -> Call | None:
        calls = (call for call in self.job.calls if not call.follows_suit and call.start < moment)
        return next((call for call in calls if abs(call.end - moment) <= ON_TIME), None)

    def _work_back_from(self, finish: Fact) -> None:
        """All we know of a programme is when it ended."""
        self.forget_what_was_assumed(finish)
        if left := self.left:
            start = max(finish.at - left.length, self.last_end or EARLIEST)
            seen = any(abs(call.start - start) <= QUARTER for call in self.job.calls)
            if finish.at - start >= left.length / 2 and start >= self.job.calls[0].start - left.length / 2:
                self.past.append(Stretch(Run.of(left, start).stretched_to(finish.at), seen, ended=True))
