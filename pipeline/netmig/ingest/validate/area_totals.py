"""Finds the areas that are sums of others: states among counties, a nation among its regions."""

from collections import defaultdict

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.files.packaged import us_states
from netmig.ingest.parse.area_codes import OUTLYING, look_american
from netmig.ingest.parse.text import is_total, same_label
from netmig.ingest.validate import totals

REMEDY = 'Correct the file, or set totals = "ignore"; or total_areas = [] if it is no total.'
# So many areas, or cells in differing shares, do not sum to another area by chance.
CONVINCING_AREAS = 5
CONVINCING_SHARES = 10

Families = dict[str, list[str]]


def find_total_areas(inventory: Inventory) -> tuple[set[str], totals.Discrepancies | None]:
    """The codes of the areas to drop, and how they compare with their parts.

    Leaves each of them paired with its parts in `ingest_families`.
    """
    inventory.scratch.put("ingest_families", totals.PAIRS, [])
    if len(inventory.areas) < 2:
        return set(), None
    stated = [
        f.source.total_areas for f in inventory.request.files if f.source.total_areas is not None
    ]
    named = {_area_named(label, inventory) for labels in stated for label in labels}
    if not stated:
        named = {code for code in inventory.areas if _is_whole(code, inventory)}
    sizes = _sizes(inventory)
    others = [code for code in inventory.areas if code not in named]
    families = _by_code(others, sizes, inventory) if all(stated) else {}
    leaves = [code for code in others if code not in families]
    if not named and not stated and (whole := _sum_of_the_rest(leaves, sizes, inventory)):
        named, leaves = {whole}, [code for code in leaves if code != whole]
    partial = False
    for code in named:
        # Of several totals, which areas each holds is not known.
        families[code] = leaves if len(named) == 1 else []
        if inventory.us_codes and not is_total(code):
            families[code] = [leaf for leaf in families[code] if leaf[:2] not in OUTLYING]
            partial = len({leaf[:2] for leaf in leaves} & us_states().keys()) < len(us_states())
    if not any(inventory.areas[code].wanted for code in leaves):
        return set(), None
    if checked := [code for code in families if families[code]]:
        inventory.note(f"totals of other areas, not counted again: {listing(checked, 4)}.")
    if unchecked := sorted(families.keys() - set(checked)):
        inventory.warn(f"areas left out as totals, with no parts to check: {listing(unchecked)}.")
    if not checked:
        return set(families), None
    comparison = _compare(families, named if partial else set(), inventory)
    inventory.scratch.table("ingest_families", "from ingest_pairs where not short")
    return set(families), comparison


def _area_named(label: str, inventory: Inventory) -> str:
    for code, area in inventory.areas.items():
        if same_label(code, label) or label == area.name:
            return code
    raise InputError(
        f"{inventory.place(0)}: total_areas names '{label}', which is not there."
        + suggestion(label, inventory.areas)
    )


def _is_whole(code: str, inventory: Inventory) -> bool:
    if inventory.us_codes and code in ("US", "00", "00000"):
        return True
    for label in (code, inventory.areas[code].name):
        # The first test is the quick one, for files with very many areas.
        if label and label[:3].lower() in ("tot", "all", "gra") and is_total(label):
            return True
    return False


def _sizes(inventory: Inventory) -> dict[str, float]:
    sums = dict(inventory.scratch.rows("select area, sum(value) from ingest_details group by area"))
    return {code: sums.get(area.number) or 0 for code, area in inventory.areas.items()}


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
    agreeing = [
        c for c in telling if _near(sizes[c], sum(map(sizes.__getitem__, families[c])), 1e-3)
    ]
    if agreeing and 2 * len(agreeing) >= len(telling):
        return families
    if families and look_american(codes):
        inventory.warn(
            f"areas {listing(families, 4)} look like states among their counties, but are not "
            "their sums, so they count as areas. If they are states, set total_areas."
        )
    return {}


def _near(total: float, parts: float, share: float) -> bool:
    return abs(total - parts) <= share * abs(total)


def _sum_of_the_rest(codes: list[str], sizes: dict[str, float], inventory: Inventory) -> str | None:
    """An area under an ordinary code that is the sum of all the others, in every cell."""
    grand = sum(sizes[code] for code in codes)
    whole = min(codes, key=lambda code: abs(2 * sizes[code] - grand), default="")
    rest = [code for code in codes if code != whole]
    count = sum(1 for code in rest if sizes[code])
    if count < 2 or not sizes[whole] or not _near(sizes[whole], grand - sizes[whole], 0.02):
        return None
    close = _near(sizes[whole], grand - sizes[whole], 1e-3)
    close = close and not _compare({whole: rest}, set(), inventory).count
    if close:
        largest = inventory.areas[max(rest, key=lambda code: abs(sizes[code]))].number
        shares = inventory.scratch.count(
            f"""(select distinct round(part.value / total.value, 2)
            from ingest_details as part join ingest_details as total using (key)
            where part.area = {largest} and total.area = {inventory.areas[whole].number})"""
        )
        if (count >= CONVINCING_AREAS and abs(sizes[whole]) >= 1000) or shares >= CONVINCING_SHARES:
            return whole
    if (close or count >= CONVINCING_AREAS) and inventory.areas[whole].wanted:
        inventory.warn(
            f"area {whole} is as large as all the others together, yet counts as an area. If it "
            f'is their total, set total_areas = ["{whole}"]; if not, total_areas = [].'
        )
    return None


def _compare(families: Families, partial: set[str], inventory: Inventory) -> totals.Discrepancies:
    inventory.scratch.put(
        "ingest_pairs",
        totals.PAIRS,
        [
            (inventory.areas[code].number, inventory.areas[member].number, 1, code in partial)
            for code, members in families.items()
            for member in members
        ],
    )
    return totals.compare(inventory, "area", "ingest_details", "ingest_details", REMEDY)
