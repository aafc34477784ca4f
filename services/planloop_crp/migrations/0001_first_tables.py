"""First tables."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "alerts",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant"),
    )
    op.create_table(
        "assumptions",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("item_id", sa.String(), nullable=False),
        sa.Column("customer_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "item_id", "customer_id"),
    )
    op.create_table(
        "loads",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("resource_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "resource_id"),
    )
    op.create_table(
        "needs",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("item_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "item_id"),
    )
    op.create_table(
        "progress",
        sa.Column("plant", sa.String(), nullable=False),
        sa.Column("facts", sa.BigInteger(), nullable=False),
        sa.Column("proposals", sa.BigInteger(), nullable=False),
        sa.Column("serial", sa.BigInteger(), nullable=False),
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
        sa.Column("source", sa.String(), nullable=False),
        sa.Column("supply_id", sa.String(), nullable=False),
        sa.Column("body", sa.LargeBinary(), nullable=False),
        sa.PrimaryKeyConstraint("plant", "source", "supply_id"),
    )
