"""Puts all inputs on the smallest areas that they have in common."""

import datetime as dt
from collections import defaultdict
from dataclasses import dataclass

from netmig.errors import SHOWN_PROBLEMS, InputError, listing
from netmig.estimate.plan.areas.apportioning import Shares, apportion
from netmig.estimate.plan.areas.changes import (
    Change,
    county_changes,
    county_codes,
    reference_table,
    study_changes,
)
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape
from netmig.study import Study

# From the one whose names count least.
ROLES = ("deaths", "natural_increase", "births", START, END)
NAMED_MEMBERS = 5


@dataclass
class Geography:
    """The common areas, and where each input's changed codes go."""

    areas: set[str]
    moves: dict[str, Shares]

    def areas_of(self, role: str, code: str) -> list[str]:
        """The common areas that a code of an input counts towards."""
        return list(self.moves[role].get(code, [code]))

    def reached(self, shape: Shape) -> set[str]:
        """The common areas that an input has facts for."""
        moves = self.moves[shape.role]
        return (shape.areas - moves.keys()).union(*moves.values())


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
    changes = sorted(
        (c for c in known if c.date is None or min(stated) < c.date <= max(stated)),
        key=lambda change: change.date or dt.date.max,
    )
    _mention_unapplied(plan, own_changes, min(stated), max(stated))
    _refuse_unexplained(placed, changes, known)
    merged = _merge(plan, [c for c in changes if not c.weights], placed, found)
    moves = {}
    for role, shape in placed.items():
        shares = apportion(plan, shape, dates[role], changes, start, end)
        moves[role] = _on_common_areas(shape.areas, shares, merged)
    geography = Geography({merged.get(code, code) for code in end}, moves)
    _refuse_unmatched(geography, placed)
    _add_moves(plan, moves, merged)
    return geography


def lost_zeros(code: str, others: set[str]) -> str | None:
    """The remedy, if a code is another input's but for leading zeros."""
    spellings = (
        [code.lstrip("0").zfill(digits) for digits in range(1, 16)] if code.isdigit() else []
    )
    if twin := next((spelt for spelt in spellings if spelt in others), None):
        digits = max(len(code), len(twin))
        return f"It is {twin} there: set area_digits = {digits} on the input that lost its zeros."
    return None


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


def _mention_unapplied(plan: Plan, changes: list[Change], first: dt.date, last: dt.date) -> None:
    if outside := [c.place for c in changes if c.date and not first < c.date <= last]:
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
        for code, (place, name) in sorted(details.items()):
            remedy = "Add it there, or say in area_changes what it became or came from."
            for change in known:
                if code in change.before ^ change.after:
                    remedy = (
                        f"It changed on {change.date} ({change.place}), outside the inputs' dates: "
                        "give the input that is on other boundaries a `boundaries` date."
                    )
            remedy = lost_zeros(code, placed[other].areas) or remedy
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


def _merge(
    plan: Plan, changes: list[Change], placed: dict[str, Shape], found: set[str]
) -> dict[str, str]:
    """The common area of each code that is merged or renamed."""
    group_of: dict[str, set[str]] = {}
    for change in changes:
        group = set().union(*(group_of.get(c, {c}) for c in change.before | change.after))
        group_of.update(dict.fromkeys(group, group))
    names: dict[str, str] = {}
    for shape in placed.values():
        names.update({c: name for c, (_, name) in shape.area_details(group_of).items() if name})
    touching = defaultdict(list)
    for change in changes:
        touching[id(group_of[min(change.before)])].append(change)
    merged = {}
    for group in {id(group): group for group in group_of.values()}.values():
        current = sorted(group & placed[END].areas)
        if not current:
            continue
        area = current[0] if len(current) == 1 else f"{current[0]}+"
        merged.update(dict.fromkeys(group, area))
        earlier = sorted(group & placed[START].areas)
        _warn_of_absent_partners(plan, area, touching[id(group)], found)
        if len(current) > 1 or len(earlier) > 1:
            given = next((c.merged_name for c in touching[id(group)] if c.merged_name), None)
            name = given or _merged_name(current, earlier, names)
            plan.add("areas", area=area, area_name=name, flag="merged_area")
    if count := len(plan.tables["areas"]):
        plan.notes.append(
            f"Areas whose boundaries changed were merged into {count:,}: "
            f"{listing(row['area'] for row in plan.tables['areas'])}. See area_members."
        )
    return merged


def _warn_of_absent_partners(plan: Plan, area: str, changes: list[Change], found: set[str]) -> None:
    retired = {code for change in changes for code in change.before - change.after}
    created = {code for change in changes for code in change.after - change.before}
    partners = {code for c in changes if not c.is_rename for code in c.before | c.after}
    if absent := partners - found - (retired & created):
        plan.warnings.append(
            f"Area {area} exchanged territory with {listing(sorted(absent))}, which no input has. "
            "Unless the inputs are already on common boundaries, the people of that territory "
            "count as migrants."
        )


def _merged_name(current: list[str], earlier: list[str], names: dict[str, str]) -> str:
    others = [code for code in earlier if code not in current] if len(current) == 1 else []
    split = [names.get(code, code).rpartition(", ") for code in current + others]
    shared = len({suffix for _, _, suffix in split}) == 1 and all(stem for stem, _, _ in split)
    stems = [name[0] if shared else "".join(name) for name in split]
    if len(stems) > NAMED_MEMBERS:
        stems[NAMED_MEMBERS - 1 :] = [f"{len(stems) - NAMED_MEMBERS + 1} more"]
    return " + ".join(stems) + (f", {split[0][2]}" if shared else "")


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
