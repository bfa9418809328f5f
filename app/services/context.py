"""What every use case is given."""

import threading
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Self

from app.services.plans.workers import Workers
from app.store.database import Database
from app.store.migrate import migrate
from app.timing import Clock, steadied


@dataclass(frozen=True)
class Context:
    db: Database
    clock: Clock
    workers: Workers = field(default_factory=Workers)
    # Only spares this process from planning one home twice at once. Revisions keep plans right.
    planning_locks: defaultdict[str, threading.Lock] = field(default_factory=lambda: defaultdict(threading.Lock))
    # When each token was last used, until that is saved.
    token_uses: dict[str, datetime] = field(default_factory=dict)
    # Each home's parsed plan, for `status`, which checks it against the database.
    snapshots: dict[str, object] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path, clock: Clock) -> Self:
        database = Database(folder)
        migrate(database)
        return cls(database, steadied(clock))

    def close(self) -> None:
        self.workers.close()
        self.db.close()
