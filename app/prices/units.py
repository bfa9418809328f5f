"""Reads what a heading such as "Preis [ct/kWh]" or "SpotPriceEUR" says about unit and currency."""

import re
from typing import Literal, NamedTuple, Self

Unit = Literal["kWh", "MWh", "cents"]
# What a price must be divided by to be in the major unit per kWh.
UNITS: dict[Unit, float] = {"kWh": 1, "MWh": 1000, "cents": 100}

_ENERGY = {"kwh": 1, "mwh": 1000, "wh": 0.001}
_MINOR = re.compile(r"\b(euro ?)?(c|ct|cts|cents?|snt|[oøö]re|p|pence|gbx|rp|rappen|gr|hal)\b|¢")
_CODES = "EUR GBP NOK SEK DKK CHF PLN CZK HUF RON BGN ISK USD AUD CAD NZD JPY ZAR TRY UAH RSD INR BRL".split()  # noqa: SIM905
_SIGNS = {"EUR": r"€|\beuros?\b|\beurocents?\b", "GBP": r"£|\bpence\b|\bp ?/ ?kwh|\bgbx\b", "PLN": "zł", "CZK": "kč"}
_MAJOR = re.compile(r"\bkr\b|\$")


class Label(NamedTuple):
    """`minor` is whether amounts are in cents or their like. Each part is nothing where the text doesn't say."""

    energy: float | None = None
    minor: bool | None = None
    currency: str | None = None

    @classmethod
    def of(cls, text: object) -> Self:
        spaced = re.sub(r"(?<=[a-z])(?=[A-Z]{3}|[kKM]Wh)|(?<=[A-Z]{3})(?=[kM]Wh)|_", " ", str(text or "")[:500]).lower()
        energies = {_ENERGY[unit] for unit in re.findall(r"\b[km]?wh\b", spaced)}
        currencies = {code for code in _CODES if re.search(rf"\b{code.lower()}\b", spaced)}
        currencies |= {code for code, sign in _SIGNS.items() if re.search(sign, spaced)}
        minor = True if _MINOR.search(spaced) else False if currencies or _MAJOR.search(spaced) else None
        return cls(
            energies.pop() if len(energies) == 1 else None, minor, currencies.pop() if len(currencies) == 1 else None
        )

    def or_else(self, other: "Label") -> "Label":
        minor = other.minor if self.minor is None else self.minor
        return Label(self.energy or other.energy, minor, self.currency or other.currency)

    @property
    def divisor(self) -> float | None:
        """Cents are always per kWh, unless the text says otherwise."""
        return (self.energy or 1) * 100 if self.minor else self.energy


UNLABELLED = Label()
PER_KWH, PER_MWH = Label(1), Label(1000)


def in_currency(code: object) -> Label:
    """For a field that holds a currency's code, and says nothing about cents."""
    is_code = isinstance(code, str) and re.fullmatch(r"[A-Za-z]{3}", code.strip())
    return Label(currency=str(code).strip().upper() if is_code else Label.of(code).currency)
