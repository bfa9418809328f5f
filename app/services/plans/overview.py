"""Everything that the plan page shows."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

import numpy as np

from app.home.device import Device
from app.home.stores import Battery
from app.home.words import Words
from app.jobs.habits import Record
from app.jobs.life import life
from app.jobs.model import Job
from app.jobs.progress import Progress
from app.planner.energy_prices import Supply
from app.planner.outlook import Outlook
from app.planner.plan import Plan, Summary, shown
from app.planner.prospects import Offer, as_if_requested, idle_devices, offers
from app.planner.situation import Situation
from app.prices.peaks import DailyPeaks
from app.questions.beliefs import Beliefs
from app.services.context import Context
from app.services.plans import answers, plans, situation
from app.store import homes
from app.store.tables import PlanRow
from app.timing import DAY, HOUR, Horizon, local_day

LONGEST_TIMELINE = 2 * DAY
ASK_IF_IT_RAN = 12 * HOUR


class Row(NamedTuple):
    job: Job
    progress: Progress


class StoreLevel(NamedTuple):
    """With no recent reading, it is what the plan expects."""

    value: float
    is_read: bool


class Peak(NamedTuple):
    """The month's figure under a peak tariff, in kW: so far, and once the plan has been carried out."""

    so_far: float
    planned: float
    is_measured: bool


@dataclass(frozen=True)
class Overview:
    """`rows` are in the order in which their jobs start. `idle` devices have none."""

    plan: Plan
    rows: list[Row]
    idle: list[Device]
    offers: dict[str, Offer]
    # By device: a load that we have only assumed to have run. It may still be in the machine.
    unconfirmed: dict[str, Job]
    supply: Supply
    beliefs: Beliefs
    last_reply: answers.Asked | None
    outlook: Outlook | None
    records: Mapping[str, Record]
    levels: dict[str, StoreLevel]
    # By idle device: when a job that was requested now would have to be done, if that is known.
    deadlines: dict[str, datetime | None]
    peak: Peak | None


def overview(ctx: Context, home_id: str) -> Overview:
    plans.current(ctx, home_id)
    with ctx.db.read() as session:
        known = situation.load(session, homes.get(session, home_id), now := ctx.clock())
        summary = Summary.model_validate(session.get_one(PlanRow, home_id).document)
    plan, idle = shown(summary, Words(known.home, now)), idle_devices(known, known.jobs)
    listed = known.devices.keys() - {device.id for device in idle}
    jobs = [job for job in summary.jobs if job.device.id in listed and job.is_in_line(now)]
    jobs.sort(key=lambda job: (not job.runs, job.runs[0].start if job.runs else job.opens))
    start = min([now - HOUR, *(run.start for run in plan.runs)])
    end = max([start + DAY, *(run.end + HOUR for run in plan.runs if run.start < now + LONGEST_TIMELINE)])
    rows, supply = [Row(job, life(job, now)) for job in jobs], known.supply(Horizon.covering(start, end))
    lately = (job for job in known.jobs if job.has_run and job.runs[-1].end > now - ASK_IF_IT_RAN)
    unconfirmed = {job.device.id: job for job in lately if job.origin == "request" and not job.confirmed}
    return Overview(
        plan=plan,
        rows=rows,
        idle=idle,
        offers=offers(known),
        unconfirmed=unconfirmed,
        supply=supply,
        beliefs=known.beliefs,
        last_reply=answers.last_reply(ctx, home_id),
        outlook=summary.outlook,
        records=known.records,
        levels=_levels(known, summary.outlook) if summary.outlook else {},
        deadlines={device.id: _deadline(device, known) for device in idle},
        peak=_peak(known, summary.outlook),
    )


def _deadline(device: Device, known: Situation) -> datetime | None:
    job = as_if_requested(device, known)
    return None if job.is_open_ended(device) else job.closes


def _levels(known: Situation, outlook: Outlook) -> dict[str, StoreLevel]:
    """A reading close to the plan makes no new plan, but whoever gave it expects to see it."""
    levels = {}
    for course in outlook.courses:
        level, seen = outlook.level_at(course, known.now), known.record(course.device.id).level
        if seen and course.is_behind(seen):
            level += seen.value - outlook.level_at(course, seen.at)
        if isinstance(course.device, Battery):
            level = min(max(level, 0), 100)
        levels[course.device.id] = StoreLevel(level, seen is not None and seen.at > known.now - HOUR)
    return levels


def _peak(known: Situation, outlook: Outlook | None) -> Peak | None:
    tariff, zone = known.home.peak_tariff, known.home.zone
    if not tariff or not outlook:
        return None
    month = local_day(known.now, zone).replace(day=1)

    def figure(*parts: DailyPeaks) -> float:
        days = {day for part in parts for day in part if day.replace(day=1) == month}
        return tariff.figure(max(part.get(day, 0) for part in parts) for day in days)

    ahead = tariff.daily_peaks(np.array(outlook.grid_kw), outlook.horizon, zone)
    return Peak(figure(outlook.peaks), figure(outlook.peaks, ahead), any(day >= month for day in known.house.peaks))
