"""Plans the consistency check of the nation's two censuses against its life table."""

import math

from netmig.errors import InputError
from netmig.estimate.plan.cohorts import Cohort, Grids, edges
from netmig.estimate.plan.life_tables import NATION
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import Shape, ages_of, by_area


def plan_consistency(plan: Plan, shape: Shape | None, grids: Grids, cohorts: list[Cohort]) -> None:
    """Plan the check where the inputs allow it, on five-year groups or else on ten-year ones."""
    table = by_area(shape.classes, NATION).get(NATION, []) if shape else []
    counted = [edges(groups) for pair in grids.censuses for groups in pair]
    if plan.immigration:
        counted.append(edges([cohort.group for cohort in cohorts]))
    highest = min(
        *(max(known - {math.inf}) for known in counted),
        *(start for start, end in ages_of(table) if end is None),
        plan.asked.open_age or math.inf,
    )
    asked = plan.asked.consistency_groups
    widths = [
        width
        for width in ([asked] if asked else [5, 10])
        if highest >= 2 * width
        and all(known >= {*range(0, int(highest) + 1, width), math.inf} for known in counted)
    ]
    needs = {
        "a national life table with Lx, qx or mx": any(
            facts.measure in ("Lx", "qx", "mx") for facts in table
        ),
        "a nation (areas_are_nation, or national_start and national_end)": plan.nation,
        f"age groups of {asked or '5 or 10'} years from birth to an open group": widths,
    }
    if lacking := " and ".join(need for need, met in needs.items() if not met):
        if plan.asked.correct_censuses or asked:
            option = "correct_censuses" if plan.asked.correct_censuses else "consistency_groups"
            raise InputError(f"{option} needs {lacking}.")
        if shape:
            plan.notes.append(f"There is no consistency check, which needs {lacking}.")
        return
    plan.consistency_width = width = widths[0]
    plan.consistency_open_age = int(highest // width * width)
    if plan.asked.correct_censuses and plan.years != width:
        remedy = "set consistency_groups = 10, which follows each cohort, or " * (plan.years == 10)
        plan.warnings.append(
            f"correct_censuses takes differences in the size of cohorts for errors of the censuses "
            f"where, as here, they are {plan.years:g} years apart and the age groups {width} years "
            f"wide. Waves of births then show as migration. Unless births were steady, {remedy}"
            "drop the option."
        )
