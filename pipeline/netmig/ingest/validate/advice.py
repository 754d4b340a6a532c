"""Looks for the likeliest cause of an error, so that its remedy leads to the right answer."""

import re
from difflib import get_close_matches
from itertools import combinations
from typing import Any

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import people
from netmig.ingest.parse.text import fold, is_total, parse_code
from netmig.ingest.queries import Query
from netmig.ingest.validate.structure import Structure

# Beyond this many, the table is sparse, and its codes are not compared with each other.
FEW_LABELS = 200
DATED = re.compile(r"(\d\d?[-/.]\d\d?[-/.])?(1[89]|20)\d\d([-/.–]\d+)*")
OTHER_COUNTS = ("unit", "variant", "scenario", "measure", "indicator", "variable", "statistic")


def remainder_hint(inventory: Inventory, structure: Structure, row: Any) -> str | None:
    """A sentence on what the narrowest total leaves for a cell with no figure, if anything."""
    keys, cell = inventory.keys, list(inventory.keys)[row.key]
    holders = {total for total, part, _, short in structure.sums if part == cell and not short}
    pairs = [(keys[t], keys.get(part)) for t, part, _, _ in structure.sums if t in holders]
    cells = inventory.cells.where("area = $area", area=row.area)
    listed = inventory.scratch.put("total, part", pairs)
    found = inventory.query("left_by_totals", cells=cells, pairs=listed)
    for *_, place, left in found.rows(1) if pairs else ():
        if left > 1e-9:
            total = f"The total at {inventory.place(*place)}"
            return f"{total} has {people(left)} more than its known parts."
    return None


def misspelling(
    inventory: Inventory, structure: Structure, details: Query, absent: Query
) -> Problem | None:
    """A label that looks like another and has only the cells that the other lacks."""
    codes = list(inventory.areas)
    short = [area for (area,) in absent.select("distinct area").rows(FEW_LABELS)]
    held = details.among("area", short).grouped(
        "area, list(distinct key), min((file_number, line))"
    )
    areas = {codes[area - 1]: (set(keys), place) for area, keys, place in held.rows() if area}
    expected = {inventory.keys.get(key) for key in structure.expected}
    for one, other in combinations(areas if len(short) < FEW_LABELS else (), 2):
        (first, _), (second, _) = areas[one], areas[other]
        if not first & second and first | second >= expected and _alike(one, other, 0.5):
            rare, usual = (one, other) if len(first) < len(second) else (other, one)
            seen = f" (at {inventory.place(*areas[usual][1])})"
            return _relabel(inventory, "area", rare, usual, areas[rare][1], seen)
    return _misspelt_subgroup(inventory, structure, details)


def _misspelt_subgroup(
    inventory: Inventory, structure: Structure, details: Query
) -> Problem | None:
    labels = sorted({key.subgroup for key in structure.details})
    for pair in combinations(labels if len(labels) < FEW_LABELS else (), 2):
        if not _alike(*pair, 0.7):
            continue
        own = (key for key in structure.details if key.subgroup in pair)
        traits = {key: (key.without("subgroup"), key.subgroup == pair[0]) for key in own}
        cells = details.join(inventory.key_table("series, is_first boolean", traits), ["key"])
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
) -> Problem:
    return Problem(
        f"{inventory.place(*place)}: {name} '{rare}' has only cells that '{usual}'{seen} lacks.",
        [Advice({"labels": {name: {rare: usual}}}, "they are the same")],
    )


def duplicate_remedy(inventory: Inventory, copy: Any) -> Problem:
    """Suggest a remedy for a duplicate cell, from the column in which its rows differ."""
    file_number, first_line, _ = copy.first_place
    if file_number != copy.file_number:
        return Problem("Keep one, or say how the files differ with constants.")
    table, layout = inventory.tables[file_number]
    rows = [table.row(first_line), table.row(copy.line)]
    # Of a code and its text, the user knows the text.
    for column, heading in sorted(
        enumerate(layout.header.cells), key=lambda pair: rows[0].at(pair[0]).isdecimal()
    ):
        texts = [parse_code(row.at(column)) for row in rows]
        if heading not in layout.unused or texts[0] == texts[1]:
            continue
        known = {row.at(column) for row in table.head if row.line >= layout.first_line}
        if len(known) > 20 and not all(map(DATED.fullmatch, texts)):
            continue
        found = f"Their rows differ in '{heading}' ({listing(texts)})."
        total = next(filter(is_total, [*texts, *sorted(known)]), None)
        choices = [Advice({"where": {heading: text}}, f"only {text} is wanted") for text in texts]
        if all(map(DATED.fullmatch, texts)) and "year" in inventory.role.dimensions:
            return Problem(found, [Advice({"columns": {"year": heading}}, "that is the year")])
        if total:
            return Problem(f"{found} Choose one.", [{"where": {heading: total}}])
        if not inventory.role.additive or any(word in fold(heading) for word in OTHER_COUNTS):
            return Problem(f"{found} Choose one.", choices)
        options = [Advice({"sum_over": [heading]}, "they are different people"), *choices]
        if inventory.role.measure == "net_immigration":
            flows = Advice({"columns": {"direction": heading}}, "they are arrivals and departures")
            options.insert(0, flows)
        return Problem(found, options)
    unused = layout.unused and f", or if {listing(layout.unused, 4)} tells them apart, use where"
    return Problem(f"Keep one{unused or ''}.")
