"""Finds the members of a table, areas or categories, that are sums of others under any name.

A sum counts as a total only if chance cannot explain it. The evidence is in bits: how far the
parts stray from fixed shares of their sum, cell by cell, beside how far the sum is off. Parts that
are multiples of one pattern give almost none, since any two such sizes may happen to make a third.
"""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import log2, sqrt
from typing import NamedTuple

import numpy as np

from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.queries import Query
from netmig.ingest.validate.sums import sum_search
from netmig.ingest.validate.sums.sum_search import DEEPEST, UNLISTED, Rows, Sum, Table
from netmig.ingest.validate.totals import NOISE, RANDOM_ROUNDING, rounding_step

# The bits of evidence, beyond those spent on searching, to drop a total and to warn of one.
CONVINCING, SUSPICIOUS = 20, 7
# So many members do not sum to another by chance, if it is so large in steps of rounding.
MANY_PARTS, LARGE = 5, 1000
# So many different sums share a factor by chance once in 65,000 tables.
TELLING_SUMS = 16
SMALLEST_STEP = 1e-6
# Cells are added together into fewer columns where the table would be larger than this.
MOST_COLUMNS, MOST_FIGURES = 251, 2_000_000
# A search is given up once so many of its sums, the largest first, have come to nothing.
MOST_FAILURES = 2_000
# The largest members, among which the table's independent patterns are counted.
SAMPLED_MEMBERS = 1_000


class Evidence(NamedTuple):
    """How well a sum holds in the cells."""

    bits: float
    exact: bool
    # Whether the total is a little more than its parts throughout, as if some were not listed.
    short: bool


@dataclass
class HiddenTotals:
    """The search among the members of one table, which are numbered as its rows."""

    table: Table
    # What one unit of the table is, and the units by which rounding may move one of its figures.
    step: float
    rounding: float
    # The members whose names suggest a total. They need only be sums.
    named: Collection[int] = ()
    # The direct parts of each total; none where it is one of several that hold everyone.
    parts: dict[int, list[int]] = field(default_factory=dict)
    # The people by whom some of those totals exceed their parts.
    short: dict[int, float] = field(default_factory=dict)
    # Sums that may be chance.
    doubtful: set[int] = field(default_factory=set)

    @classmethod
    def of(cls, inventory: Inventory, cells: Query, members: int, width: int) -> "HiddenTotals":
        """For a relation of member, cell and value, whose cells are numbered below `width`."""
        step = max(inventory.grain, SMALLEST_STEP)
        columns = min(MOST_COLUMNS, max(sum_search.SCREENED, MOST_FIGURES // members))
        known = cells.where("value is not null")
        if width > columns:
            known = known.grouped(
                "member, cell % $folds as cell, sum(value) as value", folds=columns
            )
        known = known.select("member::bigint * $width + cell as place, value", width=columns)
        places, values = known.db.execute(known.sql, known.parameters).fetchnumpy().values()
        sums = np.bincount(np.asarray(places), np.asarray(values), members * columns)
        table = (sums / step).reshape(members, columns)
        table = table.compress(table.any(axis=0), axis=1)
        table.round(out=table).clip(-1e15, 1e15, out=table)
        unit = RANDOM_ROUNDING if inventory.files_with("totals", "ignore") else 1
        # The figures of the first members show whether the table is rounded.
        unit = max(unit, rounding_step(table[:SAMPLED_MEMBERS:10] if members > 100 else table))
        return cls(table, step, unit / 2 * sqrt(max(1, width / columns)))

    @cached_property
    def _sizes(self) -> Table:
        return np.asarray(self.table.sum(axis=1))

    @cached_property
    def _free_cells(self) -> int:
        """How many cells can vary apart, given a member's size. Modelled figures have few.

        Totals add no pattern to their parts', so a table with few members shows no limit.
        """
        sample = self.table[self._by_size(range(len(self.table)))[:SAMPLED_MEMBERS]]
        noise = self.rounding * sum(map(sqrt, sample.shape))
        patterns = int(np.linalg.matrix_rank(sample, tol=noise))
        is_limited = patterns < min(len(sample) / 3, sample.shape[1])
        return max(patterns - 1, 0) if is_limited else MOST_COLUMNS

    def search(self, *orders: Sequence[int]) -> None:
        """Searches members that are given in the orders in which totals may stand by parts."""
        orders = tuple(dict.fromkeys(map(tuple, orders)))
        both_ways = [way for order in orders for way in (order, order[::-1])]
        for _ in range(2 * DEEPEST):
            found = len(self.parts)
            for propose, tried in (
                (sum_search.adjacent_runs, both_ways),
                (sum_search.distant_runs, orders),
                (sum_search.subsets, orders[:1]),
                (sum_search.fitted, orders[:1]),
                (sum_search.levels, [self._by_size(orders[0]).tolist(), *both_ways]),
            ):
                for order in tried:
                    if len(rows := self.left(order)) > 2:
                        self._judge(list(propose(self.table, rows)), rows)
                self._find_twins(orders[0])
                if len(self.parts) > found:
                    break
            else:
                break
        self.doubtful -= self.parts.keys()

    def left(self, members: Iterable[int]) -> Rows:
        """The members that hold anyone and are not known to be totals."""
        rows, is_left = np.fromiter(members, np.intp), self._sizes != 0
        is_left[[*self.parts]] = False
        return rows.compress(is_left[rows])

    def size(self, *members: int) -> float:
        """The people in some members."""
        return float(self.table[list(members)].sum()) * self.step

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
        sizes, rows = self._sizes, self._by_size(members)
        # Where only a few members have totals, there is nothing odd in having none.
        if not all(self.parts.values()) or 2 * len(self.left(self._within())) <= len(rows):
            return []
        return list(rows[sizes[rows] > sizes[self.left(self._within())].max(initial=0)].tolist())

    def making_up(self, total: int, *orders: Sequence[int]) -> set[int]:
        """The most members, from either end of an order, that sum to a total or nearly so."""
        found: list[Rows] = []
        for rows in (self.left(way) for order in orders for way in (order, order[::-1])):
            reached = self._sizes[rows].cumsum()
            run = rows[: 1 + abs(reached - self.table[total].sum()).argmin()]
            if len(run) > 1 and self._weigh(Sum(np.array([total]), run, 0)):
                found.append(run)
        return set(max(found, key=len).tolist()) if found else set()

    def settle_by(self, whole: int, members: Sequence[int]) -> None:
        """Sums that may be chance are not, if only without them the rest make up a known whole."""
        rest = self.left(member for member in members if member not in self.doubtful)
        without, beside = (
            self._weigh(Sum(np.array([whole]), parts, 0)) if len(parts) > 1 else None
            for parts in (rest, self.left(members))
        )
        if without and not without.short and not beside:
            self.parts |= {member: [] for member in self.doubtful}
            self.doubtful = set()

    def times_counted(self, members: Iterable[int]) -> int:
        """Where each person is in one member of each level, every cell's sum has that factor."""
        cells = self.table[self.left(members)].astype(np.int64)
        sums = np.unique(cells.sum(axis=0))
        if len(sums) < TELLING_SUMS or len(cells) <= sum_search.EXHAUSTIVE:
            return 1
        factor = int(np.gcd.reduce(sums) // np.gcd.reduce([*sums, *cells.sum(axis=1)]))
        return factor if factor <= DEEPEST else 1

    def _by_size(self, members: Iterable[int]) -> Rows:
        return sum_search.largest_first(self.table, self.left(members))

    def _within(self) -> set[int]:
        return {part for parts in self.parts.values() for part in parts}

    def _judge(self, sums: list[Sum], rows: Rows) -> None:
        """Keeps the sums that the cells bear out, and notes those that may be chance."""
        held, failures = [], 0
        for one in sums:
            if evidence := self._weigh(one):
                held.append((one, evidence))
            failures += not evidence or evidence.bits < SUSPICIOUS
            if failures > MOST_FAILURES:
                break
        # Totals that divide the table between them back each other.
        full = [(one, evidence.bits) for one, evidence in held if not evidence.short]
        covered = _tiled([one for one, _ in full]) / len(rows)
        pooled = sum(bits - one.tried + log2(len(full)) for one, bits in full)
        together = covered > 0.5 and pooled >= CONVINCING
        held.sort(key=lambda pair: -abs(self.table[pair[0].totals].sum()))
        for one, (bits, exact, short) in held:
            totals, margin = one.totals.tolist(), bits - one.tried
            is_whole = len(totals) + len(one.parts) == len(rows)
            is_large = abs(self.table[one.totals].sum()) >= LARGE
            is_telling = exact and is_large and self.table.shape[1] > 2
            is_nation = is_whole and len(totals) == 1
            if (
                margin >= CONVINCING
                or (totals[0] in self.named and len(totals) == 1)
                or (together and not short)
                or (is_nation and is_large and len(one.parts) >= MANY_PARTS and not short)
            ):
                self._accept(one, short)
            elif (
                margin >= SUSPICIOUS
                or is_nation
                or (covered >= 0.9 and exact)
                or (is_telling and (is_whole or self._vary(one)))
            ):
                self.doubtful.update(totals)

    def _accept(self, one: Sum, short: bool) -> None:
        totals, parts = one.totals.tolist(), one.parts.tolist()
        # A total is accepted before any of its parts, so that none can be a part of itself.
        if self.parts.keys().isdisjoint([*totals, *parts]):
            self.parts |= {total: parts if len(totals) == 1 else [] for total in totals}
            if short:
                lacking = self.size(*totals) / one.times - self.size(*parts)
                self.short |= dict.fromkeys(totals, lacking)

    def _vary(self, one: Sum) -> bool:
        """Whether the cells say more than the sizes do, as they do not if all have one pattern."""
        shares = self.table[one.parts] / self.table[one.parts].sum(axis=1, keepdims=True)
        return bool(np.ptp(shares, axis=0).max() > UNLISTED / 10)

    def _weigh(self, one: Sum) -> Evidence | None:
        """The evidence for a sum that holds to rounding, but for a misprint or two, or nearly."""
        parts, total = self.table[one.parts], self.table[one.totals].sum(axis=0) / one.times
        summed, width = parts.sum(axis=0), len(total)
        excess, size = total - summed, abs(total.sum())
        allowed = self.rounding * (len(parts) + 1) if width > 2 else size / LARGE
        allowed = min(allowed, self.rounding * (len(parts) + 1))
        # A sum of most of the table may carry noise. The many shorter ones would agree by chance.
        is_long = width > 2 and 2 * len(parts) >= len(self.table) - 1
        noise = np.minimum(NOISE * sqrt(len(parts) + 1), abs(total) / LARGE * 5) * is_long
        exact = not excess.any()
        short = (abs(excess) > np.maximum(allowed, noise)).sum() > (width + 7) // 10
        nearly = width > 3 and all((-allowed <= excess) & (excess <= UNLISTED * total + allowed))
        if (short and not nearly) or (not exact and size < LARGE) or not summed.sum():
            return None
        sizes = parts.sum(axis=1)
        # Round figures agree more easily.
        unit = float(np.gcd.reduce(sizes.astype(np.int64)))
        spread = np.sqrt(((parts - np.outer(sizes / sizes.sum(), summed)) ** 2).sum(axis=0))
        by_cell = self._bits_of_cells(spread, excess, unit) * (width - 1) / width
        # Sizes that agree to a fraction of a person may come of apportioning, as in 1 = 0.6 + 0.4.
        unit = max(unit, 1 / self.step) if width > 2 else unit
        by_size = log2(max(1, abs(sizes).mean() / max(unit, 4 * abs(excess).max())))
        return Evidence(by_size + by_cell, exact, bool(short))

    def _bits_of_cells(self, spread: Table, excess: Table, unit: float) -> float:
        """How much nearer the cells are to the sum than their parts' `spread` would put them."""
        least_blur = max(unit, 2 * float(np.median(abs(excess))))
        odds = (spread / np.maximum(2 * abs(excess), least_blur)).clip(1)
        most_cells = None
        if excess.any():
            # Divided by their mean under chance, or hundreds of near misses would add up to proof.
            odds /= 1 + 0.4 * np.log((spread / least_blur).clip(1))
            most_cells = self._free_cells
        # Cells that are alike, or that move together, tell no more than one of them does.
        return float(np.log2(np.unique(odds.round(6))[::-1][:most_cells]).sum())

    def _find_twins(self, order: Sequence[int]) -> None:
        """Totals of a single part, which only their names or other totals can vouch for."""
        if not self.parts and not self.named:
            return
        within, places = self._within(), {member: place for place, member in enumerate(order)}
        above = sum(1 if places[t] < places[p[0]] else -1 for t, p in self.parts.items() if p)
        rows = self.left(order[::-1] if above > 0 else order).tolist()
        first: dict[bytes, int] = {}
        for member in sorted(rows, key=lambda row: (row in self.named, row not in within)):
            twin = first.setdefault(self.table[member].tobytes(), member)
            # Twins that stand apart, outside every total, may be two areas of one size.
            placed = twin in within or (abs(places[twin] - places[member]) == 1 and abs(above) > 1)
            vouched = placed and member not in within and self.table[member].sum() >= LARGE
            if twin != member and (member in self.named or vouched):
                self.parts[member] = [twin]


def _tiled(sums: list[Sum]) -> int:
    """How many rows are in these sums, if there are several and they hardly overlap."""
    rows = [row for one in sums for row in (*one.totals.tolist(), *one.parts.tolist())]
    return len(set(rows)) if len(sums) > 1 and len(set(rows)) >= 0.9 * len(rows) else 0
