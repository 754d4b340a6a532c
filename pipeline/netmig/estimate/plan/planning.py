"""Works out, from the study and the shape of its inputs, what the SQL is to do."""

import math

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.at_risk import hold_against_nation
from netmig.estimate.plan.areas.common_areas import Geography, plan_geography
from netmig.estimate.plan.areas.matching import match_areas
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import CHILD_WOMAN, Cohort, Grids, plan_all_ages, plan_cohorts
from netmig.estimate.plan.components import national_grids
from netmig.estimate.plan.consistency import plan_consistency
from netmig.estimate.plan.controls import plan_controls
from netmig.estimate.plan.deaths.registered import plan_deaths
from netmig.estimate.plan.events import plan_completeness, plan_events
from netmig.estimate.plan.immigration import plan_immigration
from netmig.estimate.plan.interval import Interval
from netmig.estimate.plan.life_tables import (
    estimate_needs_life_table,
    highest_open_age,
    plan_life_tables,
)
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.nation import plan_nation
from netmig.estimate.plan.projection import plan_projection
from netmig.estimate.plan.shape import END, START, Shape, ages_of
from netmig.ingest.contract import UNKNOWN_AGE
from netmig.study import Study
from netmig.study.model import Inputs
from netmig.warehouse.models.plan import plan_columns

_FOR_TOTALS = {
    *(START, END, "births", "birth_completeness", "deaths", "natural_increase"),
    *("regions", "area_changes"),
}
_NATIONAL = {role for role in Inputs.model_fields if role.startswith(("national", "complete"))}


def make_plan(study: Study, given: dict[str, Shape]) -> Plan:
    """The plan of a run, or the reason that its inputs do not fit together."""
    inputs = dict(given)
    interval = Interval.between(study.start, study.end)
    classes = Classes.of(inputs[START], inputs[END])
    plan = _settings(study, inputs, classes, interval)
    geography = plan_geography(plan, study, inputs)
    if plan.uses_survival:
        cohorts = _plan_survival(plan, study, inputs, classes, interval, geography)
    else:
        _set_aside(plan, inputs, inputs.keys() - _FOR_TOTALS, "only totals are estimated")
        cohorts = plan_all_ages(plan)
    plan_controls(plan, study, inputs, classes, cohorts)
    for role in ("births", "deaths", "natural_increase", "national_births"):
        if role in inputs:
            plan_events(plan, inputs[role], interval, cohorts)
            if role == "national_births":
                hold_against_nation(plan, inputs[role], inputs, interval)
            else:
                match_areas(plan, inputs[role], inputs, geography, interval)
    if "birth_completeness" in inputs:
        plan_completeness(plan, inputs["birth_completeness"], inputs["births"], geography)
    _plan_births(plan, inputs, classes)
    plan_deaths(plan, inputs, classes, interval, cohorts)
    if not plan.uses_survival:
        sexes = classes.sex if plan.control_by_sex else set()
        subgroups = classes.subgroup if plan.control_by_subgroup else set()
        for sex, subgroup in Classes(sexes, subgroups).pairs():
            plan.add("classes", sex=sex, subgroup=subgroup)
    cells = len(geography.areas) * len(plan.tables["classes"]) * len(plan.tables["cohorts"])
    plan.cell_count = cells
    plan_projection(plan, study, cohorts, len(geography.areas))
    plan.datasets = {role: shape.dataset_id for role, shape in inputs.items()}
    return plan


def _settings(study: Study, inputs: dict[str, Shape], classes: Classes, interval: Interval) -> Plan:
    start, end, method = inputs[START], inputs[END], study.method
    plan = Plan(
        asked=method, columns=plan_columns(), children=method.children, adjustment=method.adjustment
    )
    for name, has in (("ages", Shape.ages), ("birthplaces", lambda s: s.labels("birthplace"))):
        if bool(has(start)) != bool(has(end)) and not method.totals_only:
            lacking, other = (end, start) if has(start) else (start, end)
            remedy = (
                "set totals_only = true under [method], which gives no estimates by age"
                if name == "ages"
                else f'set sum_over = ["birthplace"] on {other.name}, if it has everybody once'
            )
            raise InputError(
                f"{other.name} has {name} and {lacking.name} has none. Add them, or {remedy}."
            )
    plan.years = interval.years
    plan.exact_years = interval.exact_years
    plan.by_sex = bool(classes.sex)
    plan.by_subgroup = bool(classes.subgroup)
    plan.by_age = bool(end.ages()) and not method.totals_only
    plan.by_birthplace = bool(end.labels("birthplace")) and not method.totals_only
    plan.registered_deaths = method.survival == "registered_deaths" and plan.by_age
    if not plan.by_age or (method.children == "births" and "births" not in inputs):
        plan.children = "none"
    if plan.by_age and abs(interval.years - interval.exact_years) > 0.001:
        plan.notes.append(
            f"The interval of {interval.exact_years:.2f} years counts as {interval.years:g}."
        )
    if method.correct_censuses and not plan.by_age:
        plan.warnings.append(
            "correct_censuses was not used, as it corrects ages and none are kept."
        )
    if plan.children == "child_woman" and "female" not in classes.sex:
        raise InputError(
            f'children = "child_woman" needs women, and {end.name} has no sex female. Add them, or '
            "give births."
        )
    return plan


def _plan_survival(
    plan: Plan,
    study: Study,
    inputs: dict[str, Shape],
    classes: Classes,
    interval: Interval,
    geography: Geography,
) -> list[Cohort]:
    plan_nation(plan, study, inputs, classes)
    if plan.by_birthplace:
        _require_natives(inputs, geography)
    if not plan.by_age:
        _set_aside(
            plan, inputs, inputs.keys() - _FOR_TOTALS - {"survival_rates"}, "there are no ages"
        )
        return plan_all_ages(plan)
    if plan.rates != "census" and "life_table" not in inputs:
        unused = _NATIONAL | {"immigration", "immigration_profile"}
        _set_aside(plan, inputs, inputs.keys() & unused, "the survival rates are supplied")
        plan.nation = None
    elif not plan.nation:
        _set_aside(
            plan,
            inputs,
            inputs.keys() & {"immigration", "immigration_profile"},
            "the rates are not derived from the censuses",
        )
    grids = _grids(plan, study, inputs, classes)
    cohorts = plan_cohorts(plan, grids)
    if "immigration" in inputs:
        plan_immigration(plan, inputs, classes, interval, cohorts)
    plan_consistency(plan, inputs.get("life_table"), grids, cohorts)
    if "life_table" in inputs:
        plan_life_tables(plan, inputs, classes, geography)
    counts = [
        inputs[role] for role in (START, END, "national_start", "national_end") if role in inputs
    ]
    if unknown := [
        f"{shape.name} ({shape.total('age_start', [UNKNOWN_AGE]):,.0f})"
        for shape in counts
        if any(facts.age_start == UNKNOWN_AGE for facts in shape.classes)
    ]:
        prorated = plan.asked.unknown_age == "prorate"
        plan.prorates_unknown_age = prorated
        plan.ignores_unknown_age = not prorated
        done = "prorated" if prorated else "left out of the cohorts"
        plan.notes.append(
            f"People of unknown age in {listing(dict.fromkeys(unknown))} were {done}."
        )
    return cohorts


def _grids(plan: Plan, study: Study, inputs: dict[str, Shape], classes: Classes) -> Grids:
    censuses = [(inputs[START].ages(), inputs[END].ages())]
    if plan.nation == "components":
        censuses += national_grids(plan, study, inputs, classes)
    limits = [plan.asked.open_age or math.inf]
    rates, rates_name = [], ""
    if life_table := inputs.get("life_table") if estimate_needs_life_table(plan) else None:
        limits.append(highest_open_age(life_table))
        rates = ages_of(f for f in life_table.classes if f.measure == "survival_rate")
        rates_name = life_table.name
    if supplied := inputs.get("survival_rates"):
        rates, rates_name = supplied.ages(), supplied.name
        if not rates:
            raise InputError(f"{supplied.name} has no ages, and the censuses have. Add them.")
    if (immigration := inputs.get("immigration")) and immigration.reading.age_at != "entry":
        limits.append(highest_open_age(immigration))
    return Grids(censuses, rates, rates_name, min(limits))


def _plan_births(plan: Plan, inputs: dict[str, Shape], classes: Classes) -> None:
    if plan.children != "births":
        return
    plan.uses_all_births = not plan.leaves_ages_out and len(classes.sex) != 1
    by_subgroup = {"births": plan.by_subgroup, "national_births": plan.nation_by_subgroup}
    if plan.nation == "components" and plan.rates == "census":
        if "national_births" not in inputs:
            remedy = 'children = "none" and adjustment = "none", which leaves the children out'
            if "female" in classes.sex and plan.years in CHILD_WOMAN:
                remedy = 'children = "child_woman"'
            raise InputError(
                "The children's survival rates need national_births under [inputs], beside "
                f"national_start and national_end. Add it, or set {remedy}."
            )
        for dimension in ("sex", "subgroup"):
            classes.shared_with(inputs["national_births"], dimension, more=True)
    for role in sorted(by_subgroup.keys() & inputs.keys()):
        births = inputs[role]
        if classes.sex and any(facts.sex == "all" for facts in births.classes):
            ratio = plan.asked.sex_ratio_at_birth
            plan.notes.append(f"{role} have no sex, and were split {ratio:g} boys to each girl.")
        if by_subgroup[role] and any(facts.subgroup == "all" for facts in births.classes):
            plan.splits_births_by_subgroup = True
            plan.notes.append(f"{role} have no subgroup, and were split as children under 5 are.")


def _require_natives(inputs: dict[str, Shape], geography: Geography) -> None:
    end = inputs[END]
    birthplaces = end.labels("birthplace")
    if not birthplaces & (end.areas | geography.areas):
        raise InputError(
            f"{end.name}: no birthplace ({listing(sorted(birthplaces))}) is the code of an area "
            f"({listing(sorted(end.areas))}), so nobody is a native. Use the same codes for both."
        )


def _set_aside(plan: Plan, inputs: dict[str, Shape], roles: set[str], reason: str) -> None:
    for role in sorted(roles):
        plan.warnings.append(f"The input {role} was not used, as {reason}.")
        del inputs[role]
