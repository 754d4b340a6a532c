"""Writes a made-up study of any size in the plain layout.

Usage: made_up.py FOLDER AREAS SUBGROUPS
"""

import sys
from pathlib import Path

import duckdb

STUDY = """name = "made-up"
start = 2010-04-01
end = 2020-04-01

[inputs]
{inputs}

[method]
areas_are_nation = true
"""
AGE = "case when age = 85 then '85+' else age || '-' || age + 4 end as age"
CELL = f"area, sex, subgroup, {AGE}"
TABLES = {
    "population_start": f"select {CELL}, varied(people, seed, 1) as population from cells",
    "population_end": f"select {CELL}, varied(people, seed, 2) as population from cells",
    "births": f"select {CELL}, varied(people, seed, 3) as births from cells where cells.age < 10",
    "deaths": """select area, varied(sum(people), area, 4) as deaths
        from cells where age < 10 group by area order by area""",
    "immigration": f"""select sex, subgroup, {AGE}, round(sum(people) / 50)::int as net_immigration
        from cells group by sex, subgroup, cells.age order by sex, subgroup, cells.age""",
}


def main(folder: Path, areas: int, subgroups: int) -> None:
    """Write study.toml and its five tables. Each area has 36 cells for each subgroup."""
    folder.mkdir(parents=True)
    with duckdb.connect() as db:
        db.execute("set enable_progress_bar = false")
        db.execute(
            """create macro varied(people, seed, salt) as
            round(people * (0.8 + hash(hash(seed), salt) % 4001 / 10000))::int"""
        )
        db.execute(
            """create table cells as
            select printf('A%06d', a.range) as area, sex, 'group' || g.range as subgroup,
                y.range as age, hash(area, sex, subgroup, age) as seed,
                (25 + hash(a.range) % 4000) * (1 - (age / 92) ** 2) / (1 + g.range) as people
            from range(?) as a, range(?) as g, range(0, 90, 5) as y,
                unnest(['male', 'female']) as s (sex)
            order by a.range, sex desc, subgroup, age""",
            [areas, subgroups],
        )
        for name, query in TABLES.items():
            db.sql(query).write_csv(str(folder / f"{name}.csv"))
    inputs = "\n".join(f'{name} = "{name}.csv"' for name in TABLES)
    (folder / "study.toml").write_text(STUDY.format(inputs=inputs), encoding="utf-8")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
