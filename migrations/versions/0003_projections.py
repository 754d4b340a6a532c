"""Add the steps of a projection."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "projection_ages",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("age", sa.String, nullable=False),
        sa.Column("life_stage", sa.String, nullable=False),
        sa.Column("source_from", sa.SmallInteger, nullable=False),
        sa.Column("source_to", sa.SmallInteger, nullable=False),
        sa.Column("persistence", sa.Double, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "projection_cohorts",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("base_population", sa.Double),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("pooled_ratio", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "change_ratios",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("typical_ratio", sa.Double),
        sa.Column("area_level", sa.Double),
        sa.Column("turnover", sa.Double),
        sa.Column("lasting_ratio", sa.Double),
        sa.Column("passing_ratio", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "projected_population",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("year", sa.SmallInteger, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("source_population", sa.Double),
        sa.Column("steady_population", sa.Double),
        sa.Column("pooling_factor", sa.Double),
        sa.Column("population", sa.Double),
        sa.Column("population_low", sa.Double),
        sa.Column("population_high", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "projected_totals",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("year", sa.SmallInteger, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("age", sa.String, nullable=False),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("population", sa.Double),
        sa.Column("population_low", sa.Double),
        sa.Column("population_high", sa.Double),
        schema="estimate",
    )
