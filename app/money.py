"""Currencies, and how much a unit of each is roughly worth."""

from typing import Annotated

from babel.numbers import is_currency
from pydantic import AfterValidator, Field

from app.messages import _

# Round numbers near one euro. They size defaults and suggested answers, and never convert a price.
_UNITS_PER_EURO = {
    2: "AUD BAM BGN NZD",
    5: "AED BRL ILS MYR PEN PLN QAR RON SAR",
    10: "CNY DKK HKD MAD NOK SEK",
    20: "CZK MDL MXN ZAR",
    50: "EGP MKD PHP THB TRY TWD UAH UYU",
    100: "ALL BDT INR ISK JPY KES RSD RUB",
    400: "AMD HUF KZT LKR PKR",
    1000: "ARS CLP KRW NGN",
    5000: "COP",
    20000: "IDR VND",
}
_SCALE = {code: scale for scale, codes in _UNITS_PER_EURO.items() for code in codes.split()}


def scale_of(currency: str) -> float:
    return _SCALE.get(currency, 1)


def currency_code(code: str) -> str:
    code = code.strip().upper()
    if not is_currency(code):
        raise ValueError(_("should be a currency code such as EUR"))
    return code


Currency = Annotated[str, AfterValidator(currency_code), Field(examples=["EUR"])]
