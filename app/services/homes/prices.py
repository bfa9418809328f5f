"""Taking in a home's prices and forecasts, and looking at them."""

from datetime import datetime
from typing import Literal

from pydantic import Field
from sqlmodel import Session

from app.home.model import Home
from app.home.price_files import read_for_home, require_currency
from app.jobs.model import Job
from app.jobs.windows import DAYS_AHEAD
from app.planner.energy_prices import Supply
from app.prices.draft import ReadOptions
from app.prices.forecasts import read_load, read_outdoor, read_solar
from app.prices.series import Interval, Prices, moment
from app.schema import Model
from app.services.context import Context
from app.services.homes import homes
from app.services.plans import books, plans, situation
from app.store import homes as stored_homes
from app.store import jobs
from app.store.series import export_prices, load, outdoor, prices, solar
from app.timing import DAY, Horizon

Kind = Literal["prices", "export_prices", "solar", "load", "outdoor"]
_SERIES = {"prices": prices, "export_prices": export_prices, "solar": solar, "load": load, "outdoor": outdoor}


class Summary(Model):
    source: str = Field(description="The format that was recognised, and the series if it has several.")
    currency: str
    intervals: int
    start: datetime
    end: datetime
    min_price: float
    max_price: float


def upload(ctx: Context, home_id: str, data: bytes, options: ReadOptions) -> Summary:
    return store(ctx, home_id, read_for_home(homes.get(ctx, home_id), data, options))


def upload_export_prices(ctx: Context, home_id: str, data: bytes, options: ReadOptions) -> Summary:
    return store(ctx, home_id, read_for_home(homes.get(ctx, home_id), data, options), "export_prices")


def store(ctx: Context, home_id: str, read: Prices, kind: Kind = "prices") -> Summary:
    with plans.changing(ctx, home_id) as (session, row):
        home = situation.home_of(row)
        require_currency(home, read)
        ends_a_tariff = kind == "prices" and bool(home.tariff) and not prices.extent(session, home_id)
        if changed := _SERIES[kind].merge(session, home_id, read.intervals):
            _cost_again(session, home, moment(changed[0]), moment(changed[1]), ends_a_tariff=ends_a_tariff)
    values = [interval.price for interval in read.intervals]
    return Summary(
        source=read.source,
        currency=home.currency,
        intervals=len(values),
        start=moment(read.intervals[0].start),
        end=moment(read.intervals[-1].end),
        min_price=min(values),
        max_price=max(values),
    )


def _cost_again(session: Session, home: Home, start: datetime, end: datetime, *, ends_a_tariff: bool) -> None:
    """Jobs that have run cost what the final prices say. Those that ran on a tariff did pay that tariff."""

    def is_affected(job: Job) -> bool:
        moments = [run.start for run in job.runs] + ([job.usual_start] if job.usual_start else [])
        if not job.runs or job.currency != home.currency or min(moments) >= end:
            return False
        return not ends_a_tariff or any(run.provisional for run in job.runs)

    rows = jobs.closing(session, home.id, start, end + (DAYS_AHEAD + 3) * DAY)
    books.price(session, home, filter(is_affected, map(situation.job_of, rows)))


class ForecastSummary(Model):
    intervals: int
    start: datetime
    end: datetime


class PowerSummary(ForecastSummary):
    energy_kwh: float


class OutdoorSummary(ForecastSummary):
    min_c: float
    max_c: float


def upload_solar(ctx: Context, home_id: str, data: bytes) -> PowerSummary:
    return _store_power(ctx, home_id, "solar", read_solar(data, homes.get(ctx, home_id).timezone))


def upload_load(ctx: Context, home_id: str, data: bytes) -> PowerSummary:
    return _store_power(ctx, home_id, "load", read_load(data, homes.get(ctx, home_id).timezone))


def upload_outdoor(ctx: Context, home_id: str, data: bytes) -> OutdoorSummary:
    forecast = read_outdoor(data, homes.get(ctx, home_id).timezone)
    stored, degrees = _store_forecast(ctx, home_id, "outdoor", forecast), [value for *_, value in forecast]
    return OutdoorSummary(**dict(stored), min_c=min(degrees), max_c=max(degrees))


def _store_power(ctx: Context, home_id: str, kind: Kind, forecast: list[Interval]) -> PowerSummary:
    energy = round(sum((end - start) * kw for start, end, kw in forecast) / 3600, 3)
    return PowerSummary(**dict(_store_forecast(ctx, home_id, kind, forecast)), energy_kwh=energy)


def _store_forecast(ctx: Context, home_id: str, kind: Kind, forecast: list[Interval]) -> ForecastSummary:
    with plans.changing(ctx, home_id) as (session, _):
        _SERIES[kind].merge(session, home_id, forecast)
    return ForecastSummary(intervals=len(forecast), start=moment(forecast[0].start), end=moment(forecast[-1].end))


def extent(ctx: Context, home_id: str, kind: Kind = "prices") -> tuple[datetime, datetime] | None:
    with ctx.db.read() as session:
        found = _SERIES[kind].extent(session, home_id)
    return found and (moment(found[0]), moment(found[1]))


def supply(ctx: Context, home_id: str, horizon: Horizon) -> Supply:
    with ctx.db.read() as session:
        return situation.load(session, stored_homes.get(session, home_id), ctx.clock()).supply(horizon)


def clear(ctx: Context, home_id: str, kind: Kind = "prices") -> None:
    with plans.changing(ctx, home_id) as (session, _):
        _SERIES[kind].clear(session, home_id)
