"""A change of area, and the packaged ones of US counties."""

import csv
import datetime as dt
from dataclasses import dataclass, field

from netmig import bundled
from netmig.warehouse.connection import Row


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
    # The file and line of the row for each later area.
    places: dict[str, str] = field(default_factory=dict)

    @property
    def source(self) -> str:
        """The area before, or the first of them."""
        return min(self.before)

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
