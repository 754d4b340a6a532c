"""Deaths as margins and the table fitted to them, and the error in the nation's deaths."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    op.create_table(
        "margins",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("checksum", sa.Integer, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("line", sa.Integer),
        sa.Column("heading", sa.String),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("period_start", sa.Date),
        sa.Column("period_end", sa.Date),
        sa.Column("lowest", sa.Double),
        sa.Column("highest", sa.Double),
        schema="input",
    )
    op.create_table(
        "fitted_deaths",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("member", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("period_start", sa.Date, nullable=False),
        sa.Column("period_end", sa.Date, nullable=False),
        sa.Column("expected_deaths", sa.Double),
        sa.Column("deaths", sa.Double),
        sa.Column("margin_id", sa.Integer),
        schema="estimate",
    )
    op.add_column("coverage_changes", sa.Column("level_error", sa.Double), schema="estimate")
