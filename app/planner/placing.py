"""Finds the best place for what is left of each job, and for a charge that doesn't fit, as much of it as does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

from app.jobs.model import Job
from app.jobs.runs import Run
from app.planner.board import Board
from app.planner.commitments import Commitment
from app.planner.compile import Compiled
from app.planner.energy_prices import Supply
from app.planner.placement import Placement
from app.planner.schedules import Load
from app.planner.situation import Situation
from app.planner.solving import place
from app.planner.variables import Variable
from app.timing import HOUR, MINUTE, Horizon, ceil_quarter

# Making room for a job, or finding how much later it could end, takes searches of its own. Only the first few get them.
MAX_FIXES = 3
MAX_JOBS_FOR_FIXES = 40
MAX_EXTENSION = 12 * HOUR
TRIAL_EFFORT = 0.3


@dataclass(frozen=True)
class Placer:
    """`over` are the jobs that have ended. They had their share of the solar surplus."""

    situation: Situation
    commitments: Sequence[Commitment]
    over: Sequence[Job] = ()
    search: Callable[[Compiled], Placement] = place

    @cached_property
    def first(self) -> Placement:
        """With each job whole, or left out."""
        return self.search(self._compiled(self.commitments))

    @cached_property
    def best(self) -> Placement:
        """A charge that was left out has become a commitment, of the runs that fit."""
        best = self.first
        devices = {index: self.commitments[index].progress.device for index in best.left_out}
        short = [index for index, device in devices.items() if device.nature.can_pause and not device.is_flexible]
        if not short:
            return best
        for index in short if self.is_small and len(short) <= MAX_FIXES else ():
            best = self._given_way_to(best, index)
        if not (short := [index for index in short if index in best.left_out]):
            return best
        trials = [best, self._packed(best)] if self.is_small else [best]
        filled = [self._filled(trial, short) for trial in trials if trial.left_out == best.left_out]
        return max(
            filled, key=lambda trial: round(sum(trial.compiled.variables[i].load.energy.sum() for i in short), 3)
        )

    @property
    def is_small(self) -> bool:
        return len(self.commitments) <= MAX_JOBS_FOR_FIXES

    def earliest_end(self, index: int) -> datetime | None:
        """Plans again with one job's deadline lifted, and the others that were left out set aside."""
        kept = [other for other in range(len(self.commitments)) if other == index or other not in self.first.left_out]
        commitments, lifted = [self.commitments[other] for other in kept], self.commitments[index]
        job = lifted.job.but(closes=lifted.job.closes + MAX_EXTENSION)
        commitments[position := kept.index(index)] = replace(lifted, progress=replace(lifted.progress, job=job))
        trial = place(replace(self._compiled(commitments), hurried=(position,)), TRIAL_EFFORT)
        if trial.left_out:
            return None
        variable = trial.compiled.variables[position]
        return variable.horizon.start + variable.ends.item(trial.assignment[position]) * MINUTE

    def _given_way_to(self, placement: Placement, index: int) -> Placement:
        """Lets a short charge choose first, if none of the others loses its place by that."""
        variables = placement.compiled.variables
        commitments = [variable.commitment for variable in variables]
        alone = replace(placement, assignment=tuple(variable.schedules.left_out for variable in variables))
        commitments[index] = self._filled(alone, [index]).compiled.variables[index].commitment
        trial = place(self._compiled(commitments), TRIAL_EFFORT)
        return replace(trial, proven=False) if set(trial.left_out) < set(placement.left_out) else placement

    @staticmethod
    def _packed(placement: Placement) -> Placement:
        """With every job as early as it can be, which leaves no scraps of time that are too short for a run."""
        compiled = placement.compiled
        kept = tuple(index for index in range(len(compiled.variables)) if index not in placement.left_out)
        packed = place(replace(compiled, hurried=kept, spurned=tuple(placement.left_out)), TRIAL_EFFORT)
        return replace(packed, compiled=replace(packed.compiled, hurried=(), spurned=()))

    def _filled(self, placement: Placement, short: list[int]) -> Placement:
        """Gives each of these charges the room that is left, as early as it can have it."""
        variables, assignment = list(placement.compiled.variables), list(placement.assignment)
        board, runs = Board(self.situation), dict[str, Sequence[Run]]()
        for variable, value in zip(variables, assignment, strict=True):
            runs[variable.job.id] = (*variable.committed, *variable.runs(value))
            board.take(variable.device.id, *runs[variable.job.id], *variable.commitment.stray)
        for index in short:
            variable, job, rest = variables[index], variables[index].job, variables[index].rest
            assert rest
            lead = runs.get(job.follows or "") if not variable.committed else None
            start = max(variable.ready, ceil_quarter(lead[-1].end)) if lead else variable.ready
            barred = board.barred_from(rest.id, board.nevers(rest.id))
            last_end = variable.committed[-1].end if variable.committed else None
            parts = board.first_parts(job, rest, start, barred, last_end, runs_over=False)
            if lead is not None and (not lead or rest.max_wait_minutes is not None):
                parts = ()
            if parts and parts[0].start > (job.start_by or parts[0].start):
                parts = ()
            board.take(rest.id, *parts)
            commitment = replace(variable.commitment.adding(parts), rest=None)
            variables[index], assignment[index] = replace(variable, commitment=commitment, splits=None), 0
            runs[job.id] = commitment.runs
        return Placement(replace(placement.compiled, variables=variables), tuple(assignment), proven=False)

    @cached_property
    def _supply(self) -> Supply:
        horizon = self._horizon(self.commitments)
        return self.situation.supply(Horizon.covering(horizon.start, horizon.end + MAX_EXTENSION))

    def _horizon(self, commitments: Sequence[Commitment]) -> Horizon:
        runs = [run for commitment in commitments for run in (*commitment.runs, *commitment.stray)]
        end = max([*(commitment.job.closes for commitment in commitments), *(run.end for run in runs)])
        return Horizon.covering(min([end, *map(self._ready, commitments), *(run.start for run in runs)]), end)

    def _ready(self, commitment: Commitment) -> datetime:
        """A device does one job at a time."""
        job, now = commitment.job, self.situation.now
        opens = now if commitment.progress.is_on or job.opens < now else job.opens
        return ceil_quarter(max(opens, job.start_from or opens, self._busy_until.get(job.device.id, opens)))

    @cached_property
    def _busy_until(self) -> dict[str, datetime]:
        ends = sorted((run.end, commitment.job.device.id) for commitment in self.commitments for run in commitment.runs)
        return {device: end for end, device in ends}

    def _compiled(self, commitments: Sequence[Commitment]) -> Compiled:
        horizon = self._horizon(commitments)
        variables = [Variable(commitment, self._ready(commitment), horizon) for commitment in commitments]
        runs = [*(job.runs for job in self.over), *(commitment.runs for commitment in commitments)]
        taken = Load.of([run for each in runs for run in each], horizon).energy
        supply = self._supply if self._supply.horizon.start <= horizon.start else self.situation.supply(horizon)
        return Compiled(variables, supply.over(horizon).after(taken), self.situation.beliefs)
