"""Looking into a home's own search. It is run afresh, and nothing of it is stored."""

from typing import NamedTuple

from app.planner.asking.insight import Insight, look_into
from app.planner.plan import Summary
from app.planner.question import Ask
from app.planner.situation import Situation
from app.services.context import Context
from app.services.plans import situation
from app.store import homes
from app.store.tables import PlanRow


class Look(NamedTuple):
    """`open_question` is the stored plan's. Time has passed since, so the search may come to another."""

    situation: Situation
    open_question: Ask | None
    insight: Insight | None

    @property
    def found(self) -> Ask | None:
        return self.insight.own.question if self.insight else None

    @property
    def differs(self) -> bool:
        one, other = self.open_question, self.found
        return (one and (one.preference, one.kind)) != (other and (other.preference, other.kind))


def look(ctx: Context, home_id: str) -> Look:
    with ctx.db.read() as session:
        known = situation.load(session, homes.get(session, home_id), ctx.clock())
        stored = session.get(PlanRow, home_id)
        question = Summary.model_validate(stored.document).question if stored else None
    return Look(known, question, ctx.workers.run(look_into, known))
