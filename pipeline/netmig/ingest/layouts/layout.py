"""What a layout makes of a file: where the values are, and what labels them.

Labels are text in the words of the plain tables, so that one set of parsers serves all layouts.
"""

import datetime as dt
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from netmig.errors import InputError, Options, listing
from netmig.ingest.contract import Request
from netmig.ingest.files.table import Row, Table
from netmig.study import Source
from netmig.study.inputs import ROLES, Role

# A date, or a bare year.
Time = int | dt.date
Key = TypeVar("Key")


class OtherTimesError(InputError):
    """A table that has no count for the census. It says which it has."""

    def __init__(self, message: str, times: Iterable[Time] = ()) -> None:
        super().__init__(message)
        self.times = sorted(set(times), key=str)


@dataclass(frozen=True)
class Field:
    """A label that each row carries. `read` makes it from the cells, or skips the row by None."""

    columns: tuple[int, ...]
    read: Callable[..., str | None] = lambda *cells: ", ".join(cells) if all(cells) else ""
    skips: str = ""

    def label(self, cells: Mapping[int, str]) -> str | None:
        """The label of a row."""
        return self.read(*map(cells.__getitem__, self.columns))


@dataclass(frozen=True)
class Values:
    """A column of values, and the labels that its heading gives them."""

    column: int
    heading: str
    labels: dict[str, str] = field(default_factory=dict)


@dataclass
class Layout:
    """How to read one file."""

    name: str
    header: Row
    first_line: int
    fields: dict[str, Field] = field(default_factory=dict)
    values: list[Values] = field(default_factory=list)
    constants: dict[str, str] = field(default_factory=dict)
    last_line: int | None = None
    # A column and the number in it of the rows to load, for files too large to load whole.
    only: tuple[int, int] | None = None
    # Whether area codes are those of US states and counties.
    us_codes: bool = False
    # How far each area is marked as lying within those above it, by its code.
    depths: dict[str, int] = field(default_factory=dict)
    # For categories that overlap: the smallest classes of people in each.
    classes: dict[str, frozenset[str]] = field(default_factory=dict)
    # Whether the publisher leaves out the rows of nobody, so that an absent cell is a true zero.
    omits_zeros: bool = False
    midpoint: float | None = None
    # The people that each figure stands for, where the file says so and the study does not.
    unit: int | None = None
    date: dt.date | None = None
    # The day of a bare year on which the publisher counts people, as in 01-01.
    counted_on: str | None = None
    # Which of several kinds of figure in the same columns is taken.
    contents: str = ""
    # The day on which the publisher's years of events end, as in 12-31.
    year_ends: str | None = None
    boundaries: dt.date | None = None
    # Where a dimension was found, if not in its field's columns or the header, as in 'row 4'.
    origins: dict[str, str] = field(default_factory=dict)
    # The lines above and below the table, or what its format gives in their place.
    titles: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    @property
    def dimensions(self) -> set[str]:
        """Everything that labels its values."""
        across = {name for values in self.values for name in values.labels}
        return {*self.fields, *self.constants, *across}


@dataclass(frozen=True)
class OpenedFile:
    """A file to be read as one input of a study."""

    table: Table
    source: Source
    request: Request

    @property
    def role(self) -> Role:
        """What the input holds."""
        return ROLES[self.request.role]

    @property
    def census(self) -> dt.date:
        """The date of the census that a population stands for."""
        second = self.request.role.endswith("_end") or self.role.dates != "census"
        return self.request.end if second else self.request.start

    @property
    def is_described(self) -> bool:
        """Whether the study says what its columns are, so that no publisher's layout applies."""
        return bool(self.source.columns or self.source.across)

    @property
    def filtered(self) -> tuple[str, ...]:
        """The dimensions or columns that the study sums over, or chooses rows by."""
        return (*self.source.sum_over, *self.source.where, *self.source.exclude)

    @property
    def year(self) -> int:
        """The year that a population is wanted for."""
        return self.source.year or self.census.year

    def year_among(self, years: Iterable[int]) -> int:
        """The year that is wanted of a file with these."""
        return self.source.year or (max(years) if self.role.dates == "latest" else self.census.year)

    def distance(self, date: dt.date) -> dt.timedelta:
        """How far a date is from the one that is wanted."""
        return abs((dt.date.max if self.role.dates == "latest" else self.census) - date)

    def nearest(self, dates: Mapping[Key, dt.date]) -> Key:
        """Which of these dates stands for the census. Of two that are the same, the first."""
        year = self.year_among(date.year for date in dates.values())
        within = [key for key, date in dates.items() if date.year == year]
        if not within:
            years = listing(sorted({date.year for date in dates.values()}), 15)
            cause = f"has no population for {year}, only for {years}. Check the dates."
            raise OtherTimesError(f"{self.table.name}: {cause}", dates.values())
        return min(within, key=lambda key: self.distance(dates[key]))

    def refusal(
        self, cause: str, line: int | None = None, options: Options = (), ask: bool = False
    ) -> InputError:
        """The error for a file that cannot be read any further, and options to try on it."""
        return InputError(
            f"{self.table.name}{f' line {line}' if line else ''}: {cause}", options, ask
        )

    def expect(self, layout: str, measures: Sequence[str]) -> None:
        """Refuses a publisher's table that does not hold what this input needs."""
        if self.role.measure not in measures:
            raise self.refusal(
                f"a table of {layout}, which cannot be used as {self.request.role}. "
                "Check which file the study gives for which input."
            )
