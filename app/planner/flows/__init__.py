"""The linear part of a plan: power that can take any value, in steps of any length. It knows nothing of homes.

Power is in kW and positive when drawn. Money is in units of about a euro, which the penalties rely on.
"""

from app.planner.flows.battery import BatteryFlow
from app.planner.flows.charge import ChargeFlow
from app.planner.flows.flows import Flows, Solution
from app.planner.flows.grid import Grid
from app.planner.flows.heat import HeatFlow
from app.planner.flows.part import Part
from app.planner.flows.peak import PeakFee

__all__ = ["BatteryFlow", "ChargeFlow", "Flows", "Grid", "HeatFlow", "Part", "PeakFee", "Solution"]
