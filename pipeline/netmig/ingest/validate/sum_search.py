"""Proposes members of a table that may be sums of others, from a few figures for each member.

No search can try every subset of thousands of areas, so each looks where totals are usually put.
`hidden_totals` then holds what they propose against the cells.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from itertools import accumulate
from math import log2, sqrt
from operator import mul
from typing import NamedTuple

# Every subset is tried among this many of the largest members.
EXHAUSTIVE = 20
# About as many runs of neighbours are tried from any start.
MOST_RUNS = 50_000
DEEPEST = 6
# Smaller sums, in steps of rounding, would agree too often by chance unless they are exact.
LARGE = 1000


class Tally(NamedTuple):
    """A member's cells in brief, in steps of rounding. Tallies add up as their members do."""

    member: int
    # A weighted sum of all the cells, equal only where the cells are.
    mark: int
    # The sums of three parts of the cells.
    thirds: tuple[int, ...]
    size: int


class Candidate(NamedTuple):
    """The `parts` may sum to so many `times` the `totals`."""

    totals: tuple[int, ...]
    parts: tuple[int, ...]
    # The logarithm of the number of sums that were tried to find it.
    tried: float
    times: int = 1


def neighbours(tallies: Sequence[Tally], rounding: float, twins: bool) -> list[Candidate]:
    """Totals that follow their parts, to any depth.

    They may be off by `rounding`, for each part, or in one third, as with a misprint. With `twins`
    a total may have a single part.
    """
    candidates, tried = [], log2(4 * len(tallies) + 1)
    members: list[int] = []
    running = [[0], [0], [0]]
    for tally in tallies:
        start = _start_of_parts(tally, running, rounding)
        if start is not None and len(members) - start > (not twins):
            candidates.append(Candidate((tally.member,), tuple(members[start:]), tried))
            del members[start:]
            for sums in running:
                del sums[start + 1 :]
        members.append(tally.member)
        for sums, third in zip(running, tally.thirds, strict=True):
            sums.append(sums[-1] + third)
    return candidates


def _start_of_parts(tally: Tally, running: list[list[int]], rounding: float) -> int | None:
    thirds, count, most = tally.thirds, len(running[0]) - 1, tally.size / LARGE
    for sums, third in zip(running[:2], thirds, strict=False):
        after = bisect_left(sums, sums[-1] - third)
        for start in (after, after - 1) if third else ():
            if not 0 <= start < count or abs(sums[-1] - sums[start] - third) > most:
                continue
            slack = min(rounding * sqrt(count - start + 1), most)
            offs = [abs(s[-1] - s[start] - t) for s, t in zip(running, thirds, strict=True)]
            exact = offs.count(0)
            if exact == 3 or (max(offs) <= slack and count - start > 1):
                return start
            if exact == 2 and min(thirds) >= LARGE and count - start > 1:
                return start
    return None


def runs(tallies: Sequence[Tally]) -> list[Candidate]:
    """Totals of a run of neighbours that stand apart from them, as in a block above the table."""
    count, tried = len(tallies), 2 * log2(len(tallies) + 1)
    members = [tally.member for tally in tallies]
    running = [0, *accumulate(tally.mark for tally in tallies)]
    edges = {mark: edge for edge, mark in enumerate(running)}
    places = {tally.mark: place for place, tally in enumerate(tallies)}
    spans: dict[int, tuple[int, int]] = {}

    def offer(place: int, first: int, last: int) -> bool:
        fits = last - first > 1 and not first <= place < last and place not in spans
        if fits:
            spans[place] = (first, last)
        return fits

    largest = sorted(range(count), key=lambda place: -abs(tallies[place].size))
    for place in largest[: max(EXHAUSTIVE, MOST_RUNS // (count or 1))]:
        mark = tallies[place].mark
        for end in edges.keys() & map(mark.__add__, running):
            offer(place, edges[end - mark], edges[end])
    # The parts of one total begin where those of another end, so few starts need trying.
    for step in (1, -1):
        starts = {0, count, *(edge for span in spans.values() for edge in span)}
        waiting = sorted(starts)
        while waiting:
            start = waiting.pop()
            for edge in range(start + 2 * step, count + 1 if step > 0 else -1, step):
                first, last = (start, edge) if step > 0 else (edge, start)
                if (found := places.get(running[last] - running[first])) is not None:
                    if offer(found, first, last) and edge not in starts:
                        starts.add(edge)
                        waiting.append(edge)
                    break
    candidates = [
        Candidate((members[p],), tuple(members[a:b]), tried) for p, (a, b) in spans.items()
    ]
    whole = places.get(running[-1] // 2) if running[-1] % 2 == 0 and count > 2 else None
    if whole is not None and whole not in spans:
        rest = (*members[:whole], *members[whole + 1 :])
        candidates.append(Candidate((members[whole],), rest, log2(count)))
    return candidates


class _Subsets:
    """The sums of every subset of some members, held as two halves that meet in the middle."""

    def __init__(self) -> None:
        self.halves: list[dict[int, tuple[int, ...]]] = [{0: ()}, {0: ()}]

    def add(self, tally: Tally) -> None:
        half = min(self.halves, key=len)
        half |= {mark + tally.mark: (*found, tally.member) for mark, found in half.items()}

    def find(self, mark: int) -> tuple[int, ...]:
        left, right = self.halves
        met = right.keys() & map(mark.__sub__, left)
        return left[mark - min(met)] + right[min(met)] if met else ()


def subsets(tallies: Sequence[Tally]) -> list[Candidate]:
    """Totals of any of the largest members, in any order."""
    largest = sorted(tallies, key=lambda tally: abs(tally.size))[-EXHAUSTIVE:]
    smaller, candidates = _Subsets(), []
    for tally in largest:
        if len(parts := smaller.find(tally.mark)) > 1:
            candidates.append(Candidate((tally.member,), parts, len(largest)))
        else:
            smaller.add(tally)
    return candidates


def levels(orders: Sequence[Sequence[Tally]]) -> list[Candidate]:
    """A few members that hold everyone, as all the rest do once or several times over."""
    tallies = sorted(orders[0], key=lambda tally: -abs(tally.size))
    mark, size = sum(tally.mark for tally in tallies), sum(tally.size for tally in tallies)
    for depth in range(2, DEEPEST + 1):
        if mark % depth or size % depth:
            continue
        for level in _holding(mark // depth, [tallies, *orders]):
            # On average, each must be at least twice as large as the rest.
            if level and 2 * (depth - 1) * len(level) <= len(tallies) - len(level):
                rest = sorted({tally.member for tally in tallies} - set(level))
                tried = min(len(tallies), EXHAUSTIVE + log2(len(tallies)))
                return [Candidate(level, tuple(rest), tried, depth - 1)]
    return []


def _holding(mark: int, orders: list[Sequence[Tally]]) -> Iterator[tuple[int, ...]]:
    largest = _Subsets()
    for tally in orders[0][:EXHAUSTIVE]:
        largest.add(tally)
    yield largest.find(mark)
    for order in orders:
        edges = {m: n for n, m in enumerate([0, *accumulate(tally.mark for tally in order)])}
        for end in sorted(edges.keys() & map(mark.__add__, edges)):
            yield tuple(tally.member for tally in order[edges[end - mark] : edges[end]])


def combinations(cells: dict[int, list[float]]) -> list[Candidate]:
    """Totals of any members, by linear algebra, which needs more cells than there are parts.

    The members come smallest first. Each is projected on those before it (Gram-Schmidt): a total
    leaves only rounding, and its coefficients are all 0 or 1.
    """
    members: list[int] = []
    # Each unit vector, followed by its coefficients on the members.
    basis: list[tuple[list[float], list[float]]] = []
    candidates = []
    for member, vector in cells.items():
        left, weights = vector, [0.0] * len(members)
        for unit, coefficients in basis:
            length = sum(map(mul, left, unit))
            left = [x - length * u for x, u in zip(left, unit, strict=True)]
            for place, coefficient in enumerate(coefficients):
                weights[place] += length * coefficient
        length = sqrt(sum(map(mul, left, left)))
        parts = tuple(m for m, weight in zip(members, weights, strict=True) if weight > 0.5)
        whole = all(min(abs(weight), abs(weight - 1)) < 0.1 for weight in weights)
        if whole and len(parts) > 1 and length <= sqrt(len(vector) * (len(parts) + 1)):
            candidates.append(Candidate((member,), parts, len(members)))
        elif length > 1e-3 and len(basis) < len(vector):
            members.append(member)
            basis.append(
                ([x / length for x in left], [*(-w / length for w in weights), 1 / length])
            )
    return candidates
