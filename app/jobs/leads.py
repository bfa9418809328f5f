"""A device that runs after another, as a dryer does after a washer. Each job of that other device is a lead."""

from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

from app.home.device import Device
from app.home.model import Home
from app.jobs import windows
from app.jobs.facts import Event, State
from app.jobs.life import life, reviewed
from app.jobs.model import Job, Window
from app.jobs.wishes import in_line
from app.timing import DAY, HOUR, MINUTE, ceil_quarter, local_day

# What is loaded within this time of a lead's end came out of that lead.
FRESH = 12 * HOUR
# Two requests within this time are made together, in whichever order.
TOGETHER = 15 * MINUTE


@dataclass(frozen=True)
class Leads:
    """`device` is the one that follows, and `jobs` are the other's. With no `after`, there are none."""

    device: Device
    home: Home
    now: datetime
    jobs: list[Job]

    def of(self, job: Job) -> Job | None:
        """The one that it follows, if that has run or still will."""
        return next((lead for lead in self.jobs if lead.id == job.follows and (lead.is_open or lead.has_run)), None)

    def unfollowed(self, own: list[Job]) -> list[Job]:
        """Those of the last day, oldest first. A job that ran before this device was tied to them counts too."""

        def is_followed(lead: Job) -> bool:
            return any(
                (job.follows == lead.id and not _went_ahead(job, lead))
                or (not job.follows and job.origin != "request" and _ran_after(job, lead))
                for job in own
            )

        ended = sorted((job for job in self.jobs if job.has_run), key=lambda job: job.runs[-1].end)
        recent = [job for job in ended if job.runs[-1].end > self.now - DAY]
        coming = [job for job in in_line(self.jobs, self.now) if job.is_open]
        return [lead for lead in (*recent, *coming) if not is_followed(lead)]

    def tied(self, job: Job, own: list[Job]) -> Job:
        """Ties a job to the one that must finish first. Once that has, the tie is only a narrower window."""
        lead = self.of(job)
        if not lead and job.origin == "request" and job.state is State.WAITING:
            waiting = (lead for lead in self.unfollowed(own) if _is_for(lead, job))
            job = job.but(follows=lead.id if (lead := next(waiting, None)) else None)
        if not lead or not lead.has_run:
            return job.but(start_from=None, start_by=None)
        end, wait = lead.runs[-1].end, self.device.max_wait_minutes if job.origin == "schedule" else None
        start_by = None if wait is None else latest_start_after(end, wait)
        if start_by and job.start_by and job.start_from == end and start_by < self.now <= job.start_by:
            # It was waiting when a shorter wait came into force, so it starts at once.
            start_by = ceil_quarter(self.now)
        return job.but(start_from=end, start_by=start_by)

    def undone(self, job: Job) -> Job:
        """In a home with no hub, a job that was assumed to follow its lead can't have, if that has only now begun."""
        lead = self.of(job)
        start = lead.last(Event.STARTED) if lead and lead.is_open else None
        if start and start.by_person and job.was_called(start.at) and not job.confirmed:
            return reviewed(job.but(calls=(), runs=()), self.now)
        return job

    def turns_after(self, lead: Job, own: list[Job], latest_end: Callable[[Window], datetime]) -> list[Window]:
        """The first window within a day that has room after the lead, and the next if the lead may run into it.

        An answer may let a window's job end after it closes. The lead's later deadline gives this device no more time.
        """
        # An earlier load may have kept the device busy.
        zone, ready = self.home.zone, max([self._earliest_end(lead), *(job.runs[-1].end for job in own if job.has_run)])
        turns = [turn for turn in windows.scheduled(self.device, self.home, ready - DAY) if turn.opens < ready + DAY]
        roomy = [t for t in turns if ceil_quarter(max(t.opens, ready)) + self.device.length <= latest_end(t)]
        if not roomy:
            return [turn for turn in turns if turn.closes > ready][:1]
        (first, *later), closes = roomy, lead.usual_closes or lead.closes
        is_overnight = local_day(closes - MINUTE, zone) > local_day(lead.opens, zone)
        reached = [t for t in later if t.opens < closes or (is_overnight and first.closes < closes)]
        return [first, *reached[:1]]

    def requested(self, job: Job, latest_end: Callable[[Window], datetime]) -> Window:
        """A request's window. With no deadline of its own, it takes a later one if its lead leaves no room."""
        request, zone, lead = job.facts[0], self.home.zone, self.of(job)
        window = windows.requested(self.device, zone, request)
        if not lead or request.closes or (ready := self._earliest_end(lead)) <= request.at:
            return window
        if ceil_quarter(ready) + self.device.length <= latest_end(window):
            return window
        return windows.requested(self.device, zone, request.model_copy(update={"at": max(ready, window.closes)}))

    def _earliest_end(self, lead: Job) -> datetime:
        progress = life(lead, self.now)
        if lead.has_run or (lead.runs and (progress.is_late or (progress.is_on and not lead.device.nature.can_pause))):
            return lead.runs[-1].end
        left = progress.rest(*progress.runs(self.now))
        start = self.now if progress.is_under_way else ceil_quarter(max(lead.opens, self.now))
        return start + left.length if left else start


def _went_ahead(job: Job, lead: Job) -> bool:
    """What was run at once, before the lead had begun, was another load."""
    hurry = job.last(Event.HURRIED)
    return hurry is not None and job.has_run and not (lead.runs and lead.runs[0].start <= hurry.at)


def _ran_after(job: Job, lead: Job) -> bool:
    return job.has_run and lead.has_run and job.runs[0].start >= lead.runs[-1].end


def _is_for(lead: Job, request: Job) -> bool:
    """Whether they are about the same load. A wash that is thought of only later is another."""
    asked = request.facts[0].at
    if lead.has_run:
        return asked - FRESH <= lead.runs[-1].end and lead.runs[0].start <= asked + TOGETHER
    if lead.origin == "schedule":
        return lead.opens < request.closes
    return lead.facts[0].at <= asked + TOGETHER


def latest_start_after(end: datetime, max_wait_minutes: int) -> datetime:
    """The next quarter hour is always allowed, or a short wait could never be met."""
    return max(end + max_wait_minutes * MINUTE, ceil_quarter(end))
