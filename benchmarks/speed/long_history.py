"""Gives a warehouse of one run a long history: `long_history.py WAREHOUSE RUNS`.

The run's rows are repeated under new ids, which is quicker than running it so often. The repeats
take the room of real runs, but would not pass `netmig verify`.
"""

import sys

import duckdb

from netmig.warehouse.connection import configuration

_TABLES_OF_RUNS = """select table_schema || '.' || table_name
    from information_schema.columns join information_schema.tables using (table_schema, table_name)
    where column_name = 'run_id' and table_type = 'BASE TABLE'"""


def repeat_first_run(warehouse: str, runs: int) -> None:
    """Each run's rows lie together, as a real run's do."""
    with duckdb.connect(warehouse, config=configuration()) as db:
        db.execute("set disabled_compression_methods = 'fsst'")
        tables = [name for (name,) in db.execute(_TABLES_OF_RUNS).fetchall()]
        for table in tables:
            db.execute(f"create or replace temp table first_run as from {table}")
            ids = ["run_id", "publication_id"] if table == "audit.publications" else ["run_id"]
            renumbered = ", ".join(f"$run as {column}" for column in ids)
            insert = f"insert into {table} select * replace ({renumbered}) from first_run"
            if db.execute("from first_run limit 1").fetchall():
                db.begin()
                for run in range(2, runs + 1):
                    db.execute(insert, {"run": run})
                db.commit()


if __name__ == "__main__":
    repeat_first_run(sys.argv[1], int(sys.argv[2]))
