"""An age group, as every layer knows it."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

# The end of a group such as 85+. Being infinite, it sorts and compares as it should.
OPEN = math.inf
# How unknown age is stored.
UNKNOWN_AGE = -1
# How an open end is stored in the few columns that are joined on, where a null would not match.
_OPEN_KEY = 999


class AgeGroup(NamedTuple):
    """Completed years of age from `start` to `end`, both included."""

    start: int
    end: float

    @classmethod
    def from_stored(cls, start: int, end: int | None) -> "AgeGroup":
        """The group in a row of the warehouse or of a plan."""
        return cls(start, OPEN if end is None or end == _OPEN_KEY else end)

    @classmethod
    def between(cls, lower: float, upper: float) -> "AgeGroup":
        """The group from one exact age up to another."""
        return cls(int(lower), OPEN if upper == OPEN else int(upper) - 1)

    @property
    def is_open(self) -> bool:
        """Whether it has no last age."""
        return self.end == OPEN

    @property
    def upper(self) -> float:
        """The exact age at which people leave it."""
        return self.end + 1

    @property
    def stored_end(self) -> int | None:
        """Its last age as a column holds it: null if it is open."""
        return None if self.is_open else int(self.end)

    @property
    def end_key(self) -> int:
        """Its last age in a column that is joined on, and so cannot be null."""
        return _OPEN_KEY if self.is_open else int(self.end)

    def holds(self, other: "AgeGroup") -> bool:
        """Whether the other group lies within this one."""
        return self.start <= other.start and other.end <= self.end

    def __str__(self) -> str:
        if self.start == UNKNOWN_AGE:
            return "unknown"
        if self.is_open:
            return f"{self.start}+"
        return str(self.start) if self.start == self.end else f"{self.start}-{self.stored_end}"


ALL_AGES = AgeGroup(0, OPEN)
UNKNOWN = AgeGroup(UNKNOWN_AGE, UNKNOWN_AGE)


def age_label(start: int | None, end: int | None) -> str:
    """The label of a stored row's ages. A row without any is for all ages."""
    return "all" if start is None else str(AgeGroup.from_stored(start, end))


def edges(groups: Iterable[AgeGroup]) -> set[float]:
    """The exact ages between groups, with OPEN if the last is open."""
    return {edge for group in groups for edge in (group.start, group.upper)}


def open_age(groups: Iterable[AgeGroup]) -> float:
    """The lowest age at which an open group begins, or OPEN if there is none."""
    return min((group.start for group in groups if group.is_open), default=OPEN)


def age_gaps(groups: Sequence[AgeGroup]) -> list[AgeGroup]:
    """The ages that none of some ordered groups covers."""
    ends = [0, *(age for group in groups for age in (group.start, group.upper)), OPEN]
    gaps = zip(ends[::2], ends[1::2], strict=True)
    return [AgeGroup.between(lower, upper) for lower, upper in gaps if lower < upper]


def age_range(groups: Sequence[AgeGroup]) -> str:
    """The first and last of some groups, for messages."""
    return f"{groups[0]} to {groups[-1]}"
