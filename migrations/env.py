"""Runs the migrations on the connection that netmig hands over: always that of a working copy."""

import duckdb_sqlalchemy.alembic_impl  # noqa: F401  (registers the dialect with Alembic)
from alembic import context

connection = context.config.attributes["connection"]
connection.exec_driver_sql("create schema if not exists audit")
context.configure(connection=connection, version_table_schema="audit")
with context.begin_transaction():
    context.run_migrations()
