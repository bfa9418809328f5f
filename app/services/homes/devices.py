"""What follows when a home's devices change, beyond the next plan."""

from datetime import datetime

from sqlmodel import Session, col, delete

from app.errors import Refusal
from app.home.device import Device, Named
from app.home.editing import find
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.model import Home
from app.home.words import Words
from app.jobs.facts import Event
from app.jobs.habits import Habits, Record
from app.messages import _
from app.services.context import Context
from app.services.plans import books, plans, situation
from app.store import homes, jobs, questions
from app.store.tables import DeviceRow, ReadingRow
from app.timing import HOUR


def habits(ctx: Context, home_id: str) -> dict[str, Habits]:
    """By device id."""
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
        records = situation.records(session, home_id)
    return {device.id: records.get(device.id, Record()).habits for device in home.devices}


def habits_of(ctx: Context, home_id: str, device_id: str) -> Habits:
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        find(situation.home_of(homes.get(session, home_id)).devices, device_id, "device")
        return books.record(session, home_id, device_id).habits


def follow_edit(session: Session, old: Home, new: Home, now: datetime) -> Home:
    """Returns the home to store."""
    before = {device.id: device for device in old.devices}
    for device_id in before.keys() - {device.id for device in new.devices}:
        session.exec(delete(ReadingRow).where(col(ReadingRow.home_id) == old.id, col(ReadingRow.device) == device_id))
        session.exec(delete(DeviceRow).where(col(DeviceRow.home_id) == old.id, col(DeviceRow.id) == device_id))
    devices = []
    for device in new.devices:
        if device.id not in before:
            _start_afresh(session, old, device, now)
        elif isinstance(device, Device) and device != (was := before[device.id]):
            _require_its_request_to_fit(session, old.id, device, now)
            device = _as_typed(session, old.id, was, device) if isinstance(was, Device) else device
        devices.append(device)
    return new.model_copy(update={"devices": devices})


def _start_afresh(session: Session, home: Home, device: Named, now: datetime) -> None:
    """A device that comes back under its name has its past again. Another one with the same id inherits nothing."""
    rows, name = jobs.latest(session, home.id, device.id, 1), device.name.casefold()
    if rows and situation.job_of(rows[0]).device.name.casefold() != name:
        for row in jobs.latest(session, home.id, device.id):
            row.device = None
    for answer in questions.answers(session, home.id):
        subject = f" {Words(home, now).say(answer.subject)} ".casefold()
        if device.id in answer.key.split("/")[1:3] and f" {name} " not in subject:
            session.delete(answer)


def _require_its_request_to_fit(session: Session, home_id: str, device: Device, now: datetime) -> None:
    for job in map(situation.job_of, jobs.closing(session, home_id, now, device=device.id)):
        wish = job.last(Event.REQUESTED, Event.CHANGED)
        if job.is_open and wish and device.needing(wish.energy_kwh).length > MAX_CHARGE_HOURS * HOUR:
            raise Refusal(
                _(
                    "is too low for the {kwh} kWh that {name} has been asked for, which would take more than "
                    "{hours} hours; cancel that job first",
                    kwh=format(wish.energy_kwh, "g"),
                    name=device.name,
                    hours=MAX_CHARGE_HOURS,
                ),
                "power_kw",
            )


def _as_typed(session: Session, home_id: str, old: Device, new: Device) -> Device:
    """A length or a power that is changed after we have shown our own is typed on purpose."""
    is_retyped = (old.minutes, old.power_kw) != (new.minutes, new.power_kw) and old.kind == new.kind
    if (
        is_retyped
        and old.learns
        and new.learn in (None, old.learn)
        and books.record(session, home_id, old.id).habits.has_a_shape
    ):
        return new.model_copy(update={"learn": False})
    return new
