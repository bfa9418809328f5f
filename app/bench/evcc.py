"""The test cases of evcc's optimizer, put to the planner's linear program. Both plans are costed by one replay.

The cases are in W, Wh and prices per Wh, in steps of uneven length, and the names here are theirs. Their strategies
and priorities only choose between plans of equal cost, and are left out.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray
from pydantic import BaseModel, Field, PositiveFloat, model_validator

from app.bench.running import Row
from app.files import decode, parse_json
from app.planner.flows import BatteryFlow, ChargeFlow, Flows, Grid, Part
from app.schema import validated

Floats = NDArray[np.float64]
# The cases' plans are rounded. In Wh.
SLACK = 0.1


class Storage(BaseModel):
    """A battery, or a car if it can't discharge. `p_a` is what a Wh in it is worth at the end."""

    s_initial: float
    s_min: float
    s_max: float
    c_min: float
    c_max: float
    d_max: float
    p_a: float
    charge_from_grid: bool = False
    discharge_to_grid: bool = False
    s_goal: list[float] = []
    p_demand: list[float] = []


class Limits(BaseModel):
    p_max_imp: float = math.inf
    p_max_exp: float = math.inf


class Steps(BaseModel):
    seconds: list[PositiveFloat] = Field(alias="dt", min_length=1)
    load: list[float] = Field(alias="gt")
    solar: list[float] = Field(alias="ft")
    prices: list[float] = Field(alias="p_N")
    export_prices: list[float] = Field(alias="p_E")


class Request(BaseModel):
    batteries: list[Storage] = Field(min_length=1)
    eta_c: PositiveFloat
    eta_d: PositiveFloat
    grid: Limits = Limits()
    time_series: Steps

    @property
    def hours(self) -> Floats:
        return np.divide(self.time_series.seconds, 3600)

    @property
    def net(self) -> Floats:
        """The load less the sun, in Wh."""
        return np.subtract(self.time_series.load, self.time_series.solar)


class Flow(BaseModel):
    """In Wh, whatever the names say."""

    charging_power: list[float]
    discharging_power: list[float]


class Response(BaseModel):
    batteries: list[Flow]


class Case(BaseModel):
    request: Request
    expected_response: Response

    @model_validator(mode="after")
    def _has_one_shape(self) -> "Case":
        request, flows = self.request, self.expected_response.batteries
        series = [values for each in (request.time_series, *flows) for _, values in each]
        series += [each.s_goal for each in request.batteries if each.s_goal]
        if len(flows) != len(request.batteries) or len(set(map(len, series))) > 1:
            raise ValueError("should have a plan for each battery, and a value for each step")
        return self


class _File(BaseModel):
    cases: dict[str, Case] = Field(min_length=1)


class InexpressibleError(Exception):
    """Says what a case asks for that our model doesn't have."""


def read_cases(data: bytes) -> dict[str, Case]:
    return validated(_File, parse_json(decode(data))).cases


def compare(case: Case) -> Row:
    request = case.request
    try:
        ours = _planned(request)
    except InexpressibleError as reason:
        return {"left_out": str(reason)}
    theirs = np.array([np.subtract(f.charging_power, f.discharging_power) for f in case.expected_response.batteries])
    cost, expected = _cost(request, ours), _cost(request, theirs)
    return {
        "expected_cost": expected,
        "cost": cost,
        "percent_above": 100 * (cost - expected) / max(abs(expected), 0.01),
        "broken_rules": ", ".join(sorted(set(_broken(request, ours)) - set(_broken(request, theirs)))),
    }


def _planned(request: Request) -> Floats:
    """The Wh that each storage draws in each step."""
    steps, hours, limits = request.time_series, request.hours, request.grid
    load = request.net / hours / 1000
    if (1000 * load > limits.p_max_imp).any():
        raise InexpressibleError("the load alone is above the limit, and a battery has to lessen that at any price")
    # The planner counts in about euros, and some cases have prices of 300 a kWh.
    per_kwh = 10.0 ** -round(math.log10(max(*map(abs, steps.prices), 1e-9) / 0.3))
    prices, export_prices = per_kwh * np.array([steps.prices, steps.export_prices])
    grid = Grid(hours, prices, export_prices, load, limits.p_max_imp / 1000 - load, limits.p_max_exp / 1000)
    parts = [_parts(request, storage, per_kwh * storage.p_a) for storage in request.batteries]
    power = Flows(grid, [part for own in parts for part in own]).solved().power
    by_storage = np.split(power, np.cumsum([len(own) for own in parts])[:-1])
    return np.array([1000 * hours * own.sum(axis=0) for own in by_storage])


def _parts(request: Request, storage: Storage, worth: float) -> list[Part]:
    if any(storage.p_demand):
        raise InexpressibleError("a least power in given steps, for as long as it is not full")
    if not storage.d_max:
        return _charges(request, storage, worth)
    if storage.c_min or any(storage.s_goal) or request.eta_c != request.eta_d:
        lacking = "a lowest charging power" if storage.c_min else "a goal, or another loss in each direction"
        raise InexpressibleError(f"a battery with {lacking}")
    sizes = (storage.s_initial, storage.s_min, storage.s_max, storage.c_max, storage.d_max)
    start, low, high, charge_kw, discharge_kw = (size / 1000 for size in sizes)
    may = {"grid_charging": storage.charge_from_grid, "exports": storage.discharge_to_grid}
    return [BatteryFlow(start, low, high, charge_kw, discharge_kw, request.eta_c, worth, wear=0, **may)]


def _charges(request: Request, car: Storage, worth: float) -> list[Part]:
    """What lies beyond its goal is extra energy. A goal on the way makes two jobs: one until then, and one after."""
    steps = np.arange(len(request.hours))

    def kwh_to(level: float) -> float:
        return max(level - car.s_initial, 0) / request.eta_c / 1000

    def job(allowed: NDArray[np.bool_], need: float, extra: float) -> Part:
        powers, gain = (car.c_min / 1000, car.c_max / 1000), worth * request.eta_c
        return ChargeFlow(allowed, *powers, need, extra=extra, extra_worth=gain, extra_from_grid=car.charge_from_grid)

    goals, space = np.flatnonzero(car.s_goal).tolist(), kwh_to(car.s_max)
    due = goals[0] if goals else len(steps) - 1
    most = min(car.c_max / 1000 * request.hours[: due + 1].sum(), space)
    need = min(kwh_to(max(car.s_goal, default=0)), most)
    if due == len(steps) - 1:
        return [job(steps >= 0, need, space - need)]
    if len(goals) > 1 or need < most:
        raise InexpressibleError("a goal on the way, with extra energy both before and after it")
    return [job(steps <= due, need, 0), job(steps > due, 0, space - need)]


def _levels(request: Request, wh: Floats) -> Floats:
    gains = np.where(wh > 0, wh * request.eta_c, wh / request.eta_d)
    return np.array([storage.s_initial + own.cumsum() for storage, own in zip(request.batteries, gains, strict=True)])


def _cost(request: Request, wh: Floats) -> float:
    """The bill, less the worth of what the storages gain."""
    steps, grid = request.time_series, request.net + wh.sum(axis=0)
    exported = np.clip(-grid, 0, request.grid.p_max_exp * request.hours)
    ends = zip(request.batteries, _levels(request, wh)[:, -1], strict=True)
    gained = sum(storage.p_a * (level - storage.s_initial) for storage, level in ends)
    return float(grid.clip(min=0) @ steps.prices - exported @ steps.export_prices - gained)


def _broken(request: Request, wh: Floats) -> Iterator[str]:
    """Each with its step, so that a rule which no plan can keep there is told from one that ours breaks."""
    hours, grid = request.hours, request.net + wh.sum(axis=0)
    for number, (storage, own, levels) in enumerate(zip(request.batteries, wh, _levels(request, wh), strict=True)):
        takes, gives = own > SLACK, own < -SLACK
        rules = {
            "level": (levels < storage.s_min - SLACK) | (levels > storage.s_max + SLACK),
            "goal": levels < np.array(storage.s_goal or 0) - SLACK,
            "power": (own > storage.c_max * hours + SLACK) | (-own > storage.d_max * hours + SLACK),
            "lowest power": takes & (own < storage.c_min * hours - SLACK),
            "grid charging": takes & (grid > SLACK) & (not storage.charge_from_grid),
            "export": gives & (grid < -SLACK) & (not storage.discharge_to_grid),
            "limit": takes & (grid > request.grid.p_max_imp * hours + SLACK),
        }
        for rule, is_broken in rules.items():
            yield from (f"{rule} of {number} in step {step}" for step in np.flatnonzero(is_broken))
