"""Money, times and devices as the household reads them."""

import math
import re
from dataclasses import dataclass
from datetime import date, datetime, time
from functools import lru_cache

from babel import Locale
from babel.dates import format_date, format_skeleton, format_time
from babel.lists import format_list
from babel.numbers import format_currency, format_decimal, format_percent, get_currency_precision

from app.home.day_parts import NIGHT
from app.home.model import Home
from app.messages import Message, Term, Value, _, listed
from app.timing import HOUR, WEEK, WEEKDAYS, WEEKEND, Days, local_day

LANGUAGE = "en_GB"
# Names that read well after "the". Any other is kept as the owner wrote it.
_COMMON_NOUNS = {
    *("dishwasher", "washer", "washing machine", "dryer", "tumble dryer", "oven", "bread maker", "dehumidifier"),
    *("car", "electric car", "e-bike", "water heater", "boiler", "heat pump", "pool pump", "robot vacuum", "sauna"),
    *("battery", "home battery", "heating", "house", "hot water", "tank", "hot water tank"),
}


def sentence(text: str) -> str:
    return text[:1].upper() + text[1:]


def _spaced(money: str) -> str:
    """Babel runs a currency code into its amount, as in NOK1.44."""
    return re.sub(r"(?<=[A-Z])(?=\d)", "\N{NO-BREAK SPACE}", money)


_locale = lru_cache(maxsize=64)(Locale.parse)


# A plan words the same few quarter hours again and again, and Babel takes a while over each.
@lru_cache(maxsize=1024)
def _short_time(wall: time, locale: str) -> str:
    return format_time(wall, "short", locale=_locale(locale))


@lru_cache(maxsize=1024)
def _money_to(amount: float, digits: int, currency: str, locale: str) -> str:
    pattern = _locale(locale).currency_formats["standard"].pattern.replace(".00", "." + "0" * digits if digits else "")
    return _spaced(format_currency(amount, currency, pattern, _locale(locale), currency_digits=False))


@lru_cache(maxsize=1024)
def _number(value: float, locale: str) -> str:
    return format_decimal(value, locale=_locale(locale))


@dataclass(frozen=True)
class Words:
    home: Home
    now: datetime

    def say(self, message: Message) -> str:
        said = message.worded(self._written)
        first = message.values.get(message.text[1:].partition("}")[0])
        opens_a_sentence = isinstance(first, Term) and message.text.startswith("{") and "." in message.text
        return sentence(said) if opens_a_sentence else said

    def _written(self, value: Value) -> str:
        match value:
            case Message():
                return self.say(value)
            case Term(form="list", value=tuple(items)):
                return format_list([self._written(item) for item in items], locale=_locale(LANGUAGE))
            case Term(form="days", value=tuple(days)):
                return self.days(tuple(day for day in WEEK if day in days))
            case Term(form="clock" | "day" | "moment" as form, value=str(text)):
                return str(
                    getattr(self, form)(datetime.fromisoformat(text) if "T" in text else time.fromisoformat(text))
                )
            case Term(form=form, value=plain):
                return str(getattr(self, form)(plain))
        return self.number(value) if isinstance(value, float) else str(value)

    def paying_in(self, currency: str) -> "Words":
        """For amounts from before the home's currency was changed."""
        return Words(self.home.model_copy(update={"currency": currency}), self.now)

    def money(self, amount: float) -> str:
        # Adding zero turns a rounded -0.0 into 0.0.
        rounded = round(amount, get_currency_precision(self.home.currency)) + 0.0
        return _spaced(format_currency(rounded, self.home.currency, locale=_locale(self.home.locale)))

    def is_visible(self, amount: float) -> bool:
        return round(amount, get_currency_precision(self.home.currency)) != 0

    def rough_money(self, amount: float) -> str:
        return self.money(amount) if abs(amount) < 2 else self._money_to(amount, 0)

    def price(self, per_kwh: float) -> str:
        return self._money_to(per_kwh, 3 if self.home.scale < 50 else 1)

    def _money_to(self, amount: float, digits: int) -> str:
        return _money_to(round(amount, digits) + 0.0, digits, self.home.currency, self.home.locale)

    def number(self, value: float) -> str:
        return _number(round(value, 2), self.home.locale)

    def power(self, kw: float) -> str:
        return f"{self.number(kw)} kW"

    def energy(self, kwh: float) -> str:
        return f"{self.number(kwh)} kWh"

    def percent(self, level: float) -> str:
        return format_percent(round(level) / 100, locale=self.home.locale)

    def celsius(self, temperature: float) -> str:
        return f"{self.number(round(temperature, 1) + 0.0)}\N{NO-BREAK SPACE}°C"

    def clock(self, when: datetime | time) -> str:
        wall = when.astimezone(self.home.zone).time() if isinstance(when, datetime) else when
        return _short_time(wall.replace(microsecond=0), self.home.locale)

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
            return self.say(_("tonight"))
        if -1 <= ahead <= 1:
            return self.say((_("yesterday"), _("today"), _("tomorrow"))[ahead + 1])
        if 0 < ahead < 7:
            return self.say(_("on {weekday}", weekday=self.weekday(moment)))
        return self.say(_("on {date}", date=self.calendar_date(local.date())))

    def weekday(self, moment: datetime) -> str:
        return format_date(moment.astimezone(self.home.zone), "EEEE", locale=_locale(LANGUAGE))

    def moment(self, moment: datetime) -> str:
        return self.say(_("{day} at {time}", day=self.day(moment), time=self.clock(moment)))

    @staticmethod
    def duration(minutes: float) -> str:
        hours, rest = divmod(math.ceil(minutes), 60)
        return " ".join([f"{hours} h"] * (hours > 0) + [f"{rest} min"] * (rest > 0 or not hours))

    def days(self, days: Days) -> str:
        named = {WEEK: _("every day"), WEEKDAYS: _("on weekdays"), WEEKEND: _("at weekends")}
        return self.say(named.get(days) or _("on {days}", days=listed(day.title() for day in days)))

    @staticmethod
    def the(name: str) -> str:
        return f"the {name.lower()}" if name.lower() in _COMMON_NOUNS else name
