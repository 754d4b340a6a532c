"""How a cohort's deaths lie over ages and dates: the Lexis diagram.

Only the shape comes from here. How many deaths a cohort expects comes from the run's own rates.
"""

import datetime as dt
import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from netmig.ages import ALL_AGES, AgeGroup

SLICES_A_YEAR = 12
OLDEST = 135
# Where people age this many times faster, life expectancy is about 7 and 14 years less.
HIGH, HARSH = 2, 4

# Exact ages, or years since the first census: from the first up to the second.
Range = tuple[float, float]


class DyingCohort(NamedTuple):
    """A cohort that takes registered deaths, with its survival under three levels of mortality."""

    cohort: int
    has_base: bool
    usual_survival: float
    high_survival: float
    harsh_survival: float


class LexisShare(NamedTuple):
    """The share of a cohort's expected deaths that falls at some ages in some period.

    One part goes with its base and one with its count, under the usual, high and harsh mortality.
    """

    role: str
    age_start: int | None
    age_end: int | None
    period_start: dt.date | None
    period_end: dt.date | None
    cohort: int
    with_base: float
    with_count: float
    high_with_base: float
    high_with_count: float
    harsh_with_base: float
    harsh_with_count: float
    fixed_share: float | None


def alive(age: float, frailty: float = 1) -> float:
    """The share who reach an age under a usual modern mortality (Siler's curve, e0 about 79)."""
    infancy = 0.006 * (1 - math.exp(-5 * age))
    ageing = 0.0002 * frailty * (math.exp(0.099 * min(age, OLDEST)) - 1)
    return math.exp(-(infancy + 0.0003 * age + ageing))


@dataclass(frozen=True)
class LifeLines:
    """The band that a cohort draws through the diagram in an interval of so many years."""

    cohort: AgeGroup
    years: float
    frailty: float = 1
    # Where ages are those reached by the end of the year: the time at which some year ends.
    year_end: float | None = None

    def deaths(self, ages: Range, times: Range) -> tuple[float, float]:
        """The share of the cohort's deaths at these ages and times, in two parts.

        Movers come and go evenly, so early deaths go with the base and late ones with the count.
        """
        early, late = self._deaths(ages, times)
        return early / self._all_deaths, late / self._all_deaths

    def share_of_square(self, ages: Range, times: Range) -> float:
        """The cohort's share of the deaths in one year of age, if births are even.

        It goes by area, except among infants, most of whom die in their first weeks.
        """
        if ages[0] == 0:
            everyone = replace(self, cohort=ALL_AGES)
            return sum(self._deaths(ages, times)) / sum(everyone._deaths(ages, times))
        widths = [upper - lower for _, lower, upper in self._slices(ages, times)]
        return sum(widths) / _count(times) / (ages[1] - ages[0])

    @property
    def survival(self) -> float:
        """The cohort's survival over the interval under the usual mortality."""
        lower, upper = self.cohort.start, min(self.cohort.upper, OLDEST)
        ages = [lower + (half + 0.5) / 2 for half in range(int(2 * (upper - lower)))]
        return sum(map(self._alive, ages)) / sum(self._alive(max(0, x - self.years)) for x in ages)

    def _alive(self, age: float) -> float:
        return alive(age, self.frailty)

    @cached_property
    def high(self) -> "LifeLines":
        """The same under a high mortality, where the old die sooner and fewer are very old."""
        return replace(self, frailty=HIGH)

    @cached_property
    def harsh(self) -> "LifeLines":
        """The same under a higher one still. A mix of the extremes alone is like neither."""
        return replace(self, frailty=HARSH)

    @cached_property
    def _all_deaths(self) -> float:
        return sum(self._deaths((0, math.inf), (0, self.years)))

    def _deaths(self, ages: Range, times: Range) -> tuple[float, float]:
        early = late = 0.0
        step = (times[1] - times[0]) / _count(times)
        for time, lower, upper in self._slices(ages, times):
            dying = (self._alive(lower) - self._alive(upper)) * step
            early += dying * (1 - time / self.years)
            late += dying * time / self.years
        return early, late

    def _slices(self, ages: Range, times: Range) -> list[tuple[float, float, float]]:
        """At even times, the ages that are both among these and the cohort's."""
        youngest, oldest = self.cohort.start - self.years, self.cohort.upper - self.years
        if youngest + times[0] >= ages[1] or oldest + times[1] <= ages[0] - self._most_ahead:
            return []
        count = _count(times)
        moments = (times[0] + (times[1] - times[0]) * (i + 0.5) / count for i in range(count))
        found = []
        for time in moments:
            ahead = 0 if self.year_end is None else (self.year_end - time) % 1
            lower = max(ages[0] - ahead, youngest + time, 0)
            upper = min(ages[1] - ahead, oldest + time)
            # A cohort's edge can be the figure's own, and then rounding must leave no sliver.
            if lower < upper - 1e-9:
                found.append((time, lower, upper))
        return found

    @property
    def _most_ahead(self) -> int:
        return 0 if self.year_end is None else 1


def _count(times: Range) -> int:
    return max(SLICES_A_YEAR, round((times[1] - times[0]) * SLICES_A_YEAR))
