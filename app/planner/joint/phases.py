"""From a store's planned power to what it is told, and why.

Forecasts are wrong, so a store is given a mode or a set point, which does the right thing whatever the house draws.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from app.home.stores import Heating, Tank
from app.messages import Message, Term, _, celsius, moment, percent, price, the
from app.planner.flows import BatteryFlow, HeatFlow
from app.planner.joint.stage import SLOTS_A_DAY, Stage
from app.planner.joint.stores import GUESSED_OUTDOOR_C, StoreModel
from app.planner.outlook import Course, Mode, Phase
from app.planner.schedules import Floats

# Less than these is not worth telling apart: in kW, kWh, kelvin and euros.
SOME_KW, SOME_KWH, SOME_K, SOME_PRICE = 0.05, 0.02, 0.05, 0.005
# In kelvin. A thermostat is not told of less.
FINEST_FOR_A_HOUSE, FINEST_FOR_A_TANK = 0.35, 1.5
SHORTEST_REST = 3


def course_of(model: StoreModel, power: Floats, net: Floats) -> Course:
    """`net` is the power at the meter."""
    flow, power = model.flow, power.round(6) + 0.0
    told = _Battery(model, power, net, flow) if isinstance(flow, BatteryFlow) else _Heated(model, power, net, flow)
    return Course(
        device=model.store,
        kw=tuple(power.tolist()),
        levels=tuple(model.levels(power).round(6).tolist()),
        phases=tuple(told.phases()),
        note=told.note(),
        reading=model.reading,
        hot_at=model.hot_at,
    )


def _stretches(keys: Sequence[object]) -> Iterator[slice]:
    for _key, group in groupby(range(len(keys)), key=keys.__getitem__):
        steps = list(group)
        yield slice(steps[0], steps[-1] + 1)


@dataclass
class _Told:
    model: StoreModel
    power: Floats
    net: Floats

    @property
    def stage(self) -> Stage:
        return self.model.stage

    def phase(self, steps: slice, mode: Mode, why: Message, set_point: float | None = None) -> Phase:
        start, end, kw = self.stage.at(steps.start), self.stage.at(steps.stop), round(self.power[steps].mean(), 2) + 0.0
        return Phase(start=start, end=end, mode=mode, power_kw=kw, set_point_c=set_point, why=why)

    def mean_price(self, steps: slice) -> float:
        return float(self.stage.grid.prices[steps].mean())

    def worded(self, per_kwh: float) -> Term:
        return price(per_kwh * self.stage.scale)


@dataclass
class _Battery(_Told):
    flow: BatteryFlow

    def __post_init__(self) -> None:
        self.levels = self.flow.levels(self.power)

    def phases(self) -> Iterator[Phase]:
        modes = [self._mode(step) for step in range(len(self.power))]
        orders = [
            (m, None if m in ("follow", "hold") else round(kw, 1))
            for m, kw in zip(modes, self.power.tolist(), strict=True)
        ]
        for steps in _stretches(orders):
            yield self.phase(steps, modes[steps.start], self._why(modes[steps.start], steps))

    def _mode(self, step: int) -> Mode:
        kw, net, flow, home = self.power.item(step), self.net.item(step), self.flow, self.stage.situation.home
        if net > SOME_KW and kw > SOME_KW:
            return "charge"
        if net < -SOME_KW:
            return "export" if kw < -SOME_KW or (kw <= SOME_KW and self._had_better_wait(step)) else "follow"
        gives_all = kw <= SOME_KW - flow.discharge_kw or self.levels.item(step + 1) <= flow.low + SOME_KWH
        if net <= SOME_KW or (gives_all and self.levels.item(step) >= flow.low - SOME_KWH):
            return "follow"
        is_at_the_limit = net - self.stage.grid.load[step] >= self.stage.grid.room[step] - SOME_KW
        if kw < -SOME_KW and (home.peak_tariff or is_at_the_limit or -kw > 1):
            return "discharge"
        return "follow" if -kw > net else "hold"

    def _had_better_wait(self, step: int) -> bool:
        """Whether the sun that it is to store later is clearly worth less. If not, the sun of now is surer."""
        grid, later = self.stage.grid, step + np.flatnonzero(self.power[step : step + SLOTS_A_DAY // 2] > SOME_KW)
        if not len(later) or self.levels.item(step) >= self.flow.high - SOME_KWH:
            return False
        is_lost = grid.load[later] < -grid.export_limit
        worth = np.where(is_lost, 0, np.minimum(grid.export_prices, grid.prices)[later])
        return bool(worth.mean() < grid.export_prices[step] - 2 * SOME_PRICE)

    def _why(self, mode: Mode, steps: slice) -> Message:
        flow, grid, level = self.flow, self.stage.grid, self.levels.item(steps.start)
        if level < flow.low - SOME_KWH and mode != "follow":
            return _("It is below its reserve, and fills that first.")
        if mode == "follow":
            return self._why_follow(steps)
        if mode == "export":
            pays = self.worded(float(grid.export_prices[steps].mean()))
            if self.power[steps].min() < -SOME_KW:
                return _("Export pays {price} a kWh, which is more than its energy would save later.", price=pays)
            return _("It lets the sun be exported for {price} a kWh, since storing it now would gain less.", price=pays)
        if mode == "discharge" and self.stage.situation.home.peak_tariff:
            return _("It covers part of what the home draws, which keeps the month’s peak down.")
        if mode == "discharge":
            return _("It covers part of what the home draws, and keeps the rest of its energy for later.")
        now, used = self.mean_price(steps), self._next_use(steps.stop)
        if not len(used):
            return _(
                "Power costs only {price} a kWh, which is less than stored energy is worth.", price=self.worded(now)
            )
        dearest = int(used[grid.prices[used].argmax()])
        later, when = grid.prices.item(dearest), moment(self.stage.at(dearest))
        if later < now + SOME_PRICE:
            return _("Its energy is needed {when}.", when=moment(self.stage.at(int(used[0]))))
        prices = {"price": self.worded(now), "later": self.worded(later), "when": when}
        if mode == "charge":
            return _("It buys at {price} a kWh, since power costs {later} {when}.", **prices)
        return _("It keeps its energy, since power costs {price} a kWh now and {later} {when}.", **prices)

    def _next_use(self, first: int) -> NDArray[np.intp]:
        """The steps in which it gives out what it holds then, before it is filled again."""
        gives = first + np.flatnonzero(self.power[first:] < -SOME_KW)
        given = -(self.power[gives] * self.stage.grid.hours[gives]).cumsum() / self.flow.efficiency
        held = self.levels[first : gives.min(initial=len(self.power)) + 1].max() - self.flow.low
        return gives[: np.searchsorted(given, held - SOME_KWH) + 1]

    def _why_follow(self, steps: slice) -> Message:
        takes, gives = self.power[steps].max() > SOME_KW, self.power[steps].min() < -SOME_KW
        if takes and gives:
            return _("It stores the sun that is left over, and covers the home when there is too little.")
        if takes:
            return _("It stores the sun that is left over.")
        if gives:
            return _(
                "It covers the home, while power costs about {price} a kWh.", price=self.worded(self.mean_price(steps))
            )
        if self.levels.item(steps.start) > self.flow.low + SOME_KWH:
            return _("The home needs nothing from it.")
        return _("It has nothing to give, and buying power to store would not pay.")

    def note(self) -> Message | None:
        if self.levels[4:].min(initial=np.inf) >= self.flow.low - SOME_KWH:
            return None
        return _(
            "{device} is below its reserve at {level}, and is filled as soon as it may be.",
            device=the(self.model.store.name),
            level=percent(self.model.levels(self.power).item(0)),
        )


@dataclass
class _Heated(_Told):
    flow: HeatFlow

    def __post_init__(self) -> None:
        self.levels = self.flow.levels(self.power)[1:]

    def phases(self) -> Iterator[Phase]:
        low, modes = self.flow.low, self._modes()
        for steps in _stretches([(m, None if m == "heat" else c) for m, c in zip(modes, low.tolist(), strict=True)]):
            mode = modes[steps.start]
            set_point = max(low[steps].max(), self.levels[steps].max() if mode == "heat" else -np.inf)
            yield self.phase(steps, mode, self._why(mode, steps), round(float(set_point), 1))

    def _modes(self) -> list[Mode]:
        above = self.levels - self.flow.low
        finest = FINEST_FOR_A_TANK if isinstance(self.model.store, Tank) else FINEST_FOR_A_HOUSE
        if self.model.hygiene_step is not None:
            above[self.model.hygiene_step] = np.inf
        modes: list[Mode] = ["keep" if kelvin < finest else "rest" for kelvin in above.tolist()]
        is_storing = (self.power > SOME_KW) & (above > 1e-3)
        for steps in list(_stretches(is_storing.tolist()))[1:-1]:
            # A short rest is not worth telling, unless it avoids a higher price.
            is_dear = self.mean_price(steps) > self.stage.grid.prices[steps.stop] + 2 * SOME_PRICE
            is_storing[steps] |= steps.stop - steps.start < SHORTEST_REST and not is_dear
        for steps in _stretches(is_storing.tolist()):
            if is_storing[steps.start] and above[steps].max() >= finest:
                modes[steps] = ["heat"] * (steps.stop - steps.start)
        return modes

    def _why(self, mode: Mode, steps: slice) -> Message:
        low, now = self.flow.low, self.mean_price(steps)
        if (step := self.model.hygiene_step) is not None and steps.start <= step < steps.stop:
            return _("It is brought to 60 °C once a week, against legionella.")
        if mode == "keep":
            if (self.levels[steps] < low[steps] - SOME_K).any():
                return _("It heats as much as it can, to reach or keep {low}.", low=celsius(low.item(steps.start)))
            return _("Storing more heat now would not pay.")
        if mode == "rest":
            return _(
                "It is warm enough, and needs no power until it has cooled to {low}.",
                low=celsius(low.item(steps.start)),
            )
        if (self.net[steps] < self.power[steps] / 2).mean() > 0.5 and self.stage.grid.load[steps].mean() < 0:
            return _("It stores the sun that is left over as heat.")
        (needs,) = (self.levels[steps.stop :] <= low[steps.stop :] + SOME_K).nonzero()
        until = steps.stop + (needs.item(0) if len(needs) else len(low) - steps.stop)
        later = self.stage.grid.prices[steps.stop : until + 1].max(initial=-np.inf)
        if later > now + SOME_PRICE:
            prices = {"price": self.worded(now), "later": self.worded(later)}
            return _("It stores heat at {price} a kWh, since power then goes up to {later}.", **prices)
        if len(needs):
            return _("It heats ahead, to be warm enough {when}.", when=moment(self.stage.at(until + 1)))
        return _("It stores heat, since power costs only {price} a kWh.", price=self.worded(now))

    def note(self) -> Message | None:
        trouble = self._trouble()
        if self.model.outdoor is not None or not isinstance(self.model.store, Heating):
            return trouble
        guess = _(
            "The outdoor temperature isn’t known, so {guess} is assumed. A forecast or a reading would help.",
            guess=celsius(GUESSED_OUTDOOR_C),
        )
        return _("{trouble} {guess}", trouble=trouble, guess=guess) if trouble else guess

    def _trouble(self) -> Message | None:
        low, device = self.flow.low, the(self.model.store.name)
        if (short := low - self.levels).max() > SOME_K:
            worst, (cold,) = int(short.argmax()), (short > SOME_K).nonzero()
            if cold[-1] + 1 == len(cold) < len(low) and self.levels[worst] >= self.flow.start:
                when = moment(self.stage.at(len(cold) + 1))
                return _(
                    "{device} is below {low}, and gets there {when}.", device=device, low=celsius(low[0]), when=when
                )
            figures = {"low": celsius(low[worst]), "level": celsius(self.levels[worst])}
            when = moment(self.stage.at(worst + 1))
            if self.power[worst] < self.flow.power_kw - SOME_KW:
                return _(
                    "{device} can’t keep {low} within the power limit, and is at {level} {when}.",
                    device=device,
                    when=when,
                    **figures,
                )
            return _(
                "{device} can’t keep {low} even at full power, and is at {level} {when}.",
                device=device,
                when=when,
                **figures,
            )
        over = self.levels - self.flow.high
        if over.max() > SOME_K and not self.model.is_being_disinfected:
            warmest = int(over.argmax())
            return _(
                "{device} can’t stay below {high}, and is at {level} {when}.",
                device=device,
                high=celsius(self.flow.high[warmest]),
                level=celsius(self.levels[warmest]),
                when=moment(self.stage.at(warmest + 1)),
            )
        return None
