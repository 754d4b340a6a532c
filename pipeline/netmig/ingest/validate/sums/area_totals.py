"""Finds the areas that are sums of others: states among counties, a nation among its regions."""

import re
from fnmatch import fnmatchcase

from netmig.errors import Advice, Problem, listing, suggestion
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import people
from netmig.ingest.files.packaged import us_states
from netmig.ingest.parse.area_codes import OUTLYING
from netmig.ingest.parse.text import is_total, same_label
from netmig.ingest.queries import Query
from netmig.ingest.validate import totals
from netmig.ingest.validate.structure import Structure
from netmig.ingest.validate.sums.coded_totals import Families, coded_totals, country_groups, near
from netmig.ingest.validate.sums.hidden_totals import MANY_PARTS, HiddenTotals
from netmig.ingest.validate.sums.marked_parts import marked_parts
from netmig.ingest.validate.sums.sum_search import UNLISTED

SOUNDS_WHOLE = re.compile(r"(?i)\b(sub-?)?total\b|^all\b|^world$")
# Cells in so many differing shares do not sum to another area by chance.
CONVINCING_SHARES = 10
MOST_PEOPLE = 0.9


def named_totals(inventory: Inventory) -> set[str]:
    """The areas that the study calls totals, or else those whose names or codes do."""
    if stated := _stated(inventory):
        return {code for labels in stated for text in labels for code in _named(text, inventory)}
    return {code for code in inventory.areas if _is_whole(code, inventory)}


def drop_total_areas(inventory: Inventory, structure: Structure, named: set[str]) -> Query | None:
    """Finds totals by their names, codes or details. Pairs those that can be checked with parts."""
    areas, stated = inventory.areas, _stated(inventory)
    if len(areas) < 2:
        return None
    details = inventory.select(structure.details, every_area=True)
    sums = dict(details.grouped("area, sum(value)").rows())
    sizes = {code: sums.get(area.number) or 0 for code, area in areas.items()}
    unlisted = {*named, *inventory.reading.void_areas}
    others = [code for code in areas if code not in unlisted]
    families = coded_totals(others, sizes, inventory, structure) if all(stated) else {}
    if all(stated):
        marked = marked_parts([*named, *families], sizes, inventory)
        within = {*marked.leave_out_some_parts(inventory)}
        families, others = _with(families, marked.totals), [c for c in others if c not in within]
        # Their figures seldom show it, as their members change and other countries stand by them.
        families |= {code: [] for code in country_groups(others) if code not in families}
    leaves = [code for code in others if code not in families]
    found: Families = {}
    inexact: set[str] = set()
    counties = inventory.us_codes and all(len(c) == 5 and c.isdecimal() for c in leaves)
    if all(stated) and (not counties or _as_large_as_the_rest(leaves, sizes)):
        found, inexact = _by_sums(leaves, named, families, sizes, details, inventory)
        marked = marked_parts([*named, *families, *found], sizes, inventory)
        marked.warn(inventory)
        found = _with(found, marked.totals)
        leaves = [code for code in leaves if code not in found]
        families = {c: [m for m in ms if m not in found] for c, ms in families.items()} | found
    partial, everyone = False, sum(sizes[code] for code in leaves)
    for code in named:
        # Of several totals, or of one that is far too small, which areas it holds is not known.
        small = stated and sizes[code] < MOST_PEOPLE * everyone
        families[code] = leaves if len(named) == 1 and not small else []
        if inventory.us_codes and not is_total(code):
            families[code] = [leaf for leaf in families[code] if leaf[:2] not in OUTLYING]
            partial = len({leaf[:2] for leaf in leaves} & us_states().keys()) < len(us_states())
    dropped = _beside_their_parts(families, leaves, inventory)
    if summed := [code for code in dropped if families[code] or code in found]:
        inventory.note(f"totals of other areas, not counted again: {listing(summed, 4)}.")
    if unchecked := sorted(set(dropped) - set(summed)):
        inventory.warn(
            f"areas left out as totals, with no parts to check: {listing(unchecked)}. They hold "
            f"{people(sum(sizes[code] for code in unchecked))}."
        )
    # The areas that the study leaves out cannot stop it, so a total with any is not checked.
    exact = (code for code in summed if code not in inexact)
    checked = {c: families[c] for c in exact if all(areas[m].wanted for m in families[c])}
    inventory.total_areas = dropped
    inventory.leave_out(dropped)
    pairs = [
        (areas[code].number, areas[member].number, 1, partial and code in named)
        for code, members in checked.items()
        for member in members
    ]
    return inventory.scratch.put(totals.PAIRS, pairs).store() if pairs else None


def _with(families: Families, more: Families) -> Families:
    """Both kinds of total. A part that proves to be a total gives way to its own parts."""
    return {c: [n for m in ms for n in more.get(m, [m])] for c, ms in families.items()} | more


def _beside_their_parts(families: Families, leaves: list[str], inventory: Inventory) -> list[str]:
    """The wanted totals, but for those that the study chose in place of their parts."""
    areas = inventory.areas
    has_leaves = any(areas[code].wanted for code in leaves)
    wanted = [code for code in families if areas[code].wanted]
    chosen: set[str] = set()
    held: set[str] = set()
    for code in sorted(wanted, key=lambda code: (len(families[code]), -len(code))):
        parts = families[code]
        beside = has_leaves and (not parts or any(areas[part].selected for part in parts))
        if not beside and held.isdisjoint(parts):
            chosen.add(code)
            held.update(parts)
    return [code for code in wanted if code not in chosen]


def _stated(inventory: Inventory) -> list[list[str]]:
    return [source.total_areas for source in inventory.sources if source.total_areas is not None]


def _by_sums(
    codes: list[str],
    named: set[str],
    by_code: Families,
    sizes: dict[str, float],
    details: Query,
    inventory: Inventory,
) -> tuple[Families, set[str]]:
    """Areas under any code that are sums of others, and those of them that may not be exact."""
    areas, names = inventory.areas, ["", *inventory.areas]
    cells = details.select("area as member, key as cell, value")
    search = HiddenTotals.of(inventory, cells, len(names), len(inventory.keys))
    search.named = {areas[c].number for c in codes if SOUNDS_WHOLE.search(areas[c].name or c)}
    in_file = [areas[code].number for code in codes]
    in_code_order = sorted(in_file, key=lambda n: names[n].zfill(20 * names[n].isdecimal()))
    search.search(in_file, in_code_order)
    if len(search.parts) == 1 and len(codes) <= MANY_PARTS and not search.named:
        _doubt_a_lone_sum(search, len(codes))
    for code in named if search.doubtful else ():
        search.settle_by(areas[code].number, in_file)
    found = {names[n]: [names[leaf] for leaf in search.leaves(n)] for n in search.parts}
    if dropped := [*named, *found]:
        largest = areas[max(dropped, key=sizes.__getitem__)].number
        _hold_against(largest, search, [in_file, in_code_order], dropped, inventory)
    kept = [code for code in codes if code not in found]
    placed = {member for members in by_code.values() for member in members}
    whole = _as_large_as_the_rest(kept, sizes)
    doubted = [names[number] for number in sorted(search.doubtful)]
    if whole and (whole in doubted or len(kept) > MANY_PARTS) and areas[whole].wanted:
        doubted = [code for code in doubted if code != whole]
        cause = f"area {whole} is as large as all the others together, yet counts as an area."
        none = [] if dropped or by_code else [_as_totals([], "not")]
        inventory.warn(Problem(cause, [_as_totals([*named, whole], "it is their total"), *none]))
    elif (first := _outweighs_the_rest(kept, sizes)) and areas[first].wanted:
        cause = f"area {first} is larger than all the others together, yet counts as an area."
        advice = _as_totals([*named, *doubted, first], "they lie within it")
        inventory.warn(Problem(cause, [advice]))
    outside = [names[n] for n in search.outsiders(in_file) if names[n] not in placed]
    for cause, suspects in (
        ("are sums of other areas, possibly by chance", doubted),
        ("are in none of the file's totals, and larger than their parts", outside),
    ):
        if wanted := [code for code in suspects if areas[code].wanted]:
            held = people(sum(sizes[code] for code in wanted))
            said = f"areas {listing(wanted)} {cause}. They count as areas, with {held}."
            inventory.warn(Problem(said, [_as_totals([*named, *wanted], "they are totals")]))
    if (times := search.times_counted(in_file)) > 1:
        inventory.warn(
            f"every cell's sum over the areas is a multiple of {times}, as when some areas are "
            "totals of others and people are counted more than once. Name any totals in "
            f"total_areas. The largest are {listing(sorted(kept, key=lambda c: -sizes[c])[:4])}."
        )
    if short := [names[number] for number in sorted(search.short)]:
        cause = (
            f"areas {listing(short, 4)} are dropped as totals, though they slightly exceed their "
            f"listed parts, by up to {people(max(search.short.values()))}."
        )
        # An empty list would bring back the other totals too.
        is_all = {*dropped, *by_code} <= {*short}
        inventory.warn(Problem(cause, [_as_totals([], "they are not totals")] if is_all else []))
    return found, set(found if short else ())


def _as_totals(codes: list[str], when: str) -> Advice:
    return Advice({"total_areas": sorted(codes)}, when)


def _doubt_a_lone_sum(search: HiddenTotals, count: int) -> None:
    """One sum among so few areas may follow from how people moved, so the study decides."""
    [(total, parts)] = search.parts.items()
    cells = zip(search.table[parts[0]], search.table[total], strict=True)
    shares = {round(part / whole, 3) for part, whole in cells if whole}
    if len(parts) + 1 < count or len(shares) < CONVINCING_SHARES:
        search.parts, search.short, search.doubtful = {}, {}, {total}


def _hold_against(
    total: int,
    search: HiddenTotals,
    orders: list[list[int]],
    dropped: list[str],
    inventory: Inventory,
) -> None:
    """Refuses kept areas that hold more people than a total which is known to hold them all."""
    names, kept = ["", *inventory.areas], search.left(orders[0]).tolist()
    area = inventory.areas[names[total]]
    if len(kept) < 3 or not 0 < search.size(total) * (1 + UNLISTED) < search.size(*kept):
        return
    members = search.making_up(total, *orders)
    is_world = (area.name or names[total]).casefold() == "world"
    # Two sets of areas that each make up one total hold the same people.
    twice = members and total in search.parts and not members.issuperset(search.leaves(total))
    surplus = [names[number] for number in kept if number not in members]
    is_whole = is_world or (members and (twice or _is_whole(names[total], inventory)))
    if is_whole and any(inventory.areas[code].wanted for code in surplus):
        every = sorted({*dropped, *surplus}, key=lambda code: inventory.areas[code].number)
        when = f"only the other {len(members):,} areas, which make it up, are to be counted"
        cause = (
            f"area {names[total]} is a total of {people(search.size(total))}, but the areas that "
            "are not known to be totals hold "
            f"{people(search.size(*kept))}, so some are counted twice. "
            + (f"{listing(surplus, 4)} seem to be totals too." if members else "Set total_areas.")
        )
        options = [Advice({"total_areas": every}, when)] if members else []
        inventory.fault(Problem(cause, options), *area.place)
        inventory.stop_on_problems()


def _as_large_as_the_rest(codes: list[str], sizes: dict[str, float]) -> str | None:
    grand = sum(sizes[code] for code in codes)
    whole = min(codes, key=lambda code: abs(2 * sizes[code] - grand), default="")
    close = len(codes) > 2 and sizes[whole] and near(sizes[whole], grand - sizes[whole], UNLISTED)
    return whole if close else None


def _outweighs_the_rest(codes: list[str], sizes: dict[str, float]) -> str | None:
    """The first area, if it may be the nation above some of its parts."""
    rest = [sizes[code] for code in codes[1:]]
    is_larger = len(rest) > MANY_PARTS and min(rest) >= 0 and sizes[codes[0]] > 2 * sum(rest) > 0
    return codes[0] if is_larger else None


def _named(label: str, inventory: Inventory) -> list[str]:
    if "*" in label and (found := [code for code in inventory.areas if fnmatchcase(code, label)]):
        return found
    if label in inventory.areas:
        return [label]
    for code, area in inventory.areas.items():
        if same_label(code, label) or label == area.name:
            return [code]
    nearest = suggestion(label, inventory.areas)
    raise inventory.refusal(f"total_areas names '{label}', which is not there.{nearest}")


def _is_whole(code: str, inventory: Inventory) -> bool:
    if inventory.us_codes and code in ("US", "00", "00000"):
        return True
    for label in (code, inventory.areas[code].name):
        # The first test is the quick one, for files with very many areas.
        if label and not label[-1].isdigit() and is_total(label):
            return True
    return False
