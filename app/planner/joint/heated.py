"""A house or a tank as its owner has set it, through any stretch of time."""

from zoneinfo import ZoneInfo

import numpy as np

from app.home.stores import KWH_PER_LITRE_AND_K, MAINS_C, TANK_ROOM_C, TAP_C, Heated, Heating, Tank
from app.planner.flows import HeatFlow
from app.planner.schedules import Floats
from app.planner.situation import Situation
from app.prices.hours import by_minute
from app.timing import Horizon, day_name, instant

# For a home that has neither a forecast nor a reading.
GUESSED_OUTDOOR_C = 8
# In kelvin. Less than this is not worth a sentence.
SOME_K = 0.05


def range_of(store: Heated, horizon: Horizon, zone: ZoneInfo) -> tuple[Floats, Floats]:
    """The lowest and the highest temperature at the end of each slot."""
    low = by_minute(store.min_c, [(each, each.min_c) for each in store.ranges], horizon, zone)
    high = by_minute(store.max_c, [(each, each.max_c) for each in store.ranges], horizon, zone)
    return low.max(axis=1), high.max(axis=1)


def heat_flow(store: Heating | Tank, situation: Situation, horizon: Horizon) -> HeatFlow:
    zone, learned = situation.home.zone, situation.record(store.id) if store.learn else None
    outdoor, (low, high) = situation.outdoor_c(horizon), range_of(store, horizon, zone)
    if outdoor is None:
        outdoor = np.full(horizon.slots, float(GUESSED_OUTDOOR_C))
    return HeatFlow(
        start=store.first_level,
        low=low,
        high=high,
        power_kw=store.power_kw,
        cop=store.cop_at(outdoor),
        loss=(learned and learned.loss_kw_per_k) or store.loss,
        mass=(learned and learned.mass_kwh_per_k) or store.mass,
        around=np.full(horizon.slots, float(TANK_ROOM_C)) if isinstance(store, Tank) else outdoor,
        drawn=_drawn(store, horizon, zone) if isinstance(store, Tank) else np.zeros(horizon.slots),
        worth=0,
    )


def _drawn(tank: Tank, horizon: Horizon, zone: ZoneInfo) -> Floats:
    litres, draws = np.zeros(horizon.slots), tank.daily_draws
    for day in sorted(set(horizon.days(zone))):
        for draw in draws:
            if day_name(day) in draw.days and 0 <= (slot := horizon.slot_of(instant(day, draw.at, zone))) < len(litres):
                litres[slot] += draw.litres
    return litres * KWH_PER_LITRE_AND_K * (TAP_C - MAINS_C)
