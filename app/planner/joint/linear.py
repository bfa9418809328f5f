"""The linear program of one situation, solved for one placement of the jobs after another."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from app.home.stores import Heated
from app.planner.commitments import Commitment
from app.planner.flows import BatteryFlow, Flows, Solution
from app.planner.joint.charges import ChargeModel, deadline_of
from app.planner.joint.peaks import Peaks
from app.planner.joint.phases import course_of
from app.planner.joint.stage import Stage
from app.planner.joint.stores import StoreModel
from app.planner.outlook import Course, Outlook
from app.planner.placement import Placement
from app.planner.schedules import Floats, Load
from app.planner.situation import Situation
from app.planner.slots import LOOK_AHEAD
from app.planner.true_prices import TruePrices
from app.timing import Horizon


class Drawn(NamedTuple):
    """By the jobs in each step, in kW."""

    mean: Floats
    highest: Floats


class Linear:
    def __init__(self, situation: Situation, commitments: Sequence[Commitment]) -> None:
        home, now = situation.home, situation.now
        flexible = {i: each for i, each in enumerate(commitments) if each.rest and each.progress.device.is_flexible}
        end = max([now + LOOK_AHEAD, *(deadline_of(each, now) for each in flexible.values())])
        self.stage = stage = Stage(situation, Horizon.covering(now, end))
        self.stores = [StoreModel(store, stage) for store in home.stores]
        self.charges = {index: ChargeModel(index, each, stage) for index, each in flexible.items()}
        self._peaks = home.peak_tariff and Peaks(home.peak_tariff, stage)

    @property
    def has_a_say(self) -> bool:
        return bool(self.stores or self.charges or self._peaks)

    @property
    def batteries_kw(self) -> float:
        """The most that they can give."""
        return sum(store.flow.discharge_kw for store in self.stores if isinstance(store.flow, BatteryFlow))

    @cached_property
    def _flows(self) -> Flows:
        parts = [*(store.flow for store in self.stores), *(charge.flow for charge in self.charges.values())]
        return Flows(self.stage.grid, parts, self._peaks.fees() if self._peaks else ())

    def committed(self, commitments: Sequence[Commitment]) -> Drawn:
        stage, now = self.stage, self.stage.situation.now
        energy, highest = np.zeros((2, stage.horizon.slots))
        for commitment in commitments:
            if ahead := [run.since(now) for run in (*commitment.runs, *commitment.stray) if run.end > now]:
                load = Load.of(ahead, stage.horizon)
                energy, highest = energy + load.energy, highest + load.power
        return Drawn(energy / stage.grid.hours, highest)

    def drawn(self, placement: Placement, committed: Drawn) -> Drawn:
        """Without the stand-ins. The flexible charges are kept clear of this placement from now on."""
        for charge in self.charges.values():
            charge.keep_clear(placement)
        real = [index not in self.charges for index in range(len(placement.assignment))]
        both = np.array([placement.energy[real].sum(axis=0), placement.power[real].sum(axis=0)])
        energy, power = self.stage.horizon.taking(both, placement.compiled.supply.horizon)
        return Drawn(committed.mean + energy / self.stage.grid.hours, committed.highest + power)

    def relaxed(self, drawn: Drawn) -> Solution:
        return self._flows.relaxed(*drawn)

    def solved(self, drawn: Drawn) -> Solution:
        return self._flows.solved(*drawn)

    def true_prices(self, solution: Solution, drawn: Drawn) -> TruePrices:
        grid, scale = self.stage.grid, self.stage.scale
        is_cheap = solution.prices < grid.prices - 1e-4
        # Where the grid isn't needed, jobs can have the sun, and what the batteries could give.
        spare = np.where(
            is_cheap, np.maximum(self.batteries_kw - grid.load, drawn.mean), drawn.mean - solution.net.clip(min=0)
        )
        free_kw = solution.free_kw - grid.load - solution.power.clip(max=0).sum(axis=0)
        return TruePrices(
            self.stage.horizon,
            # What lies above that is a penalty or a peak fee, which is no price of a kWh.
            prices=scale * np.minimum(solution.prices, grid.prices.max()),
            spare=spare.clip(min=0) * grid.hours,
            free_kw=np.maximum(free_kw, drawn.highest).clip(max=1e6) if self._peaks else None,
        )

    def outlook(self, solution: Solution, drawn: Drawn) -> Outlook:
        grid, true, peaks = self.stage.grid, self.true_prices(solution, drawn), self._peaks
        powers = solution.power[: len(self.stores)]
        courses = tuple(course_of(*each, solution.net) for each in zip(self.stores, powers, strict=True))
        outlook = Outlook(
            start=self.stage.situation.now,
            grid_kw=_short(solution.net.clip(min=-grid.export_limit)),
            prices=_short(true.prices),
            spare_kwh=_short(true.spare),
            free_kw=None if true.free_kw is None else _short(true.free_kw),
            courses=courses,
            tight_slots=self._tight_slots(solution, drawn, courses),
            peak_cost=round(peaks.cost(solution.net), 4) if peaks else 0,
            peaks=peaks.so_far if peaks else {},
            earlier_kw=peaks.earlier_kw if peaks else (),
            overshoot_kw=peaks.overshoot_kw if peaks else 0,
        )
        jobs_cost = self._jobs_cost(solution.net - powers.sum(axis=0) - grid.load, outlook)
        added = self.stage.scale * (grid.bill(solution.net) - grid.bill(grid.load)) - jobs_cost
        return outlook.model_copy(update={"stores_costs": tuple(added.round(9).tolist())})

    def _tight_slots(self, solution: Solution, drawn: Drawn, courses: Sequence[Course]) -> tuple[int, ...]:
        horizon = self.stage.horizon
        unused = np.zeros(horizon.slots)
        for course in (course for course in courses if isinstance(course.device, Heated)):
            may_draw = np.array(course.kw) > 0
            # A short rest may be hidden in such a phase, and a thermostat would heat straight through it.
            for phase in (phase for phase in course.phases if phase.mode == "heat"):
                may_draw[horizon.slot_of(phase.start) : horizon.slot_of(phase.end)] = True
            unused += (course.device.power_kw - np.array(course.kw)) * may_draw
        room = self.stage.grid.room - drawn.highest - solution.power.sum(axis=0)
        return tuple(np.flatnonzero(unused > np.minimum(room, solution.free_kw - solution.net).clip(0) + 0.01).tolist())

    def _jobs_cost(self, kw: Floats, outlook: Outlook) -> Floats:
        """As their runs will be costed. The rest of the bill is put down to the stores."""
        situation, horizon, energy = self.stage.situation, self.stage.horizon, kw * self.stage.grid.hours
        return (
            energy * situation.supply(horizon).shared(kw / 4, replace(situation, outlook=outlook).discount(horizon))[1]
        )


def _short(values: Floats) -> tuple[float, ...]:
    return tuple((values.round(5) + 0.0).tolist())
