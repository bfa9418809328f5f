"""The referee: a day as a start-time integer program, solved by HiGHS. It shares no code with the planner."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import time as wall_time
from typing import NamedTuple

import highspy

from app.bench.days import SLOTS, Day
from app.home.device import Device
from app.home.model import Preference
from app.schema import as_number

# A linear expression: a coefficient for each column.
Terms = list[tuple[int, float]]


class Verdict(NamedTuple):
    """`cost` is infinite if no plan was found. No plan costs less than `bound`.

    `found` has the seconds and the cost of each plan that was better than the last.
    """

    cost: float
    bound: float
    seconds: float
    found: Sequence[tuple[float, float]] = ()

    def seconds_to(self, cost: float) -> float:
        """Until it first held a plan that cheap, or else until it stopped."""
        return next((seconds for seconds, held in self.found if held <= cost), self.seconds)


class _Job:
    """For each slot, expressions for: running, power, energy, and having its last slot."""

    def __init__(self) -> None:
        self.on, self.power, self.energy, self.last = (defaultdict[int, Terms](list) for _ in range(4))


def _minute(wall: wall_time, *, closing: bool = False) -> int:
    return (wall.hour * 60 + wall.minute) or 1440 * closing


def _scaled(terms: Iterable[tuple[int, float]], factor: float) -> Terms:
    return [(column, factor * value) for column, value in terms]


class Program:
    def __init__(self, day: Day, pause: float = 0, split: float = 0) -> None:
        """A charge costs `pause` for each pause, and `split` once if it has any."""
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("threads", 1)
        self._costs: dict[int, float] = defaultdict(float)
        home = day.home
        self._jobs = {d.id: self._charge(d) if d.nature.can_pause else self._cycle(d) for d in home.appliances}
        for slot in range(SLOTS):
            self._slot(day, slot)
        for device in home.appliances:
            if device.nature.can_pause:
                self._pauses(device, pause, split)
            if device.after and (leader := home.device(device.after)):
                self._order(leader, device)
        for preference in home.preferences or ():
            self._preference(preference)
        for column, cost in self._costs.items():
            self._highs.changeColCost(column, cost)

    def solve(self, gap: float, seconds: float) -> Verdict:
        """Only the solver's own run is timed, not the building of the program."""
        self._highs.clearSolver()
        self._highs.setOptionValue("mip_rel_gap", gap)
        self._highs.setOptionValue("time_limit", seconds)
        found: list[tuple[float, float]] = []
        self._highs.cbMipImprovingSolution.subscribe(
            lambda event: found.append((time.perf_counter() - began, event.data_out.objective_function_value))
        )
        began = time.perf_counter()
        self._highs.run()
        took, info = time.perf_counter() - began, self._highs.getInfo()
        self._highs.cbMipImprovingSolution.clear()  # type: ignore[no-untyped-call]
        if self._highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return Verdict(math.inf, math.inf, took)
        return Verdict(info.objective_function_value, info.mip_dual_bound, took, found)

    def _column(self, upper: float = 1, *, whole: bool = True) -> int:
        self._highs.addVar(0, upper)
        column: int = self._highs.getNumCol() - 1
        if whole:
            self._highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
        return column

    def _row(self, terms: Terms, low: float = -math.inf, high: float = math.inf) -> None:
        merged: dict[int, float] = defaultdict(float)
        for column, value in terms:
            merged[column] += value
        self._highs.addRow(low, high, len(merged), list(merged), list(merged.values()))

    def _cycle(self, device: Device) -> _Job:
        job, opens = _Job(), math.ceil(_minute(device.earliest_start) / 15)
        starts = range(opens, int((_minute(device.hours_on("mon")[1], closing=True) - device.duration) // 15) + 1)
        for start in starts:
            column = self._column()
            job.last[start + len(device.profile) - 1].append((column, 1))
            for step, kw in enumerate(device.profile):
                self._draw(job, start + step, column, kw, min(device.duration - 15 * step, 15))
        self._row([term for terms in job.last.values() for term in terms], 1, 1)
        return job

    def _charge(self, device: Device) -> _Job:
        job, kw, count = _Job(), device.power_kw or 0, len(device.profile)
        tail, shortest = device.duration - 15 * (count - 1), min(device.min_run_minutes or 0, device.duration)
        opens, closes = math.ceil(_minute(device.earliest_start) / 15), _minute(device.hours_on("mon")[1], closing=True)
        slots = range(opens, int((closes - tail) // 15) + 1)
        for slot in slots:
            whole, last = self._column(), self._column()
            self._draw(job, slot, whole, kw, 15)
            self._draw(job, slot, last, kw, tail)
            job.last[slot].append((last, 1))
        self._row([term for slot in slots for term in job.last[slot]], 1, 1)
        self._row([term for slot in slots for term in job.on[slot]], count, count)
        for slot in slots:
            self._row(job.on[slot] + [(job.last[later][0][0], -1) for later in slots if later >= slot], high=0)
            for step in range(1, math.ceil(shortest / 15)):  # A run that starts here is still on `step` slots later.
                self._row(job.on[slot] + _scaled(job.on[slot - 1] + job.on[slot + step], -1), high=0)
            for step in range(1, math.ceil(round(shortest - tail, 6) / 15) + 1):  # So was the last one, that far back.
                self._row(job.last[slot] + _scaled(job.on[slot - step], -1), high=0)
        return job

    def _pauses(self, device: Device, cost: float, split: float) -> None:
        job, is_split = self._jobs[device.id], self._column(whole=False) if split else None
        opens, closes = _minute(device.earliest_start), _minute(device.hours_on("mon")[1], closing=True)
        slots = range(math.ceil(opens / 15), math.ceil(closes / 15))
        for slot in slots:
            stops = job.on[slot] + _scaled(job.on[slot + 1], -1)
            for later in range(slot + 2, slot + 1 + math.ceil((device.min_rest_minutes or 0) / 15)):
                self._row(stops + job.on[later], high=1)
            if cost:
                paused = self._column(whole=False)
                self._costs[paused] = cost
                self._row([*stops, *_scaled(job.last[slot], -1), (paused, -1)], high=0)
                if is_split is not None:
                    self._costs[is_split] = split
                    self._row([(paused, 1), (is_split, -1)], high=0)
        if not (gap := device.max_gap_minutes):
            return

        def running(first: int, minute: float) -> Terms:
            return [term for slot in range(first, int(minute // 15) + 1) for term in job.on[slot]]

        self._row(running(0, opens + gap), low=1)
        tail = device.duration - 15 * (len(device.profile) - 1)
        for slot in slots:
            # After each slot but its last, it runs again in time.
            self._row(running(slot + 1, 15 * slot + 15 + gap) + job.last[slot] + _scaled(job.on[slot], -1), low=0)
            if closes - (15 * slot + tail) > gap:
                self._row(job.last[slot], high=0)

    @staticmethod
    def _draw(job: _Job, slot: int, column: int, kw: float, minutes: float) -> None:
        job.on[slot].append((column, 1))
        job.power[slot].append((column, kw))
        job.energy[slot].append((column, kw * minutes / 60))

    def _slot(self, day: Day, slot: int) -> None:
        home, price = day.home, day.prices[slot]
        if home.power_limit_kw:
            power = [term for job in self._jobs.values() for term in job.power[slot]]
            self._row(power, high=home.power_limit_kw - home.base_load_kw + 1e-9)
        energy = [term for job in self._jobs.values() for term in job.energy[slot]]
        for column, kwh in energy:
            self._costs[column] += kwh * price
        if (surplus := (day.solar[slot] - home.base_load_kw) / 4) > 0:
            if price < home.export_price:
                raise ValueError("the program can't model a price below the export price")
            used = self._column(surplus, whole=False)
            self._costs[used] = home.export_price - price
            self._row([*energy, (used, -1)], low=0)

    def _order(self, leader: Device, follower: Device) -> None:
        first, second = self._jobs[leader.id], self._jobs[follower.id]
        for slot in range(SLOTS):
            ended = [term for earlier in range(slot) for term in first.last[earlier]]
            self._row(second.on[slot] + _scaled(ended, -1), high=0)
            if follower.max_wait_minutes is not None:
                tail = leader.duration - 15 * (len(leader.profile) - 1)
                reach = range(slot + 1, slot + 1 + max(int((tail + follower.max_wait_minutes) // 15), 1))
                self._row(first.last[slot] + [t for later in reach for t in _scaled(second.on[later], -1)], high=0)

    def _preference(self, preference: Preference) -> None:
        if preference.cost == "?":
            raise ValueError("the program needs every cost")
        paid = self._column(0 if preference.cost == "never" else 1)
        self._costs[paid] = 0 if preference.cost == "never" else as_number(preference.cost)
        slots = range(SLOTS)
        if preference.between:
            slots = range(_minute(preference.between[0]) // 15, _minute(preference.between[1], closing=True) // 15)
        for slot in slots:
            running = [term for device in preference.about for term in self._jobs[device].on[slot]]
            self._row([*running, (paid, -1)], high=len(preference.about) - 1)
