"""Merges the areas that changes without weights join."""

from collections import defaultdict
from typing import NamedTuple

from netmig.errors import listing
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START, StoredInputs
from netmig.estimate.plan.part import Log

NAMED_MEMBERS = 5


class ChangedArea(NamedTuple):
    """An area that was merged or apportioned."""

    area: str
    area_name: str | None
    flag: str


def merge(
    log: Log, changes: list[Change], placed: StoredInputs, found: set[str]
) -> tuple[dict[str, str], list[ChangedArea]]:
    """The common area of each code that is merged or renamed, and the merged areas."""
    group_of: dict[str, set[str]] = {}
    for change in changes:
        # The smaller groups join the largest, since a crosswalk may link all of a nation's tracts.
        groups = [group_of.setdefault(code, {code}) for code in change.before | change.after]
        group = max(groups, key=len)
        for other in groups:
            if other is not group:
                group |= other
                group_of.update(dict.fromkeys(other, group))
    names: dict[str, str] = {}
    for stored in placed.values():
        names.update({c: name for c, (_, name) in stored.area_details(group_of).items() if name})
    touching = defaultdict(list)
    for change in changes:
        touching[id(group_of[min(change.before)])].append(change)
    merged, areas = {}, []
    for group in {id(group): group for group in group_of.values()}.values():
        current = sorted(group & placed[END].areas)
        if not current:
            continue
        area = current[0] if len(current) == 1 else f"{current[0]}+"
        merged.update(dict.fromkeys(group, area))
        earlier = sorted(group & placed[START].areas)
        _warn_of_absent_partners(log, area, touching[id(group)], found)
        if len(current) > 1 or len(earlier) > 1:
            given = next((c.merged_name for c in touching[id(group)] if c.merged_name), None)
            name = given or _merged_name(current, earlier, names)
            areas.append(ChangedArea(area, name, "merged_area"))
    if areas:
        log.note(
            f"Areas whose boundaries changed were merged into {len(areas):,}: "
            f"{listing(row.area for row in areas)}. See area_members."
        )
    return merged, areas


def _warn_of_absent_partners(log: Log, area: str, changes: list[Change], found: set[str]) -> None:
    retired = {code for change in changes for code in change.before - change.after}
    created = {code for change in changes for code in change.after - change.before}
    partners = {code for c in changes if not c.is_rename for code in c.before | c.after}
    if absent := partners - found - (retired & created):
        log.warn(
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
