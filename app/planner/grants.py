"""The later deadlines and longer waits that the household has agreed to, and the hours that they give a job."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

import solver
from app.home.device import Device
from app.home.model import Preference
from app.jobs.model import Job, Window
from app.questions.beliefs import Beliefs
from app.questions.delays import Delay, LaterEnd, LongerWait, due_at
from app.questions.supplied import is_about_the_night
from app.questions.topics import Topic


@dataclass(frozen=True)
class Grants:
    beliefs: Beliefs

    @cached_property
    def _answered(self) -> dict[str, list[Delay]]:
        """By device, each step after the one before it."""
        found, answers = defaultdict[str, list[Delay]](list), self.beliefs.memory.answers
        for leeway in self.beliefs.leeways if answers else ():
            if isinstance(leeway, Delay) and leeway.key in answers:
                found[leeway.device].append(leeway)
        return found

    def _is_granted(self, delay: Delay) -> bool:
        return self.beliefs.price(delay) < solver.FORBIDDEN

    def wait(self, device: Device) -> LongerWait | None:
        waits = (each for each in self._answered[device.id] if isinstance(each, LongerWait))
        return next(filter(self._is_granted, waits), None)

    def ends(self, device_id: str) -> list[LaterEnd]:
        """A "never" holds for the further step too."""
        answered = [each for each in self._answered[device_id] if isinstance(each, LaterEnd)]
        refused = {each.until for each in answered if not (each.is_overnight or self._is_granted(each))}
        return [each for each in answered if self._is_granted(each) and each.since not in refused]

    def claimed(self, topic: Topic) -> float:
        """A run that waits for the night pays for the night and for its later deadline. This is the other's amount."""
        beliefs, device_id = self.beliefs, topic.about[0]
        if isinstance(topic, LaterEnd) and topic.is_overnight:
            costs = [
                beliefs.cost(p) or 0 for p in beliefs.preferences if p.device == device_id and is_about_the_night(p)
            ]
        elif isinstance(topic, Preference) and is_about_the_night(topic):
            costs = [beliefs.price(each) for each in self.ends(device_id) if each.is_overnight]
        else:
            return 0
        return sum(cost for cost in costs if cost < solver.FORBIDDEN)

    def is_next(self, delay: Delay) -> bool:
        """Whether it is its turn to be asked: a further step once the first is fine, and the first only before it."""
        if not isinstance(delay, LaterEnd):
            return True
        steps = [each for each in self.ends(delay.device) if each.deadlines == delay.deadlines]
        return any(self.beliefs.price(each) == 0 for each in steps) if delay.since else not steps

    def steps(self, device_id: str, closes: datetime) -> Iterator[tuple[LaterEnd, datetime]]:
        """By which that deadline moves, and where to."""
        for each in self.ends(device_id):
            if later := each.moved(closes, self.beliefs.home.zone):
                yield each, later

    def end(self, device_id: str, closes: datetime) -> datetime:
        return max((later for _, later in self.steps(device_id, closes)), default=closes)

    def night_within(self, job: Job) -> tuple[LaterEnd, Window] | None:
        for each in self.ends(job.device.id):
            if night := each.night_within(job, self.beliefs.home.zone):
                return each, night
        return None

    def hours_of(self, job: Job) -> Iterator[tuple[LaterEnd, Window]]:
        """The hours in which running is a use of each leeway."""
        if not job.usual_closes:
            yield from filter(None, [self.night_within(job)])
            return
        since = due_at(job)
        for step, later in self.steps(job.device.id, job.usual_closes):
            yield step, Window(since, job.closes)
            since = max(since, later)

    def is_overdue(self, job: Job) -> bool:
        """It has more time than any answer gives it, because one was taken back too late."""
        return job.usual_closes is not None and job.closes > self.end(job.device.id, job.usual_closes)
