"""What has been met so far in the files of one input. SQL knows each thing by its number here."""

import datetime as dt
from dataclasses import dataclass, field
from typing import NamedTuple

from netmig.errors import SHOWN_PROBLEMS, InputError
from netmig.ingest.contract import Reading, Request
from netmig.ingest.parse.ages import Age
from netmig.ingest.parse.text import ALL
from netmig.ingest.roles import ROLES, Role
from netmig.ingest.scratch import Scratch

NO_AREA = 0


class Period(NamedTuple):
    """Days from one to another, both included."""

    start: dt.date
    end: dt.date

    def __str__(self) -> str:
        whole = (self.start, self.end) == self.of_year(self.start.year)
        return str(self.start.year) if whole else f"{self.start} to {self.end}"

    @classmethod
    def of_year(cls, year: int) -> "Period":
        """A calendar year."""
        return cls(dt.date(year, 1, 1), dt.date(year, 12, 31))


class Key(NamedTuple):
    """The labels of a cell, but for its area. Keys are few, so Python can reason about them."""

    # A national component, or the area of a life table: it has dimensions of its own.
    scope: str | None = None
    birthplace: str = ALL
    sex: str = ALL
    subgroup: str = ALL
    age: Age | None = None
    period: Period | None = None
    # What is summed over, such as the age of the mother.
    part: str = ALL
    measure: str = ""

    def words(self) -> list[str]:
        """Its labels, for a message."""
        born = self.birthplace != ALL and f"born in {self.birthplace}"
        labels = (self.scope, born, self.sex, self.subgroup, self.age and f"age {self.age}")
        return [str(word) for word in (*labels, self.period, self.part) if word and word != ALL]


class ListedArea(NamedTuple):
    """An area, at its first line. One that is not `wanted` only serves to check totals."""

    number: int
    name: str | None
    file_number: int
    line: int
    wanted: bool


class Mark(NamedTuple):
    """Why a cell is no ordinary number. With a `fault`, it has no value."""

    flag: str | None
    text: str = ""
    fault: str | None = None


# Cells with a later mark than these have no known value.
CORRECTED, ABSENT = 1, 2


@dataclass
class Inventory:
    """The labels, findings and problems of one input. Its cells are in `ingest_cells`."""

    request: Request
    scratch: Scratch
    reading: Reading
    keys: dict[Key, int] = field(default_factory=dict)
    # The file number and line where each key first appears.
    origins: dict[Key, tuple[int, int]] = field(default_factory=dict)
    areas: dict[str, ListedArea] = field(default_factory=dict)
    scope_names: dict[str, str] = field(default_factory=dict)
    headings: list[str | None] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=lambda: [*map(Mark, (None, "corrected", "absent"))])
    spellings: dict[tuple[str, str], str] = field(default_factory=dict)
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    # Dimensions with labels left out, whose totals therefore cannot be checked.
    filtered: set[str] = field(default_factory=set)
    unused: list[str] = field(default_factory=list)
    us_codes: bool = False
    # The step to which the values are rounded.
    grain: float = 0
    problems: list[str] = field(default_factory=list)
    unlisted: int = 0

    @property
    def role(self) -> Role:
        """What the input holds."""
        return ROLES[self.request.role]

    def key_number(self, key: Key, origin: tuple[int, int]) -> int:
        """The number of a key, new or known."""
        self.origins.setdefault(key, origin)
        return self.keys.setdefault(key, len(self.keys))

    def place(self, file_number: int, line: int | None = None, heading: int | None = None) -> str:
        """Where something is, as a message begins."""
        column = None if heading is None else self.headings[heading]
        name = self.request.files[file_number].name
        return name + (f" line {line}" if line else "") + (f", column {column}" if column else "")

    def cell(self, area: int, key: int) -> str:
        """Which cell this is, in words."""
        code = [f"area {list(self.areas)[area - 1]}"] if area != NO_AREA else []
        return ", ".join(code + list(self.keys)[key].words()) or "the whole"

    def report(self, problems: list[str], count: int | None = None) -> None:
        """Adds problems; `count` is their number, where only some are given."""
        self.problems += problems[:SHOWN_PROBLEMS]
        self.unlisted += (count or len(problems)) - len(problems[:SHOWN_PROBLEMS])

    def stop_on_problems(self) -> None:
        """Raises the problems so far."""
        if self.problems:
            raise InputError.of(self.problems, len(self.problems) + self.unlisted)

    def note(self, text: str, file_number: int | None = None) -> None:
        """Records what was chosen or skipped."""
        self.reading.notes.append(self._about(text, file_number))

    def warn(self, text: str, file_number: int | None = None) -> None:
        """Records what the user should look at."""
        self.reading.warnings.append(self._about(text, file_number))

    def _about(self, text: str, file_number: int | None) -> str:
        if file_number is None and len(self.request.files) > 1:
            # Not the role: a reading may be reused for another.
            return f"{self.place(0)} and the files with it: {text}"
        return f"{self.place(file_number or 0)}: {text}"
