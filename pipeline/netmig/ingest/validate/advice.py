"""Looks for the likeliest cause of an error, so that its remedy leads to the right answer."""

import re
from difflib import get_close_matches
from itertools import combinations

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import ABSENT, Inventory, people
from netmig.ingest.parse.text import fold, is_total, parse_code
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import Structure

# Beyond this many, the table is sparse, and its codes are not compared with each other.
FEW_LABELS = 200
DATED = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(1[89]|20)\d\d([-/.–]\d+)*")
OTHER_COUNTS = ("unit", "variant", "scenario", "measure", "indicator", "variable", "statistic")


def remainder_hint(inventory: Inventory, structure: Structure, area: int, key: int) -> str | None:
    """A sentence on what the narrowest total leaves for a cell with no figure, if anything."""
    keys, cell = inventory.keys, list(inventory.keys)[key]
    holders = {total for total, part, _, short in structure.sums if part == cell and not short}
    parts: dict[int, list[int]] = {keys[total]: [] for total in holders}
    for total, part, _, _ in structure.sums:
        if total in holders and part in keys:
            parts[keys[total]].append(keys[part])
    for number, numbers in sorted(parts.items(), key=lambda pair: (len(pair[1]), pair[0])):
        place, left = inventory.scratch.query(
            "left_by_total",
            cells=inventory.cells,
            area=area,
            total=number,
            parts=numbers,
            absent=ABSENT,
        ).row()
        if left is not None:
            where = f"The total at {inventory.place(*place)}"
            return f"{where} has {people(left)} more than its known parts." if left > 1e-9 else None
    return None


def misspelling(
    inventory: Inventory, structure: Structure, details: Query, absent: Query
) -> str | None:
    """A label that looks like another and has only the cells that the other lacks."""
    codes = list(inventory.areas)
    short = [area for (area,) in absent.select("distinct area").rows(FEW_LABELS)]
    held = (
        details.among("area", short)
        .grouped("area, list(distinct key), min((file_number, line))")
        .rows()
    )
    areas = {codes[area - 1]: (set(keys), place) for area, keys, place in held if area}
    expected = {inventory.keys.get(key) for key in structure.expected}
    for one, other in combinations(areas if len(short) < FEW_LABELS else (), 2):
        (first, _), (second, _) = areas[one], areas[other]
        if not first & second and first | second >= expected and _alike(one, other, 0.5):
            rare, usual = (one, other) if len(first) < len(second) else (other, one)
            seen = f" (at {inventory.place(*areas[usual][1])})"
            return _relabel(inventory, "area", rare, usual, areas[rare][1], seen)
    return _misspelt_subgroup(inventory, structure, details)


def _misspelt_subgroup(inventory: Inventory, structure: Structure, details: Query) -> str | None:
    labels = sorted({key.subgroup for key in structure.details})
    for pair in combinations(labels if len(labels) < FEW_LABELS else (), 2):
        if not _alike(*pair, 0.7):
            continue
        series = {k._replace(subgroup=""): n for n, k in enumerate(structure.details)}
        rows = [
            (inventory.keys[key], series[key._replace(subgroup="")], key.subgroup == pair[0])
            for key in structure.details
            if key.subgroup in pair
        ]
        cells = details.join(inventory.scratch.put("key, series, is_first boolean", rows), ["key"])
        labelled = cells.grouped("area, series, count(distinct is_first) as labels")
        if not labelled.where("labels = 2").count():
            sizes = cells.grouped("count(*), min((file_number, line)), is_first").rows()
            # The rarer is the misspelt one, or else the later.
            _, place, is_first = max(sizes, key=lambda row: (-row[0], row[1]))
            return _relabel(inventory, "subgroup", pair[not is_first], pair[is_first], place)
    return None


def _alike(one: str, other: str, cutoff: float) -> bool:
    return bool(get_close_matches(fold(one), [fold(other)], 1, cutoff))


def _relabel(
    inventory: Inventory, name: str, rare: str, usual: str, place: tuple[int, int], seen: str = ""
) -> str:
    return Problem(
        f"{inventory.place(*place)}: {name} '{rare}' has only cells that '{usual}'{seen} lacks.",
        [Advice({"labels": {name: {rare: usual}}}, "they are the same")],
    )


def duplicate_remedy(inventory: Inventory, one: tuple[int, int], other: tuple[int, int]) -> str:
    """Suggest a remedy for a duplicate cell, from the column in which its rows differ."""
    if one[0] != other[0]:
        return "Keep one, or say how the files differ with constants."
    table, layout = inventory.tables[one[0]]
    rows = [table.row(line) for _, line in (one, other)]
    for column, heading in enumerate(layout.header.cells):
        texts = [parse_code(row.at(column)) for row in rows]
        if heading not in layout.unused or texts[0] == texts[1]:
            continue
        known = {row.at(column) for row in table.head if row.line >= layout.first_line}
        if len(known) > 20 and not all(map(DATED.fullmatch, texts)):
            continue
        found = f"Their rows differ in '{heading}' ({listing(texts)})."
        total = next(filter(is_total, [*texts, *sorted(known)]), None)
        choose = {"where": {heading: total or texts[0]}}
        if all(map(DATED.fullmatch, texts)) and "year" in inventory.role.dimensions:
            return Problem(found, [Advice({"columns": {"year": heading}}, "that is the year")])
        if total or not inventory.role.additive or any(w in fold(heading) for w in OTHER_COUNTS):
            return Problem(f"{found} Choose one.", [choose])
        options = [
            Advice({"sum_over": [heading]}, "they are different people"),
            Advice(choose, "they are other figures for the same people"),
        ]
        if inventory.role.measure == "net_immigration":
            flows = Advice({"columns": {"direction": heading}}, "they are arrivals and departures")
            options.insert(0, flows)
        return Problem(found, options)
    if layout.unused:
        return f"Keep one, or if {listing(layout.unused, 4)} tells them apart, use where."
    return "Keep one."
