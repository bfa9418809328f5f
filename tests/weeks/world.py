"""A simulated home as time passes: hubs poll and switch, appliances run, and reports travel."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from tests.weeks import rules
from tests.weeks.appliances import CHOICES, Appliance
from tests.weeks.hubs import KINDS, Gap, Hub, Post
from tests.weeks.needs import Needs
from tests.weeks.server import Server
from tests.weeks.times import DAY, HOUR, MINUTE, SECOND, ZONE, parsed

HOMES = [
    ("car", "dishwasher"),
    ("car", "heater"),
    ("car", "heater", "dishwasher"),
    ("car", "washer", "dryer"),
    ("car", "washer", "dryer", "heater"),
]


class Order(NamedTuple):
    """One device's status."""

    run_now: bool = False
    start: datetime | None = None
    end: datetime | None = None


@dataclass
class Unit:
    """An appliance, with its hub and what it is owed."""

    appliance: Appliance
    hub: Hub
    needs: Needs
    order: Order = field(default_factory=Order)
    # Until when a run may be the one that the household asked for with "Run now".
    hurried_until: datetime | None = None


class World:
    def __init__(self, folder, now, random, tally):
        self.random, self.tally, self.diary = random, tally, []
        self.post = Post(random, random.choice([0, 0.1, 0.3]), tally)
        # How long after a change of status the hubs poll.
        self.lag = random.randint(1, 40) * SECOND
        self.units = {name: self._unit(name) for name in random.choice(HOMES)}
        if "dryer" in self.units and random.random() < 0.7:
            self.units["dryer"].appliance.settings |= {"after": "washer", "on_request": False}
        self.limit, self.nevers, self.holiday = random.choice([None, 9, 11]), [], ()
        self.notices, self.away_until = set(), None
        self.server = Server(folder, now, self.as_json())

    @property
    def now(self):
        return self.server.now

    @property
    def installed(self):
        return {name: unit for name, unit in self.units.items() if unit.appliance.is_installed}

    def as_json(self):
        first, last = (str(self.holiday[0]), str(self.holiday[-1])) if self.holiday else (None, None)
        return {
            "name": "Simulated home",
            "timezone": ZONE.key,
            "currency": "EUR",
            "tariff": {"price": 0.3},
            "power_limit_kw": self.limit,
            "base_load_kw": rules.BASE_LOAD,
            "paused_from": first,
            "paused_until": last,
            "devices": [unit.appliance.as_json() for unit in self.installed.values()],
            "preferences": [{"id": f"never-{n}", "cost": "never", **never} for n, never in enumerate(self.nevers)],
        }

    def log(self, text):
        self.diary.append(f"{self.now:%m-%d %H:%M:%S}Z {text}")

    def live(self, at_most):
        """Goes on to the next moment at which anything happens."""
        until = max(min([self.now + at_most, *self._moments()]), self.now + SECOND)
        rules.check_until(self, until)
        for unit in self.installed.values():
            if unit.appliance.flow and unit.appliance.is_charge:
                self._deliver(unit, unit.appliance.flow.kw * ((until - self.now) / HOUR))
        self.tally["simulated days"] += (until - self.now) / DAY
        self.tally["daylight-saving changes"] += self.now.astimezone(ZONE).dst() != until.astimezone(ZONE).dst()
        self.server.now, self.server.behind = until, 0 * SECOND
        if self.away_until and self.away_until <= until:
            self.away_until = None
        for unit in self.installed.values():
            self._go_by_itself(unit)
        self.step()

    def step(self):
        """Reports arrive and hubs poll, until the home is at rest."""
        self.tally["steps"] += 1
        for unit in self.installed.values():
            unit.needs.look_ahead(self.now)
        self._deliver_letters()
        for _ in range(10):
            self._poll()
            if not self._deliver_letters():
                break
        else:
            raise AssertionError("The hubs and the server never come to rest.")
        for unit in self.installed.values():
            unit.needs.settle(self.now)

    def start(self, unit, *, by_hand, until=None):
        appliance = unit.appliance
        if appliance.flows and self.now - appliance.flows[-1].end < SECOND:
            # As in `stop`: a hub's messages must differ in their time.
            self.server.now += SECOND
        stretch = self.random.choice([1, 1, 1, 0.9, 1.1, 1.4]) if unit.hub.sees_ends else 1
        appliance.start(self.now, by_hand=by_hand, until=until, stretch=stretch)
        self.log(f"{appliance.name} starts{' by hand' * by_hand}")
        unit.hub.began(self.now, appliance.flow)
        if not appliance.is_charge:
            self._deliver(unit, 1)
        for follower in self.installed.values():
            if follower.appliance.settings.get("after") == appliance.name:
                self._pass_on(unit, follower)

    def stop(self, unit, *, is_done, on_cue):
        flow = unit.appliance.flow
        if flow.start == self.now:
            # Two reports with the same time could be taken in either order.
            self.server.now += SECOND
        unit.appliance.stop(self.now)
        self.log(f"{unit.appliance.name} {'finishes' if is_done else 'stops'} after {flow.kwh:.2f} kWh")
        unit.hub.ended(self.now, flow, is_done=is_done, on_cue=on_cue)

    def _unit(self, name):
        settings = {key: self.random.choice(values) for key, values in CHOICES[name].items()}
        appliance = Appliance(name, {**settings, "on_request": name != "heater" and self.random.random() < 0.4})
        kind = self.random.choice([*KINDS, "reporter"])
        self.diary.append(f"{name}: {kind}, {appliance.settings}")
        hub = KINDS[kind](name, self.post)
        return Unit(appliance, hub, Needs(appliance, hub, self.tally))

    def _moments(self):
        if self.post.letters:
            yield self.post.letters[0].arrives
        if self.away_until:
            yield self.away_until
        yield self.server.plans_again_at + self.lag
        for unit in self.installed.values():
            appliance, order = unit.appliance, unit.order
            edge = order.end if order.run_now else order.start
            polls = edge and not self.away_until and edge + self.lag
            yield from filter(None, (polls, appliance.back_at, appliance.flow and appliance.flow.end))

    def _go_by_itself(self, unit):
        appliance = unit.appliance
        if appliance.flow and appliance.flow.end and appliance.flow.end <= self.now:
            self.stop(unit, is_done=not appliance.is_charge, on_cue=True)
        if appliance.back_at and appliance.back_at <= self.now:
            appliance.back_at = None
            self.log(f"{appliance.name} is back")
            unit.hub.plugged(self.now, is_in=True)
            if appliance.settings["on_request"]:
                unit.needs.allow(self.now)

    def _deliver(self, unit, amount):
        if not unit.appliance.flow.by_hand:
            unit.needs.deliver(self.now, amount)
        elif unit.hub.sees_starts:
            unit.needs.deliver_by_hand(self.now, amount)

    def _pass_on(self, lead, follower):
        """Each load of the lead is one for its follower, unless the product may not know of it."""
        is_known = not lead.appliance.flow.by_hand or Gap.START not in lead.hub.gaps(self.now, self.now + SECOND)
        follower.needs.allow(self.now, least=int(is_known and not self.holiday))

    def _deliver_letters(self):
        letters = list(self.post.arrived(self.now))
        for letter in letters:
            self.log(f"arrives: {letter.path} {letter.body}")
            self.server.call("POST", letter.path, letter.body, letter.key)
        return letters

    def _poll(self):
        status = self.server.get("/status")["devices"]
        if any(device["note"] for device in status.values()):
            self._read_notes()
        if self.away_until:
            return
        started = []
        for name, unit in self.installed.items():
            order = Order(status[name]["run_now"], parsed(status[name]["next_start"]), parsed(status[name]["next_end"]))
            if order != unit.order:
                self.log(f"{name}: run_now {order.run_now}, {status[name]['next_start']} to {status[name]['next_end']}")
            started += [unit] * self._switch(unit, order)
        rules.check_now(self, started)

    def _switch(self, unit, order):
        """A hub acts on changes, and switches off only a charge that it switched on. Returns whether it started."""
        appliance, before, unit.order = unit.appliance, unit.order, order
        if not order.run_now:
            appliance.is_full = False
            if appliance.is_charge and appliance.flow and not appliance.flow.by_hand:
                self.stop(unit, is_done=False, on_cue=True)
            return False
        if before.run_now and (order.start == before.start or order.start < self.now - MINUTE):
            return False
        unit.hub.called(self.now)
        if appliance.flow or appliance.back_at or appliance.is_full:
            if not unit.hub.sees_starts:
                unit.hub.doubt(self.now, order.end, Gap.END)
            return False
        if order.start < self.now - MINUTE and not unit.hub.sees_starts:
            unit.hub.doubt(order.start, order.end, Gap.AWAY)
        self.start(unit, by_hand=False)
        return True

    def _read_notes(self):
        plan = self.server.get("/plan")
        news = [notice for notice in plan["notices"] if notice["job"] not in self.notices]
        self.notices |= {notice["job"] for notice in news}
        for notice in news:
            self.log(f"{notice['device']}: {notice['text']}")
        for told in (*news, *plan["unplanned"]):
            self.units[told["device"]].needs.told(self.now)
