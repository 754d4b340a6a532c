"""The age groups of a projection, and the ages that each one's people come from."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from netmig.ages import ALL_AGES, OPEN, AgeGroup
from netmig.errors import InputError, listing
from netmig.estimate.plan.part import Log
from netmig.estimate.plan.projection.ranges import PastErrors, nearest_tested

# The exact ages, when a child is under five, of those who could be its mother.
MOTHERS = AgeGroup.between(15, 45)
# Between these ages, people move less and less. Each pair below is for the two, and for ten years.
YOUNG_AGE, OLD_AGE = 25, 60
# The part of an area's excess growth that goes on. Among the old it is largely mortality and
# retirement, which change more slowly than jobs do.
PERSISTENCE = (0.5, 0.85)
# The part of an age group that follows its area's size, and not its own cohort's.
TURNOVER = (0.3, 0.0)


class ProjectedAge(NamedTuple):
    """An age group of the projection, where its people come from, and its past errors."""

    age_start: int
    age_end: int | None
    source_from: int
    source_to: int
    age: str
    life_stage: str
    persistence: float
    age_turnover: float
    shared_error: float | None = None
    trend_error: float | None = None
    size_error: float | None = None
    horizon_power: float | None = None


def projected_groups(log: Log, years: float, cohorts: Sequence[AgeGroup]) -> list[AgeGroup]:
    """The cohorts, joined where the people of one would come from only a part of another."""
    edges: list[int] = []
    for cohort in cohorts:
        if cohort.start <= years or cohort.start - years in edges:
            edges.append(cohort.start)
    groups = [AgeGroup.between(lower, upper) for lower, upper in pairwise([*edges, OPEN])]
    joined = [group for group in groups if group not in cohorts]
    if too_broad := [g for g in joined if g.upper - g.start > 10 and g.start < OLD_AGE]:
        first = next(c for c in cohorts if c.start > too_broad[0].start)
        raise InputError(
            f"These age groups cannot be projected by steps of {years:g} years: the people "
            f"aged {first} would come from an age group that begins at "
            f"{first.start - years:g}, and there is none. Give both censuses in five-year "
            "groups, or drop [projection]."
        )
    if joined:
        log.note(f"The projection's age groups can be no finer than {listing(joined)}.")
    return groups


def projected_age(
    group: AgeGroup, groups: list[AgeGroup], years: int, errors: PastErrors
) -> ProjectedAge:
    """Children come from their mothers, and all others from the same cohort a step earlier."""
    if group.start < years:
        life_stage = "children"
        wanted = AgeGroup.between(MOTHERS.start + group.start, MOTHERS.upper + group.upper - 5)
        mothers = [g for g in groups if g.start >= years and _overlap(g, wanted)]
        source = AgeGroup.between(mothers[0].start, mothers[-1].upper)
    else:
        source = AgeGroup.between(group.start - years, group.upper - years)
        life_stage = "young" if group.start <= YOUNG_AGE else "settled"
    return ProjectedAge(
        age_start=group.start,
        age_end=group.stored_end,
        age=str(group),
        life_stage=life_stage,
        source_from=source.start,
        source_to=source.end_key,
        persistence=_at_age(group.start, *PERSISTENCE) ** (years / 10),
        age_turnover=1 - (1 - _at_age(group.start, *TURNOVER)) ** (years / 10),
        **errors.get(nearest_tested(group), {}),
    )


def _at_age(age: int, young: float, old: float) -> float:
    return young + (old - young) * min(max((age - YOUNG_AGE) / (OLD_AGE - YOUNG_AGE), 0), 1)


def _overlap(one: AgeGroup, other: AgeGroup) -> bool:
    return one.start < other.upper and other.start < one.upper


def report_mothers(log: Log, mothers_sex: str, ages: Sequence[ProjectedAge]) -> None:
    """Say so if children are projected from others than women of childbearing age."""
    if mothers_sex != "female":
        adults = "men" if mothers_sex == "male" else "adults of both sexes"
        log.note(
            "The censuses have no separate count of women, so children are projected by their "
            f"ratio to {adults}."
        )
    if any(row.life_stage == "children" and row.source_to == ALL_AGES.end_key for row in ages):
        log.warn(
            f"The projection's child-woman ratio has the open age group {ages[-1].age} in its "
            "denominator, and many in it are too old to be parents. Give finer ages or a higher "
            "open_age."
        )
