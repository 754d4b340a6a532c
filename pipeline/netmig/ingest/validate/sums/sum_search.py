"""Proposes rows of a table that may be sums of others. `hidden_totals` judges them.

No search can try every subset of thousands of areas, so each function looks where totals are
usually put. It takes the table, and the numbers of the rows to look among.
"""

from collections.abc import Iterator
from math import log2
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Table = NDArray[np.float64]
Rows = NDArray[np.intp]

# The share of a total that may be in members which the file does not list.
UNLISTED = 0.02
DEEPEST = 6
# Every subset is tried among so many of the largest rows, and least squares among so many.
EXHAUSTIVE, FITTED = 18, 100
# About so many runs are tried away from their totals, and all are screened on so many columns.
DISTANT_RUNS, SCREENED = 250_000, 8


class Sum(NamedTuple):
    """The `totals` may hold the people of the `parts`, so many `times` over."""

    totals: Rows
    parts: Rows
    # The logarithm of the number of sums that were tried to find it.
    tried: float
    times: int = 1


def largest_first(table: Table, rows: Rows) -> Rows:
    """The rows in order of size."""
    return rows[np.argsort(-abs(table.sum(axis=1)[rows]), kind="stable")]


def adjacent_runs(table: Table, rows: Rows) -> list[Sum]:
    """Totals of the rows that directly follow them."""
    places = np.arange(len(rows))
    return _runs(table, rows, places, places + 1)


def distant_runs(table: Table, rows: Rows) -> list[Sum]:
    """The largest rows as totals of any run of neighbours, as in a block above the table."""
    places = np.arange(len(rows))
    largest = largest_first(table[rows], places)[: 1 + DISTANT_RUNS // len(rows)]
    return _runs(table, rows, np.repeat(largest, len(rows)), np.tile(places, len(largest)))


def _runs(table: Table, rows: Rows, totals: Rows, starts: Rows) -> list[Sum]:
    """For each total, the run from one of its starts that comes nearest to it."""
    tried = log2(4 * len(totals))
    folds = (
        np.arange(table.shape[1]) % SCREENED == np.arange(min(SCREENED, table.shape[1]))[:, None]
    )
    cells = (folds @ table.T)[:, rows]
    running = np.pad(cells.cumsum(axis=1), [(0, 0), (1, 0)])
    sizes, reached = cells.sum(axis=0), running.sum(axis=0)
    # Net migration has signs, so the running sums need not rise.
    rising = np.argsort(reached, kind="stable")
    halfway = (reached[rising[:-1]] + reached[rising[1:]]) / 2
    ends = rising[np.searchsorted(halfway, reached[starts] + sizes[totals])]
    possible = (ends > starts + 1) & ((totals < starts) | (totals >= ends))
    totals, starts, ends = totals[possible], starts[possible], ends[possible]
    errors, agreeing = np.zeros(len(totals)), np.zeros(len(totals), np.int8)
    # One fold at a time, since arrays that fit the processor's cache are several times quicker.
    for cell, sums in zip(cells, running, strict=True):
        error = abs(sums[ends] - sums[starts] - cell[totals])
        errors += error
        agreeing += error <= (UNLISTED * abs(cell))[totals]
    close = 2 * agreeing > len(cells)
    totals, starts, ends, errors = totals[close], starts[close], ends[close], errors[close]
    least = np.full(len(rows), np.inf)
    np.minimum.at(least, totals, errors)
    nearest = np.flatnonzero(errors == least[totals])
    longest = nearest[np.argsort((starts - ends)[nearest], kind="stable")]
    best = longest[np.unique(totals[longest], return_index=True)[1]]
    best = best[np.argsort(-abs(sizes[totals[best]]), kind="stable")]
    return [Sum(rows[[totals[n]]], rows[starts[n] : ends[n]], tried) for n in best]


def subsets(table: Table, rows: Rows) -> Iterator[Sum]:
    """Totals of any of the largest rows, in any order."""
    rows = largest_first(table, rows)[:EXHAUSTIVE][::-1]
    # Irregular weights make one figure of a row's cells, which adds up as the rows do.
    marks = (table[rows] * np.sqrt(np.arange(table.shape[1]) * 7 % 11 + 1)).sum(axis=1)
    sums = np.zeros(1)
    for place, mark in enumerate(marks):
        nearest = int(abs(sums - mark).argmin())
        if nearest.bit_count() > 1:
            yield Sum(rows[[place]], rows[[n for n in range(place) if nearest >> n & 1]], len(rows))
        sums = np.concatenate([sums, sums + mark])


def fitted(table: Table, rows: Rows) -> Iterator[Sum]:
    """Totals of any smaller rows, by least squares, which needs as many cells as parts."""
    smaller: list[int] = []
    for row in largest_first(table, rows)[::-1] if len(rows) <= FITTED else ():
        weights = np.linalg.lstsq(table[smaller].T, table[row], rcond=None)[0]
        is_part = weights > 0.5
        if is_part.sum() > 1 and abs(weights - is_part).max() < 0.1:
            yield Sum(np.array([row]), np.array(smaller)[is_part], len(smaller))
        elif len(smaller) < table.shape[1]:
            smaller.append(row)


def levels(table: Table, rows: Rows) -> Iterator[Sum]:
    """The first few rows as whole levels, each of which holds everyone in the rest."""
    reached = table.sum(axis=1)[rows].cumsum()
    for times in range(1, DEEPEST):
        count = 1 + int(abs(reached - reached[-1] * times / (times + 1)).argmin())
        rest = len(rows) - count
        # On average, a total must be at least twice as large as a part.
        if times <= count < rest and 2 * count <= times * rest:
            yield Sum(rows[:count], rows[count:], log2(len(rows)), times)
