"""The keys, areas and problems found so far in one input. SQL refers to each by its number."""

import datetime as dt
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from netmig.ages import AgeGroup
from netmig.errors import SHOWN_PROBLEMS, InputError
from netmig.ingest.contract import Reading, Request
from netmig.ingest.files.table import Table
from netmig.ingest.layouts.layout import Layout
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query, TempTable
from netmig.ingest.scratch import Scratch
from netmig.study.inputs import ROLES, Role

CELL_COLUMNS = "file_number smallint, line, heading, area, key, value double, mark"
NO_AREA = 0
# A third or unknown sex, until its people are shared between the two.
OTHER_SEX = "other sex"


def people(count: float) -> str:
    """'1 person', or '2,000 people'."""
    return "1 person" if count == 1 else f"{round(count, 2):,.12g} people"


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

    def tiled_by(self, others: Iterable["Period"]) -> list["Period"]:
        """The other periods within this one, if they cover it exactly once."""
        inner = sorted(
            o for o in others if o != self and self.start <= o.start <= o.end <= self.end
        )
        starts = [self.start, *(other.end + dt.timedelta(days=1) for other in inner)]
        whole = starts == [*(other.start for other in inner), self.end + dt.timedelta(days=1)]
        return inner if whole else []


class Key(NamedTuple):
    """A cell's labels, other than its area. Keys are few, so Python can reason about them."""

    # A national component, or the area of a life table: it has dimensions of its own.
    scope: str | None = None
    birthplace: str = ALL
    sex: str = ALL
    subgroup: str = ALL
    age: AgeGroup | None = None
    period: Period | None = None
    # What is summed over, such as the age of the mother.
    part: str = ALL
    measure: str = ""
    # Tells apart the cells that are added up, as where two codes were given one label.
    term: int = 0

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
    # Whether `where` takes it, whatever `exclude` says.
    selected: bool


class Mark(NamedTuple):
    """Why a cell is not an ordinary number. With a `fault`, it has no value."""

    flag: str | None
    text: str = ""
    fault: str | None = None


# Cells with a later mark than these have no known value.
CORRECTED, REMAINDER, SEX_SHARED, ABSENT = 1, 2, 3, 4
# A cell of 0, whose people are in a remainder.
WITHHELD = 5
FLAGS = (None, "corrected", "remainder", "sex_shared", "absent", "withheld")


@dataclass
class Inventory:
    """The cells, labels, findings and problems of one input."""

    request: Request
    scratch: Scratch
    reading: Reading
    keys: dict[Key, int] = field(default_factory=dict)
    # The file number and line where each key first appears.
    origins: dict[Key, tuple[int, int]] = field(default_factory=dict)
    # The keys of each file, as it was read.
    file_keys: dict[int, set[Key]] = field(default_factory=dict)
    # Whether an area may have several cells with one key, which are to be added up.
    has_terms: bool = False
    # The ages of files that hold only some, which their totals are for.
    spans: set[AgeGroup] = field(default_factory=set)
    # The keys of deaths that other figures already count, and that are only margins.
    set_aside: set[Key] = field(default_factory=set)
    # How each file was read, for messages that look at it again.
    tables: dict[int, tuple[Table, Layout]] = field(default_factory=dict)
    areas: dict[str, ListedArea] = field(default_factory=dict)
    scope_names: dict[str, str] = field(default_factory=dict)
    headings: list[str | None] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=lambda: [*map(Mark, FLAGS)])
    spellings: dict[tuple[str, str], str] = field(default_factory=dict)
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    # Dimensions with labels left out, whose totals therefore cannot be checked.
    filtered: set[str] = field(default_factory=set)
    # Last ages that are written as one year, and were taken to be open without being told.
    assumed_open: set[AgeGroup] = field(default_factory=set)
    us_codes: bool = False
    # The step to which the values are rounded.
    grain: float = 0
    problems: list[str] = field(default_factory=list)
    unlisted: int = 0

    @property
    def role(self) -> Role:
        """What the input holds."""
        return ROLES[self.request.role]

    @cached_property
    def cells(self) -> TempTable:
        """Every figure that is read, with the numbers of its heading, area, key and mark."""
        return self.scratch.put(CELL_COLUMNS, [])

    @property
    def wanted_cells(self) -> Query:
        """The cells of the areas that `where` and `exclude` leave."""
        return self.cells.without("area", [a.number for a in self.areas.values() if not a.wanted])

    def with_keys(self, cells: Query, keys: Iterable[Key]) -> Query:
        """Those of some cells that have one of these keys."""
        numbers = {self.keys[key] for key in keys}
        return cells if len(numbers) == len(self.keys) else cells.among("key", numbers)

    def sums_by_key(self, cells: Query) -> dict[Key, float]:
        """The sums of some cells over their areas."""
        keys = list(self.keys)
        return {keys[key]: total or 0 for key, total in cells.grouped("key, sum(value)").rows()}

    def summed_terms(self, cells: Query) -> Query:
        """Some cells with one row for each area and key."""
        return self.scratch.query("summed_terms", cells=cells) if self.has_terms else cells

    def key_number(self, key: Key, origin: tuple[int, int]) -> int:
        """The number of a key, new or known."""
        self.origins.setdefault(key, origin)
        return self.keys.setdefault(key, len(self.keys))

    def rekey(self, changes: Mapping[Key, Key | None]) -> None:
        """Gives cells other keys, or drops them. Those that come to share a key are its terms."""
        before, origins = self.keys, self.origins
        self.keys, self.origins, numbers = {}, {}, []
        for key, number in before.items():
            if new := changes.get(key, key):
                numbers.append((number, self.key_number(new, origins[key])))
        if len(self.keys) == len(before):
            return
        self.has_terms |= len(self.keys) < len(numbers)
        new_keys = self.scratch.put("key, new_key", numbers)
        self.cells.replace(self.scratch.query("rekeyed_cells", cells=self.cells, new_keys=new_keys))

    def marks_flagged(self, *flags: str) -> list[int]:
        """The numbers of the marks with one of these flags."""
        return [number for number, mark in enumerate(self.marks) if mark.flag in flags]

    @property
    def sparse_files(self) -> list[int]:
        """The numbers of the files whose absent cells are zero, by their layout or the study."""
        known = [number for number, (_, layout) in self.tables.items() if layout.omits_zeros]
        return known + self.files_with("absent", "zero")

    def files_with(self, option: str, *values: object) -> list[int]:
        """The numbers of the files that give an option one of these values."""
        files = enumerate(self.request.files)
        return [number for number, file in files if getattr(file.source, option) in values]

    def place(self, file_number: int, line: int | None = None, heading: int | None = None) -> str:
        """Format a file and line for the start of a message."""
        column = None if heading is None else self.headings[heading]
        name = self.request.files[file_number].name
        return name + (f" line {line}" if line else "") + (f", column {column}" if column else "")

    def cell(self, area: int, key: int) -> str:
        """Which cell this is, in words."""
        code = [f"area {list(self.areas)[area - 1]}"] if area != NO_AREA else []
        return ", ".join(code + list(self.keys)[key].words()) or "the whole"

    def report(self, problems: Sequence[str], count: int | None = None) -> None:
        """Adds problems; `count` is their number, where only some are given."""
        self.problems += problems[:SHOWN_PROBLEMS]
        self.unlisted += (count or len(problems)) - len(problems[:SHOWN_PROBLEMS])

    def stop_on_problems(self) -> None:
        """Raises the problems so far."""
        if self.problems:
            raise InputError.of(self.problems, len(self.problems) + self.unlisted)

    def note(self, text: str, file_number: int | None = None) -> None:
        """Record a choice or a skipped part, which `check` lists."""
        self.reading.notes.append(self._about(text, file_number))

    def warn(self, text: str, file_number: int | None = None) -> None:
        """Record a warning, which every run shows."""
        self.reading.warnings.append(self._about(text, file_number))

    def _about(self, text: str, file_number: int | None) -> str:
        if file_number is None and len(self.request.files) > 1:
            # Do not name the role, since a stored reading may be reused for another role.
            return f"{self.place(0)} and the files with it: {text}"
        return f"{self.place(file_number or 0)}: {text}"
