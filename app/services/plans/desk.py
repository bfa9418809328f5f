"""Where wishes, reports and readings meet a home's jobs."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from typing import Self

from sqlmodel import Session

from app.errors import Refusal
from app.home.device import Device
from app.home.editing import find
from app.home.model import Home
from app.jobs.filing import Files
from app.jobs.model import Job
from app.messages import _
from app.planner.situation import Situation
from app.services.context import Context
from app.services.plans import books, plans, situation
from app.store import homes, jobs
from app.store.tables import HomeRow


@dataclass
class Desk:
    """A transaction on a home's jobs, which are up to date."""

    session: Session
    row: HomeRow
    known: Situation
    calls_for_a_plan: bool = False

    @classmethod
    def of(cls, session: Session, row: HomeRow, home: Home, now: datetime) -> Self:
        return cls(session, row, Situation(home, now, records=situation.records(session, row.id)))

    @property
    def now(self) -> datetime:
        return self.known.now

    def device(self, device_id: str) -> Device:
        if not isinstance(device := find(self.known.home.devices, device_id, "device"), Device):
            raise Refusal(_("{name} is a store of energy. It has no jobs, and takes only readings.", name=device.name))
        return self.known.devices[device_id]

    def jobs(self, device_id: str, since: datetime | None = None) -> list[Job]:
        rows = jobs.closing(self.session, self.row.id, (since or self.now) - situation.RECENT_JOBS, device=device_id)
        return [situation.job_of(row) for row in rows]

    def save(self, before: list[Job], after: list[Job]) -> None:
        self.calls_for_a_plan |= books.save(self.session, self.known.home, before, after, self.now)

    def learn(self, device_id: str, changed: int = 0) -> None:
        self.calls_for_a_plan |= books.learn(self.session, self.known.home, device_id, changed)

    @contextmanager
    def files(self, device_id: str, since: datetime) -> Iterator[Files]:
        """For facts from `since` on."""
        home, before = self.known.home, self.jobs(device_id, since)
        loose = books.record(self.session, home.id, device_id).loose
        yield (files := Files(self.device(device_id), home, self.now, list(before), list(loose)))
        self.note(device_id, loose=tuple(files.loose))
        if files.jobs != before:
            self.save(before, files.jobs)
            self.learn(device_id, len(files.jobs))

    def note(self, device_id: str, **changes: object) -> None:
        record = books.record(self.session, self.row.id, device_id)
        books.keep(self.session, self.row.id, device_id, record.model_copy(update=changes))


@contextmanager
def desk(ctx: Context, home_id: str) -> Iterator[Desk]:
    """The home is planned again only if something that a plan depends on has changed."""
    plans.current(ctx, home_id)
    with ctx.db.write() as session:
        row = homes.get(session, home_id)
        yield (opened := Desk.of(session, row, situation.home_of(row), ctx.clock()))
        row.revision += opened.calls_for_a_plan
    plans.current(ctx, home_id)
