"""What a household is owed for one appliance, by its own reckoning: no job may be lost, and none run twice."""

from dataclasses import dataclass
from datetime import date, datetime

from tests.weeks.hubs import Gap
from tests.weeks.times import DAY, HOUR, MINUTE, day_of, hours_on, overlap

# A hub's lag, and a remainder that is not worth another start.
SLACK = 4 * MINUTE


@dataclass
class Need:
    """Between `least` and `most` must be delivered in its span. They differ only if the household changed its mind.

    It is a day's turn of the schedule, or else a request, or the load that a follower gets from its lead.
    """

    start: datetime
    end: datetime
    least: float
    most: float
    day: date | None = None
    is_bare: bool = True
    got: float = 0
    is_told: bool = False


class Needs:
    def __init__(self, appliance, hub, tally):
        self.appliance, self.hub, self.tally = appliance, hub, tally
        self.open, self.holiday = [], ()
        self._next_day = self._vague_until = None

    @property
    def requests(self):
        return [need for need in self.open if not need.day]

    @property
    def has_a_request(self):
        return any(need.got < need.least - self._slack for need in self.requests)

    def look_ahead(self, now):
        """Today's turn and tomorrow's are always known. One that began before the device came is not owed."""
        self._next_day = self._next_day or day_of(now) - DAY
        while (day := self._next_day) <= day_of(now) + DAY:
            amount, is_whole = (
                self._by_schedule(day),
                self.appliance.window(day)[0] >= max(now, self._vague_until or now),
            )
            self.open.append(Need(*self.appliance.turn(day), amount * is_whole, amount, day))
            self._next_day += DAY

    def request(self, now, amount=None):
        """It takes the place of an earlier request, and of the turn that it reaches into."""
        appliance, finish_by = self.appliance, self.appliance.settings["window"][1]
        days = (day_of(now) + offset * DAY for offset in (0, 1))
        deadline = next(end for day in days if (end := hours_on(day, finish_by, finish_by)[0]) > now)
        size = least = amount or appliance.job
        if appliance.settings.get("after"):
            # It stands for one of the lead's loads, and the household doesn't say which.
            self.waive()
            least = 0
        else:
            self.open = [need for need in self.open if need.day]
        self.open.insert(0, request := Need(now, deadline + SLACK, least, size, is_bare=not amount))
        for turn in self.open:
            if turn.day and turn.start < deadline:
                turn.least = 0
                turn.most = turn.got if deadline <= turn.end else turn.most
        if now + appliance.length(size) + 15 * MINUTE > deadline or appliance.settings.get("after"):
            self._may_run_late(request)

    def allow(self, now, least=0):
        """One more job, with no deadline that the household could name."""
        self.open.insert(len(self.requests), need := Need(now, now + DAY, least, self.appliance.job))
        self._may_run_late(need)

    def waive(self, until=None):
        """Nothing that is known is owed any longer, nor a later turn whose window opens before `until`."""
        for need in self.open:
            need.least = 0
        self._vague_until = max(filter(None, (self._vague_until, until)), default=None)

    def edited(self, now, *, moves=False):
        """Either the old terms or the new may hold for a job. A window with no room left is owed nothing."""
        job = self.appliance.job
        for need in self.open:
            if need.day:
                amount, closes = self._by_schedule(need.day), self.appliance.window(need.day)[1]
                has_room = now + self.appliance.length() + 15 * MINUTE <= closes
                need.least, need.most = min(need.least, amount * has_room), max(need.most, amount)
            elif need.is_bare:
                need.least, need.most = min(need.least, job), max(need.most, job)
        for request in self.requests if moves else ():
            self._may_run_late(request)

    def told(self, now):
        for need in self.open:
            need.is_told |= need.start <= now

    def deliver(self, now, amount):
        """By the product's doing."""
        for need in sorted(self.open, key=lambda need: (need.got >= need.least, need.is_told)):
            if need.start <= now < need.end:
                share = min(amount, max(need.most + self._slack - need.got, 0))
                need.got, amount = need.got + share, amount - share
        is_excused = self.hub.gaps(now - 1.5 * DAY, now) - {Gap.AWAY}
        self.tally.note("no job run twice", is_excused)
        assert amount < 1e-6 or is_excused, f"{self.appliance.name} runs with no job left to do: {self.open}"

    def deliver_by_hand(self, now, amount):
        """It counts for a job that was waiting. A boost outside the window leaves the night alone."""
        for need in self.open:
            opens, closes = self.appliance.window(need.day) if need.day else (need.start, need.end)
            if opens - 30 * MINUTE <= now < closes and need.got < need.most:
                need.least = max(need.least - amount, 0)
                if need.day or len(self.requests) == 1:
                    need.most = max(need.most - amount, need.got)
                return

    def settle(self, now):
        """A need whose time is over was met, or the household was told."""
        for need in [need for need in self.open if need.end <= now]:
            self.open.remove(need)
            if not need.least:
                continue
            is_excused = self.hub.gaps(need.start - 12 * HOUR, need.end)
            is_met = need.got >= need.least - self._slack
            self.tally.note("no job lost", is_excused)
            self.tally["jobs missed or short, and told"] += need.is_told and not is_met
            assert is_met or need.is_told or is_excused, (
                f"{self.appliance.name} lost a job, and nobody was told: {need}"
            )

    @property
    def _slack(self):
        return self.appliance.kw * (SLACK / HOUR) if self.appliance.is_charge else 0

    def _by_schedule(self, day):
        is_holiday = day_of(self.appliance.window(day)[0]) in self.holiday
        return self.appliance.job * (self.appliance.is_scheduled and not is_holiday)

    def _may_run_late(self, request):
        """Then nobody can tell its energy from that of the turns that it overlaps."""
        request.end += DAY
        for turn in self.open:
            if turn.day and overlap((turn.start, turn.end), (request.start, request.end)):
                turn.least = 0
        self._vague_until = max(self._vague_until or request.end, request.end)
