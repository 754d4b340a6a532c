"""Holds a draw's projection to what must be true of any projection."""

import duckdb

from benchmarks.known_moves.tabulating import LATER, Tabulation
from benchmarks.known_moves.truth import Row, rows

# Of an area's people. The scaling to controls stops once it is this near.
TOLERANCE = 1e-4


def projection_fault(db: duckdb.DuckDBPyConnection, study: Tabulation, totals: list[Row]) -> str:
    """The first invariant that the projection breaks, or nothing."""
    options = study.options
    if not options.projection:
        return ""
    cells = rows(db, "from projections")
    if not cells:
        return "nothing was projected"
    for cell in cells:
        name = " ".join(str(cell[key]) for key in ("area", "sex", "subgroup", "age", "year"))
        if not cell["population"] >= 0:
            return f"{name}: projected {cell['population']}"
        low, high = cell["population_low"], cell["population_high"]
        if low is not None and not low - 1e-6 <= cell["population"] <= high + 1e-6:
            return f"{name}: projected outside its own range"
    census = study.world.date(study.world.steps).year
    for role in {"population_latest", "projection_controls"} & set(options.projection_inputs):
        years, growth = LATER[role]
        for total in totals:
            area, given = total["area"], growth * total["population_end"]
            parts = [
                cell["population"]
                for cell in cells
                if (cell["area"], cell["year"]) == (area, census + years)
            ]
            rounding = len(parts) * (options.method["rounding"] == "whole")
            # The latest estimate's year need not be one that is published.
            is_due = bool(parts) or role == "projection_controls"
            if is_due and abs(sum(parts) - given) > TOLERANCE * given + rounding:
                return f"{area}: projected {sum(parts):.6g}, and {role} has {given:.6g}"
    return ""
