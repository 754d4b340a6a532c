"""Harmonises age groups that differ between areas or files."""

from collections.abc import Collection
from contextlib import suppress
from itertools import product

from netmig.ages import UNKNOWN, AgeGroup
from netmig.errors import listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import NO_AREA, Key, known_ages, merged, overlap
from netmig.ingest.parse.ages import finest
from netmig.ingest.queries import Query


def limit_totals_to_their_files(inventory: Inventory) -> None:
    """Where each file holds some of the ages, its total over ages is the total of those."""
    spans = {}
    for number, keys in inventory.file_keys.items():
        if ages := {key.age for key in keys if key.age}:
            known = ages - {UNKNOWN} or ages
            spans[number] = AgeGroup(min(known).start, max(age.end for age in known))
    for number, span in spans.items():
        beside = any(not overlap(span, other) for other in spans.values())
        totals = [key for key in inventory.file_keys[number] if not key.age]
        if not beside or not totals or not inventory.role.additive:
            continue
        inventory.spans.add(span)
        pairs = []
        for key in totals:
            own = inventory.key_number(key._replace(age=span), (number, inventory.origins[key][1]))
            pairs.append((number, inventory.keys[key], own))
        new_keys = inventory.scratch.put("file_number, key, new_key", pairs)
        moved = inventory.query("moved_cells", cells=inventory.cells, new_keys=new_keys)
        inventory.cells.replace(moved)


def align_ages(inventory: Inventory, total_areas: Collection[str]) -> None:
    """Where an area has only a broad group, such as 15+ beside others' 25+, all take that one."""
    others = [*inventory.left_out, *(inventory.areas[code].number for code in total_areas)]
    for keys in inventory.by_scope().values() if inventory.role.additive else ():
        ages = known_ages(keys)
        if 0 < len(_finest(ages)) < len(ages):
            _align(inventory, _series(inventory, keys, ages), keys, ages, others)


def _series(inventory: Inventory, keys: list[Key], ages: list[AgeGroup]) -> Query:
    """Each key with its age's place among the ages, and its series of other ages."""
    divided = {name for key in keys for name in key.dimensions}
    if any(source.subgroups for source in inventory.sources):
        divided -= {"subgroup"}
    places = {age: place for place, age in enumerate(ages)}
    aged = (key for key in keys if key.age in places)
    traits = {k: (k.without("age"), k.age and places[k.age], divided <= k.dimensions) for k in aged}
    return inventory.key_table("series_id, age, is_detail boolean", traits)


def _align(
    inventory: Inventory, series: Query, keys: list[Key], ages: list[AgeGroup], others: list[int]
) -> None:
    """The details of the kept areas decide on the groups. The `others` follow if they can."""
    grid = _finest(ages)
    by_area = inventory.query(
        "age_patterns", cells=inventory.cells, series=series, other_areas=others
    ).store()
    patterns = by_area.grouped("of_details, ages, min(place)").rows()
    needed = [
        (age, place)
        for of_details, numbers, place in patterns
        if of_details
        for age in _needed([ages[n] for n in numbers], grid)
    ]
    if not needed:
        return
    broad = {age for age, _ in needed}
    blocks = [block for block in merged([*grid, *broad]) if any(map(block.holds, broad))]
    sparse = inventory.sparse_files or inventory.files_with("missing", "zero")
    dropped = []
    for (of_details, numbers, (*place, area)), block in product(patterns, blocks):
        given = [ages[n] for n in numbers if block.holds(ages[n])]
        used = _tiling(given, block)
        if not used and of_details:
            used = [age for age in grid if block.holds(age)]
            # Merging the groups would hide that some are missing.
            if (known := [age for age in used if age in given]) and not sparse:
                cause = f"of ages {block}, {_who(inventory, area)} has figures only for"
                remedy = f"Add the others, or one figure for {block}."
                inventory.fault(f"{cause} {listing(known)}. {remedy}", *place)
        unused = (n for n, age in enumerate(ages) if block.holds(age) and age not in used)
        dropped += [(of_details, str(numbers), n) for n in unused]
    listed = inventory.scratch.put("of_details boolean, ages integer[], age", dropped)
    inventory.cells.replace(
        inventory.query(
            "aligned_cells", cells=inventory.cells, patterns=by_area, series=series, unused=listed
        )
    )
    inventory.rekey(
        {k: k._replace(age=b) for k in keys for b in blocks if k.age and b.holds(k.age)}
    )
    age, (*place, area) = min(needed)
    cause = f"{_who(inventory, area)} has ages {age} as one group, while other areas divide them."
    inventory.warn(
        f"{cause} Everyone is therefore counted in the groups {listing(blocks)}.", *place
    )


def _who(inventory: Inventory, area: int) -> str:
    return "it" if area == NO_AREA else f"area {list(inventory.areas)[area - 1]}"


def _finest(ages: list[AgeGroup]) -> list[AgeGroup]:
    with suppress(ValueError):
        return finest(ages)
    return []


def _needed(given: list[AgeGroup], grid: list[AgeGroup]) -> list[AgeGroup]:
    """The broad groups whose people are not also counted in finer ones."""
    fine = [age for age in given if age in grid]
    alone = [age for age in given if not any(overlap(age, other) for other in fine)]
    inner = {age: [o for o in alone if o != age and age.holds(o)] for age in alone}
    whole = [age for age in alone if not _tiling(inner[age], age)]
    return [age for age in whole if not any(age in inner[other] for other in whole)]


def _tiling(ages: list[AgeGroup], block: AgeGroup) -> list[AgeGroup]:
    """The groups that cover the block exactly once, or none if they cannot."""
    groups = [block] if block in ages else _finest(ages)
    return groups if groups and (groups[0].start, groups[-1].end) == block else []
