"""The referee: a whole home as one integer program, with a binary only where the answer could be wrong without it.

It minimises what the devices add to the bill, with the batteries' wear. It knows cycles of whole quarter hours,
charges with a lowest power, and every store. It knows no preferences and no peak tariff.
"""

import math
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from app.bench.whole.case import Case, Floats
from app.bench.whole.matrix import Columns, Matrix, Solution, Term, shifted
from app.bench.whole.physics import Replay, bill, bounds, heat
from app.home.device import Device
from app.home.stores import Battery, Heating, Store, Tank

# In percent or °C. A level that was reached by rounded powers may be just out of reach.
END_SLACK = 1e-3


class Program:
    """Each store ends with at least its level in `ends`. A `relaxed` program has no binaries, and gives a bound."""

    def __init__(self, case: Case, ends: Mapping[str, float], *, relaxed: bool = False) -> None:
        self._case, self._ends, self._whole, self._matrix = case, ends, not relaxed, Matrix()
        self._surplus = np.maximum(case.solar - case.load, 0)
        self._meter()
        self._power = {
            **{d.id: self._charge(d) if d.nature.can_pause else self._cycle(d) for d in case.home.appliances},
            **{s.id: self._battery(s) if isinstance(s, Battery) else self._heated(s) for s in case.home.stores},
        }
        power = [term for terms in self._power.values() for term in terms]
        net = case.solar - case.load
        self._matrix.rows(*power, (self._bought, -1), (self._sold, 1), (self._lost, 1), low=net, high=net)
        self._matrix.rows(*power, high=case.room, where=np.isfinite(case.room))
        self._matrix.offset = -bill(case, -net)
        self.highs = self._matrix.load()

    def replay(self, solution: Solution) -> Replay:
        def power(terms: list[Term]) -> Floats:
            return np.asarray(sum(solution.values[columns] * np.asarray(kw) for columns, kw in terms))

        return Replay(self._case, {name: power(terms) for name, terms in self._power.items()})

    def _binaries(self, wanted: ArrayLike) -> Columns:
        return self._matrix.columns(wanted, whole=self._whole)

    def _meter(self) -> None:
        case, matrix, home = self._case, self._matrix, self._case.home
        most = sum(max(device.profile) for device in home.appliances) + sum(store.power_kw for store in home.stores)
        given = sum(_discharge_kw(store) for store in home.stores if isinstance(store, Battery) and store.exports)
        self._most_in = most_in = np.maximum(case.load + np.minimum(most, case.room) - case.solar, 0)
        self._most_out = most_out = np.maximum(case.solar - case.load + given, 0)
        most_sold = np.minimum(most_out, np.inf if home.export_limit_kw is None else home.export_limit_kw)
        most_lost = most_out - most_sold
        self._bought = matrix.columns(most_in, cost=case.hours * case.prices)
        self._sold = matrix.columns(most_sold, cost=-case.hours * case.export_prices)
        self._lost = matrix.columns(most_lost)

        # Where it would pay to import and export at once, or to lose sun that could have been exported.
        both_pay = (case.export_prices > case.prices) | ((case.prices < 0) & (most_lost > 0))
        imports = self._binaries(wanted := both_pay & (most_in > 0) & (most_out > 0))
        matrix.rows((self._bought, 1), (imports, -most_in), high=0, where=wanted)
        matrix.rows((self._sold, 1), (imports, most_sold), high=most_sold, where=wanted)
        matrix.rows((self._lost, 1), (imports, most_lost), high=most_lost, where=wanted & (most_lost > 0))
        loses = self._binaries(wanted := (case.export_prices < 0) & (most_lost > 0))
        matrix.rows((self._lost, 1), (loses, -most_lost), high=0, where=wanted)
        matrix.rows((self._sold, 1), (loses, -most_sold), low=0, where=wanted)

    def _cycle(self, device: Device) -> list[Term]:
        window, profile = self._case.window(device), device.profile
        starts = self._binaries(np.isin(range(self._case.slots), range(window.start, window.stop - len(profile) + 1)))
        self._matrix.total(starts, 1, 1)
        return [(shifted(starts, step), kw) for step, kw in enumerate(profile)]

    def _charge(self, device: Device) -> list[Term]:
        assert device.power_kw
        assert device.min_power_kw is not None
        case, matrix, window = self._case, self._matrix, self._case.window(device)
        is_open = np.isin(range(case.slots), window)
        kw, on = matrix.columns(device.power_kw * is_open), self._binaries(is_open)
        matrix.total(kw, case.hours, device.energy)
        matrix.rows((kw, 1), (on, -device.power_kw), high=0, where=is_open)
        matrix.rows((kw, 1), (on, -device.min_power_kw), low=0, where=is_open)
        if (shortest := math.ceil(min(device.min_run_minutes or 0, device.duration) / 15)) > 1:
            # Rajan and Takriti's rows, which are the tightest there are: it is on if it started a short while ago.
            starts = matrix.columns(np.isin(range(case.slots), range(window.start, window.stop - shortest + 1)))
            matrix.rows((starts, 1), (on, -1), (shifted(on, 1), 1), low=0, where=is_open)
            matrix.rows(*((shifted(starts, step), 1) for step in range(shortest)), (on, -1), high=0, where=is_open)
        return [(kw, 1)]

    def _battery(self, battery: Battery) -> list[Term]:
        case, matrix, each_way = self._case, self._matrix, battery.efficiency**0.5
        most_in = np.minimum(battery.power_kw, np.full(case.slots, np.inf) if battery.grid_charging else self._surplus)
        most_out = np.full(case.slots, float(_discharge_kw(battery)))
        taken, given = matrix.columns(most_in), matrix.columns(most_out, cost=case.hours * battery.wear_per_kwh)
        percent = 100 * case.hours / battery.capacity_kwh
        self._levels(battery, 1, [(taken, percent * each_way), (given, -percent / each_way)], 0)

        # Burning energy, by charging and discharging at once, can pay for as long as a negative price lies ahead.
        is_negative = (case.prices < 0) | ((case.export_prices < 0) & (self._most_out > 0))
        may_burn = np.logical_or.accumulate(is_negative[::-1])[::-1]
        is_restricted = (self._surplus > 0) & (not battery.exports or not battery.grid_charging)
        gives = self._binaries(wanted := (may_burn | is_restricted) & (most_in > 0))
        matrix.rows((given, 1), (gives, -most_out), high=0, where=wanted)
        matrix.rows((taken, 1), (gives, most_in), high=most_in, where=wanted)
        if not battery.exports:
            spare = self._most_out
            matrix.rows((self._sold, 1), (self._lost, 1), (gives, spare), high=spare, where=is_restricted)
        if not battery.grid_charging:
            matrix.rows((self._bought, 1), (gives, -self._most_in), high=0, where=is_restricted)
        return [(taken, 1), (given, -1)]

    def _heated(self, store: Heating | Tank) -> list[Term]:
        kept, gain, drift = heat(self._case, store)
        kw = self._matrix.columns(np.full(self._case.slots, float(store.power_kw)))
        self._levels(store, kept, [(kw, gain)], drift)
        return [(kw, 1)]

    def _levels(self, store: Store, kept: Floats | float, gains: list[Term], drift: Floats | float) -> None:
        """Each level is kept·(the one before) + gains + drift."""
        low, high = bounds(self._case, store)
        low[-1] = np.clip(self._ends.get(store.id, -np.inf) - END_SLACK, low[-1], high[-1])
        levels = self._matrix.columns(high, low=low)
        known = -drift - kept * store.first_level * (np.arange(self._case.slots) == 0)
        self._matrix.rows((levels, -1), (shifted(levels, 1), kept), *gains, low=known, high=known)


def _discharge_kw(battery: Battery) -> float:
    return battery.power_kw if battery.discharge_kw is None else battery.discharge_kw
