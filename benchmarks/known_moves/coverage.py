"""Counts how many of a run's intervals hold the true net migration."""

from collections import defaultdict
from collections.abc import Iterator

import duckdb

from benchmarks.known_moves.truth import OF_LAST_RUN, Row, rows

# By the first age of a cohort at the second census.
BANDS = {"0-9": 0, "10-39": 10, "40-64": 40, "65-74": 65, "75-84": 75, "85+": 85}
CELLS, AREAS, REGIONAL_CELLS, REGIONS = LEVELS = ("cells", "areas", "regional cells", "regions")
# What is left of zero after sums of doubles.
NOISE = 1e-5
# Only these are read, which spares the regional views their other sums.
INTERVAL = "region, adjusted_net_migration, net_migration_low, net_migration_high"

# For a level, or a level and an age band: the intervals that held, and all that were counted.
Counts = dict[str, list[int]]


def count_held(db: duckdb.DuckDBPyConnection, cells: list[Row], totals: list[Row]) -> Counts:
    """Score cells, areas and regions.

    A figure that cannot be wrong says nothing of its interval, and is left out: a register's
    vital-statistics total, or an exact cell with no margin.
    """
    counts: Counts = defaultdict(lambda: [0, 0])
    for level, row, true in _with_truth(db, cells, totals):
        low, high = row["net_migration_low"], row["net_migration_high"]
        is_held = low - NOISE <= true <= high + NOISE
        has_age = row.get("age", "all") != "all"
        is_exact = abs(row["adjusted_net_migration"] - true) < NOISE
        if is_exact and (not has_age or high - low < NOISE):
            continue
        for key in (level, f"{level} {_band(row['age_start'])}") if has_age else (level,):
            counts[key][0] += is_held
            counts[key][1] += 1
    return dict(counts)


def _with_truth(
    db: duckdb.DuckDBPyConnection, cells: list[Row], totals: list[Row]
) -> Iterator[tuple[str, Row, float]]:
    regions = db.sql(f"select area, region from estimate.area_regions {OF_LAST_RUN}")
    region_of = dict(regions.fetchall())
    sums: dict[object, float] = defaultdict(float)
    for cell in cells:
        true, region = cell["true"]["net"], region_of[cell["area"]]
        for key in (cell["area"], region, (region, *_cohort(cell))):
            sums[key] += true
        if cell["true"]["base"] or cell["true"]["end"]:
            yield CELLS, cell, true
    for total in totals:
        yield AREAS, total, sums[total["area"]]
    peopled = "from regional_estimates where enumerated_population > 0"
    for cell in rows(db, f"select {INTERVAL}, sex, subgroup, age, age_start {peopled}"):
        yield REGIONAL_CELLS, cell, sums[cell["region"], *_cohort(cell)]
    for total in rows(db, f"select {INTERVAL} from regional_totals"):
        yield REGIONS, total, sums[total["region"]]


def _cohort(cell: Row) -> tuple[str, str, int]:
    return cell["sex"], cell["subgroup"], cell["age_start"]


def _band(age: int) -> str:
    return next(band for band, lowest in reversed(BANDS.items()) if age >= lowest)
