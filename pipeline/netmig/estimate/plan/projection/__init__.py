"""Plans a projection: its years, its age groups, and the past errors that give its ranges."""

from collections.abc import Sequence

from netmig.ages import AgeGroup
from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.cohorts import CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.part import Log, Part, Table
from netmig.estimate.plan.projection.ages import (
    ProjectedAge,
    projected_age,
    projected_groups,
    report_mothers,
)
from netmig.estimate.plan.projection.ranges import ProjectedTotal, past_errors, projected_totals
from netmig.study import Study

MOST_YEARS = 30


class ProjectionPlan(Part):
    """The projection, if the study asks for one."""

    # Its method, the second census's year, and the number of intervals after that.
    projection: str | None = None
    projection_from: int = 0
    projection_steps: int = 0
    # How far the other areas, rather than survival alone, say what is typical: 0 for a lone area.
    peer_weight: float = 0.0
    # The sex that projected children keep their ratio to.
    mothers_sex: str = "female"
    projection_ages: Table[ProjectedAge] = ()
    projection_totals: Table[ProjectedTotal] = ()


def plan_projection(
    study: Study, design: Design, areas: AreaPlan, cohorts: CohortPlan
) -> ProjectionPlan:
    """Plan the study's projection, or say why there can be none."""
    if not study.projection:
        return ProjectionPlan()
    method, log = study.projection.method, Log()
    _require_all_ages(design, cohorts.groups, cohorts.estimated)
    steps = _steps(design.years, study.end.year, study.projection.until)
    groups = projected_groups(log, design.years, cohorts.groups)
    errors = past_errors(log, method)
    ages = tuple(projected_age(group, groups, int(design.years), errors) for group in groups)
    sexes = design.classes.sex or {"all"}
    mothers_sex = "female" if "female" in sexes else min(sexes)
    report_mothers(log, mothers_sex, ages)
    totals = tuple(projected_totals(log, groups, errors))
    return ProjectionPlan(
        projection=method,
        projection_from=study.end.year,
        projection_steps=steps,
        peer_weight=1 - 1 / len(areas.geography.areas) if method == "damped" else 0.0,
        mothers_sex=mothers_sex,
        projection_ages=ages,
        projection_totals=totals,
        messages=tuple(log),
    )


def _require_all_ages(
    design: Design, cohorts: Sequence[AgeGroup], estimated: Sequence[AgeGroup]
) -> None:
    if not design.by_age:
        raise InputError(
            "A projection follows cohorts, and this study estimates no ages. Give both censuses "
            "by age without totals_only, or drop [projection]."
        )
    if design.years % 5:
        raise InputError(
            f"A projection steps by the study's interval, which must be a multiple of five years "
            f"so that each age group moves into another. This one is {design.years:g} years. Take "
            "counts 5 or 10 years apart, or drop [projection]."
        )
    if not cohorts[-1].is_open:
        raise InputError(
            f"A projection needs people of all ages, and the cohorts end at {cohorts[-1]}. "
            'Add the older ages or, if the last group includes them, set last_age = "open" on '
            "both censuses."
        )
    lacking = [c for c in cohorts if c.start >= design.years and c not in estimated]
    if cohorts[0].start:
        lacking.insert(0, AgeGroup.between(0, cohorts[0].start))
    if lacking:
        raise InputError(
            "A projection needs people of all ages, and an input lacks those aged "
            f"{listing(lacking)} at the second census. Add them to the "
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
