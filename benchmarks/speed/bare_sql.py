"""The default method in DuckDB with each step stored, and no validation, lineage or checks.

Usage: bare_sql.py FOLDER OUT.duckdb
"""

import sys

import duckdb

CELL = "area, sex, subgroup, age"
STEPS = {
    "bases": f"""select area, sex, subgroup, least(age + 10, 85) as age, sum(population) as base
        from population_start group by all
        union all select {CELL}, births as base from births""",
    "survival": """with before as (
            select sex, subgroup, age, sum(base) as base from bases group by all
        ), after as (
            select sex, subgroup, age, sum(population) as found from population_end group by all
        )
        select sex, subgroup, age, (found - net_immigration) / base as rate
        from before natural join after natural join immigration""",
    "expected": f"select {CELL}, base * rate as survivors from bases natural join survival",
    "preliminary": f"""select {CELL}, population - survivors as moved
        from expected natural join population_end""",
    "totals": """select area, after - before - born + deaths as total from deaths
        natural join (select area, sum(population) as before from population_start group by area)
        natural join (select area, sum(population) as after from population_end group by area)
        natural join (select area, sum(births) as born from births group by area)""",
    "factors": """select area, (total - sum(moved)) / sum(abs(moved)) as factor
        from preliminary natural join totals group by area, total""",
    "adjusted": f"""select {CELL}, moved + factor * abs(moved) as net_migration
        from preliminary natural join factors""",
    "rates": f"""select {CELL}, 100 * net_migration / nullif(survivors, 0) as net_migration_rate
        from adjusted natural join expected""",
}


def main(folder: str, out: str) -> None:
    """Load the five tables, and store the eight steps."""
    with duckdb.connect(out, config={"storage_compatibility_version": "v1.0.0"}) as db:
        for name in ("population_start", "population_end", "births", "deaths", "immigration"):
            age = "" if name == "deaths" else r"replace (regexp_extract(age, '\d+')::int2 as age)"
            db.execute(
                f"create table {name} as select * {age} from read_csv(?)", [f"{folder}/{name}.csv"]
            )
        for name, query in STEPS.items():
            db.execute(f"create table {name} as {query}")


if __name__ == "__main__":
    main(*sys.argv[1:])
