"""Two made-up homes to look around in."""

import json
import math
from collections.abc import Callable
from datetime import datetime, time
from itertools import pairwise

from fastapi import APIRouter, Response

from app.home.model import Home
from app.home.presets import demo_home, whole_demo_home
from app.jobs.wishes import Wish
from app.messages import Message, _
from app.services.homes import homes, prices
from app.services.plans import jobs
from app.timing import HOUR, local_day, midnight
from app.web.page import AnyPage, Page
from app.web.suggestions import suggested_place

router = APIRouter()

FORECAST_DAYS = 90
# The weather is that of early spring all year, so that there is always both sun and heating.
NOON_KW = (6.0, 4.5, 2.0, 5.5, 3.5)
MEAN_C = (6, 5, 7, 4, 6)


@router.post("/demo")
def create_demo(page: AnyPage) -> Response:
    place = suggested_place(page.request)
    home = homes.create(page.ctx, demo_home(place.timezone, place.locale))
    # The simplest kind of question comes first here. The other demo begins with the car's.
    return _open(page, home, Wish(finish_by=time(7)), _("This is a demo: its appliances and prices are made up."))


@router.post("/whole-demo")
def create_whole_demo(page: AnyPage) -> Response:
    place = suggested_place(page.request)
    home, now = homes.create(page.ctx, whole_demo_home(place.timezone, place.locale)), page.ctx.clock()
    prices.upload_solar(page.ctx, home.id, _forecast(home, now, "kw", _sun))
    prices.upload_load(page.ctx, home.id, _forecast(home, now, "kw", _load))
    prices.upload_outdoor(page.ctx, home.id, _forecast(home, now, "temperature_c", _outdoor))
    return _open(page, home, Wish(), _("This is a demo: its devices, prices and weather are made up."))


def _open(page: Page, home: Home, for_the_car: Wish, notice: Message) -> Response:
    # So that there is a plan to look at, as well as appliances to tap.
    for device_id, wish in (("dishwasher", Wish()), ("car", for_the_car)):
        jobs.wish(page.ctx, home.id, device_id, "request", wish)
    return page.redirect(page.url("today", home_id=home.id), notice)


def _forecast(home: Home, now: datetime, quantity: str, value: Callable[[int, float], float]) -> bytes:
    """`value` is given the number of the day, and the time in hours."""
    today = local_day(now, home.zone)
    intervals = []
    for start, end in pairwise(midnight(today, home.zone) + hour * HOUR for hour in range(24 * FORECAST_DAYS + 1)):
        local = start.astimezone(home.zone)
        amount = value((local.date() - today).days, local.hour + 0.5)
        intervals.append({"start": start.isoformat(), "end": end.isoformat(), quantity: round(amount, 2)})
    return json.dumps({"intervals": intervals}).encode()


def _sun(day: int, hour: float) -> float:
    return NOON_KW[day % len(NOON_KW)] * math.sin(math.pi * (hour - 6) / 13) ** 2 if 6 < hour < 19 else 0


def _load(_day: int, hour: float) -> float:
    return 1.1 if 17 < hour < 21 else 0.7 if 6 < hour < 9 else 0.3


def _outdoor(day: int, hour: float) -> float:
    return MEAN_C[day % len(MEAN_C)] + 4 * math.cos(2 * math.pi * (hour - 15) / 24)
