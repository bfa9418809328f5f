"""What every use case is given."""

import threading
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from app.store.database import Database
from app.store.migrate import migrate
from app.timing import Clock


@dataclass(frozen=True)
class Context:
    db: Database
    clock: Clock
    # Only spares this process from planning one home twice at once. Revisions keep plans right.
    planning_locks: defaultdict[str, threading.Lock] = field(default_factory=lambda: defaultdict(threading.Lock))

    @classmethod
    def open(cls, folder: Path, clock: Clock) -> Self:
        database = Database(folder)
        migrate(database)
        return cls(database, clock)
