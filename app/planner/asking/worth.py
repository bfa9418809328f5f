"""What an answer would have been worth in recent weeks."""

import math
from dataclasses import dataclass
from statistics import fmean

import numpy as np
from babel.numbers import get_currency_precision

from app.home.model import Home

DAYS_A_MONTH = 30
# The leading digits of a round amount, the roundest first.
ROUND = (10, 50, 20, 30, 40, 15, 25, 60, 80, 70, 90)
# An amount is well below a saving at this share of it.
WELL_BELOW = 0.6
# In euros: the amount to offer when no saving is known.
BLIND_AMOUNT = 0.1


@dataclass(frozen=True)
class Worth:
    """`savings` are those of "fine" against "never", for each of some typical jobs or days. `a_day` of them come up.

    Another answer that they need has `claimed` that much of each already.
    """

    savings: tuple[float, ...]
    a_day: float
    claimed: float = 0

    @property
    def mean(self) -> float:
        return fmean(self.savings or [0])

    @property
    def monthly(self) -> float:
        return self.mean * self.a_day * DAYS_A_MONTH

    def visible(self, home: Home) -> list[float]:
        """The savings that don't round to nothing."""
        least = _coin(home) / 2
        return [saving for saving in self.savings if saving > least]

    def dividing(self, home: Home, at_most: float = math.inf) -> float:
        """A round amount that about half of the savings reach, so that it acts neither as "fine" nor as "never".

        Jobs that save nothing don't count, since every answer treats them alike. If no round amount lies between the
        savings, it is well below them. It is never less than the smallest coin.
        """
        left = [saving - self.claimed for saving in self.visible(home) if saving > self.claimed]
        savings = np.array(left or [BLIND_AMOUNT * home.scale / WELL_BELOW]).round(6)
        amounts = _round_amounts(home, min(at_most, savings.max()))
        reached = {amount: np.mean(savings > amount) for amount in amounts}
        if between := [amount for amount in amounts if 0 < reached[amount] < 1]:
            return min(between, key=lambda amount: round(abs(reached[amount] - 0.5), 1))
        return max((amount for amount in amounts if amount <= WELL_BELOW * savings.min() + 1e-6), default=_coin(home))


def _coin(home: Home) -> float:
    return 10.0 ** -get_currency_precision(home.currency)


def _round_amounts(home: Home, most: float) -> list[float]:
    """Those that coins can pay, the roundest first."""
    per_unit = 10 ** get_currency_precision(home.currency)
    tenths = (digits * 10**power for digits in ROUND for power in range(10))
    return [each // 10 / per_unit for each in tenths if each % 10 == 0 and each // 10 / per_unit <= most]
