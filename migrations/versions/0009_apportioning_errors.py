"""What apportioning by a crosswalk's weights can put wrong in each area."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "apportioning_errors",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("population", sa.Double, nullable=False),
        sa.Column("apportioned_share", sa.Double, nullable=False),
        sa.Column("unsure_share", sa.Double, nullable=False),
        sa.Column("cluster_size", sa.Double, nullable=False),
        sa.Column("weight_variance", sa.Double, nullable=False),
        sa.Column("total_variance", sa.Double, nullable=False),
        schema="estimate",
    )
