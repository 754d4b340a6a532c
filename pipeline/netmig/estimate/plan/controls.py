"""Plans the vital-statistics totals, and whether the cells can be adjusted to them."""

import math

from netmig.errors import InputError
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import LAST_AGE, Cohort, edges
from netmig.estimate.plan.deaths.registered import require_all_ages
from netmig.estimate.plan.events import timings
from netmig.estimate.plan.immigration import share_by_width
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape, age_label
from netmig.study import Study


def plan_controls(
    plan: Plan, study: Study, inputs: dict[str, Shape], classes: Classes, cohorts: list[Cohort]
) -> None:
    """Choose the level of the totals and the adjustment. Unusable deaths leave `inputs`."""
    totals_only = not plan.uses_survival
    deaths = inputs.get("deaths")
    if deaths and plan.registered_deaths:
        require_all_ages(deaths)
    elif deaths and (ages := deaths.ages()) and not {0, math.inf} <= edges(ages):
        problem = (
            f"{deaths.name} has deaths at ages {age_label(*ages[0])} to {age_label(*ages[-1])} "
            "only, and a vital-statistics total needs all ages."
        )
        remedy = _ages_remedy(deaths)
        if totals_only:
            raise InputError(f"{problem} {remedy}")
        if plan.adjustment != "none":
            unused = f"{sum(deaths.people.values()):,.0f}"
            raise InputError(
                f'{problem} {remedy} With adjustment = "none", all {unused} deaths go unused.'
            )
        plan.warnings.append(f"{problem} They were not used.")
        del inputs["deaths"]
    events = [inputs[role] for role in ("births", "deaths", "natural_increase") if role in inputs]
    has_totals = {"births", "deaths"} <= inputs.keys() or "natural_increase" in inputs
    if totals_only and not has_totals:
        raise InputError(
            f"{inputs['population_end'].name} has no ages, so only totals can be estimated, and "
            "they need births and deaths, or natural_increase, under [inputs]."
        )
    lacking = _ages_lacking(inputs)
    if lacking and totals_only:
        raise InputError(f"{lacking} A vital-statistics total needs all ages at both censuses.")
    controlled = {}
    for dimension in ("sex", "subgroup"):
        shared = [classes.shared_with(shape, dimension) for shape in events]
        own = getattr(classes, dimension)
        controlled[dimension] = bool(own) and all(shared)
        for shape, is_shared in zip(events, shared, strict=True):
            _match_part(plan, shape, dimension, own, is_shared, has_totals or "deaths" in inputs)

    plan.control_by_sex, plan.control_by_subgroup = controlled["sex"], controlled["subgroup"]
    if not has_totals or totals_only:
        plan.adjustment = "none"
    elif plan.leaves_ages_out and plan.adjustment != "none":
        problem = (
            "The vital-statistics total covers all ages, but ages "
            f"{plan.ages_left_out} are not estimated, so the cells cannot be adjusted to it."
        )
        if study.method.chose("adjustment") or "deaths" in inputs:
            remedy = lacking or "Estimate those ages."
            raise InputError(f'{problem} {remedy} To do without them, set adjustment = "none".')
        plan.warnings.append(problem)
        plan.adjustment = "none"
    if lacking and has_totals:
        plan.censuses_lack_ages = True
        plan.warnings.append(f"{lacking} Until then there are no vital-statistics totals.")
    if plan.adjustment == "profile":
        profile = inputs["adjustment_profile"]
        for facts in timings(profile):
            share_by_width(plan, profile, facts, cohorts)
        plan.adjustment_by_sex = classes.shared_with(profile, "sex")
        plan.adjustment_by_subgroup = classes.shared_with(profile, "subgroup", more=True)
    elif "adjustment_profile" in inputs:
        plan.warnings.append('adjustment_profile was not used: it needs adjustment = "profile".')


def _ages_lacking(inputs: dict[str, Shape]) -> str | None:
    """What is wrong and what to do, if a census is not of everybody."""
    problems = []
    for shape in (inputs[START], inputs[END]):
        ages = shape.ages()
        if ages and (ages[0][0] > 0 or max(edges(ages)) < LAST_AGE):
            span = f"{age_label(*ages[0])} to {age_label(*ages[-1])}"
            problems.append(f"{shape.name} has ages {span} only. {_ages_remedy(shape)}")
    return " ".join(dict.fromkeys(problems)) or None


def _ages_remedy(shape: Shape) -> str:
    ages = shape.ages()
    if ages[0][0] > 0 or ages[-1][1] is None:
        return "Add the others."
    return (
        f"It has no open age group: if its last means {ages[-1][0]} and over, set "
        'last_age = "open" on it, and if not, add the older ages.'
    )


def _match_part(
    plan: Plan, shape: Shape, dimension: str, own: set[str], is_shared: bool, has_totals: bool
) -> None:
    """Where one side is a single sex or subgroup, the other may be for other people too."""
    theirs = shape.labels(dimension)
    if dimension == "sex" and len(own) == 1 and not is_shared and has_totals:
        raise InputError(
            f"The censuses are for {min(own)}s only, and {shape.name} has no sex. Give it by sex, "
            f"or say that it is for {min(own)}s with a constant column (docs/inputs.md)."
        )
    if dimension == "subgroup" and len(own) + len(theirs) == 1:
        plan.warnings.append(
            f"Of the censuses and {shape.name}, one is for the subgroup '{min(own | theirs)}' and "
            "the other names none. They were taken to be for the same people."
        )
