"""Runs the migrations on the connection that netmig hands over: always that of a working copy."""

import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (registers the dialect with Alembic)
from alembic import context

connection = context.config.attributes["connection"]
connection.exec_driver_sql("create schema if not exists audit")
# DuckDB 1.0 cannot open a file in which a later version made a primary key.
context.configure(connection=connection, version_table_schema="audit", version_table_pk=False)
with context.begin_transaction():
    context.run_migrations()
