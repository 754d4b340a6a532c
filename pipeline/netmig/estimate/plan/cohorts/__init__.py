"""Chooses the cohorts that both censuses support, and puts each age group into them."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from netmig.ages import ALL_AGES, OPEN, AgeGroup, age_gaps, age_range, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.cohorts.age_grids import Grids, Regrouping, age_grids, cohort_boundaries
from netmig.estimate.plan.components import CensusGrid, ComponentPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import CENSUSES, StoredInputs
from netmig.estimate.plan.part import Log, Part, Table

LEFT_OUT = -1
# A table that is closed at this age has all but everybody.
LAST_AGE = 100
# How the SQL joins on a count that has no age.
NO_AGE = -2

# The share of the interval that children were alive for, and their mothers' ages, by the
# interval's length and the children's first age.
CHILD_WOMAN = {
    5: {0: (0.5, 15, 44)},
    10: {0: (0.25, 15, 44), 5: (0.75, 20, 49)},
}


class Cohort(NamedTuple):
    """A cohort that is estimated, by its ages at the second census, and its mothers if needed."""

    age_start: int
    age_end: int | None
    age: str
    base_from: str
    flag: str | None = None
    child_share: float | None = None
    mothers_from: int | None = None
    mothers_to: int | None = None


class AgePart(NamedTuple):
    """The part, from 0 to 1, of an age group of a census that lies in a cohort."""

    census: str
    age_start: int
    age_end: int
    cohort: int
    lower_part: float
    upper_part: float


class CohortPlan(Part):
    """The cohorts, and how the censuses' age groups fall into them."""

    # Every cohort's ages at the second census, and those of the cohorts that are estimated.
    groups: tuple[AgeGroup, ...]
    estimated: tuple[AgeGroup, ...]
    census_grids: tuple[CensusGrid, ...] = ()
    # How age groups that cohorts cut across are shared, if there are any.
    regrouping: Regrouping = "nested"
    # Whether some ages are not estimated, and which.
    leaves_ages_out: bool = False
    ages_left_out: str = ""
    cohorts: Table[Cohort]
    ages: Table[AgePart]


def plan_cohorts(design: Design, inputs: StoredInputs, components: ComponentPlan) -> CohortPlan:
    """Plan the cohorts. A study without ages has one, of all ages."""
    if not design.by_age:
        return CohortPlan(
            groups=(ALL_AGES,),
            estimated=(ALL_AGES,),
            cohorts=(Cohort(0, None, "all", "totals"),),
            ages=tuple(AgePart(census, NO_AGE, ALL_AGES.end_key, 0, 0, 1) for census in CENSUSES),
        )
    years, log = design.years, Log()
    grids = age_grids(design, inputs, components)
    boundaries, regrouping = cohort_boundaries(design, grids)
    groups = tuple(AgeGroup.between(*ages) for ages in pairwise(boundaries))
    estimated = {}
    for group in groups:
        if base_from := _base_from(log, design, group, grids, regrouping):
            estimated[group] = base_from
    if not estimated:
        first, second = map(age_range, grids.censuses[0])
        raise InputError(
            f"No cohort can be followed over {years:g} years from the first census's ages "
            f"({first}) to the second's ({second})."
        )
    if design.children == "child_woman":
        _require_mothers(estimated, years)
    left_out = age_gaps(list(estimated))
    _report(log, design, list(estimated), left_out, grids)
    if regrouping == "interpolated":
        log.warn(
            f"The first census's age groups do not fit an interval of {years:g} years, "
            "so they were regrouped by interpolation. Single ages would be more exact."
        )
    return CohortPlan(
        groups=groups,
        estimated=tuple(estimated),
        census_grids=grids.censuses,
        regrouping=regrouping,
        leaves_ages_out=bool(left_out),
        ages_left_out=listing(left_out),
        cohorts=tuple(_cohort(group, base_from, years) for group, base_from in estimated.items()),
        ages=tuple(_age_parts(grids, years, groups)),
        messages=tuple(log),
    )


def _base_from(
    log: Log, design: Design, cohort: AgeGroup, grids: Grids, regrouping: Regrouping
) -> str | None:
    years, children = design.years, design.children
    youngest = max(first[0].start for first, _ in grids.censuses)
    if cohort.upper <= years:
        if children == "child_woman":
            return children
        base_from = "births" if children == "births" else None
    elif cohort.start < years:
        base_from = "births_and_census" if children == "births" and youngest == 0 else None
    else:
        base_from = "census" if cohort.start - years >= youngest else None
    if not base_from or not grids.rates or cohort in grids.rates:
        return base_from
    rated = edges(grids.rates)
    if base_from == "census" and (cohort.upper <= min(rated) or cohort.start >= max(rated)):
        log.warn(f"{grids.rates_name} has no rate for ages {cohort}.")
        return None
    inner = {edge for edge in rated if cohort.start < edge < cohort.upper}
    has_parts = all(
        inner <= edges(second) or {edge - years for edge in inner} <= edges(first)
        for first, second in grids.censuses
    )
    can_split = regrouping == "nested" and design.method.broad_groups != "split" and not years % 5
    remedy = "give a life table in their place"
    if base_from != "census":
        remedy = f'set children = "none", which leaves out the ages under {math.ceil(years)}'
    elif inner and has_parts and can_split:
        remedy = 'set broad_groups = "split"'
    raise InputError(
        f"{grids.rates_name} has no rate for ages {cohort} at the second census. Give one "
        f"for exactly those ages, or {remedy}."
    )


def _require_mothers(estimated: dict[AgeGroup, str], years: float) -> None:
    if years not in CHILD_WOMAN:
        raise InputError(
            f'children = "child_woman" works over 5 or 10 years, not {years:g}. Give births, or '
            'set children = "none".'
        )
    needed = {
        age
        for lower, (_, first, last) in CHILD_WOMAN[int(years)].items()
        for age in (lower, lower + 5, first, last + 1)
    }
    if lacking := needed - edges(estimated):
        raise InputError(
            f'children = "child_woman" needs cohort boundaries at ages {listing(sorted(needed))}, '
            f"and the censuses allow none at {listing(sorted(lacking))}. Give finer ages or a "
            "higher open_age, or give births."
        )


def _cohort(group: AgeGroup, base_from: str, years: float) -> Cohort:
    ages = (group.start, group.stored_end, str(group))
    if base_from == "child_woman":
        return Cohort(*ages, base_from, "child_woman", *CHILD_WOMAN[int(years)][group.start])
    return Cohort(*ages, base_from, "open_group" if group.is_open else None)


def _age_parts(grids: Grids, years: float, cohorts: Sequence[AgeGroup]) -> Iterator[AgePart]:
    for census, side, shift in (("start", 0, years), ("end", 1, 0)):
        for group in sorted({group for pair in grids.censuses for group in pair[side]}):
            for part in parts(group.start + shift, group.upper + shift, cohorts):
                yield AgePart(census, group.start, group.end_key, *part)


def parts(
    lower: float, upper: float, cohorts: Sequence[AgeGroup]
) -> Iterator[tuple[int, float, float]]:
    """Each cohort that these ages reach into, and from where to where in them (0 to 1)."""
    inner = sorted({age for c in cohorts for age in (c.start, c.upper) if lower < age < upper})
    if math.isinf(upper):
        # An open group is taken to end five years into the last cohort that it reaches.
        upper = max([lower, *inner]) + 5
    for first, last in pairwise([lower, *inner, upper]):
        holder = next((c.start for c in cohorts if c.start <= first < c.upper), LEFT_OUT)
        yield holder, (first - lower) / (upper - lower), (last - lower) / (upper - lower)


def _report(
    log: Log, design: Design, estimated: list[AgeGroup], left_out: list[AgeGroup], grids: Grids
) -> None:
    if left_out:
        unborn = all(cohort.start < design.years for cohort in left_out)
        unborn = unborn and design.children == "none"
        cause = "they need births or the child-woman method" if unborn else "an input lacks them"
        if any(OPEN not in edges(groups) for pair in grids.censuses for groups in pair):
            unborn = False
            cause = (
                "a census has no open age group. If its last means that age and over, set "
                'last_age = "open" on it'
            )
        (log.note if unborn else log.warn)(
            f"Ages {listing(left_out)} at the second census are not estimated: {cause}."
        )
    if broad := [c for c in estimated if 5 < c.upper - c.start < OPEN]:
        log.note(f"The inputs allow no finer cohorts than {listing(broad)}.")
