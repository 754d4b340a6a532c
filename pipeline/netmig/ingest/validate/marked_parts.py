"""Areas that a file marks as parts of those above them, as PxWeb does with '..Tallinn'."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from math import isclose

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import Inventory


def totals_by_marks(
    known: Collection[str], sizes: Mapping[str, float], inventory: Inventory
) -> dict[str, list[str]]:
    """The areas that their marked parts make up, other than the `known` totals.

    Where the parts are only some of an area, just one of the two can count, and the study chooses.
    """
    totals: dict[str, list[str]] = {}
    partly: dict[str, list[str]] = {}
    for code, within in sorted(_within(inventory, {*known}).items(), key=lambda pair: len(pair[1])):
        inner = {part for one in within for part in partly.get(one, ())}
        parts = [part for part in within if part not in totals and part not in inner]
        summed = sum(sizes[part] for part in parts)
        if summed and isclose(summed, sizes[code]):
            totals[code] = parts
        elif 0 < summed < sizes[code]:
            partly[code] = parts
    areas = inventory.areas
    twice = {c: [p for p in ps if areas[p].wanted] for c, ps in partly.items() if areas[c].wanted}
    if parts := [part for own in twice.values() for part in own]:
        larger = [code for code in twice if twice[code]]
        every = sorted({*known, *totals, *partly})
        options = [
            Advice({"exclude": {"area": parts}}, "the larger areas are wanted"),
            Advice({"total_areas": every}, "only their listed parts are"),
        ]
        cause = f"areas {listing(parts, 4)} are marked as parts of {listing(larger, 4)}"
        problem = Problem(f"{cause}, which count their people too.", options, ask=True)
        inventory.fault(problem, *areas[parts[0]].place)
        inventory.stop_on_problems()
    return totals


def _within(inventory: Inventory, known: set[str]) -> dict[str, list[str]]:
    """For each area, those that follow it in its file with more marks than it has."""
    found = defaultdict(list)
    for number, (_, layout) in inventory.tables.items():
        above: list[str] = []
        for code, depth in layout.depths.items():
            above = [one for one in above if layout.depths[one] < depth]
            if code in inventory.areas and inventory.areas[code].place[0] == number:
                for one in above if code not in known else ():
                    found[one].append(code)
                above.append(code)
    return {code: parts for code, parts in found.items() if code not in known}
