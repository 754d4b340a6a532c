"""Checks that every area has every cell, once."""

from collections import defaultdict
from itertools import combinations

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import ABSENT, Inventory, Key, ListedArea
from netmig.ingest.parse.text import ALL, counted
from netmig.ingest.queries import Query
from netmig.ingest.remedies import worded
from netmig.ingest.validate import advice
from netmig.ingest.validate.structure import Structure

FEW_KEYS = 2_000


def check_duplicates(inventory: Inventory) -> None:
    """Cells given twice must agree, and then count once."""
    scratch = inventory.scratch
    once = "count(distinct key)"
    if len(inventory.keys) <= FEW_KEYS:
        # A bitmap of the keys is several times faster, and never spills to disk.
        once = f"bit_count(bitstring_agg(key, 0, {len(inventory.keys)}))"
    by_area = inventory.cells.grouped(f"area, count(*) as cells, {once} as once")
    cells, distinct = by_area.row("sum(cells), sum(once)")
    if cells == distinct:
        return
    wanted = inventory.wanted_cells
    rows, count = scratch.query("conflicting_copies", cells=wanted).sample(SHOWN_PROBLEMS)
    problems = []
    for (first, *others), area, key in rows:
        other = next(copy for copy in others if copy[3] != first[3])
        now, before = ("blank" if c[3] is None else f"{c[3]:,.12g}" for c in (other, first))
        problems.append(
            f"{inventory.place(*other[:3])}: a duplicate of {inventory.cell(area, key)}, which is "
            f"{now} here and {before} at {inventory.place(*first[:3])}."
        )
        # It reads the file again, so the first duplicate's remedy serves for all.
        if len(problems) == 1:
            remedy = Problem(advice.duplicate_remedy(inventory, first[:2], other[:2]))
            problems[0] = remedy.framed(f"{problems[0]} ")
    inventory.report(problems, count)
    later = scratch.query("numbered_copies", cells=wanted).where("copy_number > 1")
    first_copies, copies = later.select("file_number, line").sample(1)
    if copies and not count:
        inventory.warn(
            f"{counted(copies, 'exact duplicate')} left out. "
            f"The first is at {inventory.place(*first_copies[0])}."
        )
    firsts = scratch.query("numbered_copies", cells=inventory.cells).where("copy_number = 1")
    inventory.cells.replace(firsts.select("* exclude (copy_number)"))


def check_grid(
    inventory: Inventory, structure: Structure, details: Query, areas: dict[str, ListedArea]
) -> None:
    """Reports absent cells and overlapping periods; fills with zero where the study says so.

    A block is the cells of one birthplace, period and part. An area may lack a whole block.
    """
    scratch = inventory.scratch
    overlapping = _check_periods(inventory, structure, details)
    scoped = any(key.scope is not None for key in structure.expected)
    if not scoped and inventory.keys.keys() >= set(structure.expected):
        present = inventory.summed_terms(inventory.with_keys(details, structure.expected))
        if present.count() == len(structure.expected) * max(len(areas), 1):
            return
    blocks: dict[Key, int] = {}
    families: dict[Key, int] = {}
    rows = []
    expected = set(structure.expected)
    for key in dict.fromkeys([*structure.details, *structure.expected]):
        block = Key(key.scope, key.birthplace, period=key.period, part=key.part)
        family = block if overlapping else block._replace(period=None)
        numbers = blocks.setdefault(block, len(blocks)), families.setdefault(family, len(families))
        rows.append((inventory.key_number(key, (0, 0)), *numbers, key in expected))
    grid = scratch.put("key, block, family, expected boolean", rows)
    sparse = inventory.sparse_files if inventory.role.additive else []
    absent = scratch.query("absent_cells", details=details, grid=grid, sparse_files=sparse).store()
    _report_absent(inventory, structure, details, absent)
    _report_empty_areas(inventory, details, areas)
    _fill_absent(inventory, structure, absent.where("is_zero"))
    _warn_of_blocks(inventory, details.join(grid, ["key"]), list(blocks))


def _report_absent(
    inventory: Inventory, structure: Structure, details: Query, absent: Query
) -> None:
    unfilled = absent.where("not is_zero").select("file_number, line, area, key")
    rows, count = unfilled.sample(SHOWN_PROBLEMS)
    misspelt = absent.count() and advice.misspelling(inventory, structure, details, absent)
    if misspelt:
        text = misspelt if rows else worded(misspelt, Problem(misspelt).options)
        (inventory.problems if rows else inventory.reading.warnings).append(text)
    problems = []
    for file_number, line, area, key in rows:
        remedy = Problem("Add it.")
        if inventory.role.additive and not misspelt:
            left = advice.remainder_hint(inventory, structure, area, key)
            empty = Advice({"absent": "zero"}, "it is empty")
            remedy = remedy.framed(f"{left} ") if left else Problem(remedy, [empty])
        problems.append(
            remedy.framed(
                f"{inventory.place(file_number)}: no row for {inventory.cell(area, key)} "
                f"(those like it begin at line {line}). "
            )
        )
    inventory.report(problems, count)


def _report_empty_areas(inventory: Inventory, details: Query, areas: dict[str, ListedArea]) -> None:
    held = {area for (area,) in details.select("distinct area").rows()}
    inventory.report(
        [
            f"{inventory.place(area.file_number, area.line)}: area {code} has only totals, or "
            "other age groups than the rest. Give it the same rows as the other areas."
            for code, area in areas.items()
            if area.number not in held
        ]
    )


def _fill_absent(inventory: Inventory, structure: Structure, zeros: Query) -> None:
    if not zeros.count():
        return
    # Where the layout leaves out zeros, nothing is assumed, so nothing is flagged.
    assumed = inventory.files_with("absent", "zero")
    cell = (
        "file_number, area, key, 0 as value, if(file_number in ($assumed), $absent, null) as mark"
    )
    inventory.cells.append(zeros.select(cell, assumed=assumed, absent=ABSENT))
    structure.add_details(structure.expected)
    if count := zeros.among("file_number", assumed).count():
        inventory.warn(f"{counted(count, 'absent cell')} taken as zero, as the study says.")


def _warn_of_blocks(inventory: Inventory, cells: Query, blocks: list[Key]) -> None:
    for name, words in (("birthplace", "birthplaces"), ("part", "the categories summed over")):
        groups = defaultdict(list)
        for number, block in enumerate(blocks):
            if getattr(block, name) != ALL:
                groups[block.scope].append(number)
        for numbers in groups.values():
            held = cells.among("block", numbers)
            areas, pairs = held.row("count(distinct area), count(distinct (area, block))")
            if lacking := areas * len(numbers) - pairs:
                inventory.warn(
                    f"areas have no rows for some of {words} ({lacking:,} cases): taken as zero."
                )


def _check_periods(inventory: Inventory, structure: Structure, details: Query) -> bool:
    """Whether any periods overlap. They may, so long as no one cell has both."""
    cells = defaultdict(list)
    for key in structure.details:
        if key.period and inventory.role.events:
            cells[key._replace(period=None)].append((key.period, inventory.keys[key]))
    pairs = [
        (one, later)
        for periods in cells.values()
        for (first, one), (second, later) in combinations(sorted(periods), 2)
        if second.start <= first.end
    ]
    if pairs:
        listed = inventory.scratch.put("earlier_key, later_key", pairs)
        found = inventory.scratch.query("overlapping_periods", details=details, pairs=listed)
        rows, count = found.sample(SHOWN_PROBLEMS)
        problems = [
            f"{inventory.place(file_number, line, heading)}: {inventory.cell(area, later)} "
            f"overlaps {list(inventory.keys)[one].period} at {inventory.place(*other)}. A period "
            "includes both its ends, so the next starts a day later."
            for file_number, line, heading, area, later, one, *other in rows
        ]
        inventory.report(problems, count)
    return bool(pairs)
