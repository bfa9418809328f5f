"""A flexible charge as a part of the linear program, and the runs that come of it.

Whether it pays for one of the household's preferences is a discrete choice, and may be a "?". So where there is such
a choice, the search places a stand-in at full power, and the charge keeps clear of whatever the stand-in does.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from functools import cached_property

import numpy as np

import solver
from app.home.device import Device
from app.home.model import Preference
from app.jobs.model import Job
from app.jobs.progress import ENOUGH
from app.jobs.runs import Run
from app.jobs.steps import Step, run_by
from app.messages import Message, _, clock, energy, listed, percent, the
from app.planner.board import Board
from app.planner.commitments import Commitment
from app.planner.flows import ChargeFlow, Solution
from app.planner.joint.stage import Stage
from app.planner.placement import Placement
from app.planner.schedules import Load, Mask, in_gaps
from app.questions import wording
from app.questions.supplied import AT_NIGHT
from app.timing import HOUR, ceil_quarter

# In euros for a kWh: it leaves the times of the last plan only for more than this.
WORTH_MOVING = 5e-4
# In kWh. Less than this is not worth a sentence.
NOTICEABLE = 0.05


def deadline_of(commitment: Commitment, now: datetime) -> datetime:
    """One that is to run as soon as it can may do so past its window."""
    progress, closes = commitment.progress, commitment.job.closes
    if commitment.rest and (progress.hurried_at or progress.is_late):
        return max(closes, ceil_quarter(max(now, commitment.job.opens) + 3 * commitment.rest.length + HOUR))
    return closes


@dataclass(frozen=True)
class ChargeModel:
    """`index` is that of its commitment, and so of its variable."""

    index: int
    commitment: Commitment
    stage: Stage

    @property
    def _job(self) -> Job:
        return self.commitment.job

    @cached_property
    def _rest(self) -> Device:
        assert self.commitment.rest
        return self.commitment.rest

    @cached_property
    def _need(self) -> float:
        return max(self._rest.energy - self._rest.extra_kwh, 0)

    @cached_property
    def _below_minimum(self) -> float:
        rest, level = self._rest, self._job.level
        if not (rest.min_percent and level):
            return 0
        since = sum(run.energy_kwh for run in self.commitment.runs) - self._drawn_by(level.at)
        return min(max(rest.kwh_between(level.value, rest.min_percent) - since, 0), self._need)

    def _drawn_by(self, moment: datetime) -> float:
        return sum(run.energy_until(moment) for run in self.commitment.runs)

    @cached_property
    def _urgent(self) -> float:
        progress = self.commitment.progress
        if progress.hurried_at:
            # Whoever starts a car that has enough wants the extra too.
            had_enough = progress.needed_kwh <= self._drawn_by(progress.hurried_at) + ENOUGH
            return self._rest.energy if had_enough else self._need
        return self._need if progress.is_late else self._below_minimum

    @cached_property
    def _rules(self) -> list[Preference]:
        beliefs = self.stage.situation.beliefs
        rules = [rule for rule in beliefs.preferences if self._rest.id in rule.about and beliefs.cost(rule) != 0]
        return rules + [AT_NIGHT] * beliefs.shuns_the_night(self._rest)

    def _is_never(self, rule: Preference) -> bool:
        return self.stage.situation.beliefs.cost(rule) == solver.FORBIDDEN

    @cached_property
    def has_a_stand_in(self) -> bool:
        is_settled = all(rule.between and self._is_never(rule) for rule in self._rules)
        return not is_settled and self._need > max(self._urgent, NOTICEABLE)

    def for_the_search(self) -> Commitment:
        if not self.has_a_stand_in:
            return replace(self.commitment, rest=None)
        kw = min(self._rest.power_kw or 0, max(self.stage.grid.room[self._window].tolist(), default=0))
        stand_in = {"energy_kwh": self._need, "power_kw": max(kw, self.flow.min_kw, self._need / 72)}
        return replace(self.commitment, rest=self._rest.model_copy(update=stand_in))

    @cached_property
    def _window(self) -> Mask:
        """Whole steps only. It starts between quarter hours only if it is urgent."""
        stage, job, situation = self.stage, self._job, self.stage.situation
        opens = max(job.opens, job.start_from or job.opens)
        edges, now = stage.horizon.edges(), situation.now
        is_open = edges[:-1] >= max(opens, now).timestamp()
        if self.commitment.stays_on_until:
            is_open[: stage.horizon.slot_of(self.commitment.stays_on_until)] = True
        if self._urgent and self.commitment.progress.hurried_at:
            is_open[:] = True
        elif self._urgent and (opens <= now or (self._below_minimum and self._is_plugged_in)):
            could_have = (stage.grid.hours * stage.grid.room.clip(max=self._rest.power_kw or 0)).cumsum()
            is_open[: np.searchsorted(could_have, self._urgent - 1e-6) + 1] = True
        return is_open & (edges[1:] <= deadline_of(self.commitment, now).timestamp()) & ~in_gaps(job, stage.horizon)

    @property
    def _is_plugged_in(self) -> bool:
        return self._job.origin == "request" or self.stage.situation.record(self._rest.id).plugged_in_at is not None

    @cached_property
    def flow(self) -> ChargeFlow:
        rest, stage, grid = self._rest, self.stage, self.stage.grid
        threshold = -np.inf if rest.extra_below_price is None else rest.extra_below_price / stage.scale
        # The sun is better used than sold, but not if the house could use it later.
        from_solar = (
            float(grid.export_prices[grid.load < 0].max(initial=0)) + 0.02 if rest.extra_from_solar else -np.inf
        )
        need = self._urgent if self.commitment.progress.hurried_at else self._need
        until, before = self.commitment.stays_on_until, Load.of(self._job.runs, stage.horizon).minutes > 0
        return ChargeFlow(
            window=self._window,
            barred=self._barred_by(self._rules if self.has_a_stand_in else self._unwaived),
            min_kw=(rest.power_kw or 0) if rest.min_power_kw is None else rest.min_power_kw,
            max_kw=rest.power_kw or 0,
            need=need,
            urgent=self._urgent,
            extra=rest.energy - need if rest.takes_extra else 0,
            extra_worth=max(threshold, from_solar) if rest.takes_extra else 0,
            extra_from_grid=grid.prices < threshold,
            # Under a peak that is metered by the hour, it would else make bursts.
            is_steady=stage.situation.home.peak_tariff is not None,
            shortest=max(math.ceil((rest.min_run_minutes or 0) / 15), 1),
            stays_on=stage.horizon.slot_of(until) if until else None,
            bias=np.where(before, -WORTH_MOVING, 0),
            risk=self.commitment.risk(stage.horizon) / stage.scale,
        )

    @property
    def _unwaived(self) -> list[Preference]:
        """What is urgent minds only a "never"."""
        return [rule for rule in self._rules if self._is_never(rule) or not self._urgent]

    def keep_clear(self, placement: Placement) -> None:
        """Of every rule that its stand-in doesn't pay for."""
        if not self._rules:
            return
        rules, variables = self._unwaived, placement.compiled.variables
        if self.has_a_stand_in:
            terms = (term for term in placement.compiled.terms if self.index in term.scope)
            paid = [term.preference for term in terms if term.is_paid_by(placement.assignment)]
            is_short = self.index in placement.left_out
            rules = [rule for rule in self._rules if self._is_never(rule) or not (is_short or rule in paid)]
        others = [
            (variable.device.id, (*variable.committed, *variable.runs(value)))
            for variable, value in zip(variables, placement.assignment, strict=True)
            if variable.device.id != self._rest.id and any(variable.device.id in rule.about for rule in rules)
        ]
        self.flow.barred = self._barred_by(rules, others)

    def _barred_by(self, rules: list[Preference], others: Sequence[tuple[str, Sequence[Run]]] = ()) -> Mask | bool:
        if not rules:
            return False
        board = Board(self.stage.situation)
        for device_id, runs in others:
            board.take(device_id, *runs)
        barred_from = board.barred_from(self._rest.id, rules, self.commitment.progress.hurried_at)
        return self.stage.horizon.taking(barred_from, board.horizon) < 15

    def planned(self, solution: Solution) -> tuple[tuple[Run, ...], tuple[Step, ...]]:
        """Between its runs the last step holds, which is what it draws if it is stopped late."""
        stage, power = self.stage, self.flow.power(solution.values).round(6)
        edges = np.flatnonzero(np.diff(power > 0, prepend=False, append=False)).tolist()
        # A step whose mean is below the least power is cut short.
        told = np.where(power > 0, power.clip(min=self.flow.min_kw), 0)
        steps = [step for step in self._job.steps if step.at < stage.situation.now]
        for edge, kw in enumerate(told.tolist()):
            if not steps or kw not in (0, steps[-1].kw):
                steps.append(Step(at=stage.at(edge), kw=kw or self.flow.max_kw))
        left, runs = float(stage.grid.hours @ power), []
        for first, stop in zip(edges[::2], edges[1::2], strict=True):
            if left > 1e-4:
                runs.append(run_by(steps, stage.at(first), stage.at(stop), left))
                left -= runs[-1].energy_kwh
        return tuple(runs), tuple(steps)

    def why(self, runs: Sequence[Run], solution: Solution) -> Message:
        """`runs` are the planned ones, and give it all that it needs."""
        rest, progress = self._rest, self.commitment.progress
        extra = sum(run.energy_kwh for run in runs) - self.flow.need
        if not runs:
            return _("It has all that it needs. More is taken only when that is cheap or from the sun, as you set it.")
        end = clock(runs[-1].end)
        if progress.hurried_at and self._urgent:
            return _("It was started by hand, and will be done at {end}.", end=end)
        if progress.is_late:
            return _(
                "It can’t finish by {deadline}, so it starts as soon as it can, and will be done at {end}.",
                deadline=clock(self._job.closes),
                end=end,
            )
        if self._below_minimum > NOTICEABLE:
            return _(
                "It charges at once up to {level}, and then when power is cheapest.",
                level=percent(rest.min_percent or 0),
            )
        if extra > NOTICEABLE:
            return _("It takes {extra} more than it needs, since that is cheap or from the sun.", extra=energy(extra))
        drawn = Load.of(runs, self.stage.horizon).energy > 0
        if (solution.net[drawn] > solution.free_kw[drawn] - NOTICEABLE).mean() > 0.5:
            return _("It takes the cheapest power in its window that keeps the month’s peak down.")
        if self._rules:
            return _("It takes the cheapest power in its window that your answers and rules leave.")
        grid = self.stage.grid
        if (solution.power.min(axis=0)[drawn] < -NOTICEABLE).any():
            return _("It takes the cheapest power in its window, counting what the battery has stored.")
        if (grid.load[drawn] < 0).any():
            return _("It takes the cheapest power in its window, counting the sun.")
        is_slow = sum(run.energy_kwh for run in runs) < 0.8 * self.flow.max_kw * sum(run.minutes for run in runs) / 60
        if is_slow and ((solution.net - grid.load)[drawn] > grid.room[drawn] - NOTICEABLE).any():
            return _(
                "It takes the cheapest power in its window, and goes slowly to leave room for the rest of the home."
            )
        return _("It takes the cheapest power in its window.")

    def obstacle(self, runs: Sequence[Run]) -> Message | None:
        missing = self.flow.need - sum(run.energy_kwh for run in runs)
        if missing < NOTICEABLE:
            return None
        home, hours, needed = self.stage.situation.home, self.stage.grid.hours, self.commitment.progress.needed_kwh
        causes = [
            _("it may never run {when}", when=wording.when(rule, home, self._rest.id))
            for rule in self._rules
            if self._is_never(rule)
        ]
        if self.flow.max_kw * hours[self._window].sum() < self.flow.need:
            causes = [_("there is too little time")]
        elif self.flow.max_kw * hours[self.flow.allowed].sum() >= self.flow.need:
            causes = []
        return _(
            "{device} gets only {got} of {needed} by {time}: {causes}.",
            device=the(self._rest.name),
            got=energy(max(needed - missing, 0)),
            needed=energy(needed),
            time=clock(max([self._job.closes, *(run.end for run in runs)])),
            causes=listed(causes or [_("the power limit leaves no room for more")]),
        )
