"""How far regrouping may put a cell's base and count from the true ones, and how far it did.

The counts are judged by themselves, so that an estimate is excused only the error that they have.
"""

import math

from benchmarks.known_moves.cells import NOBODY, grouped, rate_of_moving, survival
from benchmarks.known_moves.options import Options
from benchmarks.known_moves.truth import Row
from benchmarks.known_moves.world import SWING, UNEVEN_BELOW, halves

# As shares of a cell's true base.
BIRTHS_BY_DAYS, BIRTHS_BY_SUBGROUP = 0.001, 0.005
# As shares of its survivors, since the cubic and a table both do worse where ages thin out fast.
INTERPOLATED, BY_A_TABLE = 0.03, 0.02
MOST_REGROUPED = 1.5 * SWING
# A cut group may be ten years wide, and takes its slope from the next.
REACH_OF_UNEVEN = UNEVEN_BELOW + 20


def add_miscounts(cells: list[Row], options: Options) -> None:
    """Give each cell the errors of its base and count, and the limit of their sum, in people."""
    for cell in cells:
        true, base = cell["true"], cell["base_population"]
        has_base = base is not None and options.kind != "totals"
        cell["base_error"] = abs(base - true["base"]) if has_base else 0.0
        cell["count_error"] = abs(cell["enumerated_population"] - true["end"])
        cell["miscount"] = cell["base_error"] + cell["count_error"]
        cell["most_miscounted"] = _for_regrouping(cell, options)
    for children in grouped(cells, "area", "sex"):
        _add_for_split_births(children, options)


def _for_regrouping(cell: Row, options: Options) -> float:
    flags, true = cell["flags"], cell["true"]
    is_table_inexact = options.measure not in (None, "Lx") or options.years % 5
    thinning = INTERPOLATED * ("interpolated" in flags)
    if is_table_inexact and {"split_group", "census_corrected"} & set(flags):
        thinning += BY_A_TABLE
    share = min(thinning / survival(cell), MOST_REGROUPED)
    if "interpolated" in flags and options.uneven and cell["age_start"] < REACH_OF_UNEVEN:
        share = MOST_REGROUPED
    share += BIRTHS_BY_DAYS * ("births_spread" in flags)
    share += BIRTHS_BY_SUBGROUP * ("births_subgroup_assumed" in flags)
    limit = share * max(true["base"], true["end"])
    if "split_group" in flags:
        cuts = [age for age in (cell["age_start"], cell["age_upper"]) if 0 < age < math.inf]
        limit += max(_for_split(cell["history"], age) for age in cuts)
    return float(limit)


def _for_split(history: Row, age: float) -> float:
    """A split gives both parts one rate, so it misplaces B1 x B2 / (B1 + B2) x their difference."""
    parts = (halves(age - 5, age), halves(age, age + 5))
    younger, older = (history["base"][part].sum() for part in parts)
    rates = sum(rate_of_moving(history, part, "birthplace_movers") for part in parts)
    return float(younger * older / max(younger + older, NOBODY) * rates)


def _add_for_split_births(cells: list[Row], options: Options) -> None:
    """Any subgroup's moves shift the others' shares, as do those of the next older children."""
    counted = [cell for cell in cells if cell["age_start"] >= options.years]
    older = min(grouped(counted, "age_start"), key=lambda c: c[0]["age_start"], default=[])
    # An error in the older children's counts looks like their migration.
    of_older = sum(cell["miscount"] / max(cell["true"]["survivors"], NOBODY) for cell in older)
    for cohort in grouped(cells, "age_start"):
        base = sum(cell["true"]["base"] for cell in cohort)
        rates = of_older + sum(
            rate_of_moving(cell["history"], halves(cell["age_start"], cell["age_upper"]))
            for cell in (*cohort, *older)
        )
        for cell in cohort:
            if "births_subgroup_assumed" in cell["flags"] and base:
                own = cell["true"]["base"]
                cell["most_miscounted"] += own * (1 - own / base) * rates
