"""First tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "digests",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("item_id", sa.String(), nullable=False),
        sa.Column("needs", sa.LargeBinary(), nullable=False),
        sa.Column("materials", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "item_id"),
    )
    op.create_table(
        "progress",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("facts", sa.BigInteger(), nullable=False),
        sa.Column("booked", sa.BigInteger(), nullable=False),
        sa.Column("owes_answer", sa.Boolean(), nullable=False),
        sa.PrimaryKeyConstraint("plant"),
    )
    op.create_table(
        "promises",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("order_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "order_id"),
    )
    op.create_table(
        "supplies",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("item_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "item_id"),
    )
