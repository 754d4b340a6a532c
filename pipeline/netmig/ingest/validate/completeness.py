"""Checks that every area has every cell, once."""

from collections import defaultdict
from itertools import combinations

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import ABSENT, Inventory, Key, ListedArea
from netmig.ingest.parse.text import ALL, counted
from netmig.ingest.remedies import worded
from netmig.ingest.scratch import among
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
    ((cells, distinct),) = scratch.rows(
        f"""select sum(cells), sum(once)
        from (select count(*) as cells, {once} as once from ingest_cells group by area)"""
    )
    if cells == distinct:
        return
    rows, count = scratch.sample(
        f"""select list((file_number, line, heading, value) order by file_number, line, heading),
            area, key
        from ingest_cells where {inventory.wanted} group by area, key
        having min(value) <> max(value) or count(value) between 1 and count(*) - 1""",
        SHOWN_PROBLEMS,
    )
    problems = []
    for (first, *later), area, key in rows:
        other = next(copy for copy in later if copy[3] != first[3])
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
    copy = "row_number() over (partition by area, key order by file_number, line, heading)"
    query = (
        f"select file_number, line from ingest_cells where {inventory.wanted} qualify {copy} > 1"
    )
    first_copies, copies = scratch.sample(query, 1)
    if copies and not count:
        inventory.warn(
            f"{counted(copies, 'exact duplicate')} left out. "
            f"The first is at {inventory.place(*first_copies[0])}."
        )
    scratch.table("ingest_cells", f"from ingest_cells qualify {copy} = 1")


def check_grid(inventory: Inventory, structure: Structure, areas: dict[str, ListedArea]) -> None:
    """Reports absent cells and overlapping periods; fills with zero where the study says so.

    A block is the cells of one birthplace, period and part. An area may lack a whole block.
    """
    scratch = inventory.scratch
    overlapping = _check_periods(inventory, structure)
    present = [inventory.keys[key] for key in structure.expected if key in inventory.keys]
    if len(present) == len(structure.expected):
        cells = "(select distinct area, key from ingest_details)"
        cells = cells if inventory.has_terms else "ingest_details"
        found = scratch.count(f"{cells} where {among('key', present)}")
        if found == len(present) * max(len(areas), 1) and all(
            k.scope is None for k in structure.expected
        ):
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
    columns = {"key": "integer", "block": "integer", "family": "integer", "expected": "boolean"}
    scratch.put("ingest_pairs", columns, rows)
    zero = inventory.sparse_files if inventory.role.additive else []
    scratch.table(
        "ingest_listed",
        f"""with held as (
            select area, block, family, min(file_number) as file_number,
                arg_min(line, (file_number, line)) as line
            from ingest_details join ingest_pairs using (key) group by all
        ), wanted as (
            select file_number, line, area, key
            from held join ingest_pairs using (block) where expected
            union all
            select file_number, line, area, key
            from held join ingest_pairs using (family)
            where expected and {among("file_number", zero)}
        )
        select min(file_number) as file_number, min(line) as line, area, key,
            bool_or({among("file_number", zero)}) as filled
        from wanted anti join ingest_details using (area, key) group by all""",
    )
    _report_absent(inventory, structure, areas)
    _fill_absent(inventory, structure)
    _warn_of_blocks(inventory, list(blocks))


def _report_absent(
    inventory: Inventory, structure: Structure, areas: dict[str, ListedArea]
) -> None:
    rows, count = inventory.scratch.sample(
        "select file_number, line, area, key from ingest_listed where not filled", SHOWN_PROBLEMS
    )
    misspelt = inventory.scratch.count("ingest_listed") and advice.misspelling(inventory, structure)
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
    held = {area for (area,) in inventory.scratch.rows("select distinct area from ingest_details")}
    inventory.report(
        [
            f"{inventory.place(area.file_number, area.line)}: area {code} has only totals, or "
            "other age groups than the rest. Give it the same rows as the other areas."
            for code, area in areas.items()
            if area.number not in held
        ]
    )


def _fill_absent(inventory: Inventory, structure: Structure) -> None:
    scratch = inventory.scratch
    assumed = among("file_number", inventory.files_with("absent", "zero"))
    if not scratch.count("ingest_listed where filled"):
        return
    scratch.rows(
        f"""insert into ingest_cells
        select file_number, null, null, area, key, 0, if({assumed}, {ABSENT}, null)
        from ingest_listed where filled"""
    )
    structure.details = list(dict.fromkeys([*structure.details, *structure.expected]))
    if count := scratch.count(f"ingest_listed where filled and {assumed}"):
        inventory.warn(f"{counted(count, 'absent cell')} taken as zero, as the study says.")


def _warn_of_blocks(inventory: Inventory, blocks: list[Key]) -> None:
    for name, words in (("birthplace", "birthplaces"), ("part", "the categories summed over")):
        groups = defaultdict(list)
        for number, block in enumerate(blocks):
            if getattr(block, name) != ALL:
                groups[block.scope].append(number)
        for numbers in groups.values():
            held = f"ingest_details join ingest_pairs using (key) where {among('block', numbers)}"
            ((areas, pairs),) = inventory.scratch.rows(
                f"select count(distinct area), count(distinct (area, block)) from {held}"
            )
            if lacking := areas * len(numbers) - pairs:
                inventory.warn(
                    f"areas have no rows for some of {words} ({lacking:,} cases): taken as zero."
                )


def _check_periods(inventory: Inventory, structure: Structure) -> bool:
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
        inventory.scratch.put("ingest_pairs", {"one": "integer", "later": "integer"}, pairs)
        rows, count = inventory.scratch.sample(
            """select b.file_number, b.line, b.heading, b.area, later, one, a.file_number, a.line
            from ingest_pairs
            join ingest_details as a on a.key = one
            join ingest_details as b on b.key = later and b.area = a.area""",
            SHOWN_PROBLEMS,
        )
        problems = [
            f"{inventory.place(file_number, line, heading)}: {inventory.cell(area, later)} "
            f"overlaps {list(inventory.keys)[one].period} at {inventory.place(*other)}. A period "
            "includes both its ends, so the next starts a day later."
            for file_number, line, heading, area, later, one, *other in rows
        ]
        inventory.report(problems, count)
    return bool(pairs)
