"""Gives each projected age group and total the past errors that its range comes from."""

import csv
import math

from netmig import bundled
from netmig.estimate.plan.cohorts import Cohort
from netmig.estimate.plan.model import Plan

PAST_ERRORS = bundled.REFERENCE / "projection-errors.csv"
TOTALS = {"all": Cohort(0, math.inf), "5-19": Cohort(5, 20), "65+": Cohort(65, math.inf)}
OLDEST_TESTED = 85


def plan_ranges(plan: Plan, groups: list[Cohort]) -> None:
    """Put the errors in the plan, so that a run keeps them when the packaged ones are refitted."""
    errors = _past_errors(plan.projection)
    for row in plan.tables["projection_ages"]:
        row.update(errors[_nearest_tested(row["age_start"])])
    parts = {edge for group in groups for edge in (group.lower, group.upper)}
    for label, total in TOTALS.items():
        if {total.lower, total.upper} <= parts:
            ages = {"age_start": total.lower, "age_end": total.group[1], "age": label}
            plan.add("projection_totals", **ages, **errors[label])
        else:
            plan.notes.append(f"The age groups give no projected total for ages {label}.")


def _nearest_tested(age: int) -> str:
    """The group whose past errors stand for those of any group that begins at this age."""
    return f"{OLDEST_TESTED}+" if age >= OLDEST_TESTED else Cohort(age, age + 5).label


def _past_errors(method: str | None) -> dict[str, dict[str, float]]:
    with PAST_ERRORS.open(encoding="utf-8", newline="") as file:
        fitted = [row for row in csv.DictReader(file) if row.pop("method") == method]
    return {
        row["age"]: {name: float(text) for name, text in row.items() if name != "age"}
        for row in fitted
    }
