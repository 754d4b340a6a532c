"""Areas whose code begins those of others: 39 or 39000 over 39049, FI1 over FI19."""

import re
from collections import Counter, defaultdict
from collections.abc import Collection

from netmig.errors import listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.parse.area_codes import look_like_fips
from netmig.ingest.validate.structure import Structure
from netmig.ingest.validate.sums.hidden_totals import LARGE
from netmig.ingest.validate.sums.sum_search import UNLISTED

# The parts of each total.
Families = dict[str, list[str]]
# Each group's code, and the countries that have been in it under every such code.
COUNTRY_GROUPS = {
    r"EU|(EU|EA|EEA)[123]\d(_\d{4})?": "BE|DE|FR|IT|LU|NL|ES|PT|IE|AT|FI",
    "EFTA": "CH|IS|LI|NO",
    "FX": "FR",
    "DE_TOT": "DE",
}
ANY_GROUP = re.compile("|".join(COUNTRY_GROUPS))


def coded_totals(
    codes: list[str], sizes: dict[str, float], inventory: Inventory, structure: Structure
) -> Families:
    """Those of some areas that are totals, with their innermost parts."""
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
    if inventory.us_codes:
        families = _innermost(found)
        finest = max((len(stem) for stem in stems.values() if stem.isdecimal()), default=0)
        levels = [length for length in (2, 5, 11) if length < finest]
        broader = (code for code, stem in stems.items() if len(stem) in levels or "US" in stem)
        return {code: families.get(code, []) for code in broader}
    # Elsewhere such codes may be chance, so the figures decide.
    for code in _retired(found, inventory, structure):
        del found[code]
    partly = _partly_listed(found, sizes, inventory)
    # Where the study excludes the few parts that are listed, it wants the area itself.
    chosen = [c for c in partly if not any(inventory.areas[part].wanted for part in partly[c])]
    unwanted = {part for code in chosen for part in found.pop(code)}
    families = _innermost({code: [c for c in found[code] if c not in unwanted] for code in found})
    twins = _twins(families, sizes)
    telling = [c for c in families if (len(families[c]) > 1 and sizes[c]) or c in twins]
    telling = [code for code in telling if inventory.areas[code].wanted] or telling
    agreeing = [c for c in telling if near(sizes[c], sum(sizes[m] for m in families[c]), 1e-3)]
    if agreeing and 2 * len(agreeing) >= len(telling):
        inventory.partly_listed = {code: partly[code] for code in partly if code in families}
        return families
    if families and look_like_fips(codes):
        inventory.warn(
            f"areas {listing(families, 4)} look like states among their counties, but are not "
            "their sums, so they count as areas. If they are states, set total_areas."
        )
    return twins


def country_groups(codes: Collection[str]) -> list[str]:
    """Eurostat's groups of countries, where one of their members is among the areas too."""
    return [
        code
        for code in filter(ANY_GROUP.fullmatch, codes)
        for group, members in COUNTRY_GROUPS.items()
        if re.fullmatch(group, code)
        and any(re.fullmatch(rf"({members})(\d\w*|\w\d*)?", other) for other in codes)
    ]


def _innermost(found: Families) -> Families:
    return {code: [c for c in members if c not in found] for code, members in found.items()}


def _partly_listed(found: Families, sizes: dict[str, float], inventory: Inventory) -> Families:
    """The wanted areas that hold well more than their parts, as a district beside its one city."""
    return {
        code: parts
        for code, parts in ({} if inventory.role.signed else found).items()
        if inventory.areas[code].wanted
        and found.keys().isdisjoint(parts)
        and sum(sizes[part] for part in parts) < (1 - UNLISTED) * sizes[code]
    }


def _twins(families: Families, sizes: dict[str, float]) -> Families:
    """The areas that are exactly their only part. A small or common size may repeat by chance."""
    lone = {code: parts[0] for code, parts in families.items() if len(parts) == 1}
    # Areas that are merely numbered have such pairs as 1 and 10.
    lone = {c: part for c, part in lone.items() if not (c.isdecimal() and part[:-1] == c)}
    alike = Counter(size for code, size in sizes.items() if code not in families) if lone else {}
    return {
        code: [part]
        for code, part in lone.items()
        if sizes[code] == sizes[part] and abs(sizes[code]) >= LARGE and alike[sizes[code]] == 1
    }


def _retired(families: Families, inventory: Inventory, structure: Structure) -> list[str]:
    """The codes that never have people at the same time as those that they begin."""
    numbers = {code: area.number for code, area in inventory.areas.items()}
    pairs = [(code, numbers[code], numbers[m]) for code in families for m in families[code]]
    periods = {key: key.period or (None, None) for key in structure.details}
    found = inventory.query(
        "retired_areas",
        cells=inventory.cells,
        periods=inventory.key_table("period_start date, period_end date", periods),
        pairs=inventory.scratch.put("code varchar, total, part", pairs),
    )
    return [code for (code,) in found.rows()] if pairs else []


def near(total: float, parts: float, share: float) -> bool:
    """Whether the parts differ from a total by no more than a share of it."""
    return abs(total - parts) <= share * abs(total)
