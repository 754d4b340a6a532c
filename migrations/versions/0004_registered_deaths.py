"""Registered deaths by cohort, and the intervals of every method."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.create_table(
        "cell_margins",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("margin", sa.Double),
        sa.Column("chance_margin", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "area_margins",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("margin", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "death_totals",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("deaths", sa.Double),
        sa.Column("expected_deaths", sa.Double),
        sa.Column("national_scale", sa.Double),
        sa.Column("tilted_deaths", sa.Double),
        sa.Column("excess", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "cohort_deaths",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("expected_deaths", sa.Double),
        sa.Column("deaths", sa.Double),
        sa.Column("unplaced_deaths", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "coverage_changes",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("base_population", sa.Double),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("deaths", sa.Double),
        sa.Column("net_immigration", sa.Double),
        sa.Column("coverage_change", sa.Double),
        sa.Column("coverage_rate", sa.Double),
        schema="estimate",
    )
