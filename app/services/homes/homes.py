"""Creating, reading, changing and deleting homes."""

from collections.abc import Callable

from sqlmodel import Session

from app.errors import Conflict
from app.home.model import Home
from app.messages import _
from app.services.context import Context
from app.services.homes import devices
from app.services.plans import plans
from app.services.plans.situation import home_of
from app.store import homes, questions
from app.store.series import discounts, export_prices, prices
from app.store.tables import Document, HomeRow


def create(ctx: Context, home: Home) -> Home:
    """Plans nothing yet: prices usually come next."""
    with ctx.db.write() as session:
        session.add(row := new_row(ctx, home))
    return home_of(row)


def new_row(ctx: Context, home: Home) -> HomeRow:
    return HomeRow(document=_document(home), created_at=ctx.clock())


def get(ctx: Context, home_id: str) -> Home:
    with ctx.db.read() as session:
        return home_of(homes.get(session, home_id))


def every(ctx: Context) -> list[Home]:
    with ctx.db.read() as session:
        return [home_of(row) for row in homes.every(session)]


def change(ctx: Context, home_id: str, edit: Callable[[Home], Home]) -> Home:
    """`edit` is applied inside the transaction, so two edits at once both take effect."""
    with plans.changing(ctx, home_id) as (session, row):
        old = home_of(row)
        new = devices.follow_edit(session, old, edit(old), ctx.clock())
        answers = questions.answers(session, home_id)
        if new.currency != old.currency:
            _give_up_currency(session, old)
        # A cost that the owner has just declared is newer than any answer about the same thing.
        before = {preference.key: preference.cost for preference in old.preferences or ()}
        declared = {p.key for p in new.preferences or () if p.cost not in ("?", before.get(p.key))}
        for answer in answers:
            if answer.key in declared:
                session.delete(answer)
        row.document = _document(new)
    return home_of(row)


def _give_up_currency(session: Session, home: Home) -> None:
    if prices.extent(session, home.id) or export_prices.extent(session, home.id):
        raise Conflict(
            _("can't change while prices in {currency} are stored; remove them first", currency=home.currency),
            "currency",
        )
    discounts.clear(session, home.id)


def delete(ctx: Context, home_id: str) -> None:
    with ctx.db.write() as session:
        session.delete(homes.get(session, home_id))
    ctx.planning_locks.pop(home_id, None)
    ctx.snapshots.pop(home_id, None)


def _document(home: Home) -> Document:
    return {name: value for name, value in home.as_json().items() if name != "id"}
