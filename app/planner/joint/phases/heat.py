"""The set points of a house or a tank, and the reasons for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from app.home.stores import Heating, Tank
from app.messages import Message, _, celsius, moment, the
from app.planner.flows import HeatFlow
from app.planner.joint.heated import GUESSED_OUTDOOR_C, SOME_K
from app.planner.joint.phases.told import SOME_KW, SOME_PRICE, Told, stretches
from app.planner.outlook import Mode, Phase

# In kelvin. Less than these is not worth a sentence, and is not told to a thermostat.
NOTICED_IN_A_TANK = 0.5
FINEST_FOR_A_HOUSE, FINEST_FOR_A_TANK = 0.35, 1.5
SHORTEST_REST = 3


@dataclass
class HeatTold(Told):
    flow: HeatFlow

    def __post_init__(self) -> None:
        self.levels = self.flow.levels(self.power)[1:]

    def phases(self) -> Iterator[Phase]:
        low, modes = self.flow.low, self._modes()
        for steps in stretches([(m, None if m == "heat" else c) for m, c in zip(modes, low.tolist(), strict=True)]):
            mode = modes[steps.start]
            set_point = max(low[steps].max(), self.levels[steps].max() if mode == "heat" else -np.inf)
            yield self.phase(steps, mode, self._with_leave(self._why(mode, steps), steps), round(float(set_point), 1))

    def _modes(self) -> list[Mode]:
        above = self.levels - self.flow.low
        finest = FINEST_FOR_A_TANK if isinstance(self.model.store, Tank) else FINEST_FOR_A_HOUSE
        if self.model.hygiene_step is not None:
            above[self.model.hygiene_step] = np.inf
        modes: list[Mode] = ["keep" if kelvin < finest else "rest" for kelvin in above.tolist()]
        is_storing = (self.power > SOME_KW) & (above > 1e-3)
        for steps in list(stretches(is_storing.tolist()))[1:-1]:
            # A short rest is not worth telling, unless it avoids a higher price.
            is_dear = self.mean_price(steps) > self.stage.grid.prices[steps.stop] + 2 * SOME_PRICE
            is_storing[steps] |= steps.stop - steps.start < SHORTEST_REST and not is_dear
        for steps in stretches(is_storing.tolist()):
            if is_storing[steps.start] and above[steps].max() >= finest:
                modes[steps] = ["heat"] * (steps.stop - steps.start)
        return modes

    def _with_leave(self, why: Message, steps: slice) -> Message:
        """Says so, if the level is outside the owner's range because an answer allows it."""
        own, levels = self.model.as_set, self.levels[steps]
        low, high = self.model.widener.range[:, steps]
        if (cooler := (low < own.low[steps]) & (levels < own.low[steps] - SOME_K)).any():
            usual = celsius(own.low[steps][cooler].max())
            return _("{why} You allowed it to go below {usual}.", why=why, usual=usual)
        if (warmer := (high > own.high[steps]) & (levels > own.high[steps] + SOME_K) & (self.power[steps] > 0)).any():
            return _("{why} You allowed it to go above {usual}.", why=why, usual=celsius(own.high[steps][warmer].min()))
        return why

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
        from_the_sun = (np.maximum(self.net, self.stage.grid.load + self.power) < self.power / 2)[steps]
        if from_the_sun[0] and from_the_sun.mean() > 0.5:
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
        low, device, disinfection = self.flow.low, the(self.model.store.name), self.model.disinfection
        noticed = NOTICED_IN_A_TANK if disinfection else SOME_K
        if (short := low - self.levels).max() > noticed:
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
        if disinfection and disinfection.state.failed_at:
            return _(
                "{device} didn’t reach 60 °C, so that is tried again each day. If it can’t, turn the weekly 60 °C off.",
                device=device,
            )
        if over.max() > noticed and not (disinfection and disinfection.explains_the_heat):
            warmest = int(over.argmax())
            return _(
                "{device} can’t stay below {high}, and is at {level} {when}.",
                device=device,
                high=celsius(self.flow.high[warmest]),
                level=celsius(self.levels[warmest]),
                when=moment(self.stage.at(warmest + 1)),
            )
        return None
