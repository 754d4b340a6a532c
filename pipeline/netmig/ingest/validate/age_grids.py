"""Harmonises age groups that differ between areas, and detects ages that are really codes."""

import re
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.errors import Advice, InputError, listing
from netmig.ingest.extract.inventory import NO_AREA, Inventory, Key
from netmig.ingest.parse.ages import finest
from netmig.ingest.parse.text import ALL, fold
from netmig.ingest.remedies import worded
from netmig.ingest.scratch import among
from netmig.ingest.validate.structure import WHOLES, Structure

# Five-year groups have about 18 to 24 codes, and no table of all ages stops that young.
HIGHEST_CODE = 25
FEWEST_CODES = 8
GROUP_HEADING = re.compile(r"gr(ou)?p|code|cat|class|band|range")


def limit_totals_to_their_files(inventory: Inventory) -> None:
    """Where each file holds some of the ages, its total over ages is the total of those."""
    spans = {}
    for number, keys in inventory.file_keys.items():
        if ages := {key.age for key in keys if key.age}:
            known = ages - {UNKNOWN} or ages
            spans[number] = AgeGroup(min(known).start, max(age.end for age in known))
    for number, span in spans.items():
        beside = any(o.end < span.start or o.start > span.end for o in spans.values())
        totals = [key for key in inventory.file_keys[number] if not key.age]
        if not beside or not totals or not inventory.role.additive:
            continue
        inventory.spans.add(span)
        pairs = [
            (inventory.keys[key], inventory.key_number(key._replace(age=span), (number, line)))
            for key in totals
            for line in [inventory.origins[key][1]]
        ]
        inventory.scratch.put("ingest_pairs", {"old": "integer", "new": "integer"}, pairs)
        inventory.scratch.rows(
            f"""update ingest_cells set key = new from ingest_pairs
            where key = old and file_number = {number}"""
        )


def align_ages(inventory: Inventory, total_areas: Collection[int]) -> None:
    """Where an area has only a broad group, such as 15+ beside others' 25+, all take that one."""
    scopes = defaultdict(list)
    for key in inventory.keys:
        scopes[key.scope].append(key)
    for keys in scopes.values() if inventory.role.additive else ():
        ages = {key.age for key in keys if key.age} - {UNKNOWN}
        try:
            grid = finest(ages)
        except ValueError:
            continue
        if len(grid) < len(ages):
            _align(inventory, keys, grid, total_areas)


def _align(
    inventory: Inventory, keys: list[Key], grid: list[AgeGroup], totals: Collection[int]
) -> None:
    ages = sorted({key.age for key in keys if key.age} - {UNKNOWN})
    patterns = _patterns(inventory, keys, ages, totals)
    needed: dict[AgeGroup, tuple[int, int, int]] = {}
    for pattern, place in patterns.items():
        for age in _needed([ages[n] for n in pattern[1:]], grid) if pattern[0] else ():
            needed[age] = min(place, needed.get(age, place))
    if not needed:
        return
    blocks = [block for block in _merged([*grid, *needed]) if any(map(block.holds, needed))]
    dropped = []
    for pattern, place in patterns.items():
        given = [ages[n] for n in pattern[1:]]
        for block in blocks:
            used = _tiling([age for age in given if block.holds(age)], block)
            if not used and pattern[0]:
                used = [age for age in grid if block.holds(age)]
                _report_incomplete_group(
                    inventory, block, [age for age in used if age in given], place
                )
            unused = (n for n, age in enumerate(ages) if block.holds(age) and age not in used)
            dropped += [(str(list(pattern)), n) for n in unused]
    inventory.scratch.put("ingest_pairs", {"pattern": "integer[]", "age": "integer"}, dropped)
    inventory.scratch.table(
        "ingest_cells",
        """from ingest_cells anti join (
            from ingest_listed join ingest_members using (series)
            join ingest_pairs using (pattern, age)
        ) using (area, key)""",
    )
    inventory.rekey(
        {k: k._replace(age=b) for k in keys for b in blocks if k.age and b.holds(k.age)}
    )
    age, (file_number, line, area) = min(needed.items())
    who = "it" if area == NO_AREA else f"area {list(inventory.areas)[area - 1]}"
    inventory.reading.warnings.append(
        f"{inventory.place(file_number, line)}: {who} has ages {age} as one group, while other "
        f"areas divide them. Everyone is therefore counted in the groups {listing(blocks)}."
    )


def _patterns(
    inventory: Inventory, keys: list[Key], ages: list[AgeGroup], totals: Collection[int]
) -> dict[tuple[int, ...], tuple[int, int, int]]:
    """The sets of ages that have figures, each after a 1 if it is that of some area's details.

    Gives where each first is, and leaves each area's patterns in `ingest_listed`.
    """
    divided = {n for n, whole in WHOLES.items() if any(getattr(k, n) != whole for k in keys)}
    if any(file.source.subgroups for file in inventory.request.files):
        divided -= {"subgroup"}
    numbers = {age: number for number, age in enumerate(ages)}
    series: dict[Key, int] = {}
    rows = [
        (
            inventory.keys[key],
            series.setdefault(key._replace(age=None), len(series)),
            numbers[key.age],
            all(getattr(key, name) not in (ALL, None) for name in divided),
        )
        for key in keys
        if key.age in numbers
    ]
    columns = {"key": "integer", "series": "integer", "age": "integer", "detail": "boolean"}
    inventory.scratch.put("ingest_members", columns, rows)
    # Where the study leaves out empty cells, an empty broad group is no evidence.
    sparse = inventory.sparse_files + inventory.files_with("missing", "zero")
    given = f"""not {inventory.marked("missing")}
        and not (value is not distinct from 0 and {among("file_number", sparse)})"""
    inventory.scratch.table(
        "ingest_listed",
        f"""select area, series, min((file_number, line, area)) as place,
            [(bool_and(detail) and {inventory.wanted} and not {among("area", totals)})::integer]
            || coalesce(list_sort(list(distinct age) filter ({given})), []) as pattern
        from ingest_cells join ingest_members using (key) group by area, series""",
    )
    found = inventory.scratch.rows("select pattern, min(place) from ingest_listed group by 1")
    return {tuple(pattern): place for pattern, place in sorted(found)}


def _overlap(one: AgeGroup, other: AgeGroup) -> bool:
    return one.start <= other.end and other.start <= one.end


def _needed(given: list[AgeGroup], grid: list[AgeGroup]) -> list[AgeGroup]:
    """The broad groups whose people are not also counted in finer ones."""
    fine = [age for age in given if age in grid]
    alone = [age for age in given if not any(_overlap(age, other) for other in fine)]
    inner = {age: [o for o in alone if o != age and age.holds(o)] for age in alone}
    whole = [age for age in alone if not _tiling(inner[age], age)]
    return [age for age in whole if not any(age in inner[other] for other in whole)]


def _tiling(ages: list[AgeGroup], block: AgeGroup) -> list[AgeGroup]:
    """The groups that cover the block exactly once, or none if they cannot."""
    with suppress(ValueError):
        groups = [block] if block in ages else finest(ages)
        if groups and (groups[0].start, groups[-1].end) == block:
            return groups
    return []


def _merged(ages: list[AgeGroup]) -> list[AgeGroup]:
    blocks: list[AgeGroup] = []
    for age in sorted(ages):
        if blocks and _overlap(blocks[-1], age):
            blocks[-1] = AgeGroup(blocks[-1].start, max(blocks[-1].end, age.end))
        else:
            blocks.append(age)
    return blocks


def _report_incomplete_group(
    inventory: Inventory, block: AgeGroup, given: list[AgeGroup], place: tuple[int, int, int]
) -> None:
    """Report missing ages now, since merging the groups would hide them."""
    treated = inventory.sparse_files + inventory.files_with("missing", "zero")
    if given and not treated:
        file_number, line, area = place
        who = "it" if area == NO_AREA else f"area {list(inventory.areas)[area - 1]}"
        inventory.report(
            [
                f"{inventory.place(file_number, line)}: of ages {block}, {who} has figures only "
                f"for {listing(given)}. Add the others, or one figure for {block}."
            ]
        )


def check_age_codes(inventory: Inventory, structure: Structure) -> None:
    """Ages that run from 0 to about 17 are more often the codes of groups than years of age."""
    if inventory.role.measure in ("births", "weight") or not inventory.role.additive:
        return
    keys = [key for key in structure.details if key.age and key.age != UNKNOWN]
    ages = sorted({key.age for key in keys if key.age})
    codes = [age.start for age in ages]
    single = all(age.end in (age.start, OPEN) for age in ages)
    if len(codes) < 3 or not single or codes[0] > 1 or codes[-1] > HIGHEST_CODE:
        return
    file_number, line = inventory.origins[max(keys, key=lambda key: key.age or UNKNOWN)]
    layout, source = inventory.tables[file_number][1], inventory.request.files[file_number].source
    if source.last_age == "closed" or (ages[-1].is_open and not source.last_age):
        return
    fields = (field for name, field in layout.fields.items() if name.startswith("age"))
    heading = next((layout.header.at(field.columns[0]) for field in fields), "")
    cause = (
        f"{inventory.place(file_number, line)}: the ages run from {codes[0]} to {codes[-1]}, so "
        "they are probably the codes of age groups. Say what they mean, as the publisher "
        "lists them."
    )
    options = [
        Advice({"labels": {"age": _fives(inventory, keys, codes)}}, "they are five-year groups"),
        Advice({"last_age": "closed"}, "they are years of age, and nobody older is counted"),
    ]
    if GROUP_HEADING.search(fold(heading)) and not source.last_age:
        raise InputError(cause, options)
    if len(codes) >= FEWEST_CODES and (not source.last_age or GROUP_HEADING.search(fold(heading))):
        inventory.reading.warnings.append(worded(cause, options))


def _fives(inventory: Inventory, keys: list[Key], codes: list[int]) -> dict[str, str]:
    sums = dict(inventory.scratch.rows("select key, sum(value) from ingest_cells group by key"))
    sizes = dict.fromkeys(codes, 0.0)
    for key in keys:
        sizes[key.age.start if key.age else 0] += sums.get(inventory.keys[key]) or 0
    half = sum(sizes.values()) / 2
    totals = [code for code in (codes[0], codes[-1]) if abs(sizes[code] - half) <= half / 100]
    groups = [code for code in codes if code not in totals]
    labels = {code: f"{5 * n}-{5 * n + 4}" for n, code in enumerate(groups)}
    labels |= {groups[-1]: f"{5 * len(groups) - 5}+", **dict.fromkeys(totals, "total")}
    return {str(code): labels[code] for code in codes}
