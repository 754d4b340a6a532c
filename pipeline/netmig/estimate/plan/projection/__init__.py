"""Plans a projection: its years, its age groups, and the past errors that give its ranges."""

import math

from netmig.errors import InputError, listing
from netmig.estimate.plan.cohorts import Cohort
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.projection.ages import plan_age_groups
from netmig.estimate.plan.projection.ranges import plan_ranges
from netmig.study import Study

MOST_YEARS = 30


def plan_projection(plan: Plan, study: Study, cohorts: list[Cohort], area_count: int) -> None:
    """Add the study's projection to the plan, or say why there can be none."""
    if not study.projection:
        return
    _require_all_ages(plan, cohorts)
    plan.projection = study.projection.method
    plan.projection_from = study.end.year
    plan.projection_steps = _steps(plan.years, study.end.year, study.projection.until)
    plan.peer_weight = 1 - 1 / area_count if plan.projection == "damped" else 0.0
    sexes = {row["sex"] for row in plan.tables["classes"]}
    plan.mothers_sex = "female" if "female" in sexes else min(sexes)
    plan_ranges(plan, plan_age_groups(plan, cohorts))


def _require_all_ages(plan: Plan, cohorts: list[Cohort]) -> None:
    if not plan.by_age:
        raise InputError(
            "A projection follows cohorts, and this study estimates no ages. Give both censuses "
            "by age without totals_only, or drop [projection]."
        )
    if plan.years % 5:
        raise InputError(
            f"A projection steps by the study's interval, which must be a multiple of five years "
            f"so that each age group moves into another. This one is {plan.years:g} years. Take "
            "counts 5 or 10 years apart, or drop [projection]."
        )
    if not math.isinf(cohorts[-1].upper):
        raise InputError(
            f"A projection needs people of all ages, and the cohorts end at {cohorts[-1].label}. "
            'Add the older ages or, if the last group includes them, set last_age = "open" on '
            "both censuses."
        )
    estimated = {row["age_start"] for row in plan.tables["cohorts"]}
    lacking = [c for c in cohorts if c.lower >= plan.years and c.lower not in estimated]
    if cohorts[0].lower:
        lacking.insert(0, Cohort(0, cohorts[0].lower))
    if lacking:
        raise InputError(
            "A projection needs people of all ages, and an input lacks those aged "
            f"{listing(cohort.label for cohort in lacking)} at the second census. Add them to the "
            "censuses and to any survival rates, or drop [projection]."
        )


def _steps(years: float, census_year: int, until: int) -> int:
    allowed = range(census_year + int(years), census_year + MOST_YEARS + 1, int(years))
    if not allowed:
        raise InputError(
            f"A projection goes at most {MOST_YEARS} years ahead, and one step of this study is "
            f"{years:g} years. Take counts that are closer together, or drop [projection]."
        )
    if until not in allowed:
        raise InputError(
            f"until = {until} under [projection] cannot be reached. A projection goes from "
            f"{census_year} by whole intervals of {years:g} years, for at most {MOST_YEARS} years. "
            f"Choose from {listing(allowed)}."
        )
    return allowed.index(until) + 1
