"""Reads a CSV of `user,plug_in,plug_out,kwh`, in Norwegian time."""

import csv
from datetime import datetime
from zoneinfo import ZoneInfo

from app.errors import Refusal
from app.files import decode
from app.jobs.stays import Stay
from app.timing import instant

ZONE = ZoneInfo("Europe/Oslo")


def read_plug_ins(data: bytes) -> dict[int, list[Stay]]:
    """By driver, in order."""
    drivers: dict[int, list[Stay]] = {}
    rows = csv.DictReader(decode(data).splitlines())
    try:
        for row in rows:
            walls = (datetime.fromisoformat(row[column]) for column in ("plug_in", "plug_out"))
            arrived, left = (instant(wall.date(), wall.time(), ZONE) for wall in walls)
            drivers.setdefault(int(row["user"]), []).append(Stay(arrived, left, float(row["kwh"])))
    except (KeyError, TypeError, ValueError, csv.Error):
        raise Refusal(f"Line {rows.line_num} should have a user, plug_in, plug_out and kwh.") from None
    return {driver: sorted(stays) for driver, stays in drivers.items()}


def is_fitted_on(driver: int) -> bool:
    """Every other one, since the file has only odd numbers."""
    return driver % 4 == 1
