"""What the phases of every kind of store share."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from app.messages import Message, Term, price
from app.planner.joint.stage import Stage
from app.planner.joint.stores import StoreModel
from app.planner.outlook import Mode, Phase
from app.planner.schedules import Floats

# Less than these is not worth telling apart: in kW, and in euros for a kWh.
SOME_KW, SOME_PRICE = 0.05, 0.005


def stretches(keys: Sequence[object]) -> Iterator[slice]:
    for _key, group in groupby(range(len(keys)), key=keys.__getitem__):
        steps = list(group)
        yield slice(steps[0], steps[-1] + 1)


@dataclass
class Told:
    model: StoreModel
    power: Floats
    net: Floats

    @property
    def stage(self) -> Stage:
        return self.model.stage

    def phase(self, steps: slice, mode: Mode, why: Message, set_point: float | None = None) -> Phase:
        start, end, kw = self.stage.at(steps.start), self.stage.at(steps.stop), round(self.power[steps].mean(), 2) + 0.0
        return Phase(start=start, end=end, mode=mode, power_kw=kw, set_point_c=set_point, why=why)

    def mean_price(self, steps: slice) -> float:
        return float(self.stage.grid.prices[steps].mean())

    def worded(self, per_kwh: float) -> Term:
        return price(per_kwh * self.stage.scale)
