"""Plans how the nation's net immigration reaches cohorts, sexes and subgroups."""

import math

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.at_risk import hold_against_nation
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import LEFT_OUT, Cohort, bounds, edges, parts
from netmig.estimate.plan.events import add_share, period_of, require_whole_interval, timings
from netmig.estimate.plan.interval import Interval, overlap
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import FactClass, Shape, age_label
from netmig.ingest.contract import UNKNOWN_AGE

# The open group at entry is taken to be this wide.
OPEN_WIDTH = 5


def plan_immigration(
    plan: Plan,
    inputs: dict[str, Shape],
    classes: Classes,
    interval: Interval,
    cohorts: list[Cohort],
) -> None:
    """Plan the shares, and choose between the immigrants' own ages and the profile."""
    shape, profile = inputs["immigration"], inputs.get("immigration_profile")
    kinds = timings(shape)
    _require_ages(shape, kinds)
    aged = kinds[0].age_start is not None
    require_whole_interval(plan, shape, [period_of(facts, interval) for facts in kinds], interval)
    hold_against_nation(plan, shape, inputs, interval)
    for facts in kinds:
        if not (share := overlap(period_of(facts, interval), interval.span)):
            continue
        if not aged:
            add_share(plan, "immigration", facts, None, share)
        elif shape.reading.age_at == "entry":
            _age_from_entry(plan, "immigration", facts, share, interval, cohorts)
        else:
            share_by_width(plan, shape, facts, cohorts)
    if aged:
        _require_cohorts(plan, shape)

    needed = ["sex"] if classes.sex else []
    needed += ["subgroup"] if plan.nation_by_subgroup else []
    classes.shared_with(shape, "sex")
    lacking = [name for name in needed if not classes.shared_with(shape, name, more=True)]
    if "subgroup" in lacking and not (profile and classes.shared_with(profile, "subgroup")):
        lacking.remove("subgroup")
        plan.splits_immigration_by_subgroup = True
        plan.warnings.append(
            f"{shape.name} has no subgroups, so its net immigration was shared among them by their "
            "people at each age. A subgroup with more immigrants than that has its survival rate "
            "overstated and its net migration understated. Give immigration by subgroup, or an "
            "immigration_profile that has these subgroups."
        )
    if aged and not lacking:
        plan.immigration = "by_age"
        if profile:
            plan.warnings.append(f"{profile.name} was not used: {shape.name} has its own ages.")
        return
    unsupplied = [name for name in lacking if not (profile and classes.shared_with(profile, name))]
    if not profile or unsupplied:
        raise InputError(
            f"{shape.name} has no {' or '.join(unsupplied or ['age'])}, which the national "
            "survival rates need. Add it, or give an immigration_profile that has it."
        )
    _plan_profile(plan, shape, profile, aged, interval, cohorts)


def _plan_profile(
    plan: Plan, shape: Shape, profile: Shape, aged: bool, interval: Interval, cohorts: list[Cohort]
) -> None:
    periods = {(None, None)} if aged else {facts[6:8] for facts in shape.classes}
    _require_ages(profile, timings(profile))
    for facts in timings(profile):
        for first, last in sorted(periods, key=str):
            arriving = facts._replace(period_start=first, period_end=last)
            if overlap(period_of(arriving, interval), interval.span):
                _age_from_entry(plan, profile.role, arriving, 1, interval, cohorts)
    plan.immigration = "by_profile"
    plan.profile_by_subgroup = shape.labels("subgroup") <= profile.labels("subgroup")
    plan.notes.append(f"Net immigration was spread by the profile in {profile.name}.")


def _require_ages(shape: Shape, kinds: list[FactClass]) -> None:
    for facts in kinds:
        if facts.age_start == UNKNOWN_AGE or (facts.age_start is None and shape.ages()):
            raise InputError(
                f"{shape.place(facts)}: no age, where other rows have one. Share it among the ages."
            )


def _require_cohorts(plan: Plan, shape: Shape) -> None:
    known = edges(shape.ages())
    if min(known) == 0 and math.inf in known:
        return
    if shape.reading.age_at == "entry":
        plan.warnings.append(
            f"{shape.name} has ages {age_label(*shape.ages()[0])} to "
            f"{age_label(*shape.ages()[-1])} only: net immigration at others was taken as zero."
        )
        return
    lacking = [
        row["age"]
        for row in plan.tables["cohorts"]
        if row["base_from"] != "child_woman"
        and (row["age_start"] < min(known) or (row["age_end"] or row["age_start"]) >= max(known))
    ]
    if lacking:
        raise InputError(
            f"{shape.name} has no net immigration at ages {listing(lacking)}. Add rows for them, "
            "with 0 if there was none."
        )


def _age_from_entry(
    plan: Plan, role: str, facts: FactClass, share: float, interval: Interval, cohorts: list[Cohort]
) -> None:
    lower, upper = bounds((facts.age_start or 0, facts.age_end))
    entry = (lower, lower + OPEN_WIDTH if math.isinf(upper) else upper)
    arrival, rest = period_of(facts, interval), 1.0
    for cohort in cohorts:
        below, above = (
            interval.younger_at_end(entry, arrival, age) for age in (cohort.lower, cohort.upper)
        )
        if above - below > 1e-14:
            add_share(plan, role, facts, cohort.lower, share * (above - below))
            rest -= above - below
    if rest > 1e-12:
        add_share(plan, role, facts, LEFT_OUT, share * rest)


def share_by_width(plan: Plan, shape: Shape, facts: FactClass, cohorts: list[Cohort]) -> None:
    """Put an age group at the second census into cohorts, evenly if it spans several."""
    shares = list(parts(*bounds((facts.age_start or 0, facts.age_end)), cohorts))
    for cohort, first, last in shares:
        add_share(plan, shape.role, facts, cohort, last - first)
    if len(shares) > 1:
        plan.warnings.append(
            f"{shape.place(facts)}: ages {age_label(facts.age_start, facts.age_end)} span several "
            "cohorts, and were spread evenly over them."
        )
