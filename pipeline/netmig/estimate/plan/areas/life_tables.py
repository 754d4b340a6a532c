"""Chooses the life table of each area."""

from collections import defaultdict
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan, Geography
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import END, NATION, START, StoredInputs
from netmig.estimate.plan.part import Log


class AreaLifeTable(NamedTuple):
    """The life table that an area takes."""

    area: str
    life_table: str
    flag: str | None


def _tables_of_members(
    inputs: StoredInputs, tables: set[str], geography: Geography, earlier: set[str]
) -> dict[str, dict[str | None, float]]:
    """The people of each changed area, by the table of the member that they live in.

    `earlier` are the reused codes whose tables are for the first census's areas.
    """
    found: dict[str, dict[str, dict[str | None, float]]] = {}
    changed = {
        area for role in (START, END) for to in geography.moves[role].values() for area in to
    }
    on_earlier = set()
    for role in (START, END):
        found[role] = defaultdict(lambda: defaultdict(float))
        for code, people in sorted(inputs[role].people.items()):
            is_meant = code not in geography.reused or (code in earlier) == (role == START)
            table = code if code in tables and is_meant else None
            for area, weight in geography.moves[role].get(code, {code: 1.0}).items():
                if area in changed:
                    found[role][area][table] += people * weight
                if table and (code in earlier or code not in inputs[END].areas):
                    on_earlier.add(area)
    # Tables under retired codes are for the first census's areas.
    return {area: found[START if area in on_earlier else END][area] for area in changed}


def assign_life_tables(
    log: Log, design: Design, inputs: StoredInputs, tables: set[str], area_plan: AreaPlan
) -> list[AreaLifeTable]:
    """Each area's table: its own, its largest member's, its state's, or else the nation's."""
    geography = area_plan.geography
    stored, areas = inputs["life_table"], geography.areas
    own = {}
    if tables != {NATION}:
        earlier = geography.reused.earlier_in(log, stored, tables)
        members = _tables_of_members(inputs, tables, geography, earlier)
        renamed = {alias.member: alias.code for alias in area_plan.aliases}
        for area in sorted(areas):
            people = members.get(area, {})
            code = None if area in earlier else area
            is_whole = code in tables and code not in people
            largest = None if is_whole else max(people, key=people.__getitem__, default=None)
            codes = [largest, code, renamed.get(area), area[:2] if area_plan.us_counties else None]
            if table := next((each for each in codes if each in tables), None):
                is_mixed = len(people) > 1 and not is_whole and design.needs_life_table
                flag = "member_life_table" if is_mixed else None
                own[area] = AreaLifeTable(area, table, flag)
    if mixed := [row.area for row in own.values() if row.flag]:
        log.warn(
            f"Area {listing(mixed)} combines areas with different life tables, and the one that "
            "covers most of its population was used. To use another, give a table under the area's "
            "own code."
        )
    without = sorted(areas - own.keys())
    if design.method.regional_mortality and (NATION not in tables or not own):
        lacking = "the nation's table (rows with no area)" if own else "tables for the areas"
        raise InputError(
            f"regional_mortality needs {lacking} in life_table, and {stored.name} has none."
        )
    if without and NATION not in tables:
        problem = (
            f"{stored.name} has no life table for area {listing(without)}, nor for the nation."
        )
        if design.needs_life_table:
            raise InputError(f"{problem} Add one; rows with no area are the nation's.")
        log.warn(problem)
    elif own and without and design.needs_life_table:
        log.warn(f"Area {listing(without)} has no life table of its own, so the nation's was used.")
        own |= {area: AreaLifeTable(area, NATION, "national_life_table") for area in without}
    if unused := tables - {NATION, *(row.life_table for row in own.values())}:
        log.note(f"No area uses the life table of {listing(sorted(unused))}.")
    return list(own.values())
