"""Finds the subgroups, birthplaces and other categories that are sums of others."""

import re
from collections import defaultdict
from math import isclose

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import Key, people
from netmig.ingest.parse.text import ALL, fold
from netmig.ingest.validate.structure import Structure
from netmig.ingest.validate.sums.hidden_totals import HiddenTotals

NOUNS = {
    "subgroup": "subgroup",
    "birthplace": "birthplace",
    "part": "category",
    "scope": "component",
}
# As in 'All ethnicities' or 'Both Hispanic Origins', but not 'All other races'.
SOUNDS_WHOLE = re.compile(
    r"0+$|t$|(?!.*\b(others?|not|non)\b).*\b(all|any|both|tot|totale?|overall|everyone|alle|tous"
    r"|toutes|tod[oa]s|ambos|insgesamt|gesamt)\b"
)


def drop_total_categories(inventory: Inventory, structure: Structure) -> bool:
    """Whether any were found, so that the structure must be worked out again.

    Where the study chooses its subgroups they stay, as classes that show what overlaps.
    """
    changes: dict[Key, Key | None] = {}
    overlapping = False
    for name in NOUNS if inventory.role.additive else ():
        labels = list(dict.fromkeys(getattr(key, name) for key in structure.details))
        chosen = name == "subgroup" and bool(structure.recipe)
        if len(labels) < 2 or (name == "subgroup" and inventory.classes):
            continue
        found = _search(inventory, structure, name, labels)
        totals = {labels[member]: found.leaves(member) for member in found.parts}
        if chosen:
            known = {t: leaves for t, leaves in totals.items() if leaves and t != ALL}
            inventory.classes |= {t: frozenset(labels[n] for n in known[t]) for t in known}
            overlapping |= bool(known)
            continue
        totals.pop(ALL, None)
        changes |= {key: None for key in inventory.keys if getattr(key, name) in totals}
        if totals:
            inventory.note(f"sums of other {name}s, not counted again: {listing(totals)}.")
        _warn(inventory, found, name, labels)
    inventory.rekey(changes)
    return bool(changes) or overlapping


def _search(
    inventory: Inventory, structure: Structure, name: str, labels: list[str]
) -> HiddenTotals:
    members = {label: number for number, label in enumerate(labels)}
    traits = {key: (members[getattr(key, name)], key.without(name)) for key in structure.details}
    width = len({series for _, series in traits.values()})
    placed = inventory.select().join(inventory.key_table("member, series", traits).store(), ["key"])
    # Areas are numbered from 1, and a file without any has 0.
    cell = "member, greatest(area - 1, 0)::bigint * $width + series as cell, value"
    cells = placed.select(cell, width=width)
    found = HiddenTotals.of(inventory, cells, len(labels), width * max(1, len(inventory.areas)))
    found.named = {members[label] for label in labels if SOUNDS_WHOLE.match(fold(label))}
    found.search(range(len(labels)))
    # A category that is a little more than others may be a wider one, which the study wants.
    for member in found.short:
        del found.parts[member]
        found.doubtful.add(member)
    return found


def _warn(inventory: Inventory, found: HiddenTotals, name: str, labels: list[str]) -> None:
    sizes = {member: found.size(member) for member in found.left(range(len(labels))).tolist()}
    largest = max(sizes, key=sizes.__getitem__, default=None)
    suspects = defaultdict(list)
    for member, size in sizes.items():
        is_rest = member in found.doubtful and isclose(2 * size, sum(sizes.values()))
        if labels[member] == ALL or len(sizes) < 2:
            continue
        if member in found.doubtful:
            cause = f"is {'nearly ' * (member in found.short)}the sum of others, possibly by chance"
        elif member == largest and [*(sizes.keys() & found.named)] == [member]:
            cause = "is named like a total, but is not the sum of the others"
        else:
            continue
        if is_rest or not labels[member].isdecimal():
            suspects[cause].append(member)
    summed = dict.fromkeys(column for one in inventory.sources for column in one.sum_over)
    columns = {"scope": ["component", "area"], "part": [*summed]}.get(name, [name])
    for cause, (member, *others) in suspects.items():
        texts = [labels[one] for one in (member, *others)]
        said = f"{NOUNS[name]} '{texts[0]}' {cause}, and its {people(sizes[member])} are counted "
        said += "beside theirs."
        if others:
            said += f" The same goes for {listing(map(repr, texts[1:]))}."
        dropped, when = (texts, "they are totals") if others else (texts[0], "it is a total")
        inventory.warn(Problem(said, [Advice({"exclude": {n: dropped}}, when) for n in columns]))
