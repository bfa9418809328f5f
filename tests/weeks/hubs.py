"""Simulated hubs: what each kind tells the product of one appliance, and what becomes of that on the way."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from typing import NamedTuple

from tests.weeks.times import MINUTE, SECOND, overlap

# The product waits 10 minutes for a report, so a shorter delay excuses nothing.
HARMLESS_DELAY = 8 * MINUTE
LONGEST_PAUSE = 31 * MINUTE


class Gap(Enum):
    """Ways in which the product was not told enough."""

    LATE = auto()
    # A run that it never heard of, and one of whose true end it never heard.
    START = auto()
    END = auto()
    # Nobody was there to switch.
    AWAY = auto()
    # In a plug's readings, two programmes with only a pause between them look like one.
    BLURRED = auto()


class Doubt(NamedTuple):
    start: datetime
    end: datetime
    gap: Gap


@dataclass
class Letter:
    arrives: datetime
    path: str
    body: dict | None
    key: str | None = None


class Hub:
    """Obeys `run_now`, and says nothing. Its kinds say more."""

    sees_starts = sees_ends = False

    def __init__(self, name, post):
        self.name, self.post = name, post
        self.doubts = []

    def called(self, now):
        """It has closed the switch."""

    def began(self, now, flow):
        if flow.by_hand:
            self.doubt(now, flow.end, Gap.START)

    def ended(self, now, flow, *, is_done, on_cue):
        if not on_cue:
            self.doubt(flow.start, now, Gap.END)

    def plugged(self, now, is_in):
        pass

    def doubt(self, start, end, gap):
        self.doubts.append(Doubt(start, end + SECOND, gap))

    def gaps(self, start, end):
        return {doubt.gap for doubt in self.doubts if overlap(doubt, (start, end))}

    def _report(self, what, now, gap, since=None):
        self._send(f"/devices/{self.name}/{what}", {"at": now.isoformat()}, now, gap, since)

    def _read(self, now, gap, **reading):
        self._send("/readings", {"readings": [{"device": self.name, "at": now.isoformat(), **reading}]}, now, gap)

    def _send(self, path, body, now, gap, since=None):
        arrives = self.post.send(path, body, now)
        if not arrives:
            self.doubt(since or now, now + 30 * MINUTE, gap)
        elif arrives - now > HARMLESS_DELAY:
            self.doubt(now, arrives, Gap.LATE)


class StartsOnly(Hub):
    """Like the released Home Assistant package: a bare `started` whenever it closes the switch."""

    def called(self, now):
        self._send(f"/devices/{self.name}/started", None, now, Gap.START)


class Reporter(Hub):
    """Says `started`, `stopped` and `finished`, each with its time, and whether a car is `connected`."""

    sees_starts = sees_ends = True

    def began(self, now, flow):
        self._report("started", now, Gap.START)

    def ended(self, now, flow, *, is_done, on_cue):
        self._report("finished" if is_done else "stopped", now, Gap.END, flow.start)

    def plugged(self, now, is_in):
        self._read(now, Gap.END, connected=is_in)


class Plug(Reporter):
    """Sends each change of power. It keeps a reading until it is delivered, so none is lost."""

    _ended = None

    def began(self, now, flow):
        if flow.due and self._ended and now - self._ended <= LONGEST_PAUSE:
            self.doubt(self._ended, flow.end + LONGEST_PAUSE, Gap.BLURRED)
        self._read(now, Gap.START, kw=flow.kw)

    def ended(self, now, flow, *, is_done, on_cue):
        self._ended = now
        self._read(now, Gap.END, kw=0)


KINDS = {"silent": Hub, "starts only": StartsOnly, "reporter": Reporter, "plug": Plug}


class Post:
    """The way from the hubs to the server. `trouble` is the chance of each of its faults."""

    def __init__(self, random, trouble, tally):
        self.random, self.trouble, self.tally = random, trouble, tally
        self.letters, self.held_until, self._sent = [], None, 0

    def send(self, path, body, now):
        """Returns when it will first arrive, if ever. What carries no time is sent at once or not at all."""
        self._sent += 1
        self.tally["reports"] += 1
        if path != "/readings" and self._happens("reports dropped", 0.3):
            return None
        arrives = max(now, self.held_until or now)
        if body and self._happens("reports delayed"):
            arrives += self._delay()
        key = self.random.choice([None, f"report-{self._sent}"])
        self._add(Letter(arrives, path, body, key))
        if self._happens("reports repeated"):
            self._add(Letter(arrives + (self._delay() if body or key else 5 * SECOND), path, body, key))
        return arrives

    def arrived(self, now):
        while self.letters and self.letters[0].arrives <= now:
            yield self.letters.pop(0)

    def _add(self, letter):
        """Readings that are waiting go along with any that overtake them half of the time, as one batch."""
        waiting = [other for other in self.letters if other.path == "/readings"]
        if letter.path == "/readings" and waiting and self.random.random() < 0.5:
            batch = [reading for other in (*waiting, letter) for reading in other.body["readings"]]
            letter = Letter(letter.arrives, letter.path, {"readings": batch})
        self.letters = sorted([*self.letters, letter], key=lambda letter: letter.arrives)

    def _delay(self):
        return self.random.randint(1, self.random.choice([120, 400, 400, 3_000, 20_000])) * SECOND

    def _happens(self, fault, weight=1):
        happens = self.random.random() < self.trouble * weight
        self.tally[fault] += happens
        return happens
