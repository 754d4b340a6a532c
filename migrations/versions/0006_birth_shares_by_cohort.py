"""Split births among subgroups cohort by cohort, and store the survivors that a rate may be on."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.add_column("birth_shares", sa.Column("age_start", sa.SmallInteger), schema="estimate")
    for name in ("born_children", "survival_rate", "migration_ratio", "exposure", "revived_births"):
        op.add_column("birth_shares", sa.Column(name, sa.Double), schema="estimate")
    op.add_column("migration_rates", sa.Column("base_survivors", sa.Double), schema="estimate")
