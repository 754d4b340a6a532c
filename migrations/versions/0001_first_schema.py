"""The first schema. Comments and views follow the models, and are set after migrating."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    for schema in ("input", "estimate", "history"):
        op.execute(f"create schema {schema}")
    _create_input()
    _create_audit()
    _create_estimate()


def _create_input() -> None:
    op.create_table(
        "numbers",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("class_id", sa.Integer, nullable=False),
        sa.Column("line", sa.Integer),
        sa.Column("area", sa.String),
        sa.Column("value", sa.Double, nullable=False),
        sa.Column("checksum", sa.Integer, nullable=False),
        schema="input",
    )
    op.create_table(
        "classes",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("class_id", sa.Integer, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("first_line", sa.Integer),
        sa.Column("heading", sa.String),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("period_start", sa.Date),
        sa.Column("period_end", sa.Date),
        sa.Column("measure", sa.String, nullable=False),
        sa.Column("flag", sa.String),
        sa.Column("checksum", sa.Integer, nullable=False),
        schema="input",
    )
    op.create_table(
        "areas",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("line", sa.Integer),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("area_name", sa.String),
        sa.Column("checksum", sa.Integer, nullable=False),
        schema="input",
    )
    op.create_table(
        "regions",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("line", sa.Integer),
        sa.Column("scheme", sa.String, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("region", sa.String, nullable=False),
        sa.Column("region_name", sa.String),
        sa.Column("checksum", sa.Integer, nullable=False),
        schema="input",
    )
    op.create_table(
        "area_changes",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("line", sa.Integer),
        sa.Column("from_area", sa.String, nullable=False),
        sa.Column("to_area", sa.String, nullable=False),
        sa.Column("date", sa.Date),
        sa.Column("weight", sa.Double),
        sa.Column("checksum", sa.Integer, nullable=False),
        schema="input",
    )


def _create_audit() -> None:
    op.create_table(
        "runs",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("study", sa.String, nullable=False),
        sa.Column("title", sa.String),
        sa.Column("status", sa.String, nullable=False),
        sa.Column("census_start", sa.Date, nullable=False),
        sa.Column("census_end", sa.Date, nullable=False),
        sa.Column("started_at", sa.DateTime, nullable=False),
        sa.Column("finished_at", sa.DateTime, nullable=False),
        sa.Column("run_by", sa.String, nullable=False),
        sa.Column("note", sa.String),
        sa.Column("fingerprint", sa.String),
        sa.Column("survival", sa.String, nullable=False),
        sa.Column("rate_base", sa.String, nullable=False),
        sa.Column("rate_per", sa.Double, nullable=False),
        sa.Column("study_path", sa.String, nullable=False),
        sa.Column("study_text", sa.String, nullable=False),
        sa.Column("settings", sa.String, nullable=False),
        sa.Column("plan", sa.String),
        sa.Column("code_sha256", sa.String, nullable=False),
        sa.Column("versions", sa.String, nullable=False),
        sa.Column("prefect_run_id", sa.String),
        sa.Column("error", sa.String),
        sa.Column("pruned_at", sa.DateTime),
        schema="audit",
    )
    op.create_table(
        "publications",
        sa.Column("publication_id", sa.Integer, nullable=False),
        sa.Column("study", sa.String, nullable=False),
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("published_at", sa.DateTime, nullable=False),
        sa.Column("run_by", sa.String, nullable=False),
        sa.Column("note", sa.String),
        schema="audit",
    )
    op.create_table(
        "datasets",
        sa.Column("dataset_id", sa.Integer, nullable=False),
        sa.Column("dataset_key", sa.String, nullable=False),
        sa.Column("reading", sa.String, nullable=False),
        sa.Column("checksums", sa.String, nullable=False),
        schema="audit",
    )
    op.create_table(
        "run_files",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("role", sa.String, nullable=False),
        sa.Column("file_number", sa.SmallInteger, nullable=False),
        sa.Column("dataset_id", sa.Integer),
        sa.Column("file_name", sa.String, nullable=False),
        sa.Column("path", sa.String, nullable=False),
        sa.Column("url", sa.String),
        sa.Column("sha256", sa.String, nullable=False),
        sa.Column("size_bytes", sa.BigInteger, nullable=False),
        sa.Column("layout", sa.String),
        sa.Column("options", sa.String, nullable=False),
        schema="audit",
    )
    op.create_table(
        "statements",
        sa.Column("sql_sha256", sa.String, nullable=False),
        sa.Column("sql", sa.String, nullable=False),
        schema="audit",
    )
    op.create_table(
        "steps",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("sql_file", sa.String),
        sa.Column("sql_sha256", sa.String),
        sa.Column("row_count", sa.BigInteger),
        sa.Column("seconds", sa.Double, nullable=False),
        schema="audit",
    )
    op.create_table(
        "checks",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("severity", sa.String, nullable=False),
        sa.Column("description", sa.String, nullable=False),
        sa.Column("sql_sha256", sa.String, nullable=False),
        sa.Column("row_count", sa.BigInteger, nullable=False),
        sa.Column("seconds", sa.Double, nullable=False),
        schema="audit",
    )
    op.create_table(
        "offending_rows",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("name", sa.String, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("offending_row", sa.String, nullable=False),
        schema="audit",
    )
    op.create_table(
        "messages",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("level", sa.String, nullable=False),
        sa.Column("message", sa.String, nullable=False),
        schema="audit",
    )


def _create_estimate() -> None:
    op.create_table(
        "area_members",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("member", sa.String, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("member_name", sa.String),
        sa.Column("weight", sa.Double, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "areas",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("area_name", sa.String, nullable=False),
        sa.Column("life_table", sa.String, nullable=False),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "area_regions",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("scheme", sa.String, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("region", sa.String, nullable=False),
        sa.Column("region_name", sa.String, nullable=False),
        sa.Column("straddles", sa.Boolean, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "age_groups",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("age", sa.String, nullable=False),
        sa.Column("base_from", sa.String, nullable=False),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "cohort_immigration",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("net_immigration", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "life_table_years",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("life_table", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("exact_age", sa.Double, nullable=False),
        sa.Column("years_above", sa.Double),
        sa.Column("has_radix", sa.Boolean, nullable=False),
        sa.Column("has_last_ages", sa.Boolean, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "life_table_rates",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("life_table", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("survival_from_birth", sa.Double),
        sa.Column("survival_from_census", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "consistency_factors",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("population_start", sa.Double, nullable=False),
        sa.Column("population_end", sa.Double, nullable=False),
        sa.Column("observed_ratio", sa.Double),
        sa.Column("life_table_ratio", sa.Double),
        sa.Column("initial_factor", sa.Double),
        sa.Column("final_factor", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "revised_counts",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("census", sa.String, nullable=False),
        sa.Column("is_national", sa.Boolean, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger),
        sa.Column("age_end", sa.SmallInteger),
        sa.Column("population", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "control_totals",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("population_start", sa.Double),
        sa.Column("population_end", sa.Double),
        sa.Column("births", sa.Double),
        sa.Column("deaths", sa.Double),
        sa.Column("natural_increase", sa.Double),
        sa.Column("vital_net_migration", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "cohorts",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("births", sa.Double),
        sa.Column("base_population", sa.Double),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("flags", sa.String),
        sa.Column("cell_id", sa.Integer, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "national_survival_rates",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("base_population", sa.Double),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("net_immigration", sa.Double),
        sa.Column("survival_rate", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "area_survival_rates",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("life_table_rate", sa.Double),
        sa.Column("national_life_table_rate", sa.Double),
        sa.Column("survival_rate", sa.Double),
        sa.Column("cell_id", sa.Integer, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "area_compositions",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("dissimilarity", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "birthplace_migration",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("birthplace", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("base_population", sa.Double),
        sa.Column("enumerated_population", sa.Double),
        sa.Column("survival_rate", sa.Double),
        sa.Column("expected_population", sa.Double),
        sa.Column("forward_net_migration", sa.Double),
        sa.Column("reverse_net_migration", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "birthplace_balances",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("expected_population", sa.Double),
        sa.Column("net_in_migration", sa.Double),
        sa.Column("net_out_migration", sa.Double),
        sa.Column("forward_net_migration", sa.Double),
        sa.Column("reverse_net_migration", sa.Double),
        sa.Column("flags", sa.String),
        sa.Column("cell_id", sa.Integer, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "child_woman_migration",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("age_start", sa.SmallInteger, nullable=False),
        sa.Column("child_share", sa.Double, nullable=False),
        sa.Column("women", sa.Double),
        sa.Column("women_net_migration", sa.Double),
        sa.Column("forward_net_migration", sa.Double),
        sa.Column("reverse_net_migration", sa.Double),
        sa.Column("cell_id", sa.Integer, nullable=False),
        schema="estimate",
    )
    op.create_table(
        "expected_population",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("expected_population", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "preliminary_migration",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("preliminary_net_migration", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "adjustment_factors",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("area", sa.String, nullable=False),
        sa.Column("sex", sa.String, nullable=False),
        sa.Column("subgroup", sa.String, nullable=False),
        sa.Column("preliminary_net_migration", sa.Double),
        sa.Column("gap", sa.Double),
        sa.Column("shared_by", sa.String, nullable=False),
        sa.Column("weight_sum", sa.Double),
        sa.Column("factor", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
    op.create_table(
        "adjusted_migration",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("adjusted_net_migration", sa.Double),
        schema="estimate",
    )
    op.create_table(
        "migration_rates",
        sa.Column("run_id", sa.Integer, nullable=False),
        sa.Column("cell_id", sa.Integer, nullable=False),
        sa.Column("net_migration_rate", sa.Double),
        sa.Column("flags", sa.String),
        schema="estimate",
    )
