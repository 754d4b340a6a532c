"""Matches the areas of births, deaths and natural increase to those of the censuses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from netmig.errors import SHOWN_PROBLEMS, InputError, listing
from netmig.estimate.plan.areas.at_risk import hold_against_areas
from netmig.estimate.plan.areas.common_areas import Geography
from netmig.estimate.plan.areas.lookalikes import Lookalikes
from netmig.estimate.plan.interval import Interval, Span, worded
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape

SHOWN_STRAYS = 5


def match_areas(
    plan: Plan, shape: Shape, inputs: dict[str, Shape], geography: Geography, interval: Interval
) -> None:
    """Refuse events that lack an area or a period of one, or have an area that nobody lives in."""
    role, census = shape.role, inputs[END]
    lasting = inputs[START].areas & census.areas
    # A share of a neighbour's events does not stand for an area's own.
    own = {geography.merged.get(code, code) for code in shape.areas}
    without = {
        code for code in lasting - shape.areas if geography.merged.get(code, code) not in own
    }
    unreached = geography.areas - geography.reached(shape)
    without |= {code for code in census.areas if geography.merged.get(code, code) in unreached}
    strays = sorted(
        code
        for code in shape.areas
        if not geography.areas.issuperset(geography.areas_of(role, code))
    )
    problems = list(_stray_problems(plan, shape, strays, Lookalikes(census, without), interval))
    if without and "zero" in shape.option("absent"):
        _take_as_zero(plan, shape, census, without, geography)
    elif without:
        remedy = (
            f'Add them. Only if it had none, set absent = "zero" on the input, which gives no '
            f"{shape.what} to {_people(census, without)}."
        )
        problems.append(
            f"{shape.name} has no rows for area {listing(sorted(without), SHOWN_PROBLEMS)}. "
            f"{'They may be under one of the codes above.' if problems else remedy}"
        )
    if any(facts.period_start for facts in shape.classes):
        problems += _area_gaps(shape, geography, lasting - geography.changed, interval)
    if problems:
        raise InputError.of(problems)
    _warn_of_members(plan, shape, census, lasting - shape.areas - without, geography)
    hold_against_areas(plan, shape, inputs, geography, interval)


def _people(census: Shape, codes: Iterable[str]) -> str:
    return f"{sum(census.people[code] for code in codes):,.0f} people"


def _stray_problems(
    plan: Plan, shape: Shape, strays: list[str], without: Lookalikes, interval: Interval
) -> Iterator[str]:
    if not strays:
        return
    events = shape.events(interval.span)
    dropped = f"{sum(events.get(code, 0) for code in strays):,.0f} {shape.what}"
    if "ignore" in shape.option("other_areas"):
        plan.tables["ignored"] += [{"member": code} for code in strays]
        # With no area lacking rows, these cannot be any area of the study.
        (plan.warnings if without else plan.notes).append(
            f"{shape.role}: {len(strays):,} areas in neither census were ignored, with {dropped}: "
            f"{listing(strays, 3)}."
        )
        strays = [code for code in strays if without.respelt(code)]
    details = shape.area_details(strays[:SHOWN_STRAYS])
    for code, (place, name) in sorted(details.items()):
        remedy = (
            "If it is an area of the study, correct its code, or say in area_changes what it "
            f'became. If not, other_areas = "ignore" leaves out all such areas, with {dropped}.'
        )
        yield (
            f"{place}: area {code} is in neither census ({len(strays):,} such areas). "
            f"{without.remedy(code, name) or remedy}"
        )


def _take_as_zero(
    plan: Plan, shape: Shape, census: Shape, codes: set[str], geography: Geography
) -> None:
    cohorts = {row["cohort"] for row in plan.tables["shares"] if row["role"] == shape.role}
    for sex, subgroup in sorted({(facts.sex, facts.subgroup) for facts in shape.classes}):
        for area in sorted({geography.merged.get(code, code) for code in codes}):
            for cohort in cohorts:
                plan.add(
                    "absent", role=shape.role, area=area, sex=sex, subgroup=subgroup, cohort=cohort
                )
    plan.warnings.append(
        f"{shape.name} lacks area {listing(sorted(codes))}, with {_people(census, codes)}: "
        "taken as zero."
    )


def _warn_of_members(
    plan: Plan, shape: Shape, census: Shape, codes: set[str], geography: Geography
) -> None:
    joined = {row["area"] for row in plan.tables["areas"] if "merged_area" in row["flag"]}
    if members := sorted(code for code in codes if geography.merged.get(code) in joined):
        plan.warnings.append(
            f"{shape.name} has no rows for area {listing(members)}, with {_people(census, members)}"
            f". Their {shape.what} were taken to be under the areas that they are merged with. If "
            "they are not, add them."
        )


def _area_gaps(
    shape: Shape, geography: Geography, steady: set[str], interval: Interval
) -> Iterator[str]:
    short = shape.db.execute(
        """select area, list((first, after)) from (
            select distinct area, greatest(period_start, $first) as first,
                least(period_end + 1, $after) as after
            from input.facts where dataset_id = $id
        ) group by area having sum(greatest(after - first, 0)) < $after - $first order by area""",
        {"id": shape.dataset_id, "first": interval.start, "after": interval.end},
    ).fetchall()
    # A code that a change began or ended is complete if the area's other codes fill in.
    partial = dict(short)
    filled: dict[str, list[Span]] = defaultdict(list)
    for code, areas in geography.moves[shape.role].items():
        for area in areas:
            filled[area] += partial.get(code, [interval.span])
    gaps = {}
    for code, spans in short:
        for area in geography.areas.intersection(geography.areas_of(shape.role, code)):
            if missing := interval.gaps(spans if code in steady else spans + filled[area]):
                gaps[code] = missing
    events = shape.events(interval.span) if gaps else {}
    for code, (place, _) in sorted(shape.area_details(gaps).items()):
        yield (
            f"{place}: area {code} has no {shape.what} for {listing(map(worded, gaps[code]))}, and "
            f"{events.get(code, 0):,.0f} in the rest of the interval. Add them, or if they are "
            "under another code, join the two in area_changes. Only if it had none, set absent = "
            '"zero" on the input.'
        )
