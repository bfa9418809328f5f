"""Chores that the server does by itself. Each has its own thread, so that a slow one holds up no other."""

import logging
import threading
from collections.abc import Callable, Iterator, Mapping
from contextlib import closing, contextmanager
from functools import partial

from app import memory
from app.hubs.courier import Courier
from app.hubs.fetching import fetch_due
from app.hubs.mqtt import Bridges
from app.services import pruning
from app.services.access import tokens
from app.services.connections import events
from app.services.context import Context
from app.services.plans import plans

log = logging.getLogger("whenabouts")


@contextmanager
def doing_chores(ctx: Context) -> Iterator[None]:
    with closing(Courier(ctx)) as courier, closing(Bridges(ctx)) as bridges:
        pauses: dict[Callable[[], object], float] = {
            partial(plans.renew_stale, ctx): 1,
            partial(events.announce_runs, ctx): 1,
            courier.send_due: 0.5,
            bridges.tend: 1,
            memory.give_back: 5,
            partial(fetch_due, ctx): 10,
            partial(tokens.save_uses, ctx): 300,
            partial(pruning.prune, ctx): 3600,
        }
        with _repeating(pauses):
            yield
        tokens.save_uses(ctx)


@contextmanager
def _repeating(chores: Mapping[Callable[[], object], float]) -> Iterator[None]:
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
