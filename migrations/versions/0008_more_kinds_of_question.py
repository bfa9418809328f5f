"""What an answer has saved, when a question was withdrawn, and replies that are more than a cost."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column("answer", sa.Column("saved", sa.Float(), nullable=False, server_default="0"))
    op.add_column("answer", sa.Column("saved_since", sa.DateTime(), nullable=True))
    op.add_column("question", sa.Column("withdrawn_at", sa.DateTime(), nullable=True))
    op.add_column("question", sa.Column("reply", sa.String(), nullable=True))
    op.add_column("question", sa.Column("earlier_cost", sa.Float(), nullable=True))
    op.add_column("question", sa.Column("earlier_at", sa.DateTime(), nullable=True))
