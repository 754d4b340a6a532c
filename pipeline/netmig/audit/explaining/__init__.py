"""Explains one estimate from what its run stored."""

from collections.abc import Iterator

from netmig.audit.cell_lookup import find_cell
from netmig.audit.explaining.deaths import deaths_working
from netmig.audit.explaining.intervals import interval_steps
from netmig.audit.explaining.migration import survival_working
from netmig.audit.explaining.projection import NO_FORECAST, find_projected_cell, projection_working
from netmig.audit.explaining.totals import adjustment_steps, control_steps
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Explanation, Working
from netmig.audit.history import find_run
from netmig.formatting import number as n
from netmig.warehouse.connection import Connection, Row, rows
from netmig.warehouse.glossary import FLAGS


def explain_cell(
    db: Connection,
    name: str | int,
    area: str,
    age: str | None = None,
    sex: str | None = None,
    subgroup: str | None = None,
    year: int | None = None,
) -> Explanation:
    """The working of one cell of any run that still has its steps: with a year, its projection."""
    run = find_run(db, name)
    if year is None:
        cell = find_cell(db, run["run_id"], area, age, sex, subgroup)
    else:
        cell = find_projected_cell(db, run["run_id"], year, area, age, sex, subgroup)
    trace = Tracer(db, run, cell)
    if year is not None:
        steps = list(projection_working(trace))
    elif trace.plan.uses_survival:
        working = deaths_working if trace.plan.registered_deaths else survival_working
        steps = [*working(trace), *control_steps(trace), *adjustment_steps(trace)]
    else:
        steps = [*control_steps(trace), *_by_vital_statistics(cell)]
    notes = rows(
        db,
        "select message from audit.messages where run_id = ? and level = 'note' order by position",
        [run["run_id"]],
    )
    assumptions = [f"{flag}: {FLAGS.get(flag, '')}" for flag in cell["flags"]]
    assumptions += [note["message"] for note in notes]
    if year is not None:
        return Explanation(cell, steps, [NO_FORECAST, *assumptions], run["warnings"])
    steps += [*interval_steps(trace), _rate(cell)]
    return Explanation(cell, steps, assumptions, run["warnings"])


def _by_vital_statistics(cell: Row) -> Iterator[Working]:
    moved = cell["adjusted_net_migration"]
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{n(cell['enumerated_population'])} - {n(moved)}",
    )
    yield Working("adjusted_net_migration", "Net migration", moved, "the control total")


def _rate(cell: Row) -> Working:
    scaled = f"{n(cell['rate_per'])} x {n(cell['adjusted_net_migration'])}"
    arithmetic = f"{scaled} / {n(cell['rate_denominator'])}"
    remark = "On the mean of the base and the count." * (cell["rate_base"] == "mean")
    if cell["net_migration_rate"] is None:
        arithmetic, remark = "", "There is no rate, for the reason given under the cautions."
    return Working(
        "net_migration_rate",
        f"Rate per {n(cell['rate_per'])}",
        cell["net_migration_rate"],
        arithmetic,
        remark=remark,
    )
