"""The time between the censuses, and how periods and ages at entry fall into it."""

import datetime as dt
import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

DAY = dt.timedelta(days=1)
SNAP_YEARS = 0.1

# The first day, and the day after the last.
Span = tuple[dt.date, dt.date]


@dataclass(frozen=True)
class Interval:
    """From the first census to the second."""

    start: dt.date
    end: dt.date

    @classmethod
    def between(cls, start: dt.date, end: dt.date) -> "Interval":
        """A census counts at the start of its day; on a month's last day, such as 31 December, at
        its end."""
        first, second = (day + DAY if (day + DAY).day == 1 else day for day in (start, end))
        return cls(first, max(second, first + DAY))

    @property
    def span(self) -> Span:
        """The whole interval."""
        return self.start, self.end

    @cached_property
    def exact_years(self) -> float:
        """Whole calendar years, and the days left over."""
        whole = self.end.year - self.start.year
        return whole + (self._years_before_end(whole) - self.start).days / 365.25

    @property
    def years(self) -> float:
        """The years that cohorts age by: a multiple of five where that is near enough."""
        nearest = 5 * round(self.exact_years / 5)
        close = nearest > 0 and abs(self.exact_years - nearest) <= SNAP_YEARS
        return float(nearest) if close else round(self.exact_years, 4)

    def born(self, lower: float, upper: float) -> Span:
        """When those were born in the interval who are of these exact ages at its end."""
        first, last = (
            self.start if age >= self.years else max(self.start, self._years_before_end(int(age)))
            for age in (upper, lower)
        )
        return first, last

    def gaps(self, spans: Iterable[Span]) -> list[Span]:
        """The parts of the interval that no span covers."""
        missing, reached = [], self.start
        for first, after in [*sorted(spans), (self.end, self.end)]:
            if reached < min(first, self.end):
                missing.append((reached, min(first, self.end)))
            reached = max(reached, after)
        return missing

    def younger_at_end(self, entry: tuple[float, float], arrival: Span, age: float) -> float:
        """The share under `age` at the second census, of people spread evenly over these ages at
        entry and over that part of the arrival span which is in the interval."""
        per_day = self.years / days(self.span)
        shortest = (self.end - min(arrival[1], self.end)).days * per_day
        longest = (self.end - max(arrival[0], self.start)).days * per_day
        if age >= entry[1] + longest or math.isinf(age):
            return 1.0
        # The sum of two uniform variables has a trapezoid for its density.
        area = sum(
            entry_sign * stay_sign * max(0.0, age - entered - stayed) ** 2 / 2
            for entered, entry_sign in ((entry[0], 1), (entry[1], -1))
            for stayed, stay_sign in ((shortest, 1), (longest, -1))
        )
        return area / ((entry[1] - entry[0]) * (longest - shortest))

    def _years_before_end(self, years: int) -> dt.date:
        # `between` never leaves the end on 29 February.
        return self.end.replace(year=self.end.year - years)


def days(span: Span) -> int:
    """A span's length."""
    return (span[1] - span[0]).days


def overlap(one: Span, other: Span) -> float:
    """The share of the first span that lies in the second."""
    shared = days((max(one[0], other[0]), min(one[1], other[1])))
    return shared / days(one) if shared > 0 else 0.0


def worded(span: Span) -> str:
    """A span with both days included."""
    return f"{span[0]} to {span[1] - DAY}"
