"""Searches are limited by counted work, never by the clock, so that a replay stops where the first run did."""

from dataclasses import dataclass


@dataclass
class Work:
    """A budget of steps. `cut_short` records that some search gave up for want of them."""

    left: int
    cut_short: bool = False

    def spend(self, steps: int) -> None:
        self.left -= steps

    def must_stop(self) -> bool:
        """Call this only where there is more to do, and stop if it says so."""
        self.cut_short |= self.left <= 0
        return self.left <= 0
