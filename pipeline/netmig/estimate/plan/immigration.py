"""Plans how the nation's net immigration reaches cohorts, sexes and subgroups."""

from collections.abc import Iterator, Sequence
from typing import Literal

from netmig.ages import OPEN, UNKNOWN_AGE, AgeGroup, age_range, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.cohorts import LEFT_OUT, CohortPlan, parts
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.events import Share, period_of, require_whole_interval
from netmig.estimate.plan.events.at_risk import check_national_events
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs
from netmig.estimate.plan.interval import Interval, overlap
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part, Table

# The open group at entry is taken to be this wide.
OPEN_WIDTH = 5


class ImmigrationPlan(Part):
    """The nation's net immigration, if the study has it."""

    # How it reaches the cohorts.
    immigration: Literal["by_age", "by_profile"] | None = None
    # Whether the profile's subgroups are used.
    profile_by_subgroup: bool = False
    # Whether immigration without a subgroup is split as the nation's people are.
    splits_immigration_by_subgroup: bool = False
    shares: Table[Share] = ()


def plan_immigration(
    design: Design, inputs: StoredInputs, nation: NationPlan, cohorts: CohortPlan
) -> ImmigrationPlan:
    """Plan the shares, and choose between the immigrants' own ages and the profile."""
    stored, profile = inputs.get("immigration"), inputs.get("immigration_profile")
    if not stored:
        return ImmigrationPlan()
    classes, interval, log = design.classes, design.interval, Log()
    _require_ages(stored)
    aged = bool(stored.ages())
    periods = [period_of(facts, interval) for facts in stored.timings()]
    require_whole_interval(log, stored, periods, interval)
    check_national_events(log, stored, inputs, nation, interval)
    shares = list(_shares(log, stored, interval, cohorts.groups))
    if aged:
        _require_cohorts(log, stored, cohorts)

    needed = ["sex"] if classes.sex else []
    needed += ["subgroup"] if nation.nation_by_subgroup else []
    classes.shared_with(stored, "sex")
    lacking = [name for name in needed if not classes.shared_with(stored, name, more=True)]
    splits = "subgroup" in lacking and not (profile and classes.shared_with(profile, "subgroup"))
    if splits:
        lacking.remove("subgroup")
        log.warn(
            f"{stored.name} has no subgroups, so its net immigration was shared among them by "
            "their population at each age. A subgroup with more immigrants than that has its "
            "survival rate overstated and its net migration understated. Give immigration by "
            "subgroup, or an immigration_profile that has these subgroups."
        )
    by_age = aged and not lacking
    unsupplied = [name for name in lacking if not (profile and classes.shared_with(profile, name))]
    if unsupplied or not (by_age or profile):
        raise InputError(
            f"{stored.name} has no {' or '.join(unsupplied or ['age'])}, which the national "
            "survival rates need. Add it, or give an immigration_profile that has it."
        )
    profile_by_subgroup = False
    if profile and by_age:
        log.warn(f"{profile.name} was not used: {stored.name} has its own ages.")
    elif profile:
        shares += _profile_shares(stored, profile, interval, cohorts.groups)
        profile_by_subgroup = stored.labels("subgroup") <= profile.labels("subgroup")
        log.note(f"Net immigration was spread by the profile in {profile.name}.")
    return ImmigrationPlan(
        immigration="by_age" if by_age else "by_profile",
        profile_by_subgroup=profile_by_subgroup,
        splits_immigration_by_subgroup=splits,
        shares=tuple(shares),
        messages=tuple(log),
    )


def _shares(
    log: Log, stored: StoredInput, interval: Interval, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    for facts in stored.timings():
        if not (share := overlap(period_of(facts, interval), interval.span)):
            continue
        if facts.age_start is None:
            yield Share.of(stored.role, facts, None, share)
        elif stored.reading.age_at == "entry":
            yield from _age_from_entry(stored.role, facts, share, interval, cohorts)
        else:
            yield from share_by_width(log, stored, facts, cohorts)


def _profile_shares(
    stored: StoredInput, profile: StoredInput, interval: Interval, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    periods = {(None, None)} if stored.ages() else {facts[6:8] for facts in stored.classes}
    _require_ages(profile)
    for facts in profile.timings():
        for first, last in sorted(periods, key=str):
            arriving = facts._replace(period_start=first, period_end=last)
            if overlap(period_of(arriving, interval), interval.span):
                yield from _age_from_entry(profile.role, arriving, 1, interval, cohorts)


def _require_ages(stored: StoredInput) -> None:
    for facts in stored.timings():
        if facts.age_start == UNKNOWN_AGE or (facts.age_start is None and stored.ages()):
            raise InputError(
                f"{stored.place(facts)}: no age, where other rows have one. "
                "Share it among the ages."
            )


def _require_cohorts(log: Log, stored: StoredInput, cohorts: CohortPlan) -> None:
    known = edges(stored.ages())
    if min(known) == 0 and OPEN in known:
        return
    if stored.reading.age_at == "entry":
        log.warn(
            f"{stored.name} has ages {age_range(stored.ages())} only: net immigration at others "
            "was taken as zero."
        )
        return
    lacking = [
        row.age
        for row in cohorts.cohorts
        if row.base_from != "child_woman"
        and (row.age_start < min(known) or (row.age_end or row.age_start) >= max(known))
    ]
    if lacking:
        raise InputError(
            f"{stored.name} has no net immigration at ages {listing(lacking)}. Add rows for them, "
            "with 0 if there was none."
        )


def _age_from_entry(
    role: str, facts: FactClass, share: float, interval: Interval, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    ages = facts.ages
    entry = (ages.start, ages.start + OPEN_WIDTH if ages.is_open else ages.upper)
    arrival, rest = period_of(facts, interval), 1.0
    for cohort in cohorts:
        below, above = (
            interval.younger_at_end(entry, arrival, age) for age in (cohort.start, cohort.upper)
        )
        if above - below > 1e-14:
            yield Share.of(role, facts, cohort.start, share * (above - below))
            rest -= above - below
    if rest > 1e-12:
        yield Share.of(role, facts, LEFT_OUT, share * rest)


def share_by_width(
    log: Log, stored: StoredInput, facts: FactClass, cohorts: Sequence[AgeGroup]
) -> Iterator[Share]:
    """Put an age group at the second census into cohorts, evenly if it spans several."""
    shares = list(parts(facts.ages.start, facts.ages.upper, cohorts))
    for cohort, first, last in shares:
        yield Share.of(stored.role, facts, cohort, last - first)
    if len(shares) > 1:
        log.warn(
            f"{stored.place(facts)}: ages {facts.ages} span several "
            "cohorts, and were spread evenly over them."
        )
