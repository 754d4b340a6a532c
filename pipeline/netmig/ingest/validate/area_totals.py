"""Finds the areas that are sums of others: states among counties, a nation among its regions."""

import json
import re
from collections import defaultdict
from fnmatch import fnmatchcase
from typing import NamedTuple

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.extract.inventory import Inventory, people
from netmig.ingest.files.packaged import us_states
from netmig.ingest.parse.area_codes import OUTLYING, look_like_fips
from netmig.ingest.parse.text import is_total, same_label
from netmig.ingest.queries import Query
from netmig.ingest.validate import totals
from netmig.ingest.validate.hidden_totals import HiddenTotals, step_of, tally_members
from netmig.ingest.validate.sum_search import Tally

AS_MEMBERS = "area as member, key as cell, value"
SOUNDS_WHOLE = re.compile(r"(?i)\b(sub-?)?total\b|^all\b|^world$")
# So many areas, or cells in differing shares, do not sum to another area by chance.
CONVINCING_AREAS = 5
CONVINCING_SHARES = 10
MOST_PEOPLE = 0.9

Families = dict[str, list[str]]


class TotalAreas(NamedTuple):
    """The areas to drop, and how those that can be checked compare with their parts."""

    codes: set[str]
    discrepancies: totals.Discrepancies | None = None
    # Each total with its parts, where the file has them all.
    pairs: Query | None = None


def named_totals(inventory: Inventory) -> set[str]:
    """The areas that the study calls totals, or else those whose names or codes do."""
    if stated := _stated(inventory):
        return {code for labels in stated for text in labels for code in _named(text, inventory)}
    return {code for code in inventory.areas if _is_whole(code, inventory)}


def find_total_areas(inventory: Inventory, details: Query) -> TotalAreas:
    """The areas that are totals, by their names, their codes or their details."""
    areas, stated = inventory.areas, _stated(inventory)
    if len(areas) < 2:
        return TotalAreas(set())
    named = named_totals(inventory)
    tallies = tally_members(inventory, details.select(AS_MEMBERS))
    steps = {
        code: tallies[a.number].size if a.number in tallies else 0 for code, a in areas.items()
    }
    sizes = {code: count * step_of(inventory) for code, count in steps.items()}
    others = [code for code in areas if code not in named]
    families = _by_code(others, sizes, inventory) if all(stated) else {}
    leaves = [code for code in others if code not in families]
    found: Families = {}
    counties = inventory.us_codes and all(len(c) == 5 and c.isdecimal() for c in leaves)
    if all(stated) and not counties:
        placed = {member for members in families.values() for member in members}
        found = _by_sums(leaves, placed, tallies, sizes, details, inventory)
        leaves = [code for code in leaves if code not in found]
        families = {c: [m for m in ms if m not in found] for c, ms in families.items()} | found
    if not named and not stated and (whole := _sum_of_the_rest(leaves, sizes, details, inventory)):
        named, leaves = {whole}, [code for code in leaves if code != whole]
    elif named and not stated and (whole := _sum_of_the_rest(leaves, sizes, details, inventory)):
        leaves.remove(whole)
        families[whole] = leaves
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
    checked = {c: families[c] for c in summed if all(areas[m].wanted for m in families[c])}
    if not any(checked.values()):
        return TotalAreas(set(dropped))
    pairs = _pairs(checked, named if partial else set(), inventory)
    comparison = totals.compare(inventory, "area", pairs, details, details)
    return TotalAreas(set(dropped), comparison, pairs.where("not short"))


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
    sources = (file.source for file in inventory.request.files)
    return [source.total_areas for source in sources if source.total_areas is not None]


def _by_sums(
    codes: list[str],
    placed: set[str],
    tallies: dict[int, Tally],
    sizes: dict[str, float],
    details: Query,
    inventory: Inventory,
) -> Families:
    """Areas under any code that are sums of others, with warnings of those in doubt.

    The `placed` ones are within a total by their codes.
    """
    areas, names = inventory.areas, list(inventory.areas)
    named = [areas[code].number for code in codes if SOUNDS_WHOLE.search(areas[code].name or code)]
    cells = details.select(AS_MEMBERS)
    search = HiddenTotals(inventory, cells, len(inventory.keys), tallies, set(named))
    numbers = [areas[code].number for code in codes]
    search.search(numbers, [areas[code].number for code in sorted(codes)])
    if len(search.parts) == 1 and len(codes) <= CONVINCING_AREAS and not named:
        # One sum among so few may follow from how they moved, so the study decides.
        search.doubtful[search.parts.popitem()[0]] = True
    grand = sum(sizes[code] for code in codes)
    suspects = [
        number
        for number, suspicious in search.doubtful.items()
        if suspicious and not _near(2 * sizes[names[number - 1]], grand, 1e-9)
    ]
    for cause, members in (
        ("are sums of other areas, possibly by chance", sorted(suspects)),
        (
            "are in none of the file's totals, and larger than their parts",
            [number for number in search.outsiders(numbers) if names[number - 1] not in placed],
        ),
    ):
        if doubted := [names[number - 1] for number in members if areas[names[number - 1]].wanted]:
            inventory.warn(
                f"areas {listing(doubted)} {cause}. They count as areas, with "
                f"{people(sum(sizes[code] for code in doubted))}. If they are totals, set "
                f"total_areas = {json.dumps(doubted[:8], ensure_ascii=False)}."
            )
    if search.times_counted > 1:
        largest = sorted(codes, key=lambda code: -sizes[code])
        inventory.warn(
            f"every cell's sum over the areas is a multiple of {search.times_counted}, as when "
            "some areas are totals of others and people are counted more than once. Name any "
            f"totals in total_areas. The largest areas are {listing(largest[:4])}."
        )
    return {names[n - 1]: [names[leaf - 1] for leaf in search.leaves(n)] for n in search.parts}


def _named(label: str, inventory: Inventory) -> list[str]:
    if "*" in label and (found := [code for code in inventory.areas if fnmatchcase(code, label)]):
        return found
    if label in inventory.areas:
        return [label]
    for code, area in inventory.areas.items():
        if same_label(code, label) or label == area.name:
            return [code]
    raise InputError(
        f"{inventory.place(0)}: total_areas names '{label}', which is not there."
        + suggestion(label, inventory.areas)
    )


def _is_whole(code: str, inventory: Inventory) -> bool:
    if inventory.us_codes and code in ("US", "00", "00000"):
        return True
    for label in (code, inventory.areas[code].name):
        # The first test is the quick one, for files with very many areas.
        if label and not label[-1].isdigit() and is_total(label):
            return True
    return False


def _by_code(codes: list[str], sizes: dict[str, float], inventory: Inventory) -> Families:
    """Areas whose code begins those of others: 39 or 39000 over 39049, FI1 over FI19."""
    stems = {c: c[:2] if len(c) == 5 and c.endswith("000") and c.isdecimal() else c for c in codes}
    lengths = sorted({len(stem) for stem in stems.values()})
    if len(lengths) < 2:
        return {}
    parents = {stem: code for code, stem in stems.items()}
    found: Families = defaultdict(list)
    for code, stem in stems.items():
        for length in lengths[: lengths.index(len(stem))]:
            if stem[:length] in parents:
                found[parents[stem[:length]]].append(code)
    families = {code: [c for c in members if c not in found] for code, members in found.items()}
    if inventory.us_codes:
        finest = max((len(stem) for stem in stems.values() if stem.isdecimal()), default=0)
        levels = [length for length in (2, 5, 11) if length < finest]
        broader = (code for code, stem in stems.items() if len(stem) in levels or "US" in stem)
        return {code: families.get(code, []) for code in broader}
    # Elsewhere such codes may be chance, so the figures decide.
    telling = [code for code, members in families.items() if len(members) > 1 and sizes[code]]
    telling = [code for code in telling if inventory.areas[code].wanted] or telling
    agreeing = [
        c for c in telling if _near(sizes[c], sum(map(sizes.__getitem__, families[c])), 1e-3)
    ]
    if agreeing and 2 * len(agreeing) >= len(telling):
        return families
    if families and look_like_fips(codes):
        inventory.warn(
            f"areas {listing(families, 4)} look like states among their counties, but are not "
            "their sums, so they count as areas. If they are states, set total_areas."
        )
    return {}


def _near(total: float, parts: float, share: float) -> bool:
    return abs(total - parts) <= share * abs(total)


def _sum_of_the_rest(
    codes: list[str], sizes: dict[str, float], details: Query, inventory: Inventory
) -> str | None:
    """An area under an ordinary code that is the sum of all the others, in every cell."""
    grand = sum(sizes[code] for code in codes)
    whole = min(codes, key=lambda code: abs(2 * sizes[code] - grand), default="")
    rest = [code for code in codes if code != whole]
    count = sum(1 for code in rest if sizes[code])
    if count < 2 or not sizes[whole] or not _near(sizes[whole], grand - sizes[whole], 0.02):
        return None
    close = _near(sizes[whole], grand - sizes[whole], 1e-3)
    if close:
        pairs = _pairs({whole: rest}, set(), inventory)
        close = not totals.compare(inventory, "area", pairs, details, details).count
    if close:
        largest = inventory.areas[max(rest, key=lambda code: abs(sizes[code]))].number
        shares = inventory.scratch.query(
            "shares_of_total", details=details, part=largest, total=inventory.areas[whole].number
        ).count()
        if (count >= CONVINCING_AREAS and abs(sizes[whole]) >= 1000) or shares >= CONVINCING_SHARES:
            return whole
    if (close or count >= CONVINCING_AREAS) and inventory.areas[whole].wanted:
        inventory.warn(
            f"area {whole} is as large as all the others together, yet counts as an area. If it "
            f'is their total, set total_areas = ["{whole}"]; if not, total_areas = [].'
        )
    return None


def _pairs(families: Families, partial: set[str], inventory: Inventory) -> Query:
    return inventory.scratch.put(
        totals.PAIRS,
        [
            (inventory.areas[code].number, inventory.areas[member].number, 1, code in partial)
            for code, members in families.items()
            for member in members
        ],
    )
