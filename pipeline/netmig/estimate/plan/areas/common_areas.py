"""Puts all inputs on the smallest areas that they have in common."""

import dataclasses
import datetime as dt
from collections import defaultdict
from collections.abc import Iterator

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas import edges
from netmig.estimate.plan.areas.apportioning import Shares, Vintage, apportion
from netmig.estimate.plan.areas.chains import explaining, in_rounds, with_usable_weights
from netmig.estimate.plan.areas.changes import (
    Change,
    county_changes,
    county_codes,
    reference_table,
)
from netmig.estimate.plan.areas.crosswalk import read_crosswalk
from netmig.estimate.plan.areas.geography import (
    Alias,
    AreaPlan,
    Birthplace,
    Geography,
    Member,
    Move,
    StateRegion,
)
from netmig.estimate.plan.areas.lookalikes import named_codes
from netmig.estimate.plan.areas.merging import ChangedArea, merge
from netmig.estimate.plan.areas.reused_codes import find_reused
from netmig.estimate.plan.areas.unmatched import refuse_unexplained, refuse_unmatched
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import END, START, StoredInputs
from netmig.estimate.plan.part import Log
from netmig.study import Study

# From the one whose names count least.
ROLES = ("population_latest", "deaths", "natural_increase", "births", START, END)


def plan_areas(study: Study, design: Design, inputs: StoredInputs) -> AreaPlan:
    """Plan merges and apportioning, and refuse an area that one census lacks."""
    placed = {role: inputs[role] for role in ROLES if role in inputs}
    start, end = placed[START].areas, placed[END].areas
    log, crosswalk = Log(), inputs.get("area_changes")
    own_changes, givers = read_crosswalk(log, crosswalk, placed) if crosswalk else ([], [])
    is_weighted = bool(givers) or any(change.weights for change in own_changes)
    known = list(own_changes)
    if is_us := _is_us(log, study, placed):
        own = {code for change in known for code in change.before | change.after}
        known += [change for change in county_changes() if not own & (change.before ^ change.after)]
    known += named_codes(log, placed, known)
    dates = {role: stored.boundaries for role, stored in placed.items()}
    dates[START], dates[END] = dates[START] or study.start, dates[END] or study.end
    stated = [date for date in dates.values() if date]
    found = set().union(*(stored.areas for stored in placed.values()))
    changes, givers = (
        [c for c in listed if c.date is None or min(stated) < c.date <= max(stated)]
        for listed in (known, givers)
    )
    changes += _of_other_dates(log, known, changes, placed)
    _mention_unapplied(log, own_changes, changes, min(stated), max(stated))
    empty = edges.empty_strays(log, placed, changes) if crosswalk else set()
    refuse_unexplained(placed, changes, known, givers, empty)
    rounds = with_usable_weights(log, in_rounds(changes, start), end, dates[END] or study.end)
    changes = [change for together in rounds for change in together]
    merged, merged_areas = merge(log, [c for c in changes if not c.weights], placed, found)
    edges.warn_of_arrivals(log, givers, end - empty, placed[START])
    _warn_of_uncounted_parts(log, own_changes, changes, placed, dates[END] or study.end)
    moves = {}
    for role, stored in placed.items():
        shares = apportion(Vintage(log, stored, dates[role], rounds, start, end))
        shares |= {code: {} for code in empty & stored.areas}
        moves[role] = _on_common_areas(stored.areas, shares, merged)
    common = frozenset(merged.get(code, code) for code in end - empty)
    if is_weighted:
        edges.warn_of_departures(log, placed, moves[START], common, changes)
    departures = tuple(edges.split_off_departures(placed, moves, common)) if crosswalk else ()
    changed = frozenset(code for change in changes for code in change.before ^ change.after)
    reused = find_reused(placed, moves, changes, dates[END] or study.end)
    geography = Geography(common, moves, merged, changed, reused, tuple(changes))
    refuse_unmatched(geography, placed)
    members = _members(moves)
    apportioned = _apportioned(members)
    members = {code: weights for code, weights in members.items() if code not in reused}
    meanings = [Member(row.member, row.area, row.weight) for row in reused.meanings]
    regions = inputs.get("regions")
    unmeant = tuple(reused.unmeant_by(log, regions)) if regions else ()
    if (apportioned or reused.meanings) and design.by_birthplace:
        raise InputError(
            "Birthplaces cannot be apportioned, or follow a code that is used again. Drop the "
            "weights from area_changes, to merge."
        )
    if apportioned:
        log.note(f"Earlier counts were apportioned to {listing(sorted(apportioned))}.")
    birthplaces = sorted(merged.items()) if design.by_birthplace else []
    return AreaPlan(
        geography=geography,
        us_counties=is_us,
        areas=tuple(_flag_apportioned(merged_areas, apportioned)),
        moves=tuple(Move(role, *row) for role, shares in moves.items() for row in _rows(shares)),
        members=(*_rows(members), *meanings),
        birthplaces=tuple(Birthplace(member, area) for member, area in birthplaces),
        states=tuple(_us_regions()) if is_us else (),
        aliases=tuple(_county_aliases()) if is_us else (),
        reused=reused.meanings,
        unmeant_areas=unmeant,
        departures=departures,
        apportions=bool(apportioned),
        apportions_births=any(
            _apportioned(moves.get(role, {})) for role in ("births", "natural_increase")
        ),
        apportions_deaths=bool(_apportioned(moves.get("deaths", {}))),
        weighs_land=bool(crosswalk and crosswalk.reading.weighs_land),
        messages=tuple(log),
    )


def _is_us(log: Log, study: Study, placed: StoredInputs) -> bool:
    is_us = study.geography == "us_counties"
    if study.geography == "auto":
        is_us = any(stored.reading.us_counties for stored in placed.values())
        if not is_us and placed[START].areas | placed[END].areas <= county_codes():
            is_us = True
            log.note(
                "Every area code is that of a US county, so the packaged county changes and "
                'regions apply. If they are something else, set geography = "other".'
            )
    return is_us


def _of_other_dates(
    log: Log, known: list[Change], applied: list[Change], placed: StoredInputs
) -> list[Change]:
    """The changes outside the inputs' dates that explain a code. Publishers keep old codes."""
    start, end = placed[START].areas, placed[END].areas
    taken = set(map(id, applied))
    others = [change for change in known if id(change) not in taken]
    if not others:
        return []
    counted = (start | end).union(*(change.before | change.after for change in applied))
    strays = set().union(*(stored.areas for stored in placed.values())) - counted
    needed = explaining(others, strays, counted)
    lonely = (start ^ end).difference(*(change.before ^ change.after for change in applied))
    needed += [
        change
        for change in others
        if len(change.after) == 1
        and (change.before - change.after) & lonely
        and change.after <= start | end
    ]
    needed = list({id(change): change for change in needed}.values())
    if codes := (strays | lonely) & {code for c in needed for code in c.before ^ c.after}:
        log.note(
            f"Area {listing(sorted(codes))} has a code from the boundaries of another date, and "
            "was matched through its area change."
        )
    # Nothing says which inputs such a change comes between, so its weights cannot be used.
    return [dataclasses.replace(change, weights={}) for change in needed]


def _warn_of_uncounted_parts(
    log: Log, own: list[Change], applied: list[Change], placed: StoredInputs, last: dt.date
) -> None:
    """A merged area hides the lack of one of its parts, whose people would seem to have left."""
    places = {change.place for change in own}
    retired = {code for change in applied for code in change.before - change.after}
    counted = placed[START].areas | placed[END].areas
    lacking = [
        f"{code} ({change.place})"
        for change in applied
        if change.place in places and not change.weights and (change.date or last) <= last
        if change.after & placed[END].areas
        for code in sorted(change.after - retired - counted)
    ]
    if lacking:
        log.warn(
            f"{placed[END].name} does not count the new area {listing(lacking, 3)}. Unless its "
            "people are counted in the area that it came from, they show as migrants. Add it; or, "
            "if it is there and was taken for a total, set total_areas = []."
        )


def _mention_unapplied(
    log: Log, own: list[Change], applied: list[Change], first: dt.date, last: dt.date
) -> None:
    places = {change.place for change in applied}
    if outside := [change.place for change in own if change.place not in places]:
        log.warn(
            f"Area changes were not applied, as they are not after {first} and by {last}, the "
            f"dates of the inputs' boundaries: {listing(outside, 3)}."
        )


def _us_regions() -> Iterator[StateRegion]:
    for row in reference_table("us-states.csv"):
        for scheme in ("state", "division", "region"):
            if row[scheme]:
                yield StateRegion(row["state"], scheme, row[scheme], row[f"{scheme}_name"])


def _county_aliases() -> Iterator[Alias]:
    for change in county_changes():
        if change.is_rename:
            (old,), (new,) = change.before, change.after
            yield Alias(old, new)
            yield Alias(new, old)


def _on_common_areas(codes: set[str], shares: Shares, merged: dict[str, str]) -> Shares:
    moves: Shares = {}
    for code in sorted(shares.keys() | (merged.keys() & codes)):
        summed: dict[str, float] = defaultdict(float)
        for later, weight in shares.get(code, {code: 1.0}).items():
            summed[merged.get(later, later)] += weight
        moves[code] = dict(summed)
    return moves


def _members(moves: dict[str, Shares]) -> Shares:
    """Each changed code's common areas, from the input in which it reaches the most."""
    members: Shares = {}
    for shares in moves.values():
        for member, weights in shares.items():
            if len(weights) > len(members.get(member, {})):
                members[member] = weights
    return members


def _apportioned(shares: Shares) -> set[str]:
    """The areas that take part of a code, and not all of it."""
    pieces = (piece for weights in shares.values() for piece in weights.items())
    return {area for area, weight in pieces if weight < 1 - edges.NEGLIGIBLE}


def _rows(shares: Shares) -> Iterator[Member]:
    for member, weights in shares.items():
        for area, weight in weights.items():
            yield Member(member, area, weight)


def _flag_apportioned(merged: list[ChangedArea], apportioned: set[str]) -> Iterator[ChangedArea]:
    for row in merged:
        yield row._replace(flag=f"{row.flag},apportioned") if row.area in apportioned else row
    for area in sorted(apportioned - {row.area for row in merged}):
        yield ChangedArea(area, None, "apportioned")
