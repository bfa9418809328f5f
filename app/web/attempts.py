"""Limits how fast the password or the setup code can be guessed."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime

from app.errors import TooMany
from app.messages import _
from app.timing import MINUTE, Clock

REMEMBERED_FOR = 10 * MINUTE
PER_ADDRESS = 10
# Addresses are cheap, so there is a limit on all of them together. Browsers that are signed in are not affected.
IN_ALL = 100


class Attempts:
    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._lock = threading.Lock()
        self._failed: list[tuple[datetime, str]] = []

    @contextmanager
    def one_from(self, address: str) -> Iterator[None]:
        """It counts as failed until the block ends well, so that guesses sent at once can't pass the limit."""
        with self._lock:
            now = self._clock()
            self._failed = [attempt for attempt in self._failed if attempt[0] > now - REMEMBERED_FOR]
            own = [attempt for attempt in self._failed if attempt[1] == address]
            for counted, limit in ((own, PER_ADDRESS), (self._failed, IN_ALL)):
                if len(counted) >= limit:
                    minutes = math.ceil((counted[0][0] + REMEMBERED_FOR - now) / MINUTE)
                    raise TooMany(_("There were too many wrong attempts. Try again in {minutes} min.", minutes=minutes))
            self._failed.append((now, address))
        yield
        with self._lock:
            self._failed = [attempt for attempt in self._failed if attempt[1] != address]
