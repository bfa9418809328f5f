"""Chores that the server does by itself. Each has its own thread, so that a slow one holds up no other."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

log = logging.getLogger("whenabouts")


@contextmanager
def running(chores: Mapping[Callable[[], object], float]) -> Iterator[None]:
    """Does each chore at once, and then again after its pause in seconds."""
    stop = threading.Event()

    def repeat(chore: Callable[[], object], pause: float) -> None:
        while not stop.is_set():
            try:
                chore()
            except Exception:
                log.exception("A background chore failed, and will be tried again.")
                stop.wait(10)
            stop.wait(pause)

    threads = [threading.Thread(target=repeat, args=item, daemon=True) for item in chores.items()]
    for thread in threads:
        thread.start()
    yield
    stop.set()
    for thread in threads:
        thread.join(2)
