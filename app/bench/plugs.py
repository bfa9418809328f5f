"""Finding cycles in measured plug traces, predicting their shapes, and thinning their readings."""

import csv
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, tzinfo
from pathlib import Path
from statistics import fmean
from zoneinfo import ZoneInfo

import numpy as np

from app.bench.running import Row
from app.errors import Refusal
from app.home.presets import PRESETS
from app.home.profiles import energy_by
from app.jobs.draws import HOUR, MINUTE, Draw, Times, Values, find_draws, means_between
from app.jobs.shapes import Shaped, typical_shape
from app.jobs.thinning import thinned

DAY = 24 * HOUR
Readings = tuple[Times, Values]
Shape = tuple[int, Sequence[float]]


@dataclass(frozen=True)
class Cycle:
    start: datetime
    end: datetime
    energy_kwh: float
    profile_kw: tuple[float, ...] = ()


@dataclass(frozen=True)
class Trace:
    name: str
    times: Times
    kw: Values
    cycles: list[Cycle]


def measure(folder: Path, seed: int) -> list[Row]:
    """`folder` has `cycle_profiles.csv`, and traces named `plugs_HOME.csv` or `plug_raw_APPLIANCE.csv`."""
    if not (listing := folder / "cycle_profiles.csv").is_file():
        raise Refusal(f"{folder} has no {listing.name}.")
    cycles = _listed_cycles(listing)
    traces = [*_listed_traces(folder, cycles), *_raw_traces(folder)]
    return [
        *(_finding(trace, how, readings) for trace in traces for how, readings in _variants(trace, seed).items()),
        *(row for (home, appliance), runs in cycles.items() for row in _predicting(home, appliance, runs)),
        *(_thinning(trace) for trace in traces),
    ]


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))


def _moment(text: str, zone: tzinfo = UTC) -> datetime:
    return datetime.fromisoformat(text).replace(tzinfo=zone).astimezone(UTC)


def _listed_cycles(path: Path) -> dict[tuple[str, str], list[Cycle]]:
    cycles = defaultdict(list)
    for row in sorted(_rows(path), key=lambda row: (row["home"], row["appliance"], row["start_local"])):
        start = _moment(row["start_local"], ZoneInfo("Europe/London"))
        end = start + timedelta(minutes=int(row["minutes"]))
        *whole, last = map(float, row["kw_per_quarter"].split())
        # The file spreads the last value over a whole quarter hour. Ours is the mean of its real minutes.
        profile = (*whole, last * 15 / (int(row["minutes"]) - 15 * len(whole)))
        cycles[row["home"], row["appliance"]].append(Cycle(start, end, float(row["kwh"]), profile))
    return cycles


def _readings(rows: list[dict[str, str]], clock: str, watts: str) -> Readings:
    """Of two readings in one second, the later counts."""
    by_time = {int(_moment(row[clock]).timestamp()): float(row[watts]) / 1000 for row in rows if row[watts]}
    times = sorted(by_time)
    return np.array(times), np.array([by_time[time] for time in times])


def _listed_traces(folder: Path, cycles: dict[tuple[str, str], list[Cycle]]) -> Iterator[Trace]:
    for (home, appliance), runs in cycles.items():
        if (path := folder / f"plugs_{home}.csv").is_file():
            times, kw = _readings(_rows(path), "time_utc", f"{appliance}_w")
            within = [run for run in runs if times[0] <= run.start.timestamp() <= times[-1]]
            yield Trace(f"{home} {appliance}", times, kw, within)


def _raw_traces(folder: Path) -> Iterator[Trace]:
    for path in sorted(folder.glob("plug_raw_*.csv")):
        appliance = path.stem.removeprefix("plug_raw_")
        times, kw = _readings(_rows(path), "time", "w")
        yield Trace(f"raw {appliance}", times, kw, _cut_by_threshold(times, kw, appliance))


def _cut_by_threshold(times: Times, kw: Values, appliance: str) -> list[Cycle]:
    """The procedure behind the listed cycles. It shares no code with `find_draws`, and is told the appliance."""
    first = times[0] // MINUTE * MINUTE
    seconds = np.arange(first, times[-1] // MINUTE * MINUTE)
    minutes = kw[np.maximum(np.searchsorted(times, seconds, "right") - 1, 0)].reshape(-1, MINUTE).mean(axis=1)
    on = np.flatnonzero(minutes > 0.015)
    longest_gap = 20 if appliance == "dishwasher" else 5
    cycles = []
    for run in np.split(on, np.flatnonzero(np.diff(on) > longest_gap + 1) + 1) if len(on) else []:
        drawn = minutes[run[0] : run[-1] + 1]
        if len(drawn) >= 15 and drawn.sum() / 60 >= 0.1:
            start = datetime.fromtimestamp(int(first + run[0] * MINUTE), UTC)
            cycles.append(Cycle(start, start + timedelta(minutes=len(drawn)), float(drawn.sum() / 60)))
    return cycles


def _variants(trace: Trace, seed: int) -> dict[str, Readings]:
    times, kw = trace.times, trace.kw
    rng = np.random.default_rng(seed)
    five, fifteen = (np.arange(times[0], times[-1], minutes * MINUTE) for minutes in (5, 15))
    changes = np.append(True, np.diff(kw) != 0)
    heard = np.ones(len(times), dtype=bool)
    for cycle in trace.cycles:
        lost_at = rng.uniform(cycle.start.timestamp(), cycle.end.timestamp())
        heard &= (times < lost_at) | (times >= lost_at + 10 * MINUTE)
    return {
        "as measured": (times, kw),
        "on change": (times[changes], kw[changes]),
        "thinned": _thinned_daily(times, kw, MINUTE),
        "standby of 18 W": (times, np.maximum(kw, rng.uniform(0.016, 0.02, len(kw)))),
        "5-minute means": (five[:-1], means_between(times, kw, five)),
        "5-minute samples": (five, kw[np.searchsorted(times, five, "right") - 1]),
        "15-minute means": (fifteen[:-1], means_between(times, kw, fifteen)),
        "with holes": (times[heard], kw[heard]),
    }


def _finding(trace: Trace, how: str, readings: Readings) -> Row:
    """A cycle is found if a draw has its start and end within 10 minutes, and its energy within 10%."""
    draws = find_draws(*readings, can_pause=False)
    pairs = _paired(trace.cycles, draws)
    errors = np.array([_errors(cycle, draw) for cycle, draw in pairs]).reshape(-1, 3)
    row = {
        "trace": trace.name,
        "case": how,
        "cycles": len(trace.cycles),
        "seen_%": 100 * len(pairs) / max(len(trace.cycles), 1),
        "found_%": 100 * int((errors <= 10).all(axis=1).sum()) / max(len(trace.cycles), 1),
        "false_%": 100 * (len(draws) - len(pairs)) / max(len(draws), 1),
    }
    columns = ("start_error_min", "end_error_min", "energy_error_%")
    return row | (dict(zip(columns, errors.mean(axis=0).tolist(), strict=True)) if pairs else {})


def _paired(cycles: list[Cycle], draws: list[Draw]) -> list[tuple[Cycle, Draw]]:
    """Each cycle with the draw that overlaps it most. A draw is used once, so a split or a merger counts as a fault."""
    pairs, free = [], list(draws)
    for cycle in cycles:
        overlaps = [min(cycle.end, draw.end) - max(cycle.start, draw.start) for draw in free]
        if overlaps and max(overlaps) > timedelta():
            pairs.append((cycle, free.pop(overlaps.index(max(overlaps)))))
    return pairs


def _errors(cycle: Cycle, draw: Draw) -> tuple[float, float, float]:
    return (
        abs(draw.start - cycle.start).total_seconds() / MINUTE,
        abs(draw.end - cycle.end).total_seconds() / MINUTE,
        100 * abs(draw.energy_kwh / cycle.energy_kwh - 1),
    )


def _shape(run: Shaped) -> Shape:
    return round((run.end - run.start).total_seconds() / MINUTE), run.profile_kw


def _predicting(home: str, appliance: str, runs: list[Cycle]) -> Iterator[Row]:
    """Each cycle from the fourth on, predicted from the earlier ones."""
    predictors: dict[str, Callable[[list[Cycle]], Shape | None]] = {
        "typical shape": typical_shape,
        "last run": lambda earlier: _shape(earlier[-1]),
    }
    if preset := PRESETS.get(appliance):
        predictors["preset"] = lambda _: (round(preset.duration), preset.profile)
    for name, predict in predictors.items():
        misses = [_misses(shape, runs[index]) for index in range(3, len(runs)) if (shape := predict(runs[:index]))]
        if misses:
            means = {column: fmean(miss[column] for miss in misses) for column in misses[0]}
            yield {"trace": f"{home} {appliance}", "case": name, "cycles": len(misses), **means}


def _misses(shape: Shape, run: Cycle) -> dict[str, float]:
    minutes, profile = shape
    real_minutes, real_profile = _shape(run)
    edges = np.arange(0, max(minutes, real_minutes) + 15, 15)
    predicted = np.diff(energy_by(profile, np.minimum(edges, minutes)))
    actual = np.diff(energy_by(real_profile, np.minimum(edges, real_minutes)))
    return {
        "end_error_min": abs(minutes - real_minutes),
        "energy_error_%": 100 * abs(float(predicted.sum() / actual.sum()) - 1),
        "profile_error_kwh": float(np.abs(predicted - actual).sum()),
        "peak_error_kw": 4 * abs(float(predicted.max() - actual.max())),
    }


def _thinned_daily(times: Times, kw: Values, step: int) -> Readings:
    midnights = np.flatnonzero(np.diff(times // DAY)) + 1
    days = [thinned(*day, step) for day in zip(np.split(times, midnights), np.split(kw, midnights), strict=True)]
    return np.concatenate([day[0] for day in days]), np.concatenate([day[1] for day in days])


def _thinning(trace: Trace) -> Row:
    """The rows that a plug comes to: 2 days as measured, by the minute to 35 days, and by the quarter hour to 400."""
    days = len(np.unique(trace.times // DAY))
    minutes = _thinned_daily(trace.times, trace.kw, MINUTE)
    quarters = _thinned_daily(*minutes, 15 * MINUTE)
    rows = (2 * len(trace.times) + 33 * len(minutes[0]) + 365 * len(quarters[0])) / days
    return {"trace": trace.name, "case": "400 days kept", "rows": round(rows)}
