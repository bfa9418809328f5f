"""What follows when a home's devices change, beyond the next plan."""

from datetime import datetime
from typing import Self

from pydantic import Field
from sqlmodel import Session, col, delete

from app.errors import Refusal
from app.home.any_device import AnyDevice
from app.home.device import Device, Named
from app.home.editing import find
from app.home.kinds.charge import MAX_CHARGE_HOURS
from app.home.model import Home
from app.home.words import Words
from app.jobs.facts import Event
from app.jobs.habits import Habits, Record
from app.messages import _
from app.prices.peaks import DailyPeaks
from app.schema import Model
from app.services.context import Context
from app.services.plans import books, comfort, learning, levels, plans, situation
from app.services.plans.desk import Desk
from app.store import homes, jobs, questions
from app.store.readings import END, Series
from app.store.tables import DeviceRow, ReadingRow
from app.timing import EARLIEST, HOUR, local_day

_SIZE_OF_A_HEATED_STORE = ("loss_kw_per_k", "mass_kwh_per_k", "floor_m2", "insulation", "litres")


class Learned(Habits):
    """Each is null until there is enough to go by."""

    loss_kw_per_k: float | None = Field(None, description="Of a heating or a tank.")
    mass_kwh_per_k: float | None = Field(None, description="Of a heating.")

    @classmethod
    def of(cls, record: Record) -> Self:
        return cls(**dict(record.habits), loss_kw_per_k=record.loss_kw_per_k, mass_kwh_per_k=record.mass_kwh_per_k)


class HouseHabits(Model):
    weekly_load_kw: tuple[float, ...] | None = Field(description="Without the devices, by the hour from Monday 00:00.")
    peaks: DailyPeaks = Field(description="In kW, for this month's measured days, as the peak tariff counts them.")


def habits(ctx: Context, home_id: str) -> dict[str, Learned]:
    """By device id."""
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
        records = situation.records(session, home_id)
    return {device.id: Learned.of(records.get(device.id, Record())) for device in home.devices}


def habits_of(ctx: Context, home_id: str, device_id: str) -> Learned:
    plans.current_or_last(ctx, home_id)
    with ctx.db.read() as session:
        find(situation.home_of(homes.get(session, home_id)).devices, device_id, "device")
        return Learned.of(books.record(session, home_id, device_id))


def habits_of_house(ctx: Context, home_id: str) -> HouseHabits:
    with ctx.db.read() as session:
        home, house = situation.home_of(homes.get(session, home_id)), situation.house(session, home_id)
    month = local_day(ctx.clock(), home.zone).replace(day=1)
    peaks = {day: kw for day, kw in house.peaks.items() if day >= month}
    return HouseHabits(weekly_load_kw=house.weekly_load_kw, peaks=peaks)


def follow_edit(session: Session, old: Home, new: Home, now: datetime) -> Home:
    """Returns the home to store."""
    before, new = {device.id: device for device in old.devices}, new.model_copy(update={"id": old.id})
    for device_id in before.keys() - {device.id for device in new.devices}:
        _forget(session, old.id, device_id)
    devices = []
    for device in new.devices:
        if not (was := before.get(device.id)):
            _start_afresh(session, old, device, now)
        elif device != was:
            device = _follow_change(session, new, was, device, now)
        devices.append(device)
    if new.currency != old.currency:
        comfort.start_again(session, old.id, now)
    if (new.peak_tariff, new.timezone) != (old.peak_tariff, old.timezone):
        learning.measure_peaks(session, new, EARLIEST, now)
    return new.model_copy(update={"devices": devices})


def _follow_change(session: Session, home: Home, old: AnyDevice, new: AnyDevice, now: datetime) -> AnyDevice:
    if old.kind != new.kind:
        _forget_its_kind(session, home.id, old, new)
    elif any(getattr(old, field, None) != getattr(new, field, None) for field in _SIZE_OF_A_HEATED_STORE):
        learning.forget_fit(session, home, new.id, now)
    if not isinstance(new, Device):
        return new
    _require_its_request_to_fit(session, home.id, new, now)
    if not isinstance(old, Device):
        return new
    if old.ceiling != new.ceiling and (level := books.record(session, home.id, new.id).level):
        at_desk = Desk.of(session, homes.get(session, home.id), home, now)
        levels.follow_charge(at_desk, at_desk.device(new.id), int(level.at.timestamp()))
    return _as_typed(session, home.id, old, new)


def _forget(session: Session, home_id: str, device_id: str) -> None:
    session.exec(delete(ReadingRow).where(col(ReadingRow.home_id) == home_id, col(ReadingRow.device) == device_id))
    session.exec(delete(DeviceRow).where(col(DeviceRow.home_id) == home_id, col(DeviceRow.id) == device_id))


def _forget_its_kind(session: Session, home_id: str, old: AnyDevice, new: AnyDevice) -> None:
    """Only an appliance that stays one keeps what was seen of it, and even that keeps no level."""
    if isinstance(old, Device) and isinstance(new, Device):
        Series(home_id, new.id, "level_percent").remove(session, 0, END)
        record = books.record(session, home_id, new.id)
        books.keep(session, home_id, new.id, record.model_copy(update={"level": None, "full_at": None}))
    else:
        _forget(session, home_id, new.id)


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
