"""The hours that count as fine without an answer, because the household runs a device then."""

from app.questions.beliefs import Beliefs
from app.questions.patience import Memory
from app.services.context import Context
from app.services.plans import situation
from app.store import homes, questions


def seen_in_use(ctx: Context, home_id: str) -> set[str]:
    """The ids of those preferences."""
    with ctx.db.read() as session:
        home = situation.home_of(homes.get(session, home_id))
        memory = Memory({answer.key: answer.cost for answer in questions.answers(session, home_id)})
        beliefs = Beliefs(home, memory, ctx.clock(), situation.records(session, home_id))
    return {preference.id for preference in beliefs.preferences if beliefs.is_seen_in_use(preference)}
