"""Plans a large home in another process. In this one, its search would fight every poll for the interpreter."""

from app.home.planner import Outcome, Situation, make_plan

# Up to here a search takes less time than starting a process does.
MOST_DEVICES_IN_PROCESS = 12
IDLE_SECONDS = 120


def plan(situation: Situation) -> Outcome:
    if len(situation.home.devices) <= MOST_DEVICES_IN_PROCESS:
        return make_plan(situation)
    # Imported late, and the workers leave when idle: most servers never need them.
    from loky import get_reusable_executor

    outcome: Outcome = get_reusable_executor(2, timeout=IDLE_SECONDS).submit(make_plan, situation).result()
    return outcome
