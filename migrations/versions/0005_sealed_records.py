"""Seal each run's record, and store the judged rates and two more kinds of share."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "seals",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("sealed", sa.String, nullable=False),
        sa.Column("seal", sa.String, nullable=False),
        schema="audit",
    )
    op.create_table(
        "immigration_subgroups",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("share", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "judged_rates",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("survival_rate", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.add_column("adjustment_factors", sa.Column("translation", sa.Double), schema="estimate")
    op.add_column(
        "adjustment_factors", sa.Column("translated_cells", sa.Integer), schema="estimate"
    )
