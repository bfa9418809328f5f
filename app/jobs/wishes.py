"""What a household does to a device's next job. Each is safe to repeat."""

from dataclasses import dataclass
from datetime import datetime, time, timedelta
from typing import Annotated

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, WrapValidator

from app.errors import Conflict, Refusal
from app.home.device import Device, Energy
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.model import Home
from app.home.words import Words
from app.jobs import promises
from app.jobs.facts import Event, Fact, State
from app.jobs.filing import by_hand
from app.jobs.life import life, reviewed
from app.jobs.model import Job, Reasons, Window
from app.jobs.windows import DAYS_AHEAD, first_after, new_job, occurrences, requested, stamp
from app.messages import Message, _, clock, power, the
from app.schema import Model
from app.timing import DAY, HOUR, MINUTE, Instant, WallTime, local_day

# Without a key, the same request within this time is a retry, as long as its job is still open.
RETRY_WITHIN = HOUR


def _one_message(value: object, handler: ValidatorFunctionWrapHandler) -> object:
    try:
        return handler(value)
    except ValidationError:
        raise ValueError(_("should be a time of day such as 07:00, or an instant with an offset")) from None


When = Annotated[WallTime | Instant, WrapValidator(_one_message)]


class Wish(Model):
    """Whatever is left out stays as the device has it."""

    earliest_start: When | None = None
    finish_by: When | None = None
    energy_kwh: Energy | None = Field(None, description="For a charge.")


def in_line(jobs: list[Job], now: datetime) -> list[Job]:
    """The jobs that are not over, the next one first."""
    held = (job for job in jobs if job.is_in_line(now))
    return sorted(
        held, key=lambda job: (not job.is_open or not life(job, now).is_under_way, job.opens, not job.is_open)
    )


@dataclass
class Wishes:
    """Acts on `jobs`, which are one device's, and up to date. `has_key` says that retries have been weeded out."""

    device: Device
    home: Home
    now: datetime
    jobs: list[Job]
    has_key: bool = False

    def request(self, wish: Wish) -> None:
        """It is loaded, or plugged in. The job takes the place of a waiting one that it would run into."""
        fact = self._as_request(wish)
        window = requested(self.device, self.home.zone, fact)
        self._check(wish, window)
        if self._is_a_retry(fact):
            return
        job = new_job(self.device, self.home, "request", window, stamp(self.now), self.jobs).after(fact)
        for other in in_line(self.jobs, self.now):
            progress = life(other, self.now)
            if progress.is_on and self.device.nature.can_pause and other.device.kind == self.device.kind:
                # It is charging, so this says what is left.
                renewed = fact if job.is_open_ended(self.device) else fact.model_copy(update={"closes": window.closes})
                self._put(other.but(closes=other.after(renewed).wished(window).closes).after(renewed))
                return
            is_next_load = progress.is_on and not other.device.nature.can_pause
            if not is_next_load and (other.origin != "schedule" or other.window.overlaps(window) or progress.past):
                job = job.but(turn=job.turn or other.turn, follows=job.follows or other.follows)
                job = promises.carried_over(job, other, self.now)
                self._withdraw(other)
        self._put(job)

    def change(self, wish: Wish) -> None:
        """For the next job only. A time of day means the one nearest to the window as it is."""
        if wish.finish_by and self.staying and not (wish.earliest_start or wish.energy_kwh):
            self.tell(wish.finish_by)
            return
        job = self._waiting_job()
        opens = None if wish.earliest_start is None else self._nearest(job.opens, wish.earliest_start)
        earliest = max(opens or job.opens, self.now)
        near = earliest if job.is_open_ended(self.device) else job.closes
        closes = None if wish.finish_by is None else self._nearest(near, wish.finish_by, after=earliest)
        fact = Fact(event=Event.CHANGED, at=self.now, opens=opens, closes=closes, energy_kwh=wish.energy_kwh)
        window = job.after(fact).wished(job.window)
        self._check(wish, window)
        self._put(job.but(**window._asdict(), reasons=Reasons()).after(fact))

    def tell(self, when: time | datetime | None) -> None:
        """When the car is needed, even if it has begun to charge. Nothing means as soon as it can be."""
        if job := self.staying:
            closes = None if when is None else first_after(self.now, when, self.home.zone)
            self._check(Wish(), Window(self.now, closes or job.closes))
            self._put(promises.told(promises.untold(job, self.device, self.home.zone), closes, self.now))

    def take_back_what_was_told(self) -> None:
        if job := self.staying:
            self._put(promises.untold(job, self.device, self.home.zone))

    @property
    def staying(self) -> Job | None:
        """The job of a car whose departure is not the device's to say."""
        job = next((job for job in in_line(self.jobs, self.now) if job.is_open), None)
        return job if job and job.may_be_told(self.device) else None

    def skip(self) -> None:
        if in_line(self.jobs, self.now) and (job := self._waiting_job()).is_open:
            self._put(job.after(Fact(event=Event.SKIPPED, at=self.now)))

    def restore(self) -> None:
        """Takes back a skip, a change or a request, unless the job has begun."""
        for job in in_line(self.jobs, self.now):
            if job.last(Event.REQUESTED, Event.CHANGED, Event.SKIPPED, Event.HURRIED) and not self._has_started(job):
                self.jobs.remove(job)
                return

    def run_now(self) -> None:
        """Takes the place of today's job. One whose window opens on a later day is left alone."""
        limit, zone, fact = self.home.highest_limit_kw, self.home.zone, Fact(event=Event.HURRIED, at=self.now)
        if limit and (self.device.min_power_kw or max(self.device.profile)) + self.home.base_load_kw > limit + 1e-9:
            raise self._conflict(
                _("{device} would go over the limit of {limit}.", device=the(self.device.name), limit=power(limit))
            )
        job = next(iter(in_line(self.jobs, self.now)), None)
        if not job or (job.origin == "schedule" and local_day(job.opens, zone) > local_day(self.now, zone)):
            self._put(by_hand(self.device, self.home, fact, self.jobs))
        elif not (progress := life(job, self.now)).is_on and not progress.hurried_at:
            self._put(job.after(fact))

    def _put(self, job: Job) -> None:
        self.jobs = [*(other for other in self.jobs if other.id != job.id), reviewed(job, self.now)]

    def _withdraw(self, job: Job) -> None:
        if life(job, self.now).has_begun:
            self._put(job.after(Fact(event=Event.CANCELLED, at=self.now)))
        else:
            self.jobs.remove(job)

    def _as_request(self, wish: Wish) -> Fact:
        now, zone = self.now, self.home.zone
        opens = None if wish.earliest_start is None else max(first_after(now - MINUTE, wish.earliest_start, zone), now)
        closes = None if wish.finish_by is None else first_after(opens or now, wish.finish_by, zone)
        terms = {"opens": opens, "closes": closes, "energy_kwh": wish.energy_kwh, "wish": wish.model_dump_json()}
        return Fact.model_validate({"event": Event.REQUESTED, "at": now, **terms})

    def _is_a_retry(self, request: Fact) -> bool:
        for job in () if self.has_key else self.jobs:
            earlier = job.last(Event.REQUESTED, Event.CHANGED)
            if not earlier or earlier.wish != request.wish:
                continue
            # A delay is counted from when it is set, so asking again gets a fresh one.
            is_open = job.is_open and not (job.device.delay_button and job.state is State.WAITING)
            if self.now - earlier.at < (RETRY_WITHIN if is_open else 5 * MINUTE * (job.state is State.ELAPSED)):
                return True
        return False

    def _has_started(self, job: Job) -> bool:
        progress = life(job, self.now)
        return progress.has_begun or (progress.is_under_way and any(run.holds(self.now) for run in job.runs))

    def _waiting_job(self) -> Job:
        line, device = in_line(self.jobs, self.now), the(self.device.name)
        if not line:
            raise self._conflict(_("{device} has no job coming up.", device=device))
        if job := next((job for job in line if not self._has_started(job)), None):
            return job
        end = line[0].runs[-1].end if line[0].runs else line[0].closes
        started = _("{device} has started, and runs until {time}.", device=device, time=clock(end))
        hint = _("{started} For another deadline or amount, send a new request.", started=started)
        raise self._conflict(hint if self.device.nature.can_pause else started)

    def _conflict(self, message: Message) -> Conflict:
        return Conflict(Words(self.home, self.now).say(message))

    def _check(self, wish: Wish, window: Window) -> None:
        if wish.energy_kwh and not self.device.nature.can_pause:
            raise Refusal(_("applies only to a charge"), "energy_kwh")
        if self.device.needing(wish.energy_kwh).length > MAX_CHARGE_HOURS * HOUR:
            raise Refusal(_("would take more than {hours} hours", hours=MAX_CHARGE_HOURS), "energy_kwh")
        if not max(window.opens, self.now) < window.closes <= self.now + DAYS_AHEAD * DAY:
            raise Refusal(_("should be after the start, and within {days} days", days=DAYS_AHEAD), "finish_by")

    def _nearest(self, moment: datetime, when: time | datetime, after: datetime | None = None) -> datetime:
        def distance(occurrence: datetime) -> tuple[bool, timedelta]:
            return after is not None and occurrence <= after, abs(occurrence - moment)

        return min(occurrences(moment, when, self.home.zone), key=distance)
