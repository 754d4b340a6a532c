"""What the planner knows of an input: its classes, ages, periods and areas, and their sums."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

from netmig.ages import UNKNOWN, UNKNOWN_AGE, AgeGroup
from netmig.estimate.plan.interval import Span
from netmig.ingest.contract import Reading, SourceFile
from netmig.warehouse.connection import Connection

CENSUSES = ("start", "end")
START, END = "population_start", "population_end"
# The life table of rows that have no area.
NATION = "nation"
# Their areas may differ in their ages and classes.
_BY_AREA = ("national_start", "national_end", "life_table")
# The share of a fact's period that lies from $first up to $after.
_SHARE = """if(period_start is null, 1,
    greatest(least(period_end + 1, $after) - greatest(period_start, $first), 0)
    / (period_end + 1 - period_start))"""


class FactClass(NamedTuple):
    """Facts that differ only in value, and perhaps area; and where the first one is."""

    area: str | None
    birthplace: str
    sex: str
    subgroup: str
    age_start: int | None
    age_end: int | None
    period_start: dt.date | None
    period_end: dt.date | None
    measure: str
    file_number: int
    line: int | None

    @property
    def ages(self) -> AgeGroup:
        """Their age group. Facts without an age are for all ages."""
        return AgeGroup.from_stored(self.age_start or 0, self.age_end)


@dataclass(frozen=True)
class StoredInput:
    """An input in the warehouse."""

    db: Connection
    role: str
    dataset_id: int
    files: list[SourceFile]
    reading: Reading
    _events: dict[Span, list[tuple[str, float, float]]] = field(default_factory=dict)

    @cached_property
    def classes(self) -> list[FactClass]:
        """The distinct keys of the facts."""
        area, line, source = ("null", "first_line", "classes")
        if self.role in _BY_AREA:
            area, line, source = ("area", "line", "facts")
        found = self.db.execute(
            f"""select {area}, birthplace, sex, subgroup, age_start, age_end,
                period_start, period_end, measure, file_number, min({line})
            from input.{source} where dataset_id = ? group by all order by all""",
            [self.dataset_id],
        )
        return [FactClass(*row) for row in found.fetchall()]

    @cached_property
    def areas(self) -> set[str]:
        """The area codes."""
        sql = "select area from input.areas where dataset_id = ?"
        return {area for (area,) in self.db.execute(sql, [self.dataset_id]).fetchall()}

    @cached_property
    def people(self) -> dict[str, float]:
        """The sum of each area's or component's counts."""
        sql = """select coalesce(area, ''), sum(value) from input.numbers
            where dataset_id = ? group by 1"""
        return dict(self.db.execute(sql, [self.dataset_id]).fetchall())

    def events(self, span: Span, *, absolute: bool = False) -> dict[str, float]:
        """The sum of each area's events in a span of time, with or without their signs."""
        if span not in self._events:
            self._events[span] = self.db.execute(
                f"""select coalesce(area, ''), sum(value * {_SHARE}), sum(abs(value) * {_SHARE})
                from input.facts where dataset_id = $id group by 1""",
                {"id": self.dataset_id, "first": span[0], "after": span[1]},
            ).fetchall()
        return {area: size if absolute else net for area, net, size in self._events[span]}

    def total(self, column: str, wanted: list[str] | list[int]) -> float:
        """The sum of the facts with some sexes, subgroups or first ages."""
        sql = f"""select coalesce(sum(value), 0) from input.facts
            where dataset_id = ? and list_contains(?, {column})"""
        return float(self.db.execute(sql, [self.dataset_id, wanted]).fetchall()[0][0])

    def value(self, facts: FactClass) -> float:
        """The figure of a life table's class of facts."""
        sql = """select max(value) from input.facts where dataset_id = ? and file_number = ?
            and line = ? and measure = ? and sex = ? and subgroup = ?
            and area is not distinct from ?"""
        keys = [facts.file_number, facts.line, facts.measure, facts.sex, facts.subgroup, facts.area]
        return float(self.db.execute(sql, [self.dataset_id, *keys]).fetchall()[0][0] or 0)

    def largest(self, codes: list[str] | None, span: Span) -> tuple[str, float]:
        """The file and line, and the value, of the largest figure of some areas or of all."""
        ((number, line, value),) = self.db.execute(
            f"""select file_number, line, value from input.facts
            where dataset_id = $id and coalesce(list_contains($codes::varchar[], area), true)
            order by abs(value) * {_SHARE} desc, file_number, line limit 1""",
            {"id": self.dataset_id, "codes": codes, "first": span[0], "after": span[1]},
        ).fetchall()
        return _place(self.files[number].name, line), value

    @property
    def what(self) -> str:
        """What its numbers count, for messages."""
        is_census = self.role.endswith(("_start", "_end"))
        return "people" if is_census else self.role.replace("_", " ")

    @property
    def name(self) -> str:
        """The files' names, for messages."""
        names = list(dict.fromkeys(file.name for file in self.files))
        return " and ".join(names) if len(names) < 3 else f"{names[0]} and the other {self.role}"

    @property
    def boundaries(self) -> dt.date | None:
        """The date of its boundaries, where the study or the layout says."""
        stated = [file.source.boundaries for file in self.files if file.source.boundaries]
        shown = self.reading.boundaries
        return max(stated) if stated else dt.date.fromisoformat(shown) if shown else None

    @property
    def has_unknown_age(self) -> bool:
        """Whether some of its people or events are of unknown age."""
        return any(facts.ages == UNKNOWN for facts in self.classes)

    def labels(self, dimension: str) -> set[str]:
        """The sexes, subgroups or birthplaces; none where the input does not tell them apart."""
        return labels_of(self.classes, dimension)

    def ages(self) -> list[AgeGroup]:
        """The age groups, without unknown age."""
        return ages_of(self.classes)

    def pairs(self) -> list[tuple[str, str]]:
        """Each sex and subgroup that it has facts for."""
        return sorted({(facts.sex, facts.subgroup) for facts in self.classes})

    def timings(self) -> list[FactClass]:
        """One class of facts for each distinct age group and period."""
        return list({facts[4:8]: facts for facts in reversed(self.classes)}.values())[::-1]

    def option(self, name: str) -> set[Any]:
        """The values that the files give an option."""
        return {getattr(file.source, name) for file in self.files} - {None}

    def place(self, facts: FactClass) -> str:
        """The file and line of a class of facts."""
        return _place(self.files[facts.file_number].name, facts.line)

    def area_details(self, codes: Iterable[str]) -> dict[str, tuple[str, str | None]]:
        """The file and line, and the name, of some areas."""
        found = self.db.execute(
            """select area, file_number, line, area_name from input.areas
            where dataset_id = ? and area in (select unnest(?::varchar[]))""",
            [self.dataset_id, list(codes)],
        ).fetchall()
        return {
            area: (_place(self.files[number].name, line), name)
            for area, number, line, name in found
        }


# By role.
StoredInputs = Mapping[str, StoredInput]


def labels_of(classes: Iterable[object], dimension: str) -> set[str]:
    """The labels of one dimension, other than 'all'."""
    return {getattr(facts, dimension) for facts in classes} - {"all"}


def ages_of(classes: Iterable[FactClass]) -> list[AgeGroup]:
    """The known age groups, youngest first."""
    return sorted({facts.ages for facts in classes if facts.age_start not in (None, UNKNOWN_AGE)})


def by_area(classes: Iterable[FactClass], otherwise: str) -> dict[str, list[FactClass]]:
    """The classes of each component or life table. Those with no area go under `otherwise`."""
    grouped: dict[str, list[FactClass]] = {}
    for facts in classes:
        grouped.setdefault(facts.area or otherwise, []).append(facts)
    return grouped


def _place(name: str, line: int | None) -> str:
    return name if line is None else f"{name} line {line}"
