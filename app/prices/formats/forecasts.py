"""The JSON formats of forecasts: the product's own, and those of solar and weather services."""

from itertools import pairwise, zip_longest
from typing import Any

from app.prices.draft import Draft, ReadOptions, Row, rows_of


def own_power(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"intervals": entries}:
            return Draft("Whenabouts", rows_of(entries, "intervals", "start", "end", "kw"), heading="kW")
    return None


def own_temperature(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"intervals": entries}:
            return Draft("Whenabouts", rows_of(entries, "intervals", "start", "end", "temperature_c"))
    return None


def solcast(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"forecasts": [{"period_end": _}, *_] as entries}:
            rows = rows_of(entries, "forecasts", "period_end", None, "pv_estimate")
            return Draft("Solcast", [row._replace(start=None, end=row.start) for row in rows], heading="kW")
        case {"detailedforecast": entries}:
            rows = rows_of(entries, "detailedForecast", "period_start", None, "pv_estimate")
            return Draft("Solcast", rows, heading="kW")
    return None


def forecast_solar(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {"watt_hours_period": dict(energies)}:
            # Each is the energy since the time before, and a day's first time is its sunrise.
            rows = [Row(end, start.upper(), end.upper(), wh) for (start, _), (end, wh) in pairwise(energies.items())]
            return Draft("Forecast.Solar", rows, heading="Wh")
    return None


def open_meteo(document: Any, options: ReadOptions) -> Draft | None:
    match document:
        case {
            "utc_offset_seconds": int(offset),
            "hourly": {"time": list(times), "temperature_2m": list(values)},
            "hourly_units": {"temperature_2m": str(unit)},
        }:
            # All its times have the one offset that it states, also across a clock change.
            suffix = f"{'-' if offset < 0 else '+'}{abs(offset) // 3600:02}:{abs(offset) // 60 % 60:02}"
            starts = [time + suffix if isinstance(time, str) else time for time in times]
            pairs = enumerate(zip_longest(starts, values))
            return Draft("Open-Meteo", [Row(f"hourly.time.{i}", at, None, c) for i, (at, c) in pairs], heading=unit)
    return None


def home_assistant_weather(document: Any, options: ReadOptions) -> Draft | None:
    """What the action `weather.get_forecasts` returns for one entity. It doesn't say its unit."""
    match list(document.values()) if isinstance(document, dict) and "forecast" not in document else [document]:
        case [{"forecast": [{"datetime": _, "temperature": _}, *_] as entries} as entity]:
            rows = rows_of(entries, "forecast", "datetime", None, "temperature")
            return Draft("Home Assistant", rows, heading=str(entity.get("temperature_unit", "")))
    return None


SOLAR = (own_power, solcast, forecast_solar)
LOAD = (own_power,)
OUTDOOR = (own_temperature, open_meteo, home_assistant_weather)
