"""Store the parts of each margin, since a sum over areas adds them in different ways."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table in ("cell_margins", "area_margins"):
        for column in ("local_margin", "bias_margin", "level_margin", "end_effect"):
            op.add_column(table, sa.Column(column, sa.Double), schema="estimate")
    op.create_table(
        "shared_margins",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("scheme", sa.String, nullable=False),
        sa.Column("margin_rate", sa.Double),
        schema="estimate",
    )
