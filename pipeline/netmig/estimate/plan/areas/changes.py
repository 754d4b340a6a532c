"""Changes of area: the study's own, and the packaged ones of US counties."""

import csv
import datetime as dt
from dataclasses import dataclass, field

from netmig import bundled
from netmig.errors import InputError
from netmig.estimate.plan.inputs import StoredInput
from netmig.estimate.plan.part import Log
from netmig.warehouse.connection import Row

WEIGHT_ROUNDING = 0.005


@dataclass
class Change:
    """Areas whose territory became that of others. One that continues is on both sides."""

    date: dt.date | None
    before: set[str]
    after: set[str]
    place: str
    # With weights there is one area before, and it is apportioned rather than merged.
    weights: dict[str, float] = field(default_factory=dict)
    merged_name: str | None = None

    @property
    def is_rename(self) -> bool:
        """Whether only the code changed."""
        return len(self.before) == len(self.after) == 1


def reference_table(name: str) -> list[Row]:
    """A packaged CSV."""
    with (bundled.REFERENCE / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def county_changes() -> list[Change]:
    """Every change of a US county's code since 1997. Moves of a boundary alone are not listed."""
    return [
        Change(
            dt.date.fromisoformat(row["date"]),
            set(row["before"].split()),
            set(row["after"].split()),
            "the packaged county changes",
            merged_name=row["merged_name"] or None,
        )
        for row in reference_table("us-county-changes.csv")
    ]


def county_codes() -> set[str]:
    """Every code that a US county has had since 1997."""
    lines = (bundled.REFERENCE / "us-county-codes.txt").read_text(encoding="utf-8").splitlines()
    states = [line.split() for line in lines if not line.startswith("#")]
    current = {state + county for state, *counties in states for county in counties}
    return current.union(*(change.before | change.after for change in county_changes()))


def study_changes(stored: StoredInput, current: set[str], log: Log) -> list[Change]:
    """The input area_changes, one change for each date and earlier area."""
    found = stored.db.execute(
        """select date, from_area, list(to_area), list(weight), min((file_number, line))
        from input.area_changes where dataset_id = ? group by all order by all""",
        [stored.dataset_id],
    ).fetchall()
    changes, problems = [], []
    for date, earlier, later, weights, (file_number, line) in found:
        change = Change(
            date, {earlier}, set(later), f"{stored.files[file_number].name} line {line}"
        )
        # A crosswalk lists the areas that did not change too.
        if change.before != change.after:
            changes.append(change)
        if all(weight is None for weight in weights):
            continue
        if None in weights:
            problems.append(
                f"{change.place}: area {earlier} has weights on some rows and not on others. Give "
                "all of them a weight, to apportion it, or none, to merge it."
            )
            continue
        change.weights = dict(zip(later, weights, strict=True))
        total = sum(weights)
        keeps_rest = earlier in current and earlier not in later and min(weights) >= 0
        if total < 1 - WEIGHT_ROUNDING and keeps_rest:
            change.weights[earlier] = 1 - total
            change.after.add(earlier)
            log.note(
                f"{change.place}: area {earlier} keeps the remaining {1 - total:g} of its "
                "population."
            )
        elif abs(total - 1) > WEIGHT_ROUNDING or min(weights) < 0:
            problems.append(
                f"{change.place}: the weights of area {earlier} sum to {total:g}. They are shares "
                "of its people, and must be from 0 to 1 and sum to 1."
            )
        elif abs(total - 1) > 1e-12:
            change.weights = {area: weight / total for area, weight in change.weights.items()}
            log.note(f"{change.place}: weights that sum to {total:g} were scaled to 1.")
    if problems:
        raise InputError.of(problems)
    return changes
