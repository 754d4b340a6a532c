"""Runs the migrations on a working copy's connection, or without one writes them out as SQL."""

import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (registers the dialect with Alembic)
from alembic import context

context.configure(
    connection=context.config.attributes.get("connection"),
    dialect_name="duckdb",
    version_table_schema="audit",
    # DuckDB 1.0 cannot open a file in which a later version made a primary key.
    version_table_pk=False,
)
with context.begin_transaction():
    context.execute("create schema if not exists audit")
    context.run_migrations()
