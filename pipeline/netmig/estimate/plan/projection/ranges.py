"""Gives each projected age group and total the past errors that its range comes from."""

import csv
from collections.abc import Iterator
from typing import NamedTuple

from netmig import bundled
from netmig.ages import ALL_AGES, OPEN, AgeGroup, edges
from netmig.estimate.plan.part import Log

PAST_ERRORS = bundled.REFERENCE / "projection-errors.csv"
TOTALS = {"all": ALL_AGES, "5-19": AgeGroup(5, 19), "65+": AgeGroup(65, OPEN)}
OLDEST_TESTED = AgeGroup(85, OPEN)

# By the label of an age group or a total, and then by column.
PastErrors = dict[str, dict[str, float]]


class SummedAges(NamedTuple):
    """Ages that are summed for each area, and the past errors of such sums."""

    age_start: int
    age_end: int | None
    age: str
    # Whether a latest estimate gives this sum itself.
    is_given: bool
    shared_error: float | None = None
    trend_error: float | None = None
    size_error: float | None = None
    horizon_power: float | None = None


def past_errors(log: Log, method: str) -> PastErrors:
    """A method's errors. They go into the plan, so a run keeps them when these are refitted."""
    with PAST_ERRORS.open(encoding="utf-8", newline="") as file:
        fitted = [row for row in csv.DictReader(file) if row.pop("method") == method]
    if not fitted:
        log.warn(
            f'The projection has no ranges, as no past errors are recorded for method = "{method}".'
        )
    return {
        row["age"]: {name: float(text) for name, text in row.items() if name != "age"}
        for row in fitted
    }


def projected_totals(
    log: Log, groups: list[AgeGroup], estimated: set[float], errors: PastErrors
) -> Iterator[SummedAges]:
    """The totals that the age groups add up to. `estimated` are the latest estimate's age edges."""
    for label, total in TOTALS.items():
        if edges([total]) <= edges(groups):
            is_given = edges([total]) <= estimated
            yield SummedAges(
                total.start, total.stored_end, label, is_given, **errors.get(label, {})
            )
        else:
            log.note(f"The age groups give no projected total for ages {label}.")


def nearest_tested(group: AgeGroup) -> str:
    """The label of the group whose past errors stand for this one's."""
    five_years = AgeGroup(group.start, group.start + 4)
    return str(OLDEST_TESTED if OLDEST_TESTED.holds(group) else five_years)
