"""What a simulated household does, and what befalls its home."""

from tests.weeks.appliances import CHOICES
from tests.weeks.hubs import Gap, Plug
from tests.weeks.times import DAY, HOUR, MINUTE, SECOND, day_of

NEVER_HOURS = [("22:00", "06:00"), ("01:00", "04:00"), ("06:00", "09:00"), ("17:00", "20:00"), ("12:00", "15:00")]


class Household:
    def __init__(self, world):
        self.world, self.random, self.server = world, world.random, world.server

    # Wishes.

    def request(self, unit):
        appliance, now = unit.appliance, self.world.now
        if appliance.back_at:
            return
        amount = self.random.choice([None, 3, 11]) if appliance.is_charge else None
        body, key = {"energy_kwh": amount} if amount else None, f"request-{now}"
        self.world.log(f"{appliance.name} is requested: {body}")
        unit.needs.request(now, amount)
        appliance.is_full = False
        for _ in range(self.random.choice([1, 1, 2])):
            self.server.call("POST", f"/devices/{appliance.name}/request", body, key)

    def run_now(self, unit):
        if not unit.appliance.back_at and self._wish(unit, "run-now"):
            unit.needs.waive()
            unit.needs.allow(self.world.now)
            unit.hurried_until = self.world.now + 12 * HOUR

    def skip(self, unit):
        if self._wish(unit, "skip"):
            # After a holiday, the next job may be days away.
            is_shown = unit.order.end and not unit.order.run_now
            unit.needs.waive(until=unit.order.end if is_shown else self.world.now + 4 * DAY)

    # What people do to the appliances.

    def start_by_hand(self, unit):
        """A charge is switched off again after a while."""
        appliance, now = unit.appliance, self.world.now
        if appliance.flow or appliance.back_at or unit.order.run_now:
            return
        # The product takes a start just after an end for the same run.
        if appliance.flows and now - appliance.flows[-1].end < 4 * MINUTE:
            return
        until = now + self.random.choice([5, 15, 40]) * MINUTE if appliance.is_charge else None
        if appliance.is_charge and appliance.settings["on_request"] and not unit.needs.has_a_request:
            unit.needs.allow(now)
        self.world.start(unit, by_hand=True, until=until)

    def fill_early(self, unit):
        """A plug can't tell a full battery from a pause, so only a report ends the job."""
        if unit.appliance.flow and unit.appliance.is_charge and not isinstance(unit.hub, Plug):
            unit.appliance.is_full = True
            unit.needs.waive()
            self.world.stop(unit, is_done=True, on_cue=False)

    def drive_off(self):
        unit, now = self.world.units["car"], self.world.now
        if not unit.appliance.is_installed or unit.appliance.back_at or not unit.hub.sees_ends:
            return
        if unit.appliance.flow:
            self.world.stop(unit, is_done=False, on_cue=False)
        unit.appliance.back_at = now + self.random.choice([10, 90, 300, 700]) * MINUTE
        self.world.log("car leaves")
        unit.hub.plugged(now, is_in=False)
        if unit.needs.requests:
            unit.needs.waive()

    # Edits.

    def edit(self, unit):
        appliance = unit.appliance
        field = self.random.choice([*CHOICES[appliance.name], "window"])
        value, was_charging = self.random.choice(CHOICES[appliance.name][field]), appliance.is_charge and appliance.flow
        if field == "power_kw" and was_charging:
            return
        appliance.settings[field] = value
        self._save(f"{appliance.name} is edited: {field} {value}")
        unit.needs.edited(self.world.now, moves=field != "min_run_minutes")

    def set_limit(self):
        self.world.limit = self.random.choice([None, 7.5, 9, 11, 5])
        self._save(f"the limit is {self.world.limit}")

    def set_never(self, unit):
        name, others = unit.appliance.name, [other for other in self.world.installed if other != unit.appliance.name]
        choices = [{"device": name, "between": self.random.choice(NEVER_HOURS)}]
        choices += [{"devices": [name, self.random.choice(others)]}] if others else []
        self.world.nevers = [*self.world.nevers[-2:], self.random.choice(choices)]
        self._save(f"the nevers are {self.world.nevers}")

    def set_holiday(self):
        first = day_of(self.world.now) + self.random.randint(0, 2) * DAY
        self.world.holiday = (
            () if self.world.holiday else tuple(first + n * DAY for n in range(self.random.randint(1, 2)))
        )
        self._save(f"the holiday is {[str(day) for day in self.world.holiday]}")
        for unit in self.world.units.values():
            unit.needs.holiday = self.world.holiday
            unit.needs.edited(self.world.now)
            if unit.appliance.settings.get("after"):
                unit.needs.waive()

    def remove_or_add(self, unit):
        """Whatever is missing comes back before anything else goes."""
        if missing := [other for other in self.world.units.values() if not other.appliance.is_installed]:
            self._add(missing[0])
        elif not any(
            other.appliance.settings.get("after") == unit.appliance.name for other in self.world.units.values()
        ):
            self._remove(unit)

    # The world outside.

    def new_prices(self):
        start = self.world.now.replace(minute=0, second=0, microsecond=0)
        edges = [(start + hour * HOUR).isoformat() for hour in range(37)]
        prices = [self.random.choice([-0.02, 0.1, 0.2, 0.3, 0.3, 0.5]) + self.random.random() / 50 for _ in range(36)]
        intervals = [{"start": edges[n], "end": edges[n + 1], "price": price} for n, price in enumerate(prices)]
        self.world.log("new prices")
        self.server.call("PUT", "/prices", {"currency": "EUR", "intervals": intervals})

    def hubs_go_away(self):
        """They switch their charges off first. What they see meanwhile, they tell when they are back."""
        world, now = self.world, self.world.now
        if world.away_until:
            return
        world.away_until = world.post.held_until = now + self.random.choice([20, 90, 600]) * MINUTE
        world.log(f"the hubs are away until {world.away_until}")
        world.tally["hubs away"] += 1
        for unit in world.installed.values():
            unit.hub.doubt(now, world.away_until, Gap.AWAY)
            if (lead := unit.appliance.settings.get("after")) and not world.units[lead].hub.sees_starts:
                # Its lead is taken to have run meanwhile.
                unit.needs.allow(now)
            if unit.appliance.flow and unit.appliance.is_charge and not unit.appliance.flow.by_hand:
                world.stop(unit, is_done=False, on_cue=False)
                unit.order = unit.order._replace(run_now=False)

    def restart(self):
        self.world.log("restart")
        self.world.tally["restarts"] += 1
        self.server.restart()

    def set_the_clock_back(self):
        """It is right again at the next moment."""
        self.server.behind = self.random.choice([2, 20, 60]) * SECOND
        self.world.log(f"the clock goes back by {self.server.behind}")
        self.world.tally["clock set back"] += 1

    def _wish(self, unit, wish):
        response = self.server.call("POST", f"/devices/{unit.appliance.name}/{wish}", may_refuse=[409])
        self.world.log(f"{unit.appliance.name}: {wish}, {response.status_code}")
        return response.is_success

    def _save(self, what):
        self.world.log(what)
        self.server.call("PUT", "", self.world.as_json())

    def _remove(self, unit):
        world, name = self.world, unit.appliance.name
        lost = [letter for letter in world.post.letters if name in f"{letter.path}{letter.body}"]
        if lost or unit.appliance.back_at:
            return
        if flow := unit.appliance.flow:
            if flow.due and flow.end != flow.due:
                unit.hub.doubt(flow.start, world.now, Gap.END)
            unit.appliance.stop(world.now)
        unit.appliance.is_installed, unit.order = False, type(unit.order)()
        world.nevers = [never for never in world.nevers if name not in (never.get("device"), *never.get("devices", ()))]
        world.log(f"{name} is removed")
        self.server.call("DELETE", f"/devices/{name}")

    def _add(self, unit):
        now = self.world.now
        unit.appliance.is_installed = True
        self._save(f"{unit.appliance.name} is added again")
        unit.needs.look_ahead(now)
        unit.needs.waive()
        if unit.appliance.settings.get("after"):
            for _ in self.world.units[unit.appliance.settings["after"]].appliance.flows[-4:]:
                unit.needs.allow(now)
