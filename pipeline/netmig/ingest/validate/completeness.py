"""Checks that every area has every cell, once."""

from collections import defaultdict
from itertools import combinations
from typing import Any

from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import ABSENT, Key
from netmig.ingest.parse.text import counted
from netmig.ingest.queries import Query
from netmig.ingest.validate import advice
from netmig.ingest.validate.structure import Structure

FEW_KEYS = 2_000


def check_duplicates(inventory: Inventory) -> None:
    """Cells given twice must agree, and then count once."""
    once = "count(distinct key)"
    if len(inventory.keys) <= FEW_KEYS:
        # A bitmap of the keys is several times faster, and never spills to disk.
        once = f"bit_count(bitstring_agg(key, 0, {len(inventory.keys)}))"
    if not inventory.cells.grouped(f"area, count(*) > {once} as twice").where("twice").count():
        return
    copies = inventory.query("numbered_copies", cells=inventory.select())
    conflicts, count = inventory.findings(inventory.query("conflicting_copies", copies=copies))
    if conflicts:
        _report_conflicts(inventory, conflicts, count)
    else:
        rows, count = inventory.findings(
            copies.where("copy_number > 1").select("file_number, line"), 1
        )
        for row in rows:
            left_out = f"{counted(count, 'exact duplicate')} left out"
            inventory.warn(f"{left_out}. The first is at {row.place}.")
    copies = inventory.query("numbered_copies", cells=inventory.cells)
    firsts = copies.where("copy_number = 1")
    inventory.cells.replace(firsts.select("* exclude (copy_number, first_place, first_value)"))


def _report_conflicts(inventory: Inventory, rows: list[Any], count: int) -> None:
    def cause(row: Any) -> str:
        now, before = ("blank" if v is None else f"{v:,.12g}" for v in (row.value, row.first_value))
        said = f"{row.place}: a duplicate of {row.cell}, which is {now} here and {before} at "
        return f"{said}{inventory.place(*row.first_place)}."

    # It reads the file again, so the first duplicate's remedy serves for all.
    remedy = advice.duplicate_remedy(inventory, rows[0])
    if remedy.options and count > 1:
        # An option is for the whole table, so the other lines need no looking at.
        every = f"In all, {counted(count, 'cell')} have duplicates."
        inventory.report([remedy.framed(f"{cause(rows[0])} {every} ")])
    else:
        inventory.report([remedy.framed(f"{cause(rows[0])} "), *map(cause, rows[1:])], count)


def _block(key: Key) -> Key:
    """A block is the cells of one birthplace, period and part. An area may lack a whole block."""
    return Key(key.scope, key.birthplace, period=key.period, part=key.part)


def check_grid(inventory: Inventory, structure: Structure) -> None:
    """Reports absent cells and overlapping periods; fills with zero where the study says so."""
    details, expected = inventory.select(structure.details), set(structure.expected)
    overlapping = _check_periods(inventory, structure, details)
    if inventory.keys.keys() >= expected and all(key.scope is None for key in expected):
        present = sum(tally.cells for tally in inventory.tally(expected))
        if inventory.has_terms:
            present = inventory.summed_terms(inventory.select(expected)).count()
        if present == len(expected) * max(len(inventory.kept_areas), 1):
            return
    traits = {}
    for key in [*structure.details, *structure.expected]:
        inventory.key_number(key, (0, 0))
        family = _block(key if overlapping else key.without("period"))
        traits[key] = _block(key), family, key in expected
    grid = inventory.key_table("block, family, expected boolean", traits)
    absent = inventory.query("absent_cells", details=details, grid=grid).store()
    _report_absent(inventory, structure, details, absent)
    _report_empty_areas(inventory, details)
    _fill_absent(inventory, structure, absent.where("is_zero"))
    _warn_of_blocks(inventory, details, list(traits))


def _report_absent(
    inventory: Inventory, structure: Structure, details: Query, absent: Query
) -> None:
    unfilled = absent.where("not is_zero")
    if misspelt := absent.count() and advice.misspelling(inventory, structure, details, absent):
        if unfilled.count():
            inventory.report([misspelt])
        else:
            inventory.reading.warnings.append(misspelt)

    def cause(row: Any) -> str:
        said = f"no row for {row.cell} (those like it begin at line {row.block_line})."
        if misspelt or not inventory.role.additive:
            return f"{said} Add it."
        if left := advice.remainder_hint(inventory, structure, row):
            return f"{said} {left} Add it."
        return Problem(f"{said} Add it.", [Advice({"absent": "zero"}, "it is empty")])

    inventory.refuse(unfilled, cause)


def _report_empty_areas(inventory: Inventory, details: Query) -> None:
    held = {area for (area,) in details.select("distinct area").rows()}
    cause = "has only totals, or other age groups than the rest. Give it the same rows as the"
    for code, area in inventory.kept_areas.items():
        if area.number not in held:
            inventory.fault(f"area {code} {cause} other areas.", *area.place)


def _fill_absent(inventory: Inventory, structure: Structure, zeros: Query) -> None:
    if not zeros.count():
        return
    # Where the layout leaves out zeros, nothing is assumed, so nothing is flagged.
    assumed = inventory.files_with("absent", "zero")
    cell = "file_number, area, key, 0 as value, if(file_number in ($files), $mark, null) as mark"
    inventory.cells.append(zeros.select(cell, files=assumed, mark=ABSENT))
    structure.add_details(structure.expected)
    if count := zeros.among("file_number", assumed).count():
        inventory.warn(f"{counted(count, 'absent cell')} taken as zero, as the study says.")


def _warn_of_blocks(inventory: Inventory, details: Query, keys: list[Key]) -> None:
    for name, words in (("birthplace", "birthplaces"), ("part", "the categories summed over")):
        divided = [key for key in keys if name in key.dimensions]
        for scope in dict.fromkeys(key.scope for key in divided):
            blocks = {key: (_block(key),) for key in divided if key.scope == scope}
            held = details.join(inventory.key_table("block", blocks), ["key"])
            areas, pairs = held.row("count(distinct area), count(distinct (area, block))")
            if lacking := areas * len({*blocks.values()}) - pairs:
                cause = f"areas have no rows for some of {words} ({lacking:,} cases)"
                inventory.warn(f"{cause}: taken as zero.")


def _check_periods(inventory: Inventory, structure: Structure, details: Query) -> bool:
    """Whether any periods overlap. They may, so long as no one cell has both."""
    series = defaultdict(list)
    for key in structure.details:
        if key.period and inventory.role.events:
            series[key.without("period")].append((key.period, inventory.keys[key]))
    pairs = [
        (one, later, str(first))
        for periods in series.values()
        for (first, one), (second, later) in combinations(sorted(periods), 2)
        if second.start <= first.end
    ]
    if pairs:
        listed = inventory.scratch.put("earlier_key, later_key, period varchar", pairs)
        inventory.refuse(
            inventory.query("overlapping_periods", details=details, pairs=listed),
            lambda row: (
                f"{row.cell} overlaps {row.period} at {inventory.place(*row.earlier_place)}. "
                "A period includes both its ends, so the next starts a day later."
            ),
        )
    return bool(pairs)
