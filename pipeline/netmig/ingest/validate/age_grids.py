"""Harmonises age groups that differ between areas, and detects ages that are really codes."""

import re
from collections import defaultdict
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.errors import Advice, InputError, listing
from netmig.ingest.extract.inventory import NO_AREA, Inventory, Key
from netmig.ingest.parse.ages import finest
from netmig.ingest.parse.text import ALL, fold
from netmig.ingest.queries import Query
from netmig.ingest.remedies import worded
from netmig.ingest.validate.structure import WHOLES, Structure

# Five-year groups have about 18 to 24 codes, and no table of all ages stops that young.
HIGHEST_CODE = 25
FEWEST_CODES = 8
GROUP_HEADING = re.compile(r"gr(ou)?p|code|cat|class|band|range")


class _Pattern(NamedTuple):
    """The ages that some areas have figures for, by their places in the list of all ages."""

    # Whether these are the details of an area that is kept, which every other must then match.
    of_details: bool
    ages: list[int]
    # The file, line and area where it is first seen.
    place: tuple[int, int, int]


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
            (number, inventory.keys[key], inventory.key_number(key._replace(age=span), origin))
            for key in totals
            for origin in [(number, inventory.origins[key][1])]
        ]
        new_keys = inventory.scratch.put("file_number, key, new_key", pairs)
        moved = inventory.scratch.query("moved_cells", cells=inventory.cells, new_keys=new_keys)
        inventory.cells.replace(moved)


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
    series = _series(inventory, keys, ages)
    by_area = _patterns(inventory, series, totals)
    patterns = [_Pattern(*row) for row in by_area.grouped("of_details, ages, min(place)").rows()]
    needed: dict[AgeGroup, tuple[int, int, int]] = {}
    for of_details, numbers, place in patterns:
        for age in _needed([ages[n] for n in numbers], grid) if of_details else ():
            needed[age] = min(place, needed.get(age, place))
    if not needed:
        return
    blocks = [block for block in _merged([*grid, *needed]) if any(map(block.holds, needed))]
    dropped = []
    for of_details, numbers, place in patterns:
        given = [ages[n] for n in numbers]
        for block in blocks:
            used = _tiling([age for age in given if block.holds(age)], block)
            if not used and of_details:
                used = [age for age in grid if block.holds(age)]
                _report_incomplete_group(
                    inventory, block, [age for age in used if age in given], place
                )
            unused = (n for n, age in enumerate(ages) if block.holds(age) and age not in used)
            dropped += [(of_details, str(numbers), n) for n in unused]
    inventory.cells.replace(
        inventory.scratch.query(
            "aligned_cells",
            cells=inventory.cells,
            patterns=by_area,
            series=series,
            unused=inventory.scratch.put("of_details boolean, ages integer[], age", dropped),
        )
    )
    inventory.rekey(
        {k: k._replace(age=b) for k in keys for b in blocks if k.age and b.holds(k.age)}
    )
    age, (file_number, line, area) = min(needed.items())
    inventory.reading.warnings.append(
        f"{inventory.place(file_number, line)}: {_who(inventory, area)} has ages {age} as one "
        "group, while other areas divide them. Everyone is therefore counted in the groups "
        f"{listing(blocks)}."
    )


def _series(inventory: Inventory, keys: list[Key], ages: list[AgeGroup]) -> Query:
    """Each key with its age, and the series of keys that differ from it only in age."""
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
    return inventory.scratch.put("key, series_id, age, is_detail boolean", rows)


def _patterns(inventory: Inventory, series: Query, totals: Collection[int]) -> Query:
    unwanted = [area.number for area in inventory.areas.values() if not area.wanted]
    return inventory.scratch.query(
        "age_patterns",
        cells=inventory.cells,
        series=series,
        other_areas=[*totals, *unwanted],
        missing_marks=inventory.marks_flagged("missing"),
        sparse_files=inventory.sparse_files + inventory.files_with("missing", "zero"),
    ).store()


def _who(inventory: Inventory, area: int) -> str:
    return "it" if area == NO_AREA else f"area {list(inventory.areas)[area - 1]}"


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
        inventory.report(
            [
                f"{inventory.place(file_number, line)}: of ages {block}, {_who(inventory, area)} "
                f"has figures only for {listing(given)}. Add the others, or one figure for {block}."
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
    sums = inventory.sums_by_key(inventory.cells)
    sizes = dict.fromkeys(codes, 0.0)
    for key in keys:
        sizes[key.age.start if key.age else 0] += sums.get(key, 0)
    half = sum(sizes.values()) / 2
    totals = [code for code in (codes[0], codes[-1]) if abs(sizes[code] - half) <= half / 100]
    groups = [code for code in codes if code not in totals]
    labels = {code: f"{5 * n}-{5 * n + 4}" for n, code in enumerate(groups)}
    labels |= {groups[-1]: f"{5 * len(groups) - 5}+", **dict.fromkeys(totals, "total")}
    return {str(code): labels[code] for code in codes}
