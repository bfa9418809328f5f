"""Simulated appliances, and the power that they really draw. None of the product's code is used."""

from dataclasses import dataclass, field
from datetime import datetime, time, timedelta

from tests.weeks.times import HOUR, MINUTE, hours_on

NIGHTS = [("19:00", "07:00"), ("18:00", "06:00"), ("22:00", "08:00"), ("00:00", "07:00"), ("21:00", "02:30")]
DAYS = [("07:00", "22:00"), ("09:00", "18:00"), ("06:00", "14:00"), ("12:00", "23:00")]

# What a device's fields may be set to, at first and by edits.
CHOICES = {
    "dishwasher": {"window": NIGHTS, "minutes": [120, 100], "power_kw": [1, 2]},
    "washer": {"window": DAYS, "minutes": [90, 60], "power_kw": [2, 1.2]},
    "dryer": {"window": DAYS, "minutes": [60, 80], "power_kw": [2.5, 1.5]},
    "car": {"window": NIGHTS, "energy_kwh": [14, 9, 28], "power_kw": [7, 3.7], "min_run_minutes": [30, 15]},
    "heater": {"window": NIGHTS, "energy_kwh": [4, 2.5], "power_kw": [2, 3], "min_run_minutes": [15, 60]},
}


@dataclass
class Flow:
    """A stretch of steady power. `end` is when it ended or, while it lasts, when it will by itself."""

    start: datetime
    end: datetime | None
    kw: float
    by_hand: bool
    # When a programme should be over, by what the product was told of it.
    due: datetime | None = None

    @property
    def kwh(self):
        return self.kw * ((self.end - self.start) / HOUR)


@dataclass
class Appliance:
    name: str
    settings: dict
    flows: list[Flow] = field(default_factory=list)
    flow: Flow | None = None
    # A car that is out, and one that will take no more until it is switched off.
    back_at: datetime | None = None
    is_full: bool = False
    is_installed: bool = True

    @property
    def is_charge(self):
        return "energy_kwh" in self.settings

    @property
    def kw(self):
        return self.settings["power_kw"]

    @property
    def job(self):
        """The size of one job: kWh for a charge, and 1 for a programme."""
        return self.settings.get("energy_kwh", 1)

    @property
    def is_scheduled(self):
        return not (self.settings["on_request"] or self.settings.get("after"))

    def length(self, amount=None):
        return (amount or self.job) / self.kw * HOUR if self.is_charge else self.settings["minutes"] * MINUTE

    def as_json(self):
        fields = dict(self.settings)
        fields["earliest_start"], fields["finish_by"] = fields.pop("window")
        return {"id": self.name, "kind": "charge" if self.is_charge else "cycle", "learn": False, **fields}

    def turn(self, day):
        """The 24 hours that hold this day's window, however that is edited."""
        edge = "10:00" if self.settings["window"] in NIGHTS else "00:00"
        return hours_on(day, edge, edge)

    def window(self, day):
        opens, closes = self.settings["window"]
        is_after_midnight = self.settings["window"] in NIGHTS and time.fromisoformat(opens) < time(10)
        return hours_on(day + timedelta(days=is_after_midnight), opens, closes)

    def start(self, now, *, by_hand, until=None, stretch=1.0):
        """A programme that takes `stretch` times as long uses the same energy."""
        if self.is_charge:
            self.flow = Flow(now, until, self.kw, by_hand)
        else:
            self.flow = Flow(now, now + stretch * self.length(), self.kw / stretch, by_hand, now + self.length())

    def stop(self, now):
        self.flow.end = now
        self.flows.append(self.flow)
        self.flow = None
