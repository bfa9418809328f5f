"""Reading a price file on a home's behalf."""

from app.errors import Refusal
from app.home.model import Home
from app.messages import _
from app.prices.draft import ReadOptions
from app.prices.reading import read_prices
from app.prices.series import Prices


def read_for_home(home: Home, data: bytes, options: ReadOptions) -> Prices:
    """In the home's time zone unless told otherwise, and only in its currency."""
    prices = read_prices(data, options.model_copy(update={"timezone": options.timezone or home.timezone}))
    require_currency(home, prices)
    return prices


def require_currency(home: Home, prices: Prices) -> None:
    if prices.currency not in (None, home.currency):
        raise Refusal(
            _(
                "The file's prices are in {theirs}, but this home pays in {ours}.",
                theirs=str(prices.currency),
                ours=home.currency,
            ),
            "currency",
        )
