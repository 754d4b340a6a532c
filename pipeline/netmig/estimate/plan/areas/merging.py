"""Merges the areas that changes without weights join."""

from collections import defaultdict

from netmig.errors import listing
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import END, START, Shape

NAMED_MEMBERS = 5


def merge(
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
