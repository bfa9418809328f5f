"""What the household has told us, and what we believe about the rest."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import cached_property

import solver
from app.home.day_parts import DAY_PARTS, DayPart
from app.home.device import Device
from app.home.model import Home, Preference
from app.jobs.habits import Record
from app.jobs.uses import hours_name
from app.questions.leeway import Leeway
from app.questions.patience import Memory, Patience
from app.questions.supplied import all_preferences, has_night_hours, is_about_the_night, is_twin, leaves_the_night_open
from app.questions.topics import all_leeways
from app.schema import as_number
from app.timing import local_day

# What people say a time is worth, in euros: fine, a nuisance, a real nuisance.
TYPICAL_COSTS = (0, 0.5, 2)
# Each of those counts as this many answers, against which the household's own are weighed.
TYPICAL_WEIGHT = 8
# An answer lasts for good, but prices change, so today's gain is trusted for three weeks.
REUSE_DAYS = 21
# Until we know better. Measured homes run a dishwasher or a washing machine this often.
RUNS_A_WEEK_ON_REQUEST = 3.5

_PARTS: dict[tuple[time, time] | None, DayPart] = {part.between: part for part in DAY_PARTS}


@dataclass(frozen=True)
class Beliefs:
    home: Home
    memory: Memory
    now: datetime
    records: Mapping[str, Record] = field(default_factory=dict)

    @cached_property
    def patience(self) -> Patience:
        return Patience(self.home, self.memory, self.now)

    def bother(self, preference: Preference) -> float:
        return self.patience.bother(preference.bother)

    def may_ask(self, preference: Preference) -> bool:
        return self.patience.may_ask(preference.key)

    def record(self, device_id: str) -> Record:
        return self.records.get(device_id) or Record()

    @cached_property
    def leeways(self) -> list[Leeway]:
        return all_leeways(self.home)

    def price(self, leeway: Leeway) -> float:
        """What using it must save. Until it has been asked, nothing is enough."""
        return self.memory.answers.get(leeway.key, solver.FORBIDDEN)

    @cached_property
    def preferences(self) -> list[Preference]:
        return all_preferences(self.home, self.memory.answers)

    def cost(self, preference: Preference) -> float | None:
        """The answer, else the declared cost, else none for hours that are seen in use, else nothing."""
        answers = self.memory.answers
        if preference.key in answers:
            return answers[preference.key]
        if preference.cost != "?":
            return as_number(preference.cost)
        if self.is_seen_in_use(preference):
            return 0
        # A rule of one's own is not asked about if we have asked the same before.
        twins = (twin for twin in self._answered_by_device.get(preference.device, ()) if is_twin(twin, preference))
        return next((answers[twin.key] for twin in twins if set(preference.on_days) <= set(twin.on_days)), None)

    def is_seen_in_use(self, preference: Preference) -> bool:
        """Whether it counts as fine because the household runs the device then. An answer or an own rule wins."""
        record, part = self.records.get(preference.device or ""), _PARTS.get(preference.between)
        if not (record and part) or preference.id in self._own or preference.key in self.memory.answers:
            return False
        return hours_name(part, preference.days) in record.hours_in_use

    @cached_property
    def _answered_by_device(self) -> dict[str | None, list[Preference]]:
        """Of those that the product supplies."""
        found: dict[str | None, list[Preference]] = {}
        for preference, _ in self._answered:
            if preference.id not in self._own:
                found.setdefault(preference.device, []).append(preference)
        return found

    @cached_property
    def _own(self) -> dict[str, Preference]:
        return {preference.id: preference for preference in self.home.preferences or ()}

    def own_twins(self, preference: Preference) -> list[Preference]:
        """Where one of these applies, a preference that the product supplied about the same hours does not."""
        return [] if preference.id in self._own else [own for own in self._own.values() if is_twin(preference, own)]

    def unknown(self, preference: Preference) -> solver.Unknown:
        """The solver weighs one day's gain, so the bother is spread over the days that will reuse the answer."""
        reuses = max(REUSE_DAYS * self.runs_a_day(preference), 1)
        return solver.Unknown(preference.id, self.bother(preference) / reuses, self.prior(preference))

    def runs_a_day(self, preference: Preference) -> float:
        """How often the preference comes into play, on average."""
        devices = [device for name in preference.about if (device := self.home.device(name))]
        days = set(preference.on_days).intersection(*(device.days for device in devices if not device.on_request))
        return max(len(days), 1) / 7 * min(map(self._runs_on_its_days, devices), default=1)

    def jobs_a_day(self, device: Device) -> float:
        """On average. One that runs after another has a job for each of that one's, or on request its share so far."""
        if (leader := self.home.device(device.after or "")) and not self.record(device.id).habits.runs_per_week:
            own, led = (len(self.record(each.id).loaded_at) + 1 for each in (device, leader))
            return self.jobs_a_day(leader) * (min(own / led, 1) if device.on_request else 1)
        return self._runs_on_its_days(device) * (1 if device.on_request else len(device.days) / 7)

    def _runs_on_its_days(self, device: Device) -> float:
        record = self.record(device.id)
        if not device.on_request:
            return (record.habits.runs_per_week or len(device.days)) / len(device.days)
        return (record.habits.runs_per_week or self._guessed_runs_a_week(record)) / 7

    def _guessed_runs_a_week(self, record: Record) -> float:
        """Too few runs for a rate still show that a device runs seldom. The usual rate counts as a week of them."""
        zone = self.home.zone
        days = (local_day(self.now, zone) - local_day(record.loaded_since or self.now, zone)).days
        return min((len(record.loaded_at) + RUNS_A_WEEK_ON_REQUEST) / (max(days, 0) / 7 + 1), RUNS_A_WEEK_ON_REQUEST)

    def prior(self, preference: Preference) -> solver.Discrete:
        """Leans towards the household's answers, most of all those about the same hours or the same device."""
        scale = self.home.scale
        weights = Counter({cost * scale: TYPICAL_WEIGHT for cost in TYPICAL_COSTS})
        for other, cost in self._answered:
            same_hours, same_device = other.between == preference.between, other.about == preference.about
            weights[min(cost, max(TYPICAL_COSTS) * scale)] += (1 + 2 * same_hours) * (1 + same_device)
        return solver.Discrete(tuple(weights), tuple(weights.values()))

    @cached_property
    def _answered(self) -> list[tuple[Preference, float]]:
        answers = self.memory.answers
        return [(preference, answers[preference.key]) for preference in self.preferences if preference.key in answers]

    def guards_the_night(self, preference: Preference) -> bool:
        """Whether it keeps a noisy device out of the night, because it is unasked or the answer was "never".

        If the window has only night hours, the owner has already allowed them.
        """
        if self.cost(preference) not in (None, solver.FORBIDDEN) or not is_about_the_night(preference):
            return False
        device = self.home.device(preference.about[0])
        return device is not None and self.home.is_noisy(device) and leaves_the_night_open(device)

    def is_shown_by_use(self, preference: Preference) -> bool:
        """Whoever loads a machine doesn't mind it starting there and then. Others in the home may be asleep, though."""
        return preference.id not in self._own and not is_about_the_night(preference)

    def shuns_the_night(self, device: Device) -> bool:
        """Its own hours keep it out of the night, and no preference would do so when a request reaches past them."""
        if not device.noisy or self.home.supplies_questions or has_night_hours(device):
            return False
        return not any(p.device == device.id and is_about_the_night(p) for p in self.preferences)
