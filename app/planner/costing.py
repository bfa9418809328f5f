"""What runs cost, with the solar surplus shared between all that run together, and what they would have cost."""

from collections.abc import Sequence

import numpy as np

from app.home.model import Home
from app.home.stores import Battery
from app.jobs.model import Job
from app.jobs.runs import Run
from app.planner.schedules import Floats, Load
from app.planner.situation import Situation
from app.timing import Horizon


def costed(jobs: Sequence[Job], others: Sequence[Job], situation: Situation) -> list[Job]:
    """`others` keep their figures, but have had their share of the surplus too."""
    usual = [_as_usual(job) for job in jobs]
    if not (every := [run for runs in (*(job.runs for job in jobs), *usual) for run in runs]):
        return [job.but(usual_cost=None, is_priced=True) for job in jobs]
    horizon = Horizon.covering(min(run.start for run in every), max(run.end for run in every))
    supply, discounts = situation.supply(horizon), situation.discount(horizon)

    def total(runs: Sequence[Run]) -> Floats:
        return Load.of(runs, horizon).energy

    share, prices = supply.shared(total([run for job in (*jobs, *others) for run in job.runs]), discounts)
    as_usual = total([run for runs in usual for run in runs])
    _, usual_prices = supply.shared(as_usual, discounts * _share_of_batteries(as_usual, situation.home))

    def priced(run: Run) -> Run:
        energy = total([run])
        figures = {"energy_cost": round(float(energy @ prices), 9), "solar_kwh": round(float(energy @ share), 6)}
        return run.model_copy(update={**figures, "provisional": bool(np.any(supply.curve.estimated[energy > 0]))})

    return [
        job.but(
            runs=tuple(map(priced, job.runs)),
            usual_cost=round(float(total(runs) @ usual_prices), 9) if runs else None,
            currency=situation.home.currency,
            is_priced=True,
        )
        for job, runs in zip(jobs, usual, strict=True)
    ]


def _share_of_batteries(energy: Floats, home: Home) -> Floats:
    """Of a load that no plan has made room for. They are taken to be half full."""
    batteries = [store for store in home.stores if isinstance(store, Battery)]
    by_power = sum(battery.power_kw for battery in batteries) / 4 / energy.clip(min=1e-9)
    by_energy = sum(battery.capacity_kwh for battery in batteries) / 2 / max(float(energy.sum()), 1e-9)
    return np.asarray(np.minimum(by_power, min(by_energy, 1)))


def _as_usual(job: Job) -> list[Run]:
    """The same runs, one after the other from the usual start. So a job that got less is compared with as little."""
    if not job.runs or not (start := job.runs[0].start if job.origin == "hand" else job.usual_start):
        return []
    moved: list[Run] = []
    for run in job.runs:
        moved.append(run.moved_to(moved[-1].end if moved else start))
    return moved
