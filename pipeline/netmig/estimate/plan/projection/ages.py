"""The age groups of a projection, and the ages that each one's people come from."""

import math
from itertools import pairwise

from netmig.errors import InputError, listing
from netmig.estimate.plan.cohorts import OPEN_END, Cohort
from netmig.estimate.plan.model import Plan

# The exact ages, when a child is under five, of those who could be its mother.
MOTHERS = Cohort(15, 45)
# The exact ages at which people leave home. Each area keeps a pattern of its own at these.
LEAVING_HOME = Cohort(18, 25)
# The part of an area's difference from others that is left after ten years. Among the old it is
# largely mortality and retirement, which change more slowly than jobs do.
PERSISTENCE, OLD_PERSISTENCE, OLD_AGE = 0.6, 0.8, 60


def plan_age_groups(plan: Plan, cohorts: list[Cohort]) -> list[Cohort]:
    """Plan the groups, and return them."""
    groups = _age_groups(plan, cohorts)
    for group in groups:
        _add_age_group(plan, group, groups)
    _report_mothers(plan)
    return groups


def _age_groups(plan: Plan, cohorts: list[Cohort]) -> list[Cohort]:
    """The cohorts, joined where the people of one would come from only a part of another."""
    edges: list[int] = []
    for cohort in cohorts:
        if cohort.lower <= plan.years or cohort.lower - plan.years in edges:
            edges.append(cohort.lower)
    groups = [Cohort(int(lower), upper) for lower, upper in pairwise([*edges, math.inf])]
    joined = [group for group in groups if group not in cohorts]
    if too_broad := [g for g in joined if g.upper - g.lower > 10 and g.lower < OLD_AGE]:
        first = next(c for c in cohorts if c.lower > too_broad[0].lower)
        raise InputError(
            f"These age groups cannot be projected by steps of {plan.years:g} years: the people "
            f"aged {first.label} would come from an age group that begins at "
            f"{first.lower - plan.years:g}, and there is none. Give both censuses in five-year "
            "groups, or drop [projection]."
        )
    if joined:
        labels = listing(group.label for group in joined)
        plan.notes.append(f"The ages allow no finer projection than {labels}.")
    return groups


def _add_age_group(plan: Plan, group: Cohort, groups: list[Cohort]) -> None:
    years = int(plan.years)
    if group.lower < years:
        life_stage = "children"
        wanted = Cohort(MOTHERS.lower + group.lower, MOTHERS.upper + group.upper - 5)
        mothers = [g for g in groups if g.lower >= years and _overlap(g, wanted)]
        source = Cohort(mothers[0].lower, mothers[-1].upper)
    else:
        source = Cohort(group.lower - years, group.upper - years)
        passed_through = Cohort(source.lower, group.upper)
        life_stage = "young" if _overlap(passed_through, LEAVING_HOME) else "settled"
    persistence = OLD_PERSISTENCE if group.lower >= OLD_AGE else PERSISTENCE
    plan.add(
        "projection_ages",
        age_start=group.lower,
        age_end=group.group[1],
        age=group.label,
        life_stage=life_stage,
        source_from=source.lower,
        source_to=source.group[1] or OPEN_END,
        persistence=persistence ** (years / 10),
    )


def _overlap(one: Cohort, other: Cohort) -> bool:
    return one.lower < other.upper and other.lower < one.upper


def _report_mothers(plan: Plan) -> None:
    if plan.mothers_sex != "female":
        adults = "men" if plan.mothers_sex == "male" else "adults of both sexes"
        plan.notes.append(f"No women are counted apart, so projected children follow {adults}.")
    ages = plan.tables["projection_ages"]
    if any(row["life_stage"] == "children" and row["source_to"] == OPEN_END for row in ages):
        plan.warnings.append(
            f"Projected children keep their ratio to a group that takes in all aged "
            f"{ages[-1]['age']}, many of whom are too old to be parents. Give finer ages or a "
            "higher open_age."
        )
