"""A projection's later estimate, controls and group quarters, and its years between steps."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

TEXT, SMALL = sa.String, sa.SmallInteger
CELL = {"area": TEXT, "sex": TEXT, "subgroup": TEXT, "age_start": SMALL}
YEAR_AND_CELL = {"year": SMALL, **CELL}


def _numbers(*names: str) -> list[sa.Column]:
    return [sa.Column(name, sa.Double) for name in names]


def _create(name: str, required: dict[str, type], *others: sa.Column) -> None:
    columns = {"run_id": sa.Integer, **required}
    keys = [sa.Column(key, kind, nullable=False) for key, kind in columns.items()]
    op.create_table(name, *keys, *others, schema="estimate")


def upgrade() -> None:
    added = {
        "projection_cohorts": _numbers("survival_rate"),
        "projected_population": _numbers("range_years", "growth_gap"),
        "projected_totals": [sa.Column("latest_year", SMALL), *_numbers("latest_population")],
    }
    for table, columns in added.items():
        for column in columns:
            op.add_column(table, column, schema="estimate")
    _create(
        "given_populations",
        {"figure_id": sa.Integer, "role": TEXT, "kind_id": SMALL, "year": SMALL}
        | {"scheme": TEXT, "place": TEXT, "age_start": SMALL},
        sa.Column("age_end", SMALL),
        *_numbers("population"),
        *(sa.Column(name, TEXT, nullable=False) for name in ("sex", "subgroup")),
    )
    _create("group_quarters", CELL, *_numbers("group_quarters", "base_group_quarters"))
    _create(
        "reclassified_subgroups",
        {"subgroup": TEXT},
        *_numbers("enumerated_population", "expected_population"),
    )
    _create(
        "area_growth",
        {"area": TEXT, "subgroup": TEXT, "size_class": SMALL},
        *_numbers("base_population", "enumerated_population"),
        *_numbers("census_growth", "trend", "peer_trend"),
    )
    _create(
        "latest_population",
        CELL,
        sa.Column("is_given", sa.Boolean),
        *_numbers("projected_population", "area_factor", "age_factor"),
        *_numbers("household_population", "population", "next_population"),
    )
    _create(
        "carried_population",
        YEAR_AND_CELL,
        *_numbers("source_population", "steady_population", "subgroup_share"),
        *_numbers("carried_population", "control_factor", "household_population"),
    )
    _create(
        "interpolated_population",
        YEAR_AND_CELL,
        *_numbers("linear_population", "cohort_factor", "sum_factor"),
        *_numbers("control_factor", "household_population"),
    )
