"""A battery's modes, and the reasons for them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from app.home.stores import Battery
from app.messages import Message, _, moment, percent, the
from app.planner.flows import BatteryFlow
from app.planner.joint.phases.told import SOME_KW, SOME_PRICE, Told, stretches
from app.planner.joint.stage import SLOTS_A_DAY
from app.planner.outlook import Mode, Phase

SOME_KWH = 0.02


@dataclass
class BatteryTold(Told):
    flow: BatteryFlow

    def __post_init__(self) -> None:
        self.levels = self.flow.levels(self.power)

    def phases(self) -> Iterator[Phase]:
        modes = [self._mode(step) for step in range(len(self.power))]
        orders = [
            (m, None if m in ("follow", "hold") else round(kw, 1))
            for m, kw in zip(modes, self.power.tolist(), strict=True)
        ]
        for steps in stretches(orders):
            yield self.phase(steps, modes[steps.start], self._why(modes[steps.start], steps))

    def _mode(self, step: int) -> Mode:
        kw, net, flow, home = self.power.item(step), self.net.item(step), self.flow, self.stage.situation.home
        if net > SOME_KW and kw > SOME_KW:
            return "charge"
        # Its own limits may be wider than ours, so it must not be left to itself there.
        if self._is_at_its_reserve(step) and net >= -SOME_KW:
            return "hold"
        if self._is_at_its_top(step) and net < -SOME_KW:
            return "export"
        if net < -SOME_KW:
            return "export" if kw < -SOME_KW or (kw <= SOME_KW and self._had_better_wait(step)) else "follow"
        gives_all = kw <= SOME_KW - flow.discharge_kw or self.levels.item(step + 1) <= flow.low + SOME_KWH
        if net <= SOME_KW or (gives_all and self.levels.item(step) >= flow.low - SOME_KWH):
            return "follow"
        is_at_the_limit = net - self.stage.grid.load[step] >= self.stage.grid.room[step] - SOME_KW
        if kw < -SOME_KW and (home.peak_tariff or is_at_the_limit or -kw > 1):
            return "discharge"
        return "follow" if -kw > net else "hold"

    def _is_at_its_reserve(self, step: int) -> bool:
        return self.flow.low > 0 and self.levels.item(step) <= self.flow.low + SOME_KWH and self.power[step] > -SOME_KW

    def _is_at_its_top(self, step: int) -> bool:
        store = self.model.store
        is_capped = isinstance(store, Battery) and store.max_percent < 100
        return is_capped and self.levels.item(step) >= self.flow.high - SOME_KWH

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
        if level < flow.low - SOME_KWH and mode == "charge" and not flow.patience:
            return _("It is below its reserve, and fills that first.")
        if mode == "hold" and self.levels[steps].max() <= flow.low + SOME_KWH:
            return _("It has only its reserve left, and buying power to store would not pay now.")
        if mode == "follow":
            return self._why_follow(steps)
        if mode == "export":
            pays = self.worded(float(grid.export_prices[steps].mean()))
            if self.power[steps].min() < -SOME_KW:
                return _("Export pays {price} a kWh, which is more than its energy would save later.", price=pays)
            if self._is_at_its_top(steps.start):
                return _("It is as full as you allow.")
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
        device, level = the(self.model.store.name), percent(self.model.levels(self.power).item(0))
        if self.flow.patience:
            return _("{device} is a little below its reserve, and is filled when that is cheap.", device=device)
        return _(
            "{device} is below its reserve at {level}, and is filled as soon as it may be.", device=device, level=level
        )
