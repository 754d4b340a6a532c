"""Plans births, deaths and natural increase: their share of each cohort, and their coverage."""

from itertools import product

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.common_areas import Geography
from netmig.estimate.plan.classes import PLURAL
from netmig.estimate.plan.cohorts import LEFT_OUT, Cohort, bounds
from netmig.estimate.plan.interval import DAY, Interval, Span, days, overlap, worded
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import FactClass, Shape, age_label
from netmig.ingest.contract import UNKNOWN_AGE

BIRTHS = ("births", "national_births")


def period_of(facts: FactClass, interval: Interval) -> Span:
    """When a class of events happened."""
    if facts.period_start and facts.period_end:
        return facts.period_start, facts.period_end + DAY
    return interval.span


def timings(shape: Shape) -> list[FactClass]:
    """One class of facts for each distinct age group and period."""
    return list({facts[4:8]: facts for facts in reversed(shape.classes)}.values())[::-1]


def add_share(
    plan: Plan,
    role: str,
    facts: FactClass,
    cohort: int | None,
    share: float,
    flag: str | None = None,
) -> None:
    """Plan that a share of some events goes to a cohort, or to none in particular."""
    ages = {"age_start": facts.age_start, "age_end": facts.age_end}
    period = {"period_start": facts.period_start, "period_end": facts.period_end}
    plan.add("shares", role=role, **ages, **period, cohort=cohort, share=share, flag=flag)


def require_whole_interval(plan: Plan, shape: Shape, spans: list[Span], interval: Interval) -> None:
    """Refuse a gap in an input's periods, and note those that a census cuts."""
    if gaps := interval.gaps(spans):
        raise InputError(
            f"{shape.name} has no {shape.what} for {listing(map(worded, gaps))}. "
            f"Add them: the interval is {worded(interval.span)}."
        )
    shares = {span: overlap(span, interval.span) for span in sorted(set(spans))}
    if clipped := [f"{share:.1%} of {worded(s)}" for s, share in shares.items() if 0 < share < 1]:
        plan.notes.append(
            f"{shape.role}: periods were clipped at a census, by days, to {listing(clipped)}."
        )
    if outside := sum(share == 0 for share in shares.values()):
        plan.notes.append(f"{shape.role}: periods outside the interval were left out ({outside}).")


def plan_events(plan: Plan, shape: Shape, interval: Interval, cohorts: list[Cohort]) -> None:
    """Share an input's periods out, and refuse it if they leave a gap."""
    spans = []
    for facts in timings(shape):
        if shape.role in BIRTHS:
            span = _born(shape, facts, interval)
            _share_births(plan, shape.role, facts, span, interval, cohorts)
        else:
            span = period_of(facts, interval)
            if share := overlap(span, interval.span):
                add_share(plan, shape.role, facts, None, share)
        if facts.age_start != UNKNOWN_AGE or facts.period_start:
            spans.append(span)
    require_whole_interval(plan, shape, spans, interval)
    for number, file in enumerate(shape.files):
        if shape.role in BIRTHS and (completeness := file.source.completeness):
            row = {"completeness": completeness, "flag": "births_completed"}
            plan.add("completeness", role=shape.role, file_number=number, **row)
            plan.notes.append(f"{file.name}: births were divided by {completeness:g}.")


def plan_completeness(plan: Plan, table: Shape, births: Shape, geography: Geography) -> None:
    """Plan the share of each area's births that were registered."""
    for dimension in ("sex", "subgroup"):
        if table.labels(dimension) and not births.labels(dimension):
            raise InputError(
                f"{table.name} is by {dimension}, and {births.name} is not. Give the births by "
                f"{dimension}, or the completeness of all {PLURAL[dimension]} together."
            )
    sql = "select area, sex, subgroup, value from input.facts where dataset_id = ?"
    given = {row[:3]: row[3] for row in table.db.execute(sql, [table.dataset_id]).fetchall()}
    if unusable := sorted(key[0] for key, share in given.items() if not 0 < share <= 1):
        raise InputError(
            f"{table.name}: the completeness of area {listing(unusable)} is not a share above 0 "
            "and up to 1. For percentages, set unit = 0.01."
        )
    lacking = set()
    ignored = {row["member"] for row in plan.tables["ignored"]}
    for sex, subgroup in sorted({(facts.sex, facts.subgroup) for facts in births.classes}):
        for code in sorted(births.areas - ignored):
            areas = (code, geography.merged.get(code, code))
            keys = product(areas, (sex, "all"), (subgroup, "all"))
            if key := next((key for key in keys if key in given), None):
                source = dict(zip(("table_area", "table_sex", "table_subgroup"), key, strict=True))
                row = {"member": code, "sex": sex, "subgroup": subgroup, **source}
                plan.add("area_completeness", **row, completeness=given[key])
            else:
                lacking.add(code)
    if lacking and not all(file.source.completeness for file in births.files):
        raise InputError(
            f"{table.name} has no completeness for the births of area {listing(sorted(lacking))}. "
            f"Add it, or give {births.name} a `completeness` for the areas that have none."
        )
    plan.notes.append(f"Births were divided by their area's completeness in {table.name}.")


def _born(shape: Shape, facts: FactClass, interval: Interval) -> Span:
    if facts.age_start is None or facts.age_start == UNKNOWN_AGE:
        return period_of(facts, interval)
    if facts.period_start:
        raise InputError(f"{shape.place(facts)}: births have both an age and a period. Keep one.")
    if facts.age_start >= interval.years:
        raise InputError(
            f"{shape.place(facts)}: nobody born in these {interval.years:g} years is aged "
            f"{age_label(facts.age_start, facts.age_end)} at the second census. The age of births "
            "is the child's at that census, not the mother's."
        )
    return interval.born(*bounds((facts.age_start, facts.age_end)))


def _share_births(
    plan: Plan, role: str, facts: FactClass, span: Span, interval: Interval, cohorts: list[Cohort]
) -> None:
    shares = {
        cohort.lower: share
        for cohort in cohorts
        if (share := overlap(span, interval.born(cohort.lower, cohort.upper)))
    }
    if (rest := overlap(span, interval.span) - sum(shares.values())) > 1e-12:
        shares[LEFT_OUT] = rest
    flag = "births_spread" if len(shares) > 1 and days(span) > 366 else None
    for lower, share in shares.items():
        add_share(plan, role, facts, lower, share, flag)
