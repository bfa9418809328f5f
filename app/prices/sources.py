"""Where a home's prices can be fetched from, and what to ask each service."""

import re
from datetime import date, datetime
from typing import Literal, Self
from urllib.parse import urlencode
from zoneinfo import ZoneInfo

from pydantic import Field, model_validator

from app.messages import Message, _
from app.prices.draft import ReadOptions
from app.prices.series import iso
from app.schema import Secret, WebAddress, fault
from app.timing import DAY, HOUR, local_day, midnight

MARKET = ZoneInfo("Europe/Oslo")

Service = Literal["nordpool", "awattar", "octopus", "energy-charts", "address"]
_AREAS: dict[Service, tuple[str, Message]] = {
    "nordpool": (r"[A-Z]{2,3}[1-5]?", _("should be a delivery area such as NO1, SE3 or FI")),
    "awattar": (r"AT|DE", _("should be AT or DE")),
    "octopus": (r"E-1R-[A-Z0-9-]{3,60}-[A-P]", _("should be a tariff code such as E-1R-AGILE-24-10-01-C")),
    "energy-charts": (r"[A-Za-z0-9-]{2,30}", _("should be a bidding zone such as DE-LU, AT or NL")),
}


class Source(ReadOptions):
    """The options for reading a file apply only to the service `address`."""

    service: Service
    area: str | None = Field(None, max_length=80, description="The area, zone, country or Octopus tariff code.")
    address: WebAddress | None = Field(None, description="For a named service, it takes the place of the usual host.")
    token: Secret | None = Field(None, description="Sent to `address` as a bearer token.")

    @model_validator(mode="after")
    def _says_where(self) -> Self:
        if self.service == "address":
            if not self.address:
                fault("address", _("is required"))
        elif not re.fullmatch(_AREAS[self.service][0], self._code):
            fault("area", _AREAS[self.service][1])
        return self

    @property
    def _code(self) -> str:
        """Energy-Charts has zones such as IT-North, whose case matters."""
        area = (self.area or "").strip()
        return area if self.service == "energy-charts" and not area.islower() else area.upper()

    @property
    def headers(self) -> dict[str, str]:
        return {"Authorization": f"Bearer {self.token}"} if self.token and self.address else {}

    @property
    def read_options(self) -> ReadOptions:
        own = {name: getattr(self, name) for name in ReadOptions.model_fields}
        return ReadOptions(**own) if self.service == "address" else ReadOptions()

    def requests(self, now: datetime, currency: str) -> list[str]:
        """For the market's today and tomorrow."""
        today, area = local_day(now, MARKET), self._code
        start, end = (int(midnight(day, MARKET).timestamp()) for day in (today, today + 2 * DAY))
        match self.service:
            case "nordpool":  # One day at a time, and the day is CET's for every area.
                query = {"market": "DayAhead", "deliveryArea": area, "currency": currency}
                host = "https://dataportal-api.nordpoolgroup.com"
                return [self._at(host, "/api/DayAheadPrices", date=day, **query) for day in (today, today + DAY)]
            case "awattar":  # Without `end` it gives 24 hours, even on a day of 25.
                return [
                    self._at(
                        f"https://api.awattar.{area.lower()}", "/v1/marketdata", start=1000 * start, end=1000 * end
                    )
                ]
            case "octopus":
                path = f"/v1/products/{area[5:-2]}/electricity-tariffs/{area}/standard-unit-rates/"
                return [self._at("https://api.octopus.energy", path, period_from=iso(start), period_to=iso(end + 3600))]
            case "energy-charts":
                return [self._at("https://api.energy-charts.info", "/price", bzn=area, start=today, end=today + DAY)]
            case "address":
                return [self.address or ""]

    def _at(self, host: str, path: str, **query: str | int | date) -> str:
        return f"{(self.address or host).rstrip('/')}{path}?{urlencode(query)}"

    def next_look(self, now: datetime, prices_until: datetime | None) -> datetime:
        """A market publishes tomorrow's prices some time after noon. An address may change at any time."""
        if self.service == "address":
            return now + HOUR
        today = local_day(now, MARKET)
        tomorrow = midnight(today + DAY, MARKET)
        if prices_until and prices_until > tomorrow + 12 * HOUR:
            return tomorrow + 13 * HOUR
        has_today = prices_until is not None and prices_until >= tomorrow
        return max(now + HOUR / 2, midnight(today, MARKET) + 13 * HOUR if has_today else now)
