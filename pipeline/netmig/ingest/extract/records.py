"""What a cell refers to by number: its key, its area and its mark."""

import datetime as dt
from collections.abc import Iterable
from typing import Any, NamedTuple

from netmig.ages import UNKNOWN, AgeGroup
from netmig.ingest.parse.text import ALL

NO_AREA = 0
# A third or unknown sex, until its people are shared between the two.
OTHER_SEX = "other sex"
# The label that means all together, by dimension, in the order of a key's fields.
WHOLES = {"birthplace": ALL, "sex": ALL, "subgroup": ALL, "age": None, "period": None, "part": ALL}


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

    @property
    def dimensions(self) -> frozenset[str]:
        """Those in which it stands for some people and not for all."""
        return frozenset(name for name, whole in WHOLES.items() if getattr(self, name) != whole)

    @property
    def bounds(self) -> tuple[object, ...]:
        """Its first and last age, and its first and last day, as they are stored."""
        ages = (self.age.start, self.age.stored_end) if self.age else (None, None)
        return (*ages, *(self.period or (None, None)))

    def without(self, *names: str) -> "Key":
        """The key of the series whose keys differ from this one only in these dimensions."""
        blanks: dict[str, Any] = {name: WHOLES.get(name) for name in names}
        return self._replace(**blanks)

    def words(self) -> list[str]:
        """Its labels, for a message."""
        born = self.birthplace != ALL and f"born in {self.birthplace}"
        labels = (self.scope, born, self.sex, self.subgroup, self.age and f"age {self.age}")
        return [str(word) for word in (*labels, self.period, self.part) if word and word != ALL]


def known_ages(keys: Iterable[Key]) -> list[AgeGroup]:
    """The age groups of some keys, in order, without 'unknown'."""
    return sorted({key.age for key in keys if key.age} - {UNKNOWN})


def overlap(one: tuple[Any, Any], other: tuple[Any, Any]) -> bool:
    """Whether two age groups share a year, or two periods a day."""
    return bool(one[0] <= other[1] and other[0] <= one[1])


def merged(ages: Iterable[AgeGroup]) -> list[AgeGroup]:
    """The groups in order, with those that overlap made one."""
    blocks: list[AgeGroup] = []
    for age in sorted(ages):
        if blocks and overlap(blocks[-1], age):
            blocks[-1] = AgeGroup(blocks[-1].start, max(blocks[-1].end, age.end))
        else:
            blocks.append(age)
    return blocks


class ListedArea(NamedTuple):
    """An area, where it first stands. One that is not `wanted` only serves to check totals."""

    number: int
    name: str | None
    # The number of the file, and the line.
    place: tuple[int, int]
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


class Tally(NamedTuple):
    """A summary of the cells that share a file, key, heading and mark."""

    file_number: int
    key: Key
    heading: int | None
    mark: int | None
    first_line: int | None
    cells: int
    blanks: int
    total: float
    lowest: float
    highest: float
