"""Reads a run's projection for the page, in whole people, and those of other scenarios."""

from collections.abc import Sequence

from netmig.present.provenance import applied_settings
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
# The first census's people of some ages are the base of the cohorts that are an interval older.
_KNOWN = """
with bases as (
    select area, age_start - {interval} as first_age, age_end - {interval} as last_age,
        base_population
    from estimate.projection_cohorts inner join estimate.projection_ages using (run_id, age_start)
    where {selected} and life_stage != 'children'
)
select
    case when min(first_age) = age_start
        and max(coalesce(last_age, 999)) = coalesce(min(age_end), 999)
        then sum(base_population)
    end as first,
    min(latest_population) as latest
from temp.projected
left join bases on projected.area = bases.area
    and first_age between age_start and coalesce(age_end, 999)
where year = {year}
group by projected.area, age_start order by projected.area, age_start"""
_SCENARIO = """
select other.population from temp.projected
left join estimate.projected_totals as other
    on other.run_id = {run_id} and other.year = {year}
    and other.area = projected.area and other.age = projected.age
where projected.year = (select min(year) from temp.projected)
order by projected.area, projected.age_start"""
_METHODS = {"hamilton_perry": "Hamilton and Perry's method"}
# What a reader must know of a method before trusting its line.
_PREMISES = {
    "damped": "It assumes that an area's growth or decline fades towards that of others of its "
    "size, so a boom levels off.",
    "hamilton_perry": "It repeats the period's growth or decline at every step, even a boom.",
}
_PACKINGS = {
    "population": Packing(0),
    "low": Packing(0, [[(1, "population")]]),
    "high": Packing(0, [[(2, "population"), (-1, "low")]]),
}


def read_projection(
    db: Connection, selection: Selection, compared: Sequence[int], packer: Packer
) -> Row | None:
    """The pyramids and totals of the selected areas, if the run has a projection."""
    selected = selection.area_rows()
    years = _years(db, selection.run_id)
    if not years:
        return None
    subgroups = scalar(
        db, f"select count(distinct subgroup) from estimate.cohorts where {selected}"
    )
    pyramids = _PYRAMIDS.format(selected=selected, by_subgroup=subgroups > 1)
    settings = applied_settings(db, selection.run_id)
    document = {
        "assumptions": _assumptions(db, selection.run_id),
        "premise": _PREMISES.get(settings["projection"], "It assumes that past trends continue."),
        "years": years,
        "latestYear": settings["latest_year"] if settings.get("latest_step") else None,
        "pyramids": _table(db, pyramids, "subgroup, sex, age_start", selected, years, packer),
        "totals": _table(db, "history.projection_totals", "age_start", selected, years, packer),
    }
    # These two read the totals that were just selected.
    known = _KNOWN.format(interval=int(settings["years"]), selected=selected, year=years[0])
    return document | {
        "known": packer.add(
            fetch_arrays(db, known), dict.fromkeys(("first", "latest"), Packing(0))
        ),
        "scenarios": [
            _scenario(db, run_id, packer)
            for run_id in dict.fromkeys(compared)
            if _years(db, run_id)
            and applied_settings(db, run_id)["projection_from"] == settings["projection_from"]
        ],
    }


def _years(db: Connection, run_id: int) -> list[int]:
    query = "select distinct year from estimate.projected_totals where run_id = ? order by year"
    return [year for (year,) in db.execute(query, [run_id]).fetchall()]


def _assumptions(db: Connection, run_id: int) -> list[str]:
    """The same topics for every run, so that scenarios can be named by those that differ."""
    settings = applied_settings(db, run_id)
    method, share = settings["projection"], settings.get("migration_share", 1)
    query = "select distinct role from estimate.given_populations where run_id = ?"
    given = {role for (role,) in db.execute(query, [run_id]).fetchall()}
    migration = {0: "no", 0.5: "half", 1: "full"}.get(share, f"{share:.0%} of")
    return [
        _METHODS.get(method, f"the {method} method"),
        f"{migration} migration",
        f"the estimate for {settings['latest_year']}"
        if "population_latest" in given
        else "no later estimate",
        "controls" if "projection_controls" in given else "no controls",
        "group quarters held constant" if "group_quarters" in given else "no group quarters apart",
    ]


def _scenario(db: Connection, run_id: int, packer: Packer) -> Row:
    """Another run's totals from the same census, for the page's areas that it has too."""
    years = _years(db, run_id)
    queries = (_SCENARIO.format(run_id=run_id, year=year) for year in years)
    packing = {"population": Packing(0)}
    return {
        "id": run_id,
        "study": scalar(db, "select study from audit.runs where run_id = ?", [run_id]),
        "assumptions": _assumptions(db, run_id),
        "years": years,
        "columns": [packer.add(fetch_arrays(db, query), packing) for query in queries],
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
