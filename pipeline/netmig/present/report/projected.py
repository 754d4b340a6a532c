"""Reads a run's projection for the page, in whole people."""

import json

from netmig.present.report.packing import Packer, Packing, fetch_arrays
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, rows, scalar

# The ranges of cells do not add up, so a sum over subgroups has none. Its subgroup is NULL.
_PYRAMIDS = """(
    select run_id, area, sex, subgroup, age, age_start, age_end, year,
        sum(enumerated_population) as enumerated_population,
        sum(population) as population,
        if(count(*) = 1, min(population_low), null) as population_low,
        if(count(*) = 1, min(population_high), null) as population_high
    from history.projections where {selected}
    group by run_id, area, sex, age, age_start, age_end, year, rollup(subgroup)
    having subgroup is null or {by_subgroup}
)"""
_PACKINGS = {
    "population": Packing(0),
    "low": Packing(0, [[(1, "population")]]),
    "high": Packing(0, [[(2, "population"), (-1, "low")]]),
}


def read_projection(db: Connection, selection: Selection, packer: Packer) -> Row | None:
    """The pyramids and totals of the selected areas, if the run has a projection."""
    selected = selection.area_rows()
    found = db.execute(
        f"select distinct year from history.projection_totals where {selected} order by year"
    )
    years = [year for (year,) in found.fetchall()]
    if not years:
        return None
    subgroups = scalar(
        db, f"select count(distinct subgroup) from estimate.cohorts where {selected}"
    )
    pyramids = _PYRAMIDS.format(selected=selected, by_subgroup=subgroups > 1)
    settings = scalar(db, "select settings from audit.runs where run_id = ?", [selection.run_id])
    return {
        "method": json.loads(settings)["projection"]["method"],
        "years": years,
        "pyramids": _table(db, pyramids, "subgroup, sex, age_start", selected, years, packer),
        "totals": _table(db, "history.projection_totals", "age_start", selected, years, packer),
    }


def _table(
    db: Connection, source: str, keys: str, selected: str, years: list[int], packer: Packer
) -> Row:
    """The rows that every area has, and their figures now and in each year."""
    db.execute(f"create or replace temp table projected as from {source} where {selected}")
    own = rows(db, f"select distinct {keys}, age, age_end from temp.projected order by {keys}")

    def packed(figures: str, year: int) -> list[Row]:
        sql = f"select {figures} from temp.projected where year = {year:d} order by area, {keys}"
        arrays = fetch_arrays(db, sql)
        return packer.add(arrays, {name: _PACKINGS[name] for name in arrays})

    ranged = "population, population_low as low, population_high as high"
    return {
        "rows": own,
        "columns": [
            packed("enumerated_population as population", years[0]),
            *(packed(ranged, year) for year in years),
        ],
    }
