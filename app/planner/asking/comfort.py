"""What a wider range of temperatures would be worth."""

from app.home.stores import Heating, Tank
from app.messages import _, money
from app.planner.asking.openings import Opening, unasked
from app.planner.asking.worth import Worth
from app.planner.joint.comfort_days import ComfortDays
from app.planner.situation import Situation
from app.questions.comfort import Comfort
from app.timing import DAY, Horizon, local_day

LOOK_BACK = 20 * DAY
# On a day with a higher mean, sun and people keep a house warm.
HEATING_LIMIT_C = 15
# For a home whose weather isn't known: the months in which it is taken to heat, and where they come half a year later.
WINTER = (11, 12, 1, 2, 3)
SOUTH = ("Australia/", "Pacific/Auckland", "Africa/Johannesburg", "America/Argentina", "America/Santiago")
# In euros a day.
LEAST_SAVING = 0.005


def comfort_openings(situation: Situation) -> list[Opening]:
    beliefs, home, now = situation.beliefs, situation.home, situation.now
    stores = [store for store in home.stores if isinstance(store, Heating | Tank)]
    if not stores or not (wanted := [each for each in unasked(beliefs) if isinstance(each, Comfort)]):
        return []
    stores = [store for store in stores if any(comfort.device == store.id for comfort in wanted)]
    stores = [store for store in stores if isinstance(store, Tank) or _is_heating_season(situation)]
    days, openings = ComfortDays.covering(situation, now - LOOK_BACK, now + DAY), []
    for store in stores:
        comforts = [each for each in beliefs.leeways if isinstance(each, Comfort) and each.device == store.id]
        lived = [(day, day.granted(beliefs)) for day in days.of(store, comforts, only_typical=True)]
        for comfort in (comfort for comfort in comforts if comfort in wanted):
            worth = Worth(tuple(day.saving(comfort, besides) for day, besides in lived), a_day=1)
            if worth.mean >= LEAST_SAVING * home.scale:
                amounts = {"amount": money(worth.mean), "monthly": money(worth.monthly, rough=True)}
                stake = _("That would save about {amount} a day, or {monthly} a month at this time of year.", **amounts)
                openings.append(Opening.of(comfort, worth, beliefs, stake))
    return openings


def _is_heating_season(situation: Situation) -> bool:
    home, now = situation.home, situation.now
    if (outdoor := situation.outdoor_c(Horizon.covering(now, now + 2 * DAY))) is not None:
        return bool(outdoor.mean() < HEATING_LIMIT_C)
    return (local_day(now, home.zone).month + 6 * home.timezone.startswith(SOUTH) - 1) % 12 + 1 in WINTER
