"""Finds the ages at which cohorts can be divided, given the age groups of every input."""

from itertools import pairwise
from typing import Literal, NamedTuple

from netmig.ages import OPEN, AgeGroup, edges, open_age
from netmig.errors import InputError, listing
from netmig.estimate.plan.components import CensusGrid, ComponentPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import END, START, StoredInputs, ages_of

Regrouping = Literal["nested", "interpolated", "split"]


class Grids(NamedTuple):
    """The age groups that cohorts must fit."""

    # For the areas and for each component of the nation.
    censuses: tuple[CensusGrid, ...]
    # Of the supplied rates, and their file.
    rates: list[AgeGroup]
    rates_name: str
    highest_open_age: float


def age_grids(design: Design, inputs: StoredInputs, components: ComponentPlan) -> Grids:
    """The age groups of the inputs that the estimates rest on."""
    of_areas = (tuple(inputs[START].ages()), tuple(inputs[END].ages()))
    limits = [design.method.open_age or OPEN]
    rates, rates_name = [], ""
    if design.needs_life_table and (life_table := inputs.get("life_table")):
        limits.append(open_age(life_table.ages()))
        rates = ages_of(f for f in life_table.classes if f.measure == "survival_rate")
        rates_name = life_table.name
    if supplied := inputs.get("survival_rates"):
        rates, rates_name = supplied.ages(), supplied.name
        if not rates:
            raise InputError(f"{supplied.name} has no ages, and the censuses have. Add them.")
    if (immigration := inputs.get("immigration")) and immigration.reading.age_at != "entry":
        limits.append(open_age(immigration.ages()))
    return Grids((of_areas, *components.census_grids), rates, rates_name, min(limits))


def cohort_boundaries(design: Design, grids: Grids) -> tuple[list[float], Regrouping]:
    """The exact ages between cohorts at the second census, and how the censuses are regrouped."""
    years = design.years
    pairs = [(edges(first), edges(second)) for first, second in grids.censuses]
    pairs = [({edge + years for edge in first}, second) for first, second in pairs]

    def within(age: float, known: set[float]) -> bool:
        return min(known) <= age <= max(known - {OPEN})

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
    widest = max([5, *(g.upper - g.start for g in groups + grids.rates if not g.is_open)])
    steps = pairwise([*reachable[:1], *exact, *reachable[-1:]])
    too_broad = any(upper - lower > widest for lower, upper in steps)
    chosen = reachable if years % 5 or too_broad else exact
    regrouping: Regrouping = "nested" if chosen == exact else "interpolated"
    if design.method.broad_groups == "split":
        chosen = _split_boundaries(years, ages, pairs, reachable, widest)
        regrouping = "nested" if chosen == exact else "split"
    if not all(OPEN in first and OPEN in second for first, second in pairs):
        return list(chosen), regrouping
    if open_ages := [group.start for group in grids.rates if group.is_open]:
        usable = [age for age in chosen if age in open_ages]
        if not usable:
            raise InputError(
                f"{grids.rates_name} has open groups from {listing(open_ages)}, but the censuses "
                f"allow one only from {listing(chosen[::-1], 3)}. Give a rate for one of those."
            )
        chosen = [age for age in chosen if age <= usable[-1]]
    return [*chosen, OPEN], regrouping


def _split_boundaries(
    years: float,
    ages: list[int],
    pairs: list[tuple[set[float], set[float]]],
    reachable: list[int],
    widest: float,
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
