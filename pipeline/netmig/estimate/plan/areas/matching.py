"""Matches the areas of births, deaths and natural increase to those of the censuses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from netmig.errors import SHOWN_PROBLEMS, InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan, Geography
from netmig.estimate.plan.areas.lookalikes import Lookalikes
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.interval import Interval, Span, worded
from netmig.estimate.plan.part import Log

SHOWN_STRAYS = 5


def match_areas(
    log: Log, stored: StoredInput, inputs: StoredInputs, areas: AreaPlan, interval: Interval
) -> tuple[list[str], list[str]]:
    """Refuse events that lack an area or a period of one, or have an area that nobody lives in.

    Returns what the input's options excuse: the codes to ignore, and the areas to take as zero.
    """
    role, census, geography = stored.role, inputs[END], areas.geography
    lasting = inputs[START].areas & census.areas
    # A share of a neighbour's events does not stand for an area's own.
    own = {geography.merged.get(code, code) for code in stored.areas}
    without = {
        code for code in lasting - stored.areas if geography.merged.get(code, code) not in own
    }
    unreached = geography.areas - geography.reached(stored)
    without |= {code for code in census.areas if geography.merged.get(code, code) in unreached}
    strays = sorted(
        code
        for code in stored.areas
        if not geography.areas.issuperset(geography.areas_of(role, code))
    )
    problems = list(_stray_problems(log, stored, strays, Lookalikes(census, without), interval))
    if without and "zero" in stored.option("absent"):
        log.warn(
            f"{stored.name} lacks area {listing(sorted(without))}, with "
            f"{_people(census, without)}: taken as zero."
        )
    elif without:
        remedy = (
            f'Add them. Only if it had none, set absent = "zero" on the input, which gives no '
            f"{stored.what} to {_people(census, without)}."
        )
        lacking = f"{stored.name} has no rows for area {listing(sorted(without), SHOWN_PROBLEMS)}"
        if "margins" in stored.reading.tables:
            lacking = (
                "The deaths are counted from a complete table or from totals, and in "
                f"{stored.name} those have no rows for area "
                f"{listing(sorted(without), SHOWN_PROBLEMS)}"
            )
        problems.append(
            f"{lacking}. {'They may be under one of the codes above.' if problems else remedy}"
        )
    if any(facts.period_start for facts in stored.classes):
        problems += _area_gaps(stored, geography, lasting - geography.changed, interval)
    if problems:
        raise InputError.of(problems)
    _warn_of_members(log, stored, census, lasting - stored.areas - without, areas)
    return strays, sorted({geography.merged.get(code, code) for code in without})


def _people(census: StoredInput, codes: Iterable[str]) -> str:
    return f"{sum(census.people[code] for code in codes):,.0f} people"


def _stray_problems(
    log: Log, stored: StoredInput, strays: list[str], without: Lookalikes, interval: Interval
) -> Iterator[str]:
    if not strays:
        return
    events = stored.events(interval.span)
    dropped = f"{sum(events.get(code, 0) for code in strays):,.0f} {stored.what}"
    if "ignore" in stored.option("other_areas"):
        # With no area lacking rows, these cannot be any area of the study.
        (log.warn if without else log.note)(
            f"{stored.role}: {len(strays):,} areas in neither census were ignored, with {dropped}: "
            f"{listing(strays, 3)}."
        )
        strays = [code for code in strays if without.respelt(code)]
    details = stored.area_details(strays[:SHOWN_STRAYS])
    for code, (place, name) in sorted(details.items()):
        remedy = (
            "If it is an area of the study, correct its code, or say in area_changes what it "
            f'became. If not, other_areas = "ignore" leaves out all such areas, with {dropped}.'
        )
        yield (
            f"{place}: area {code} is in neither census ({len(strays):,} such areas). "
            f"{without.remedy(code, name) or remedy}"
        )


def _warn_of_members(
    log: Log, stored: StoredInput, census: StoredInput, codes: set[str], areas: AreaPlan
) -> None:
    joined = {row.area for row in areas.areas if "merged_area" in row.flag}
    if members := sorted(code for code in codes if areas.geography.merged.get(code) in joined):
        log.warn(
            f"{stored.name} has no rows for area {listing(members)}, with "
            f"{_people(census, members)}. Their {stored.what} were assumed to be under the areas "
            "that they are merged with. If they are not, add them."
        )


def _area_gaps(
    stored: StoredInput, geography: Geography, steady: set[str], interval: Interval
) -> Iterator[str]:
    short = stored.db.execute(
        """select area, list((first, after)) from (
            select distinct area, greatest(period_start, $first) as first,
                least(period_end + 1, $after) as after
            from input.facts where dataset_id = $id
        ) group by area having sum(greatest(after - first, 0)) < $after - $first order by area""",
        {"id": stored.dataset_id, "first": interval.start, "after": interval.end},
    ).fetchall()
    # A code that a change began or ended is complete if the area's other codes fill in.
    partial = dict(short)
    filled: dict[str, list[Span]] = defaultdict(list)
    for code, areas in geography.moves[stored.role].items():
        for area in areas:
            filled[area] += partial.get(code, [interval.span])
    # A new area's own figures take over from its share of the area that it came from.
    for code in partial.keys() & (geography.changed - geography.moves[stored.role].keys()):
        filled[code] += partial[code]
    gaps = {}
    for code, spans in short:
        for area in geography.areas.intersection(geography.areas_of(stored.role, code)):
            if missing := interval.gaps(spans if code in steady else spans + filled[area]):
                gaps[code] = missing
    events = stored.events(interval.span) if gaps else {}
    for code, (place, _) in sorted(stored.area_details(gaps).items()):
        # Half of an area that was split evenly is the sum of the other half's pieces.
        later = {new for one in geography.changes if code in one.before for new in one.after}
        lacking = sorted(later - stored.areas)
        hint = f" If {listing(lacking)} is there and was taken for a total, set total_areas = []."
        yield (
            f"{place}: area {code} has no {stored.what} for {listing(map(worded, gaps[code]))}, "
            f"and {events.get(code, 0):,.0f} in the rest of the interval. Add them, or if they are "
            "under another code, join the two in area_changes. Only if it had none, set absent = "
            f'"zero" on the input.{hint if lacking else ""}'
        )
