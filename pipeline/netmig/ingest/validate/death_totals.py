"""Fits deaths by age to totals that come in another file, or for other periods."""

from netmig.ages import OPEN, UNKNOWN, AgeGroup
from netmig.ingest.extract.inventory import Inventory, Key


def extend_deaths(inventory: Inventory) -> None:
    """Fits deaths by age to a separate file of their totals.

    Its years are pooled as theirs are, and ages that they lack, such as infants, get keys.
    """
    apart = [keys for keys in inventory.file_keys.values() if not any(key.age for key in keys)]
    aged = [key for key in inventory.keys if key.age and key.age != UNKNOWN]
    if inventory.role.measure != "deaths" or not aged:
        return
    pooled: dict[Key, Key | None] = {}
    years = {key.period for key in inventory.keys if key.period and not key.age}
    for period in {key.period for key in aged if key.period} - years:
        if parts := period.tiled_by(years):
            totals = (key for key in inventory.keys if not key.age and key.period in parts)
            pooled |= {key: key._replace(period=period) for key in totals}
    _pool(inventory, pooled)
    first, last = min(key.age or UNKNOWN for key in aged), max(k.age.end for k in aged if k.age)
    gaps = ((0, first.start), (last + 1, OPEN))
    lacking = [AgeGroup.between(lower, upper) for lower, upper in gaps if lower < upper]
    for key in aged if apart else ():
        for age in lacking:
            inventory.key_number(key._replace(age=age), inventory.origins[key])


def _pool(inventory: Inventory, pooled: dict[Key, Key | None]) -> None:
    """Makes one total of each area's totals for the years of a period, if it has them all."""
    if not pooled:
        return
    inventory.rekey(pooled)
    terms = [(inventory.keys[k], [*pooled.values()].count(k)) for k in set(pooled.values()) if k]
    inventory.scratch.put("ingest_pairs", {"key": "integer", "terms": "integer"}, terms)
    inventory.scratch.table(
        "ingest_cells",
        """from ingest_cells anti join (
            select area, key from ingest_cells join ingest_pairs using (key)
            group by area, key having count(*) < min(terms)
        ) using (area, key)""",
    )
