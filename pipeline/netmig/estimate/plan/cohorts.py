"""Chooses the cohorts that both censuses support, and puts each age group into them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from netmig.errors import InputError, listing
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import AgeGroup, age_label

LEFT_OUT = -1
# A table that is closed at this age has all but everybody.
LAST_AGE = 100
# How the SQL joins on ages without nulls.
NO_AGE, OPEN_END = -2, 999

# The share of the interval that children were alive for, and their mothers' ages, by the
# interval's length and the children's first age.
CHILD_WOMAN = {
    5: {0: (0.5, 15, 44)},
    10: {0: (0.25, 15, 44), 5: (0.75, 20, 49)},
}


@dataclass(frozen=True)
class Cohort:
    """Exact ages at the second census, from `lower` up to `upper`."""

    lower: int
    upper: float

    @property
    def group(self) -> AgeGroup:
        """Its first and last year of age."""
        return self.lower, None if math.isinf(self.upper) else int(self.upper) - 1

    @property
    def label(self) -> str:
        """Its name."""
        return age_label(*self.group)


@dataclass(frozen=True)
class Grids:
    """The age groups that cohorts must fit."""

    # Of both censuses, for the areas and for each component of the nation.
    censuses: list[tuple[list[AgeGroup], list[AgeGroup]]]
    # Of the supplied rates, and their file.
    rates: list[AgeGroup]
    rates_name: str
    highest_open_age: float


def bounds(group: AgeGroup) -> tuple[int, float]:
    """An age group's exact ages."""
    return group[0], math.inf if group[1] is None else group[1] + 1


def edges(groups: Sequence[AgeGroup]) -> set[float]:
    """The exact ages between groups, with infinity if the last is open."""
    return {edge for group in groups for edge in bounds(group)}


def plan_cohorts(plan: Plan, grids: Grids) -> list[Cohort]:
    """Plan the cohorts, and return them all, estimated or not."""
    years = plan.years
    cohorts = [Cohort(int(lower), upper) for lower, upper in pairwise(_boundaries(plan, grids))]
    estimated = {}
    for cohort in cohorts:
        if base_from := _base_from(cohort, plan, grids):
            estimated[cohort] = base_from
    if not estimated:
        raise InputError(
            f"No cohort can be followed over {years:g} years from the first census's ages "
            f"({_range(grids.censuses[0][0])}) to the second's ({_range(grids.censuses[0][1])})."
        )
    if plan.children == "child_woman":
        _require_mothers(estimated, years)
    for cohort, base_from in estimated.items():
        _add_cohort(plan, cohort, base_from)
    for census, side, shift in (("start", 0, years), ("end", 1, 0)):
        for group in sorted({g for pair in grids.censuses for g in pair[side]}, key=bounds):
            _add_parts(plan, census, group, shift, cohorts)
    _report(plan, list(estimated), grids)
    return cohorts


def plan_all_ages(plan: Plan) -> list[Cohort]:
    """Plan the one cohort of a study without ages."""
    plan.add("cohorts", age_start=0, age="all", base_from="totals")
    for census in ("start", "end"):
        whole = {"cohort": 0, "lower_part": 0, "upper_part": 1}
        plan.add("ages", census=census, age_start=NO_AGE, age_end=OPEN_END, **whole)
    plan.leaves_ages_out = False
    plan.regrouping = "nested"
    return [Cohort(0, math.inf)]


def _boundaries(plan: Plan, grids: Grids) -> list[float]:
    years = plan.years
    pairs = [(edges(first), edges(second)) for first, second in grids.censuses]
    pairs = [({edge + years for edge in first}, second) for first, second in pairs]

    def within(age: float, known: set[float]) -> bool:
        return min(known) <= age <= max(known - {math.inf})

    ages = [age for age in range(0, 155, 5) if age <= grids.highest_open_age]
    if grids.rates:
        rate_edges = edges(grids.rates)
        ages = [age for age in ages if age in rate_edges or age < min(rate_edges)]
    counted = [age for age in ages if all(age in second for _, second in pairs)]
    exact = [age for age in counted if age <= years or all(age in first for first, _ in pairs)]
    reachable = [
        age for age in counted if age <= years or all(within(age, first) for first, _ in pairs)
    ]
    groups = [group for pair in grids.censuses for side in pair for group in side]
    widest = max([5, *(end + 1 - start for start, end in groups + grids.rates if end is not None)])
    steps = pairwise([*reachable[:1], *exact, *reachable[-1:]])
    too_broad = any(upper - lower > widest for lower, upper in steps)
    chosen = reachable if years % 5 or too_broad else exact
    plan.regrouping = "nested" if chosen == exact else "interpolated"
    if plan.asked.broad_groups == "split":
        chosen = _split_boundaries(years, ages, pairs, reachable, widest)
        plan.regrouping = "nested" if chosen == exact else "split"
    if not all(math.inf in first and math.inf in second for first, second in pairs):
        return list(chosen)
    if open_ages := [start for start, end in grids.rates if end is None]:
        usable = [age for age in chosen if age in open_ages]
        if not usable:
            raise InputError(
                f"{grids.rates_name} has open groups from {listing(open_ages)}, but the censuses "
                f"allow one only from {listing(chosen[::-1], 3)}. Give a rate for one of those."
            )
        chosen = [age for age in chosen if age <= usable[-1]]
    return [*chosen, math.inf]


def _split_boundaries(
    years: float,
    ages: list[int],
    pairs: list[tuple[set[float], set[float]]],
    reachable: list[int],
    widest: int,
) -> list[int]:
    """The ages that cohorts part at, once broad groups are split by the other census's groups."""
    if years % 5:
        raise InputError(
            f'broad_groups = "split" needs an interval of 5, 10 or more years in fives, not '
            f"{years:g}. Drop the option."
        )

    def holds(age: int, first: set[float], second: set[float]) -> bool:
        if age in second and (age <= years or age in first):
            return True
        broad, fine = (first, second) if age in second else (second, first)
        lower = max((edge for edge in broad if edge < age), default=-1)
        upper = min((edge for edge in broad if edge > age), default=-1)
        # Each part must be a whole cohort, and whole in the census that gives its weight.
        inside = {other for other in chosen if lower <= other <= upper}
        return lower >= years and {lower, upper} <= inside <= fine

    chosen = [age for age in ages if all(age in first or age in second for first, second in pairs)]
    while unheld := [age for age in chosen if not all(holds(age, *pair) for pair in pairs)]:
        chosen = [age for age in chosen if age not in unheld]
    for lower, upper in pairwise([*reachable[:1], *chosen, *reachable[-1:]]):
        if upper - lower > widest + 5:
            raise InputError(
                f'broad_groups = "split" cannot split the ages from {lower} to {upper} at the '
                f"second census: after {years:g} years the censuses' groups overlap there, and "
                "neither has the parts of the other's. Give one census in five-year groups, or "
                "drop the option, so that the first is regrouped by interpolation."
            )
    return chosen


def _base_from(cohort: Cohort, plan: Plan, grids: Grids) -> str | None:
    years, children = plan.years, plan.children
    youngest = max(first[0][0] for first, _ in grids.censuses)
    if cohort.upper <= years:
        if children == "child_woman":
            return children
        base_from = "births" if children == "births" else None
    elif cohort.lower < years:
        base_from = "births_and_census" if children == "births" and youngest == 0 else None
    else:
        base_from = "census" if cohort.lower - years >= youngest else None
    if not base_from or not grids.rates or cohort.group in grids.rates:
        return base_from
    rated = edges(grids.rates)
    if base_from == "census" and (cohort.upper <= min(rated) or cohort.lower >= max(rated)):
        plan.warnings.append(f"{grids.rates_name} has no rate for ages {cohort.label}.")
        return None
    inner = {edge for edge in rated if cohort.lower < edge < cohort.upper}
    has_parts = all(
        inner <= edges(second) or {edge - years for edge in inner} <= edges(first)
        for first, second in grids.censuses
    )
    can_split = plan.regrouping == "nested" and plan.asked.broad_groups != "split" and not years % 5
    remedy = "give a life table in their place"
    if base_from != "census":
        remedy = f'set children = "none", which leaves out the ages under {math.ceil(years)}'
    elif inner and has_parts and can_split:
        remedy = 'set broad_groups = "split"'
    raise InputError(
        f"{grids.rates_name} has no rate for ages {cohort.label} at the second census. Give one "
        f"for exactly those ages, or {remedy}."
    )


def _require_mothers(estimated: dict[Cohort, str], years: float) -> None:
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
    if lacking := needed - edges([cohort.group for cohort in estimated]):
        raise InputError(
            'children = "child_woman" needs cohorts that part at ages '
            f"{listing(sorted(needed))}, and the censuses allow none at {listing(sorted(lacking))}."
            " Give finer ages or a higher open_age, or give births."
        )


def _add_cohort(plan: Plan, cohort: Cohort, base_from: str) -> None:
    start, end = cohort.group
    row = {"age_start": start, "age_end": end, "age": cohort.label, "base_from": base_from}
    if base_from == "child_woman":
        share, first, last = CHILD_WOMAN[int(plan.years)][start]
        mothers = {"child_share": share, "mothers_from": first, "mothers_to": last}
        plan.add("cohorts", **row, **mothers, flag="child_woman")
    else:
        plan.add("cohorts", **row, flag="open_group" if end is None else None)


def _add_parts(
    plan: Plan, census: str, group: AgeGroup, shift: float, cohorts: list[Cohort]
) -> None:
    key = {"census": census, "age_start": group[0]}
    key["age_end"] = OPEN_END if group[1] is None else group[1]
    lower, upper = bounds(group)
    for cohort, first, last in parts(lower + shift, upper + shift, cohorts):
        plan.add("ages", **key, cohort=cohort, lower_part=first, upper_part=last)


def parts(lower: float, upper: float, cohorts: list[Cohort]) -> Iterator[tuple[int, float, float]]:
    """Each cohort that these ages reach into, and from where to where in them (0 to 1)."""
    inner = sorted({age for c in cohorts for age in (c.lower, c.upper) if lower < age < upper})
    if math.isinf(upper):
        # An open group is taken to end five years into the last cohort that it reaches.
        upper = max([lower, *inner]) + 5
    for first, last in pairwise([lower, *inner, upper]):
        holder = next((c.lower for c in cohorts if c.lower <= first < c.upper), LEFT_OUT)
        yield holder, (first - lower) / (upper - lower), (last - lower) / (upper - lower)


def _report(plan: Plan, estimated: list[Cohort], grids: Grids) -> None:
    covered = [0, *(age for c in estimated for age in (c.lower, c.upper)), math.inf]
    left_out = [
        Cohort(int(lower), upper)
        for lower, upper in zip(covered[::2], covered[1::2], strict=True)
        if lower < upper
    ]
    plan.leaves_ages_out = bool(left_out)
    plan.ages_left_out = listing(c.label for c in left_out)
    if left_out:
        unborn = all(cohort.lower < plan.years for cohort in left_out)
        unborn = unborn and plan.children == "none"
        cause = "they need births or the child-woman method" if unborn else "an input lacks them"
        if any(math.inf not in edges(groups) for pair in grids.censuses for groups in pair):
            unborn = False
            cause = (
                "a census has no open age group. If its last means that age and over, set "
                'last_age = "open" on it'
            )
        (plan.notes if unborn else plan.warnings).append(
            f"Ages {plan.ages_left_out} at the second census are not estimated: {cause}."
        )
    if broad := [c.label for c in estimated if 5 < c.upper - c.lower < math.inf]:
        plan.notes.append(f"The inputs allow no finer cohorts than {listing(broad)}.")
    if plan.regrouping == "interpolated":
        plan.warnings.append(
            f"The first census's age groups do not fit an interval of {plan.years:g} years, "
            "so they were regrouped by interpolation. Single ages would be more exact."
        )


def _range(groups: list[AgeGroup]) -> str:
    return f"{age_label(*groups[0])} to {age_label(*groups[-1])}"
