"""Finds the cycles and charges in a plug's power readings.

- A reading holds until the next, unless the silence after it is a hole in the data.
- Everything is decided on the mean power of each clock minute, so readings thinned to one a minute give the same draws.
- Standby is judged from the 90 minutes before a cycle and after it, so older readings change nothing.
- A pause in a cycle is bridged unless the programme looks finished, in which case the next load has begun.
"""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from app.schema import Model

Times = NDArray[np.int64]
Values = NDArray[np.float64]

MINUTE = 60
HOUR = 60 * MINUTE

# Above WORKING_KW a device is at work. Between the two, it is only if that is well above its standby.
WORKING_KW = 0.04
FAINT_KW = 0.015
ABOVE_STANDBY = 1.5
STANDBY_MINUTES = 90
FAINT_START_MINUTES = 30
# More than a dryer's anti-crease tumble or a drain pump takes.
REAL_KW = 0.3
HEATING_KW = 1.0

LONGEST_PAUSE = timedelta(minutes=30)
LONGEST_CHARGE_PAUSE = timedelta(minutes=2)
SHORT_PAUSE_MINUTES = 5
DRYING_PAUSE_MINUTES = 20
FULL_LOAD_MINUTES = 60
BLIP_KWH = 0.02

SHORTEST_CYCLE_MINUTES = 15
SMALLEST_CYCLE_KWH = 0.1
SHORTEST_CHARGE_MINUTES = 4
GENTLE_START_MINUTES = 4

# A hub is steady after this many readings, at most one a minute, that are each within STEADY_GAP of the next.
STEADY_READINGS = 10
STEADY_GAP = 16 * MINUTE
# How long a reading is believed: from a steady hub, and from one that reports only changes.
STEADY_HOLD = HOUR
CYCLE_HOLD = 6 * HOUR
CHARGE_HOLD = 48 * HOUR


class Draw(Model):
    """One cycle, or one stretch of a charge."""

    start: datetime
    # When it was last known to draw.
    end: datetime
    energy_kwh: float
    # The mean of each quarter hour from the start. The last may be partial.
    profile_kw: tuple[float, ...]
    # The last reading, if the device was still drawing then. Otherwise 0.
    kw: float
    # From when it counts as over, if no further reading shows it drawing.
    over_at: datetime


class _Span(NamedTuple):
    """Whole minutes, in epoch seconds, in which power above `idle_kw` is drawing."""

    start: int
    end: int
    idle_kw: float
    is_big_enough: bool
    has_begun: bool


def find_draws(times: Times, kw: Values, *, can_pause: bool) -> list[Draw]:
    """`times` are sorted, distinct epoch seconds. A last draw that is not over yet may later turn out to be a blip.

    The last reading stands for now. To settle a pause that a silent hub has not ended, repeat that reading at now.
    """
    if not len(times):
        return []
    trace = _Trace.of(times, np.maximum(kw, 0), CHARGE_HOLD if can_pause else CYCLE_HOLD)
    spans, pause = (_charges(trace), LONGEST_CHARGE_PAUSE) if can_pause else (_cycles(trace), LONGEST_PAUSE)
    found = [span for span in spans if span.is_big_enough]
    if spans and not (last := spans[-1]).is_big_enough:
        may_go_on = times[-1] < last.end + pause.total_seconds()
        if may_go_on and last.has_begun:
            found.append(last)
    return [trace.draw(span, pause) for span in found]


def step_edges(times: Times, step: int) -> Times:
    """The multiples of `step` next to a reading. Between two that are more than a step apart, nothing changes."""
    steps = times // step
    return step * _distinct(np.sort(np.concatenate([_distinct(steps), _distinct(steps + (times > step * steps))])))


def means_between(times: Times, values: Values, edges: Times) -> Values:
    """Time-weighted. The first value also stands for the time before it, and the last for the time after."""
    totals = np.concatenate([[0], np.cumsum(values[:-1] * np.diff(times))])
    held = np.maximum(np.searchsorted(times, edges, "right") - 1, 0)
    # Rounded, so that a reading of exactly a threshold is not pushed over it by the running sum.
    return np.asarray(np.diff(totals[held] + values[held] * (edges - times[held])) / np.diff(edges)).round(6)


@dataclass(frozen=True)
class _Trace:
    """The readings, and their means between `edges` with the holes set to 0."""

    times: Times
    kw: Values
    edges: Times
    means: Values
    last_hold: int

    @classmethod
    def of(cls, times: Times, kw: Values, longest_hold: int) -> "_Trace":
        edges = step_edges(times, MINUTE)
        edges = np.append(edges, edges[-1] + MINUTE)
        means, lengths = means_between(times, kw, edges), np.diff(edges)

        rows = np.arange(len(lengths))
        after_silence = np.concatenate([[True], lengths[:-1] > STEADY_GAP])
        in_a_row = rows - np.maximum.accumulate(np.where(after_silence, rows, 0))
        holds = np.where(in_a_row >= STEADY_READINGS, STEADY_HOLD, longest_hold)
        means[(lengths > holds) & (means > WORKING_KW)] = 0
        return cls(times, kw, edges, means, int(holds[-1]))

    def work(self, bridging: float) -> list[tuple[int, int]]:
        """The stretches at work, joined over pauses of up to `bridging` seconds."""
        working = np.flatnonzero(self.means > WORKING_KW)
        return _joined(self.edges[working], self.edges[working + 1], bridging)

    def by_minute(self, start: int, end: int) -> Values:
        """Cut short where the readings begin or end."""
        minutes = np.arange(max(start, self.edges[0]), min(end, self.edges[-1]), MINUTE)
        return self.means[np.searchsorted(self.edges, minutes, "right") - 1]

    def readings(self, start: int, end: int) -> slice:
        """Those that hold at some time in between."""
        first, stop = np.searchsorted(self.times, [start + 1, end])
        return slice(max(first - 1, 0), stop)

    def draw(self, span: _Span, pause: timedelta) -> Draw:
        """The span, narrowed from whole minutes to the readings themselves."""
        within = self.readings(span.start, span.end)
        times, kw = self.times[within], self.kw[within]
        first, last = np.flatnonzero(kw.round(6) > span.idle_kw)[[0, -1]]
        is_drawing = span.end == self.edges[-1]
        start = min(max(span.start, int(times[first])), int(self.times[-1]))
        end = min(span.end, int(self.times[min(within.start + last + 1, len(self.times) - 1)]))

        quarters = np.append(np.arange(start, end, 15 * MINUTE), end)
        profile = means_between(times, kw, quarters).round(4)
        return Draw(
            start=datetime.fromtimestamp(start, UTC),
            end=datetime.fromtimestamp(end, UTC),
            energy_kwh=round(float(profile @ np.diff(quarters)) / HOUR, 4),
            profile_kw=tuple(profile.tolist()) or (round(float(kw[last]), 4),),
            kw=round(float(kw[last]), 4) if is_drawing else 0,
            over_at=datetime.fromtimestamp(end, UTC) + (timedelta(seconds=self.last_hold) if is_drawing else pause),
        )


def _charges(trace: _Trace) -> list[_Span]:
    return [
        _Span(start, end, WORKING_KW, end - start >= SHORTEST_CHARGE_MINUTES * MINUTE, has_begun=True)
        for start, end in trace.work(LONGEST_CHARGE_PAUSE.total_seconds())
    ]


def _cycles(trace: _Trace) -> list[_Span]:
    return [span for start, end in trace.work(STANDBY_MINUTES * MINUTE) for span in _cycles_around(trace, start, end)]


def _cycles_around(trace: _Trace, start: int, end: int) -> list[_Span]:
    """The loads in a stretch of work that is quiet on either side. They may begin and end faintly."""
    quiet = STANDBY_MINUTES * MINUTE
    before, after = trace.by_minute(start - quiet, start), trace.by_minute(end, end + quiet)
    idle_before = _idle_kw(before)
    # A dishwasher's pump may take only 25 W. It can't be told from a display until it has gone on for too long.
    is_live = len(after) < STANDBY_MINUTES
    idle_after = idle_before if is_live else _idle_kw(after)
    idle_kw = min(idle_before, idle_after)

    lead, core = before[-FAINT_START_MINUTES:], trace.by_minute(start, end)
    tail = after if is_live else after[:-FAINT_START_MINUTES]
    kw = np.concatenate([lead, core, tail])
    drawing = np.flatnonzero(np.concatenate([lead > idle_before, core > idle_kw, tail > idle_after]))

    spans = []
    for first, stop in _loads(kw, _joined(drawing, drawing + 1, SHORT_PAUSE_MINUTES), is_live):
        load = kw[first:stop]
        begins, ends = (start + (minute - len(lead)) * MINUTE for minute in (first, stop))
        is_big_enough = len(load) >= SHORTEST_CYCLE_MINUTES and load.sum() / 60 >= SMALLEST_CYCLE_KWH
        has_begun = load.max() >= REAL_KW or np.count_nonzero(load > WORKING_KW) >= GENTLE_START_MINUTES
        spans.append(_Span(begins, ends, idle_kw, bool(is_big_enough), bool(has_begun)))
    return spans


def _idle_kw(quiet: Values) -> float:
    """The most that still counts as standby, beside these quiet minutes."""
    standby = float(np.sort(quiet)[len(quiet) // 2]) if len(quiet) else 0
    return min(max(FAINT_KW, ABOVE_STANDBY * standby), WORKING_KW)


def _loads(kw: Values, parts: list[tuple[int, int]], is_live: bool) -> list[tuple[int, int]]:
    """Joins the parts that are one programme. They index `kw`, which has a value for each minute."""
    loads = parts[:1]
    worked_until = parts[0][1]
    for start, stop in parts[1:]:
        first, paused_at = loads[-1]
        may_grow = is_live and stop == len(kw)
        is_blip = kw[start:stop].sum() / 60 < BLIP_KWH
        if is_blip and not may_grow:
            # A dishwasher drains once more after drying. Counting from the real work keeps blips from forming a chain.
            is_in_time = start - worked_until <= DRYING_PAUSE_MINUTES
        else:
            is_in_time = timedelta(minutes=start - paused_at) <= LONGEST_PAUSE

        if is_in_time and _goes_on(kw[first:paused_at], kw[start:stop]):
            loads[-1] = (first, stop)
            worked_until = worked_until if is_blip else stop
        else:
            loads.append((start, stop))
            worked_until = stop
    return loads


def _goes_on(so_far: Values, part: Values) -> bool:
    """Whether the part after a pause belongs to the same programme."""
    if len(so_far) <= SHORT_PAUSE_MINUTES or _has_dried(so_far):
        return False
    is_long = len(so_far) >= FULL_LOAD_MINUTES
    if _has_spun(so_far):
        # A washer also spins between rinses, but doesn't heat again after that.
        return not is_long and bool(part.max() < HEATING_KW) and len(part) < FULL_LOAD_MINUTES
    return not is_long or len(part) < FULL_LOAD_MINUTES


def _has_spun(kw: Values) -> bool:
    """A washer ends on a spin: well above its tumbling, but below its heater. A dishwasher's pump stays level."""
    if len(kw) < 30 or (peak := kw[-15:].max()) >= HEATING_KW:
        return False
    return bool(peak >= max(0.15, 1.5 * np.median(kw[kw < HEATING_KW])))


def _has_dried(kw: Values) -> bool:
    """A dryer heats for most of its run, and for longer than it takes to heat a tub of water. Then it cools down."""
    heating, working = np.count_nonzero(kw > REAL_KW), np.count_nonzero(kw > WORKING_KW)
    return bool(heating > max(30, 0.7 * working) and kw[-3:].max() <= REAL_KW)


def _joined(starts: Times, ends: Times, bridging: float) -> list[tuple[int, int]]:
    if not len(starts):
        return []
    breaks = np.flatnonzero(starts[1:] - ends[:-1] > bridging)
    return list(zip(starts[np.append(0, breaks + 1)].tolist(), ends[np.append(breaks, -1)].tolist(), strict=True))


def _distinct(ordered: Times) -> Times:
    return np.asarray(ordered[np.append(True, ordered[1:] != ordered[:-1])])
