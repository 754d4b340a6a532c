"""Chooses the tables that count each death once, where several divide the same deaths.

Deaths by age beside deaths by sex are two such tables: neither is a total of the other. One is
counted. The other is set aside, and serves only as a margin of the fit.
"""

from collections import Counter
from dataclasses import dataclass, field
from functools import cached_property
from itertools import product
from typing import Any

from netmig.ages import UNKNOWN, age_gaps
from netmig.errors import listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import WHOLES, Key, known_ages, overlap
from netmig.ingest.parse.text import ALL


@dataclass
class DeathTable:
    """The figures of one file that are classified by the same dimensions."""

    file_number: int
    # With the numbers that they had when it was read.
    keys: dict[Key, int] = field(default_factory=dict)
    has_gaps: bool = False
    has_every_area: bool = False

    @cached_property
    def labels(self) -> dict[str, set[Any]]:
        """By dimension."""
        return {name: {getattr(key, name) for key in self.keys} for name in ("scope", *WHOLES)}

    def has(self, name: str) -> bool:
        """Whether it is classified by a dimension."""
        return self.labels[name] != {WHOLES[name]}

    def overlaps(self, other: "DeathTable") -> bool:
        """Whether the two count some of the same deaths."""
        return all(self._meeting(other, name) for name in self.labels)

    def refines(self, other: "DeathTable") -> bool:
        """Whether the other's figures are totals of this one's."""
        pairs = {name: self._meeting(other, name) for name in WHOLES}
        # A longer period is read as a total only where it has no ages and the shorter ones have.
        is_pooled = any(whole and part != whole for part, whole in pairs["period"])
        if is_pooled and (other.has("age") or not self.has("age")):
            return False
        return all(found and all(_within(*pair) for pair in found) for found in pairs.values())

    def _meeting(self, other: "DeathTable", name: str) -> list[tuple[Any, Any]]:
        return [pair for pair in product(self.labels[name], other.labels[name]) if _meet(*pair)]

    @property
    def merit(self) -> tuple[int, ...]:
        """How well it serves the control totals, which need no ages and no estimates."""
        periods = self.labels["period"] - {None}
        longest = max(((period.end - period.start).days for period in periods), default=10**6)
        detail = self.has("sex") + self.has("subgroup")
        return not self.has_gaps, self.has_every_area, not self.has("age"), detail, -longest


def death_tables(inventory: Inventory) -> list[DeathTable]:
    """The tables of an input of deaths; none for any other."""
    tables: dict[object, DeathTable] = {}
    hidden, areas = inventory.marks_flagged("suppressed"), Counter[object]()
    for one in inventory.tally(every_area=True) if inventory.role.measure == "deaths" else ():
        table = tables.setdefault(
            (one.file_number, one.key.dimensions), DeathTable(one.file_number)
        )
        table.keys.setdefault(one.key, inventory.keys[one.key])
        table.has_gaps |= bool(one.blanks) or one.mark in hidden
        areas[one.file_number, one.key] += one.cells
        table.has_every_area |= areas[one.file_number, one.key] >= len(inventory.areas)
    return list(tables.values())


def set_aside_crossing(inventory: Inventory, tables: list[DeathTable]) -> list[DeathTable]:
    """Removes the cells of tables that cross others, the least useful first. Returns the rest."""
    counted = sorted(tables, key=lambda table: table.merit)
    # Two totals of a table that has no gaps need no fit, however they cross.
    complete = [table for table in tables if not table.has_gaps]
    for table in list(counted):
        others = [other for other in counted if other is not table and table.overlaps(other)]
        crosses = any(
            not any(finer.refines(table) and finer.refines(other) for finer in complete)
            and not (table.refines(other) or other.refines(table))
            for other in others
        )
        # Broad ages that are all known count the deaths of finer ones that are not.
        aged = [other for other in others if other.has("age") and not other.has_gaps]
        is_hidden = table.has_gaps and aged and _is_covered(table, aged, inventory)
        if is_hidden or (crosses and _is_covered(table, others, inventory)):
            counted = [other for other in counted if other is not table]
            inventory.set_aside |= set(table.keys)
            own = {"file": table.file_number, "keys": [*table.keys.values()]}
            inventory.cells.delete("file_number = $file and key in ($keys)", **own)
    if inventory.set_aside:
        kept = {key for table in counted for key in table.keys}
        inventory.rekey(dict.fromkeys(inventory.keys.keys() - kept))
        inventory.note("some figures divide the same deaths in another way. They count once.")
        _drop_uncounted_areas(inventory)
    return counted


def add_lacking_ages(inventory: Inventory, tables: list[DeathTable]) -> None:
    """Gives keys to the ages, such as infants, whose deaths are only in another file's totals."""
    aged = [key for key in inventory.keys if key.age and key.age != UNKNOWN]
    by_age = {table.file_number for table in tables if table.has("age")}
    if aged and any(table.file_number not in by_age for table in tables):
        ages = known_ages(aged)
        span = ages[0]._replace(end=max(age.end for age in ages))
        for key, age in product(aged, age_gaps([span])):
            inventory.key_number(key._replace(age=age), inventory.origins[key])


def _drop_uncounted_areas(inventory: Inventory) -> None:
    """Old codes often linger in one table. The plan refuses an area that the censuses need."""
    counted = {area for (area,) in inventory.cells.select("distinct area").rows()}
    codes = [code for code, a in inventory.areas.items() if a.wanted and a.number not in counted]
    inventory.set_aside_areas(codes)
    if codes:
        inventory.warn(
            f"area {listing(codes)} is in only some of the tables of deaths, and not in the one "
            "that is counted, so its figures were left out."
        )


def _is_covered(table: DeathTable, others: list[DeathTable], inventory: Inventory) -> bool:
    """Whether the others have all of its sexes and ages, and its days between the censuses."""
    theirs = {name: set().union(*(other.labels[name] for other in others)) for name in WHOLES}
    first, last = inventory.request.start.toordinal(), inventory.request.end.toordinal()

    def reach(labels: dict[str, set[Any]]) -> set[object]:
        found: set[object] = {"male", "female"} if ALL in labels["sex"] else set()
        found |= labels["sex"] & {"male", "female"}
        for age in labels["age"] - {UNKNOWN}:
            found |= set(range(age.start, int(min(age.upper, 999))) if age else range(999))
        for period in labels["period"]:
            ends = [day.toordinal() for day in period] if period else [first, last]
            found |= set(range(max(ends[0], first + 1), min(ends[1] + 1, last)))
        return found

    return reach(table.labels) <= reach(theirs)


def _meet(one: Any, other: Any) -> bool:
    if isinstance(one, tuple) and isinstance(other, tuple):
        return overlap(one, other)
    return one == other or bool({one, other} & {ALL, None})


def _within(part: Any, whole: Any) -> bool:
    if isinstance(part, tuple) and isinstance(whole, tuple):
        return bool(whole[0] <= part[0] and part[1] <= whole[1])
    return part == whole or whole in (ALL, None)
