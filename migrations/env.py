"""Alembic's entry point. `app.store.migrate` supplies the connection and its transaction."""

from alembic import context
from sqlmodel import SQLModel

from app.store import tables  # noqa: F401  (registers the tables)

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=SQLModel.metadata,
    render_as_batch=True,
    transactional_ddl=True,
)
context.run_migrations()
