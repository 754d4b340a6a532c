"""The weights that move cohorts on to their ages in a year between two known ones."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from netmig.ages import AgeGroup
from netmig.estimate.plan.projection.years import InterpolatedYear

# The correlation of the sizes of cohorts that were born a year apart.
COHORT_CORRELATION = 0.8
# The variances of an age group's own growth, and of that which all ages share, over that of the
# cohorts' sizes. The second is large, so that growth at all ages alike moves no cohort.
OWN_VARIANCE, SHARED_VARIANCE = 0.06, 1e4
# The part of a cell's departure from its projection that goes on with its cohort, not at its age.
WITH_COHORT = 0.5


class CohortWeight(NamedTuple):
    """How much the growth of another age group says of this one's departure from its line."""

    phase: str
    year: int
    age_start: int
    other_age: int
    weight: float


class LatestAge(NamedTuple):
    """How much an age group of the latest estimate counts towards one of the next step."""

    age_start: int
    other_age: int
    weight: float


def cohort_weights(year: InterpolatedYear, groups: Sequence[AgeGroup]) -> Iterator[CohortWeight]:
    """The best linear prediction (kriging) of each closed group's departure from a straight line.

    An age group grows when a larger cohort enters it. So the growth of all groups between the two
    known years shows the cohorts' sizes, and those say what each group holds in between. A peak
    that stays at its age causes no growth, and is left where it is.
    """
    import numpy as np

    closed = [group for group in groups if not group.is_open]
    span = year.later_year - year.earlier_year
    # Each cohort's age in the earlier year.
    cohorts = np.arange(-span, closed[-1].upper)
    covariance = COHORT_CORRELATION ** np.abs(cohorts[:, None] - cohorts)
    at_first, between, at_last = (
        np.array(
            [
                ((group.start <= cohorts + on) & (cohorts + on < group.upper))
                / (group.upper - group.start)
                for group in closed
            ]
        )
        for on in (0, year.year - year.earlier_year, span)
    )
    growth = at_last - at_first
    departure = between - at_first - year.fraction * growth
    of_growth = growth @ covariance @ growth.T + OWN_VARIANCE * np.eye(len(closed))
    weights = np.linalg.solve(of_growth + SHARED_VARIANCE, growth @ covariance @ departure.T).T
    for group, row in zip(closed, weights.round(4), strict=True):
        for other, weight in zip(closed, row, strict=True):
            yield CohortWeight(year.phase, year.year, group.start, other.start, float(weight))


def latest_ages(groups: Sequence[AgeGroup], years: int) -> Iterator[LatestAge]:
    """Each group's own age, and its cohort's so many years earlier: the youngest, if unborn."""
    for group in groups:
        ages = range(group.start, group.start + 5 if group.is_open else int(group.upper))
        earlier = [max(age - years, 0) for age in ages]
        for other in groups:
            of_cohort = sum(other.start <= age < other.upper for age in earlier) / len(earlier)
            if weight := WITH_COHORT * of_cohort + (1 - WITH_COHORT) * (other == group):
                yield LatestAge(group.start, other.start, weight)
