"""Reads a run's estimates, and sets what really happened beside each cell."""

import json
import math
from typing import Any

import duckdb
import numpy as np

from benchmarks.known_moves.tabulating import Tabulation, by_area
from benchmarks.known_moves.territory import Areas
from benchmarks.known_moves.world import halves

Row = dict[str, Any]
# A draw that follows a warning is run again, and the first run stays in the warehouse.
OF_LAST_RUN = "where run_id = (select max(run_id) from audit.runs)"


def rows(db: duckdb.DuckDBPyConnection, sql: str) -> list[Row]:
    """The rows of a query, by their columns' names."""
    found = db.sql(sql)
    return [dict(zip(found.columns, row, strict=True)) for row in found.fetchall()]


def cells_with_truth(db: duckdb.DuckDBPyConnection, study: Tabulation) -> list[Row]:
    """The estimates. `history` has each cell's class by half-year, and `true` its own sums."""
    history = study.history
    dying = 1 - history.survivors / np.maximum(history.base, 1e-300)
    quantities = {
        "base": history.base,
        "survivors": history.survivors,
        "end": history.end,
        "net": history.net_moves,
        "movers": history.absolute_moves,
        "birthplace_movers": history.birthplace_moves,
        # Had they all been exposed for the whole interval.
        "movers_deaths": history.absolute_moves * dying,
    }
    stacked = np.stack(list(quantities.values()), axis=-2)
    cells = rows(db, "from estimates")
    dimensions = [name for name in ("sex", "subgroup") if cells[0][name] != "all"]
    ((plan,),) = db.sql(f"select plan from audit.runs {OF_LAST_RUN}").fetchall()
    areas = second_census_areas(study.territory.periods[-1], json.loads(plan)["tables"]["moves"])
    of_class = {
        (keys["area"], keys.get("sex", "all"), keys.get("subgroup", "all")): figures
        for keys, figures in by_area(stacked, areas, dimensions)
    }
    for cell in cells:
        figures = of_class[cell["area"], cell["sex"], cell["subgroup"]]
        cell["age_upper"] = math.inf if cell["age_end"] is None else cell["age_end"] + 1
        sums = figures[:, halves(cell["age_start"], cell["age_upper"])].sum(axis=1)
        cell["history"] = dict(zip(quantities, figures, strict=True))
        cell["true"] = dict(zip(quantities, sums.tolist(), strict=True))
    return cells


def second_census_areas(codes: Areas, moves: list[Row]) -> Areas:
    """Each estimated area's share of each origin, from its members at the second census.

    `area_members` cannot say, since a code that gave up part of its area has a row for each part.
    """
    area_of = {move["member"]: move["area"] for move in moves if move["role"] == "population_end"}
    areas: Areas = {}
    for code, shares in codes.items():
        area = area_of.get(code, code)
        areas[area] = areas.get(area, 0) + shares
    return areas
