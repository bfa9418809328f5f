"""Plans a large home in another process. In this one, its search would fight every poll for the interpreter."""

import os
from collections.abc import Callable
from concurrent.futures import Executor
from typing import TypeVar

from app.planner.planning import Outcome, make_plan
from app.planner.situation import Situation

# Up to here a search takes less time than starting a process does.
MOST_DEVICES_IN_PROCESS = 12
IDLE_SECONDS = 120

T = TypeVar("T")


def _give_way() -> None:
    if hasattr(os, "nice"):
        os.nice(10)


class Workers:
    def __init__(self) -> None:
        self._pool: Executor | None = None

    def plan(self, situation: Situation) -> Outcome:
        return self.run(make_plan, situation)

    def run(self, search: Callable[[Situation], T], situation: Situation) -> T:
        if len(situation.home.devices) <= MOST_DEVICES_IN_PROCESS:
            return search(situation)
        # Imported late, since most servers never need it. Its workers leave when idle, and dead ones are replaced.
        from loky import get_reusable_executor

        self._pool = pool = get_reusable_executor(2, timeout=IDLE_SECONDS, initializer=_give_way)
        found: T = pool.submit(search, situation).result()
        return found

    def close(self) -> None:
        if self._pool:
            self._pool.shutdown()
