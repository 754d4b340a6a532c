"""Runs steps for one run: their names mean that run's rows, and their settings its plan's."""

import json
import re

from netmig.estimate.plan.model import Plan
from netmig.estimate.steps import Step
from netmig.warehouse.connection import Connection, literal, scalar
from netmig.warehouse.migrating import snapshot_sql


def step_tables() -> list[str]:
    """The tables that steps are stored in, without waiting for the models to be imported."""
    return re.findall(r"CREATE TABLE estimate\.(\w+)", snapshot_sql())


def open_workspace(db: Connection, plan: Plan, run_id: int) -> None:
    """Set the plan's variables and tables. A step that is left out is an empty table."""
    statements = [
        f"set variable {name} = {_constant(value)}" for name, value in plan.settings.items()
    ]
    statements += [
        f"create or replace temp view {name} as "
        f"select * exclude (run_id) from estimate.{name} where run_id = {run_id:d}"
        for name in step_tables()
    ]
    statements += [
        f"create or replace temp table plan_{name} ({columns})"
        for name, columns in plan.columns.items()
    ]
    db.execute(";\n".join(statements))
    for name, columns in plan.columns.items():
        if plan.tables[name]:
            types = dict(column.split() for column in columns.split(", "))
            db.execute(
                f"insert into plan_{name} select unnest(from_json(?, ?), recursive := true)",
                [json.dumps(plan.tables[name], default=str), json.dumps([types])],
            )


def define(db: Connection, step: Step) -> None:
    """Make a macro or a view known to later steps."""
    view = f"create or replace temp view {step.name} as\n"
    db.execute(step.sql if step.kind == "macro" else view + step.sql)


def perform(db: Connection, step: Step, run_id: int) -> int | None:
    """Run a step, and return how many rows it stored."""
    if step.kind != "table":
        define(db, step)
        return None
    stored = f"insert into estimate.{step.name} by name select {run_id:d} as run_id, * from"
    return int(scalar(db, f"{stored} (\n{step.sql}\n)"))


def _constant(value: object) -> str:
    if value is None or isinstance(value, bool | int):
        return json.dumps(value)
    return f"{literal(value)}::double" if isinstance(value, float) else literal(value)
