"""Plans the vital-statistics totals, and whether the cells can be adjusted to them."""

from netmig.ages import age_range, edges
from netmig.errors import InputError
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import LAST_AGE, CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.events import Share
from netmig.estimate.plan.immigration import share_by_width
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.nation import StudyClass
from netmig.estimate.plan.part import Log, Part, Table
from netmig.study import Method


class ControlPlan(Part):
    """The vital-statistics totals, and the adjustment of the cells to them."""

    # Whether a census lacks some ages, so that there are no totals.
    censuses_lack_ages: bool
    # What the totals are classified by.
    control_by_sex: bool
    control_by_subgroup: bool
    # How cells are brought to the totals. Without deaths they are not.
    adjustment: str
    # What the adjustment's profile is classified by, and how its ages fall into cohorts.
    adjustment_by_sex: bool
    adjustment_by_subgroup: bool
    shares: Table[Share]
    # The sexes and subgroups of a study of totals alone.
    classes: Table[StudyClass]


def plan_controls(design: Design, inputs: StoredInputs, cohorts: CohortPlan) -> ControlPlan:
    """Choose the level of the totals and the adjustment."""
    classes, totals_only, log = design.classes, not design.uses_survival, Log()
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
        shared = [classes.divides(stored, dimension) for stored in events]
        own = getattr(classes, dimension)
        controlled[dimension] = own if all(shared) else set()
        for stored, is_shared in zip(events, shared, strict=True):
            _match_part(log, stored, dimension, own, is_shared, has_totals or "deaths" in inputs)

    adjustment = "none"
    if has_totals and not totals_only:
        adjustment = _adjustment(log, design.method, inputs, cohorts, lacking)
    if lacking and has_totals:
        log.warn(f"{lacking} Until then there are no vital-statistics totals.")
    profile = inputs.get("adjustment_profile")
    if profile and adjustment != "profile":
        log.warn('adjustment_profile was not used: it needs adjustment = "profile".')
        profile = None
    shares: list[Share] = []
    if profile:
        for facts in profile.timings():
            shares += share_by_width(log, profile, facts, cohorts.groups)
    pairs = Classes(**controlled).pairs() if totals_only else []
    return ControlPlan(
        censuses_lack_ages=bool(lacking) and has_totals,
        control_by_sex=bool(controlled["sex"]),
        control_by_subgroup=bool(controlled["subgroup"]),
        adjustment=adjustment,
        adjustment_by_sex=bool(profile and classes.shared_with(profile, "sex")),
        adjustment_by_subgroup=bool(
            profile and classes.shared_with(profile, "subgroup", more=True)
        ),
        shares=tuple(shares),
        classes=tuple(StudyClass(sex, subgroup) for sex, subgroup in pairs),
        messages=tuple(log),
    )


def _adjustment(
    log: Log, method: Method, inputs: StoredInputs, cohorts: CohortPlan, lacking: str | None
) -> str:
    """The adjustment that was asked for, unless the cells are not of all ages."""
    if not cohorts.leaves_ages_out or method.adjustment == "none":
        return method.adjustment
    problem = (
        "The vital-statistics total covers all ages, but ages "
        f"{cohorts.ages_left_out} are not estimated, so the cells cannot be adjusted to it."
    )
    if method.chose("adjustment") or "deaths" in inputs:
        remedy = lacking or "Estimate those ages."
        raise InputError(f'{problem} {remedy} To do without them, set adjustment = "none".')
    log.warn(problem)
    return "none"


def _ages_lacking(inputs: StoredInputs) -> str | None:
    """What is wrong and what to do, if a census is not of everybody."""
    problems = []
    for stored in (inputs[START], inputs[END]):
        ages = stored.ages()
        if ages and (ages[0].start > 0 or max(edges(ages)) < LAST_AGE):
            problems.append(f"{stored.name} has ages {age_range(ages)} only. {ages_remedy(stored)}")
    return " ".join(dict.fromkeys(problems)) or None


def ages_remedy(stored: StoredInput) -> str:
    """What to do about an input that lacks some ages."""
    ages = stored.ages()
    if ages[0].start > 0 or ages[-1].is_open:
        return "Add the others."
    return (
        f"It has no open age group: if its last means {ages[-1].start} and over, set "
        'last_age = "open" on it, and if not, add the older ages.'
    )


def _match_part(
    log: Log, stored: StoredInput, dimension: str, own: set[str], is_shared: bool, has_totals: bool
) -> None:
    """Where one side is a single sex or subgroup, the other may be for other people too."""
    theirs = stored.labels(dimension)
    if dimension == "sex" and len(own) == 1 and not is_shared and has_totals:
        raise InputError(
            f"The censuses are for {min(own)}s only, and {stored.name} has no sex. Give it by sex, "
            f"or say that it is for {min(own)}s with a constant column (docs/inputs.md)."
        )
    if dimension == "subgroup" and len(own) + len(theirs) == 1:
        log.warn(
            f"Of the censuses and {stored.name}, one is for the subgroup '{min(own | theirs)}' and "
            "the other names none. They were assumed to be for the same population."
        )
