"""Money, times and devices as the household reads them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, time

from babel import Locale
from babel.dates import format_date, format_skeleton, format_time
from babel.lists import format_list
from babel.numbers import format_currency, format_decimal, get_currency_precision

from app.home.day_parts import DAY_PARTS, NIGHT
from app.home.model import Home, Preference
from app.schema import Answer
from app.timing import HOUR, WEEK, WEEKDAYS, WEEKEND, Days, local_day

# Names that read well after "the". Any other is kept as the owner wrote it.
_COMMON_NOUNS = {
    *("dishwasher", "washer", "washing machine", "dryer", "tumble dryer", "oven", "bread maker", "dehumidifier"),
    *("car", "electric car", "e-bike", "water heater", "boiler", "heat pump", "pool pump", "robot vacuum", "sauna"),
}


def listed(items: Sequence[str]) -> str:
    return format_list(list(items), locale="en_GB")


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _spaced(money: str) -> str:
    """Babel runs a currency code into its amount, as in NOK1.44."""
    return re.sub(r"(?<=[A-Z])(?=\d)", "\N{NO-BREAK SPACE}", money)


@dataclass(frozen=True)
class Words:
    home: Home
    now: datetime

    def money(self, amount: float) -> str:
        # Adding zero turns a rounded -0.0 into 0.0.
        rounded = round(amount, get_currency_precision(self.home.currency)) + 0.0
        return _spaced(format_currency(rounded, self.home.currency, locale=self.home.locale))

    def is_visible(self, amount: float) -> bool:
        return round(amount, get_currency_precision(self.home.currency)) != 0

    def rough_money(self, amount: float) -> str:
        return self.money(amount) if abs(amount) < 2 else self._money_to(amount, 0)

    def price(self, per_kwh: float) -> str:
        return self._money_to(per_kwh, 3 if self.home.scale < 50 else 1)

    def _money_to(self, amount: float, digits: int) -> str:
        pattern = Locale.parse(self.home.locale).currency_formats["standard"].pattern
        pattern = pattern.replace(".00", "." + "0" * digits if digits else "")
        return _spaced(format_currency(amount, self.home.currency, pattern, self.home.locale, currency_digits=False))

    def number(self, value: float) -> str:
        return format_decimal(round(value, 2), locale=self.home.locale)

    def power(self, kw: float) -> str:
        return f"{self.number(kw)} kW"

    def clock(self, when: datetime | time) -> str:
        wall = when.astimezone(self.home.zone).time() if isinstance(when, datetime) else when
        return format_time(wall, "short", locale=self.home.locale)

    def hours(self, start: datetime | time, end: datetime | time) -> str:
        return f"{self.clock(start)}–{self.clock(end)}"

    def calendar_date(self, day: date) -> str:
        return format_date(day, "medium", locale=self.home.locale)

    def period(self, start: date, length: str) -> str:
        return format_skeleton(
            "MMMd" if length == "week" else "yMMM", datetime.combine(start, time()), locale=self.home.locale
        )

    def day(self, moment: datetime) -> str:
        """Today, tonight, tomorrow, or the day's name."""
        local = moment.astimezone(self.home.zone)
        ahead = (local.date() - local_day(self.now, self.home.zone)).days
        if NIGHT.holds(local.time()) and ahead == (local.hour < 12) and moment >= self.now - 2 * HOUR:
            return "tonight"
        if -1 <= ahead <= 1:
            return ("yesterday", "today", "tomorrow")[ahead + 1]
        return f"on {local:%A}" if 0 < ahead < 7 else f"on {self.calendar_date(local.date())}"

    def moment(self, moment: datetime) -> str:
        return f"{self.day(moment)} at {self.clock(moment)}"

    @staticmethod
    def duration(minutes: float) -> str:
        hours, rest = divmod(math.ceil(minutes), 60)
        return " ".join([f"{hours} h"] * (hours > 0) + [f"{rest} min"] * (rest > 0 or not hours))

    @staticmethod
    def days(days: Days) -> str:
        named = {WEEK: "every day", WEEKDAYS: "on weekdays", WEEKEND: "at weekends"}
        return named.get(days) or f"on {listed([day.title() for day in days])}"

    def name(self, device_id: str) -> str:
        device = self.home.device(device_id)
        return device.name if device else device_id

    def the(self, device_id: str) -> str:
        name = self.name(device_id)
        return f"the {name.lower()}" if name.lower() in _COMMON_NOUNS else name

    def when(self, preference: Preference, device_id: str | None = None) -> str:
        """The preference as said of one device: "at night (22:00–06:00)", "at the same time as the dryer"."""
        if not preference.between:
            one, other = preference.about
            return f"at the same time as {self.the(one if other == device_id else other)}"
        start, end = preference.between
        days = f" {self.days(preference.on_days)}" if preference.on_days != WEEK else ""
        for part in DAY_PARTS:
            if part.between == preference.between:
                return f"{part.phrase} ({self.hours(start, end)}){days}"
        return f"between {self.clock(start)} and {self.clock(end)}{days}"

    def subject(self, preference: Preference) -> str:
        return f"{self.name(preference.about[0])} {self.when(preference)}"

    def question(self, preference: Preference) -> str:
        return f"Would you mind {self.the(preference.about[0])} running {self.when(preference)}?"

    def answer(self, cost: Answer) -> str:
        if cost == "never":
            return "Never"
        return f"Only if it saves {self.money(cost)}" if cost else "Fine"
