"""Simulated homes live for weeks, at random, and are checked against a model that shares no code with the product.

    STEPS=100000 SEED=7 pytest -s tests/weeks/test_weeks.py

A step is a moment at which something happens: the household acts, a hub switches, a report arrives, or a plan runs
out. Each rule is one act of the household, and the few steps that follow it. The checks are in `needs`, `rules`,
`books` and `views`.
"""

import os
import time
from datetime import UTC, datetime
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from hypothesis import HealthCheck, Phase, assume, note, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule, run_state_machine_as_test

from tests.weeks import books, views
from tests.weeks.household import Household
from tests.weeks.tally import Tally
from tests.weeks.times import DAY, HOUR, SECOND
from tests.weeks.world import World

STEPS, SEED = int(os.environ.get("STEPS", 1_000)), int(os.environ.get("SEED", 0))
IN_MEMORY = "/dev/shm" if Path("/dev/shm").is_dir() else None
# Some days before each of Berlin's clock changes.
FIRST_DAYS = [datetime(2026, 3, 23, 11, tzinfo=UTC), datetime(2026, 10, 19, 11, tzinfo=UTC)]
# A failure is told by its home's diary. Shrinking weeks of it would take hours.
SETTINGS = settings(
    max_examples=1,
    stateful_step_count=60,
    phases=[Phase.generate],
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)

# Counted round the devices that the home has.
devices = st.integers(0, 11)


class Weeks(RuleBasedStateMachine):
    def __init__(self, name, tally):
        super().__init__()
        self.name = name
        self.tally, self.world, self.folder = tally, None, TemporaryDirectory(dir=IN_MEMORY)

    @initialize(chance=st.integers(0, 2**32))
    def move_in(self, chance):
        # Hypothesis begins with its simplest example, which is one rule over and over.
        assume(chance)
        self.random = Random(f"{self.name}/{chance}")
        now = self.random.choice(FIRST_DAYS) + self.random.randint(0, 4 * 86_400) * SECOND
        self.world = World(Path(self.folder.name), now, self.random, self.tally)
        self.household, self.audited, self.jobs = Household(self.world), now, 0
        self.tally["homes"] += 1
        self.household.new_prices()
        for unit in self.random.sample(list(self.world.units.values()), 2):
            self.household.set_never(unit)
        self.world.step()

    @rule(device=devices)
    def request(self, device):
        self._act(self.household.request, device)

    @rule(device=devices, wish=st.sampled_from(["request", "run_now", "skip"]))
    def wish(self, device, wish):
        self._act(getattr(self.household, wish), device)

    @rule(device=devices)
    def start_by_hand(self, device):
        self._act(self.household.start_by_hand, device)

    @rule(leaves=st.booleans())
    def end_a_charge_early(self, leaves):
        self._act(self.household.drive_off) if leaves else self._act(self.household.fill_early, 0)

    @rule(device=devices, edit=st.sampled_from(["edit", "edit", "set_never", "remove_or_add"]))
    def edit_a_device(self, device, edit):
        self._act(getattr(self.household, edit), device)

    @rule(edit=st.sampled_from(["new_prices", "new_prices", "set_limit", "set_holiday"]))
    def edit_the_home(self, edit):
        self._act(getattr(self.household, edit))

    @rule(mishap=st.sampled_from(["set_the_clock_back", "set_the_clock_back", "hubs_go_away", "restart"]))
    def suffer(self, mishap):
        self._act(getattr(self.household, mishap))

    @invariant()
    def the_views_agree_and_the_books_are_right(self):
        if self.world.now - self.audited < 3 * DAY:
            views.check_live(self.world)
            return
        rows = views.check_all(self.world)
        books.check(self.world, rows, self.audited)
        self.tally["jobs"] += len(rows) - self.jobs
        self.audited, self.jobs = self.world.now, len(rows)

    def teardown(self):
        if self.world:
            note("\n".join(self.world.diary))
            self.world.server.close()
        self.folder.cleanup()

    def _act(self, action, device=None):
        self.tally["rules"] += 1
        units = list(self.world.installed.values())
        action() if device is None else action(units[device % len(units)])
        self.world.step()
        for _ in range(self.random.choice([1, 2, 4, 12])):
            self.world.live(at_most=self.random.randint(1, 6 * HOUR // SECOND) * SECOND)


def live(name, tally):
    run_state_machine_as_test(seed(name)(lambda: Weeks(name, tally)), settings=SETTINGS)


def test_simulated_homes_live_for_weeks(capsys):
    tally, began, homes = Tally(), time.process_time(), count()
    while tally["steps"] < STEPS:
        live(f"{SEED}/{next(homes)}", tally)
    with capsys.disabled():
        print(f"\n{tally}\n{1000 * (time.process_time() - began) / tally['steps']:9.1f}  ms a step")
