"""From a store's planned power to what it is told, and why.

Forecasts are wrong, so a store is given a mode or a set point, which does the right thing whatever the house draws.
"""

from app.planner.flows import BatteryFlow
from app.planner.joint.phases.battery import BatteryTold
from app.planner.joint.phases.heat import HeatTold
from app.planner.joint.stores import StoreModel
from app.planner.outlook import Course
from app.planner.schedules import Floats


def course_of(model: StoreModel, power: Floats, net: Floats) -> Course:
    """`net` is the power at the meter."""
    flow, power = model.flow, power.round(6) + 0.0
    told = BatteryTold(model, power, net, flow) if isinstance(flow, BatteryFlow) else HeatTold(model, power, net, flow)
    return Course(
        device=model.store,
        kw=tuple(power.tolist()),
        levels=tuple(model.levels(power).round(6).tolist()),
        phases=tuple(told.phases()),
        note=told.note(),
        reading=model.reading,
        typed_at=model.typed_at,
        earlier_levels=model.earlier_levels,
        hygiene=model.disinfection.state if model.disinfection else None,
        widened=model.widener.widened(told.levels) if isinstance(told, HeatTold) else None,
    )
