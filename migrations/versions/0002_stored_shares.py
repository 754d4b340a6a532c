"""The shares and weights that explain shows, so that it need not work them back."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "immigration_shares",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("given_sex", sa.String, nullable=False),
        sa.Column("given_subgroup", sa.String, nullable=False),
        sa.Column("period_start", sa.Date),
        sa.Column("period_end", sa.Date),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("net_immigration", sa.Double),
        sa.Column("share", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "regrouping_shares",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("census", sa.String, nullable=False),
        sa.Column("is_national", sa.Boolean, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("cohort", sa.SmallInteger, nullable=False),
        sa.Column("population", sa.Double),
        sa.Column("share", sa.Double),
        sa.Column("share_rule", sa.String, nullable=False),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "birth_shares",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("is_national", sa.Boolean, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("share", sa.Double),
        sa.Column("share_rule", sa.String, nullable=False),
        schema="estimate",
    )
    op.add_column(
        "adjusted_migration", sa.Column("adjustment_weight", sa.Double), schema="estimate"
    )
