"""Puts all inputs on the smallest areas that they have in common."""

import dataclasses
import datetime as dt
from collections import defaultdict

from netmig.errors import SHOWN_PROBLEMS, InputError, listing
from netmig.estimate.plan.areas.apportioning import Shares, Vintage, apportion
from netmig.estimate.plan.areas.chains import explaining, in_rounds, with_usable_weights
from netmig.estimate.plan.areas.changes import (
    Change,
    county_changes,
    county_codes,
    reference_table,
    study_changes,
)
from netmig.estimate.plan.areas.lookalikes import Lookalikes
from netmig.estimate.plan.areas.merging import merge
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape
from netmig.study import Study

# From the one whose names count least.
ROLES = ("deaths", "natural_increase", "births", START, END)


@dataclasses.dataclass
class Geography:
    """The common areas, and where each input's changed codes go."""

    areas: set[str]
    moves: dict[str, Shares]
    # The common area of each code that is merged or renamed, and those that a change ends or makes.
    merged: dict[str, str]
    changed: set[str]

    def areas_of(self, role: str, code: str) -> list[str]:
        """The common areas that a code of an input counts towards."""
        return list(self.moves[role].get(code, [code]))

    def reached(self, shape: Shape) -> set[str]:
        """The common areas that an input has facts for."""
        moves = self.moves[shape.role]
        return (shape.areas - moves.keys()).union(*moves.values())

    def summed(self, role: str, by_code: dict[str, float]) -> dict[str, float]:
        """An input's figures for its own codes, on the common areas."""
        sums: dict[str, float] = defaultdict(float)
        for code, figure in by_code.items():
            for area, weight in self.moves[role].get(code, {code: 1.0}).items():
                sums[area] += figure * weight
        return sums


def plan_geography(plan: Plan, study: Study, inputs: dict[str, Shape]) -> Geography:
    """Plan merges and apportioning, and refuse an area that one census lacks."""
    placed = {role: inputs[role] for role in ROLES if role in inputs}
    start, end = placed[START].areas, placed[END].areas
    own_changes = []
    if "area_changes" in inputs:
        own_changes = study_changes(inputs["area_changes"], end, plan.notes)
    known = list(own_changes)
    if _is_us(plan, study, placed):
        own = {code for change in known for code in change.before | change.after}
        known += [change for change in county_changes() if not own & (change.before ^ change.after)]
        _plan_us_regions(plan)
    dates = {role: shape.boundaries for role, shape in placed.items()}
    dates[START], dates[END] = dates[START] or study.start, dates[END] or study.end
    stated = [date for date in dates.values() if date]
    found = set().union(*(shape.areas for shape in placed.values()))
    changes = [c for c in known if c.date is None or min(stated) < c.date <= max(stated)]
    changes += _of_other_dates(plan, known, changes, placed)
    _mention_unapplied(plan, own_changes, changes, min(stated), max(stated))
    _refuse_unexplained(placed, changes, known)
    rounds = with_usable_weights(plan, in_rounds(changes, start), end, dates[END] or study.end)
    changes = [change for together in rounds for change in together]
    merged = merge(plan, [c for c in changes if not c.weights], placed, found)
    _warn_of_absent_givers(plan, changes, found)
    _warn_of_uncounted_parts(plan, own_changes, changes, placed, dates[END] or study.end)
    moves = {}
    for role, shape in placed.items():
        shares = apportion(Vintage(plan, shape, dates[role], rounds, start, end))
        moves[role] = _on_common_areas(shape.areas, shares, merged)
    changed = {code for change in changes for code in change.before ^ change.after}
    geography = Geography({merged.get(code, code) for code in end}, moves, merged, changed)
    _refuse_unmatched(geography, placed)
    _add_moves(plan, moves, merged)
    return geography


def _is_us(plan: Plan, study: Study, placed: dict[str, Shape]) -> bool:
    is_us = study.geography == "us_counties"
    if study.geography == "auto":
        is_us = any(shape.reading.us_counties for shape in placed.values())
        if not is_us and placed[START].areas | placed[END].areas <= county_codes():
            is_us = True
            plan.notes.append(
                "Every area code is that of a US county, so the packaged county changes and "
                'regions apply. If they are something else, set geography = "other".'
            )
    plan.us_counties = is_us
    return is_us


def _of_other_dates(
    plan: Plan, known: list[Change], applied: list[Change], placed: dict[str, Shape]
) -> list[Change]:
    """The changes outside the inputs' dates that explain a code. Publishers keep old codes."""
    start, end = placed[START].areas, placed[END].areas
    taken = set(map(id, applied))
    others = [change for change in known if id(change) not in taken]
    counted = (start | end).union(*(change.before | change.after for change in applied))
    strays = set().union(*(shape.areas for shape in placed.values())) - counted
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
        plan.notes.append(
            f"Area {listing(sorted(codes))} is under a code of another date, and was matched to "
            "the others by its change."
        )
    # Nothing says which inputs such a change comes between, so its weights cannot be used.
    return [dataclasses.replace(change, weights={}) for change in needed]


def _warn_of_absent_givers(plan: Plan, changes: list[Change], found: set[str]) -> None:
    made = {code for change in changes for code in change.after - change.before}
    gained = [c for c in changes if c.weights and c.after & found and not c.before & (found | made)]
    if gained:
        plan.warnings.append(
            f"No input has area {listing(sorted(min(c.before) for c in gained))}, which gave "
            "territory to the study's areas. Unless the inputs are already on common boundaries, "
            "the people of that territory count as migrants."
        )


def _warn_of_uncounted_parts(
    plan: Plan, own: list[Change], applied: list[Change], placed: dict[str, Shape], last: dt.date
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
        plan.warnings.append(
            f"{placed[END].name} does not count the new area {listing(lacking, 3)}. Unless its "
            "people are counted in the area that it came from, they show as migrants. Add it; or, "
            "if it is there and was taken for a total, set total_areas = []."
        )


def _mention_unapplied(
    plan: Plan, own: list[Change], applied: list[Change], first: dt.date, last: dt.date
) -> None:
    places = {change.place for change in applied}
    if outside := [change.place for change in own if change.place not in places]:
        plan.warnings.append(
            f"Area changes were not applied, as they are not after {first} and by {last}, the "
            f"dates of the inputs' boundaries: {listing(outside, 3)}."
        )


def _plan_us_regions(plan: Plan) -> None:
    for row in reference_table("us-states.csv"):
        for scheme in ("state", "division", "region"):
            if row[scheme]:
                region = {"region": row[scheme], "region_name": row[f"{scheme}_name"]}
                plan.add("states", state=row["state"], scheme=scheme, **region)
    # A file of regions may be older or newer than the censuses.
    for change in county_changes():
        if change.is_rename:
            (old,), (new,) = change.before, change.after
            plan.add("aliases", code=old, member=new)
            plan.add("aliases", code=new, member=old)


def _refuse_unexplained(
    placed: dict[str, Shape], changes: list[Change], known: list[Change]
) -> None:
    retired = {code for change in changes for code in change.before - change.after}
    created = {code for change in changes for code in change.after - change.before}
    problems, count = [], 0
    for role, other in ((START, END), (END, START)):
        # Either census may be the one on later boundaries.
        lonely = sorted(placed[role].areas - placed[other].areas - retired - created)
        count += len(lonely)
        details = placed[role].area_details(lonely[:SHOWN_PROBLEMS])
        unmatched = Lookalikes(placed[other], placed[other].areas - placed[role].areas)
        for code, (place, name) in sorted(details.items()):
            remedy = "Add it there, or say in area_changes what it became or came from."
            remedy = unmatched.remedy(code, name) or remedy
            for change in known:
                if code in change.before ^ change.after:
                    remedy = (
                        f"It changed on {change.date} ({change.place}), outside the inputs' dates: "
                        "give the input that is on other boundaries a `boundaries` date."
                    )
            named = f"{code} ({name})" if name else code
            problems.append(f"{place}: area {named} is not in {placed[other].name}. {remedy}")
    if problems:
        raise InputError.of(problems, count)


def _refuse_unmatched(geography: Geography, placed: dict[str, Shape]) -> None:
    problems = []
    for role, other in ((START, END), (END, START)):
        lonely = geography.reached(placed[role]) - geography.reached(placed[other])
        if not lonely:
            continue
        codes = [c for c in placed[role].areas if lonely.intersection(geography.areas_of(role, c))]
        problems += [
            f"{place}: area {code} changed, but what it became or came from is not in "
            f"{placed[other].name}. Add that there, or correct area_changes."
            for code, (place, _) in sorted(placed[role].area_details(codes).items())
        ]
    if problems:
        raise InputError.of(problems)


def _on_common_areas(codes: set[str], shares: Shares, merged: dict[str, str]) -> Shares:
    moves: Shares = {}
    for code in sorted(shares.keys() | (merged.keys() & codes)):
        summed: dict[str, float] = defaultdict(float)
        for later, weight in shares.get(code, {code: 1.0}).items():
            summed[merged.get(later, later)] += weight
        moves[code] = dict(summed)
    return moves


def _add_moves(plan: Plan, moves: dict[str, Shares], merged: dict[str, str]) -> None:
    members: Shares = {}
    for role, shares in moves.items():
        for member, weights in shares.items():
            if len(weights) > len(members.get(member, {})):
                members[member] = weights
            for area, weight in weights.items():
                plan.add("moves", role=role, member=member, area=area, weight=weight)
    apportioned = {area for weights in members.values() if len(weights) > 1 for area in weights}
    for member, weights in members.items():
        for area, weight in weights.items():
            plan.add("members", member=member, area=area, weight=weight)
    for row in plan.tables["areas"]:
        if row["area"] in apportioned:
            row["flag"] += ",apportioned"
    for area in sorted(apportioned - {row["area"] for row in plan.tables["areas"]}):
        plan.add("areas", area=area, flag="apportioned")
    if apportioned:
        if plan.by_birthplace:
            raise InputError(
                "Birthplaces cannot be apportioned. Drop the weights from area_changes, to merge."
            )
        plan.notes.append(f"Earlier counts were apportioned to {listing(sorted(apportioned))}.")
    if plan.by_birthplace:
        for member, area in sorted(merged.items()):
            plan.add("birthplaces", member=member, area=area)
