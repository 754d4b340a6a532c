"""Areas that a file marks as parts of those above them, as PxWeb does with '..Tallinn'."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from netmig.errors import Advice, Problem, listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.validate.sums.sum_search import UNLISTED


@dataclass
class MarkedParts:
    """The areas that have parts, beside those that are `known` to be totals."""

    known: Collection[str]
    # Those whose parts make them up, are only some of them, and hold more people than they do.
    totals: dict[str, list[str]] = field(default_factory=dict)
    partly: dict[str, list[str]] = field(default_factory=dict)
    exceeded: list[str] = field(default_factory=list)

    def warn(self, inventory: Inventory) -> None:
        """Marks that the figures contradict are not believed."""
        if exceeded := [code for code in self.exceeded if inventory.areas[code].wanted]:
            inventory.warn(
                f"areas {listing(exceeded, 4)} are smaller than those marked as their parts, so "
                "all count as areas. Check that nobody is counted twice."
            )

    def leave_out_some_parts(self, inventory: Inventory) -> list[str]:
        """Beside only some of its parts, an area counts itself, since that leaves nobody out."""
        areas = inventory.areas
        larger = [
            c
            for c in self.partly
            if areas[c].wanted and any(areas[p].wanted for p in self.partly[c])
        ]
        parts = [part for code in larger for part in self.partly[code]]
        if parts:
            every = sorted({*self.known, *self.totals, *self.partly})
            cause = f"areas {listing(parts, 4)} are left out, as parts of {listing(larger, 4)}."
            advice = Advice({"total_areas": every}, "only the parts that are listed are wanted")
            inventory.warn(Problem(cause, [advice]), *areas[parts[0]].place)
            inventory.set_aside_areas(parts)
        return parts


def marked_parts(
    known: Collection[str], sizes: Mapping[str, float], inventory: Inventory
) -> MarkedParts:
    """Holds each area against the parts that are marked under it, the innermost first."""
    found = MarkedParts(known)
    for code, within in sorted(_within(inventory, {*known}).items(), key=lambda pair: len(pair[1])):
        inner = {part for one in within for part in found.partly.get(one, ())}
        parts = [part for part in within if part not in found.totals and part not in inner]
        summed, size = sum(sizes[part] for part in parts), sizes[code]
        # Parts cannot exceed their area, so a small excess is left to the check of totals.
        if summed and -1e-9 <= (summed - size) / (abs(size) or 1) <= UNLISTED:
            found.totals[code] = parts
        elif summed and (summed < size or inventory.role.signed):
            found.partly[code] = parts
        elif summed:
            found.exceeded.append(code)
    return found


def _within(inventory: Inventory, known: set[str]) -> dict[str, list[str]]:
    """For each area, those that follow it in its file with more marks than it has."""
    found = defaultdict(list)
    for number, (_, layout) in inventory.tables.items():
        above: list[str] = []
        for code, depth in layout.depths.items():
            above = [one for one in above if layout.depths[one] < depth]
            if code in inventory.areas and inventory.areas[code].place[0] == number:
                for one in above if code not in known else ():
                    found[one].append(code)
                above.append(code)
    return {code: parts for code, parts in found.items() if code not in known}
