"""Sets a connection up for one run: a step's name means that run's rows, a setting its plan's."""

import json

from netmig.estimate.step import Step
from netmig.warehouse.connection import Connection, literal


def step_tables() -> list[str]:
    """The tables that steps are stored in."""
    from netmig.warehouse.models import metadata

    return [table.name for table in metadata.tables.values() if table.schema == "estimate"]


def open_workspace(db: Connection, stored_plan: str, run_id: int) -> None:
    """Set a plan's variables and tables. A step that is left out is an empty table.

    The plan is taken as it is stored, so that an old run gets the names that its SQL knew.
    """
    plan = json.loads(stored_plan)
    # A setting that the plan lacks must be NULL, whatever run the connection served before.
    earlier = db.execute("select name from duckdb_variables()").fetchall()
    statements = [f"reset variable {name}" for (name,) in earlier]
    statements += [
        f"set variable {name} = {_constant(value)}" for name, value in plan["settings"].items()
    ]
    db.execute(";\n".join(statements))
    statements = [
        f'create or replace temp view "{name}" as '
        f'select * exclude (run_id) from estimate."{name}" where run_id = {run_id:d}'
        for name in _stored_steps(db)
    ]
    statements += [
        f"create or replace temp table plan_{name} ({columns})"
        for name, columns in plan["columns"].items()
    ]
    db.execute(";\n".join(statements))
    for name, columns in plan["columns"].items():
        if records := plan["tables"][name]:
            types = dict(column.split() for column in columns.split(", "))
            if unknown := set().union(*records) - types.keys():
                raise KeyError(f"The plan's table {name} has no column {min(unknown)}")
            db.execute(
                f"insert into plan_{name} select unnest(from_json(?, ?), recursive := true)",
                [json.dumps(records), json.dumps([types])],
            )


def define(db: Connection, step: Step) -> None:
    """Make a macro or a view known to later steps."""
    view = f"create or replace temp view {step.name} as\n"
    db.execute(step.sql if step.kind == "macro" else view + step.sql)


def _stored_steps(db: Connection) -> list[str]:
    """The same tables by the catalog, so that `explain` need not wait to import the models."""
    found = db.execute(
        """select table_name from duckdb_columns() semi join duckdb_tables() using (table_oid)
        where database_name = current_database() and schema_name = 'estimate'
            and regexp_full_match(table_name, '[a-z_]+')
        group by table_name having bool_or(column_name = 'run_id') and count(*) > 1"""
    )
    return [name for (name,) in found.fetchall()]


def _constant(value: object) -> str:
    if value is None or isinstance(value, bool | int):
        return json.dumps(value)
    return f"{literal(value)}::double" if isinstance(value, float) else literal(value)
