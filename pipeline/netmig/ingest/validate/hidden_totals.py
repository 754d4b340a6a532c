"""Finds the members of a table, areas or categories, that are sums of others under any name.

A sum counts as a total only if chance cannot explain it. The evidence is in bits: how far the
parts stray from fixed shares of their sum, cell by cell, in steps of rounding. Parts that are
multiples of one pattern give almost none, since any two such sizes may happen to make a third.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import gcd, log2, sqrt

from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.queries import Query
from netmig.ingest.validate import sum_search
from netmig.ingest.validate.sum_search import Candidate, Tally

# The bits of evidence, beyond those spent on searching, to drop a total and to warn of one.
CONVINCING, SUSPICIOUS = 20, 7
# Linear algebra is tried on up to this many members; on the larger number once totals are likely.
FEW, MANY = 64, 256
# So many different sums share a factor by chance once in 65,000 tables.
TELLING_SUMS = 16
SMALLEST_STEP = 1e-6
# Offices that round at random do so to multiples of up to 5.
RANDOM_ROUNDING = 5


def step_of(inventory: Inventory) -> float:
    """The step of rounding, in which tallies are counted."""
    return max(inventory.grain, SMALLEST_STEP)


def tally_members(inventory: Inventory, cells: Query) -> dict[int, Tally]:
    """The tally of each member of a relation with the columns member, cell and value."""
    step = step_of(inventory)
    # Whole people fit the quicker kind of integer, even with their weights.
    steps = "greatest(-8e12, least(8e12, value / $step::double))::bigint"
    if step < 1:
        steps = "try_cast(value / $step::double as bigint)::hugeint"
    counts = cells.where("value is not null").select(f"member, cell, {steps} as steps", step=step)
    rows = inventory.scratch.query("tallies", counts=counts).rows()
    return {
        member: Tally(member, mark, (first, second, size - first - second), size)
        for member, mark, size, first, second in rows
    }


@dataclass
class HiddenTotals:
    """The search among the members of one table."""

    inventory: Inventory
    # A relation with the columns member, cell and value, and about how many cells a member has.
    cells: Query
    cell_count: int
    tallies: dict[int, Tally]
    # The members whose names suggest a total. They need only be sums.
    named: Collection[int] = ()
    # The direct parts of each total; none where it is one of several that hold everyone.
    parts: dict[int, tuple[int, ...]] = field(default_factory=dict)
    # Sums that may be chance, each with whether anything speaks against that.
    doubtful: dict[int, bool] = field(default_factory=dict)
    # How many times over everyone seems to be counted, by totals that were not found.
    times_counted: int = 1

    def search(self, *orders: Sequence[int]) -> None:
        """Searches members that are given in the orders in which totals may stand by parts."""
        orders = tuple(dict.fromkeys(map(tuple, orders)))
        if not self.inventory.role.signed:
            for order in orders:
                self._among_neighbours(self._left(order))
        for _ in range(sum_search.DEEPEST):
            found = len(self.parts)
            for order in orders:
                self._judge(sum_search.runs(self._left(order)))
            self._judge(sum_search.subsets(self._left(orders[0])))
            if len(self.parts) == found:
                self._judge(sum_search.levels([self._left(order) for order in orders]))
            if len(self.parts) == found:
                break
        self._count_times(self._left(orders[0]))
        self._by_algebra(self._left(orders[0]))
        if self.parts or self.named:
            self._find_twins(self._left(orders[0]))
        if self.times_counted > 1:
            self._count_times(self._left(orders[0]))

    def leaves(self, member: int) -> list[int]:
        """The members that a total holds and that are no totals; none if that is not known."""
        waiting, found = [member], []
        while waiting:
            if (one := waiting.pop()) not in self.parts:
                found.append(one)
            elif not self.parts[one]:
                return []
            waiting += self.parts.get(one, ())
        return found

    def outsiders(self, members: Iterable[int]) -> list[int]:
        """The members within no total that are larger than any within one, largest first."""
        if not self.parts or not all(self.parts.values()):
            return []
        within = {part for parts in self.parts.values() for part in parts} - self.parts.keys()
        largest = max(self.tallies[member].size for member in within)
        others = (tally for tally in self._left(members) if tally.size > largest)
        return [tally.member for tally in sorted(others, key=lambda tally: -tally.size)]

    def _left(self, members: Iterable[int]) -> list[Tally]:
        known = (self.tallies.get(member) for member in members if member not in self.parts)
        return [tally for tally in known if tally and tally.size]

    @cached_property
    def _rounding(self) -> int:
        return RANDOM_ROUNDING if self.inventory.files_with("totals", "ignore") else 1

    def _among_neighbours(self, tallies: list[Tally]) -> None:
        slack = self._rounding * sqrt(self.cell_count)
        marks = [tally.mark for tally in tallies]
        twins = (False, True) if any(map(int.__eq__, marks, marks[1:])) else (False,)
        tries = [
            sum_search.neighbours(order, slack, single)
            for single in twins
            for order in (tallies[::-1], tallies)
        ]
        best = max(tries, key=lambda found: sum(len(p.parts) for p in found if len(p.parts) > 1))
        covered = {member for found in best for member in (*found.totals, *found.parts)}
        self._judge(best, len(covered) >= 0.9 * len(tallies))

    def _judge(self, candidates: list[Candidate], is_hierarchy: bool = False) -> None:
        """Keeps the candidates that the cells bear out. In a hierarchy they back each other."""
        evidence = self._weigh(candidates)
        plural = [bits for found, bits in evidence.items() if len(found.parts) > 1]
        is_hierarchy = is_hierarchy and len(plural) > 1
        together = is_hierarchy and sum(bits - 3 for bits in plural) >= CONVINCING
        held: set[int] = set()
        # A total comes after its parts, and one that is borne out vouches for the totals in it.
        for found, bits in reversed(evidence.items()):
            margin, total = bits - found.tried, found.totals[0]
            if together or margin >= CONVINCING or total in held or total in self.named:
                alone = len(found.totals) == found.times == 1
                self.parts |= dict.fromkeys(found.totals, found.parts if alone else ())
                held.update(found.parts)
            elif len(found.parts) > 1 and len(found.totals) == found.times == 1:
                suspicious = is_hierarchy or margin >= SUSPICIOUS
                self.doubtful[total] = suspicious or self.doubtful.get(total, False)
        self.doubtful = {m: sign for m, sign in self.doubtful.items() if m not in self.parts}

    def _weigh(self, candidates: list[Candidate]) -> dict[Candidate, float]:
        """The evidence for each candidate that holds in the cells, but for a misprint or two."""
        if not candidates:
            return {}
        rows: list[tuple[int, int, int, float]] = []
        about = []
        for number, found in enumerate(candidates):
            sizes = [self.tallies[member].size for member in found.parts]
            whole = sum(sizes) or 1
            shares = [size / whole for size in sizes]
            rows += [(number, total, -found.times, 0) for total in found.totals]
            rows += [(number, m, 1, share) for m, share in zip(found.parts, shares, strict=True)]
            # Round figures agree more easily.
            unit = gcd(*sizes)
            allowed = self._rounding * (len(sizes) + 1) / 2
            about.append(
                (unit, sum(s * s for s in shares), allowed, sum(map(abs, sizes)) / len(sizes))
            )
        scratch = self.inventory.scratch
        measured = scratch.query(
            "sum_evidence",
            cells=self.cells,
            terms=scratch.put("id, member, weight, share double", rows),
            candidates=scratch.put(
                "id, unit double, squares double, allowed double",
                [(number, *row[:3]) for number, row in enumerate(about)],
            ),
            step=step_of(self.inventory),
        ).rows()
        evidence = {}
        for number, cells, wrong, off, bits in measured:
            unit, _, _, mean = about[number]
            if wrong <= (cells + 7) // 10:
                of_size = log2(max(1, mean / max(unit, 4 * (off or 0))))
                single = len(candidates[number].parts) == 1
                evidence[candidates[number]] = 0 if single else of_size + bits * (cells - 1) / cells
        return evidence

    def _by_algebra(self, tallies: list[Tally]) -> None:
        likely = self.times_counted > 1 or self.outsiders(tally.member for tally in tallies)
        most = min(MANY if likely else FEW, 2 * self.cell_count)
        if not sum_search.EXHAUSTIVE < len(tallies) <= most:
            return
        members = [tally.member for tally in sorted(tallies, key=lambda tally: abs(tally.size))]
        rows = self.inventory.scratch.query(
            "member_vectors",
            cells=self.cells.among("member", members),
            step=step_of(self.inventory),
            length=len(members) + 16,
        ).rows()
        width = max(place for _, place, _ in rows) + 1
        vectors = {member: [0.0] * width for member in members}
        for member, place, steps in rows:
            vectors[member][place] = steps or 0.0
        self._judge(sum_search.combinations(vectors))

    def _find_twins(self, tallies: list[Tally]) -> None:
        """Totals of a single part, which only their names or other totals can vouch for."""
        within = {part for parts in self.parts.values() for part in parts}
        first: dict[int, int] = {}
        for tally in sorted(
            tallies, key=lambda t: (t.member in self.named, t.member not in within)
        ):
            twin = first.setdefault(tally.mark, tally.member)
            vouched = twin in within and tally.member not in within
            if twin != tally.member and (
                tally.member in self.named or (vouched and tally.size >= sum_search.LARGE)
            ):
                self.parts[tally.member] = (twin,)

    def _count_times(self, tallies: list[Tally]) -> None:
        """Where each person is in one member of each level, every cell's sum has that factor."""
        self.times_counted = 1
        if len(tallies) <= sum_search.EXHAUSTIVE or self.cell_count < TELLING_SUMS:
            return
        thirds = (sum(sums) for sums in zip(*(tally.thirds for tally in tallies), strict=True))
        if gcd(sum(tally.mark for tally in tallies), *thirds) == 1:
            return
        left = {tally.member for tally in tallies}
        others = [m for m, tally in self.tallies.items() if tally.size and m not in left]
        by_cell = self.cells.without("member", others).grouped("cell, sum(value) as value")
        step = step_of(self.inventory)
        rows = by_cell.select("distinct round(value / $step::double)", step=step).rows()
        sums = [int(steps) for (steps,) in rows if steps]
        factor = gcd(*sums) // gcd(*sums, *(tally.size for tally in tallies))
        if len(sums) >= TELLING_SUMS and factor <= min(sum_search.DEEPEST, len(tallies) // 4):
            self.times_counted = factor
