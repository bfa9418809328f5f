"""What runs cost, with the solar surplus shared between all that run together."""

from collections.abc import Sequence

import numpy as np

from app.home.model import Home
from app.jobs.model import Job, Run
from app.planner.agenda import usual_start
from app.planner.energy_prices import Supply
from app.planner.schedules import Floats, Load


def costed(jobs: Sequence[Job], finished: Floats, supply: Supply, home: Home) -> list[Job]:
    """`finished` is the energy of jobs that have ended, which had their share of the surplus too."""
    horizon = supply.horizon
    devices = {device.id: device for device in home.devices}
    energies = [[Load.of([run], devices[job.device], horizon).energy for run in job.runs] for job in jobs]
    share, prices = supply.shared(finished + sum(energy for of_job in energies for energy in of_job))

    def priced(run: Run, energy: Floats) -> Run:
        figures = {"energy_cost": round(float(energy @ prices), 9), "solar_kwh": round(float(energy @ share), 6)}
        return run.model_copy(update={**figures, "provisional": bool(supply.curve.estimated[energy > 0].any())})

    usual = [_usual_energy(job, home, supply) for job in jobs]
    _, usual_prices = supply.shared(sum((energy for energy in usual if energy is not None), np.zeros(horizon.slots)))
    return [
        job.but(
            runs=tuple(map(priced, job.runs, of_job)),
            usual_cost=None if energy is None else round(float(energy @ usual_prices), 9),
        )
        for job, of_job, energy in zip(jobs, energies, usual, strict=True)
    ]


def _usual_energy(job: Job, home: Home, supply: Supply) -> Floats | None:
    device = home.device(job.device)
    if not device or not job.runs or not (start := usual_start(job, device, home.zone)):
        return None
    device = device.needing(job.energy_kwh)
    run = Run(device=device.id, start=start, end=start + device.length, energy_kwh=device.energy)
    return Load.of([run], device, supply.horizon).energy
