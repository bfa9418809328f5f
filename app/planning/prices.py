"""Taking in a home's prices, and looking at them."""

from datetime import datetime

from app.home.prices import read_for_home, require_currency
from app.planning import homes, plans, situation
from app.planning.context import Context
from app.prices.curve import Curve
from app.prices.draft import ReadOptions
from app.prices.series import moment
from app.schema import Model
from app.store import homes as stored_homes
from app.store import prices
from app.timing import Horizon


class Summary(Model):
    currency: str
    intervals: int
    start: datetime
    end: datetime
    min_price: float
    max_price: float


def upload(ctx: Context, home_id: str, data: bytes, options: ReadOptions) -> Summary:
    read = read_for_home(homes.get(ctx, home_id), data, options)
    with plans.changing(ctx, home_id) as (session, row):
        home = situation.home_of(row)
        require_currency(home, read)
        prices.merge(session, home_id, read.intervals)
    values = [interval.price for interval in read.intervals]
    return Summary(
        currency=home.currency,
        intervals=len(values),
        start=moment(read.intervals[0].start),
        end=moment(read.intervals[-1].end),
        min_price=min(values),
        max_price=max(values),
    )


def extent(ctx: Context, home_id: str) -> tuple[datetime, datetime] | None:
    with ctx.db.read() as session:
        found = prices.extent(session, home_id)
    return found and (moment(found[0]), moment(found[1]))


def curve(ctx: Context, home_id: str, horizon: Horizon) -> Curve:
    with ctx.db.read() as session:
        return situation.load(session, stored_homes.get(session, home_id), ctx.clock()).curve(horizon)


def clear(ctx: Context, home_id: str) -> None:
    with plans.changing(ctx, home_id) as (session, _):
        prices.clear(session, home_id)
