"""Small made-up studies in one warehouse, and ways to run the commands on it."""

import csv
import itertools
import json
import random
from types import SimpleNamespace

import duckdb
import pytest

from netmig import bundled
from netmig.cli import invoke

AGES = [*(f"{age}-{age + 4}" for age in range(0, 60, 5)), "60+"]
SEXES = ("female", "male")
# Names that a page, a spreadsheet or XlsxWriter might take for something else.
TOWNS = {
    "001": "Ávila",
    "002": "</script><img src=x onerror=alert(1)>",
    "003": "=SUM(A1:A9)",
    "004": "<r><t>Rich & co</t></r>",
    "005": "{{script}} @home",
    "-6": "Empty Quarter",
}
# Codes of 2010, of which 46113 was later renamed and 51515 has no outline.
COUNTIES = {
    "46113": "Shannon County",
    "46103": "Pennington County",
    "51019": "Bedford County",
    "51515": "Bedford city",
}
# The same land, with Bedford city in its county, and one county more.
LATER_COUNTIES = {
    "46102": "Oglala Lakota County",
    "46103": "Pennington County",
    "51019": "Bedford County",
    "51023": "Botetourt County",
}
CONNECTICUT = {f"0900{n}": f"County {n}" for n in (1, 3, 5, 7, 9)} | {
    f"090{n}": f"County {n}" for n in (11, 13, 15)
}
PLANNING_REGIONS = {f"091{n}0": f"Planning region {n}" for n in range(1, 10)}
NEIGHBOURS = {"44001": "Bristol County", "44003": "Kent County"}


def write_csv(path, header, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([header.split(), *rows])


def write_census(path, areas, subgroups, seed, ages=AGES):
    chance = random.Random(seed)
    rows = [
        (area, name, sex, subgroup, age, 0 if area == "-6" else chance.randint(700, 1300))
        for (area, name), sex, subgroup, age in itertools.product(
            areas.items(), SEXES, subgroups, ages
        )
    ]
    write_csv(path, "area area_name sex subgroup age population", rows)


def write_study(
    folder,
    name,
    areas,
    *,
    later=None,
    subgroups=("all",),
    years=(2000, 2010),
    ages=AGES,
    vital=True,
    top="",
    inputs="",
    method="",
):
    folder = folder / name
    folder.mkdir()
    write_census(folder / "start.csv", areas, subgroups, 1, ages)
    write_census(folder / "end.csv", later or areas, subgroups, 2, ages)
    if vital:
        groups = list(itertools.product(areas, subgroups))
        for events, count in (("births", 4100), ("deaths", 3900)):
            rows = [(area, subgroup, count * (area != "-6")) for area, subgroup in groups]
            write_csv(folder / f"{events}.csv", f"area subgroup {events}", rows)
            inputs += f'\n{events} = {{ path = "{events}.csv", boundaries = {years[0]}-04-01 }}'
    (folder / "study.toml").write_text(
        f'name = "{name}"\nstart = {years[0]}-04-01\nend = {years[1]}-04-01\n{top}\n'
        f'[inputs]\npopulation_start = "start.csv"\npopulation_end = "end.csv"\n{inputs}\n'
        f"[method]\nareas_are_nation = true\n{method}\n",
        encoding="utf-8",
    )
    return folder / "study.toml"


def write_squares(path, properties, *, size=1, clockwise=False):
    """A GeoJSON file with a square for each of the properties, three to a row."""
    features = []
    for index, own in enumerate(properties):
        x, y = 10 + index % 3, 45 + index // 3
        ring = [(x, y), (x + 1, y), (x + 1, y + 1), (x, y + 1), (x, y)][:: -1 if clockwise else 1]
        geometry = {"type": "Polygon", "coordinates": [[(x * size, y * size) for x, y in ring]]}
        features.append({"type": "Feature", "properties": own, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


def write_studies(folder):
    towns = write_study(
        folder,
        "towns",
        TOWNS,
        subgroups=("north-born", "<b>other</b>"),
        top='title = "Towns </title> & <i>more</i>"\noutlines = "towns.geojson"',
        inputs='regions = "regions.csv"',
        method='rate_base = "mean"\nrate_per = 1000\n[projection]\nuntil = 2030',
    )
    write_squares(towns.with_name("towns.geojson"), [{"code": code} for code in TOWNS])
    write_csv(
        towns.with_name("regions.csv"),
        "scheme region region_name area",
        [
            *(("side", "1", "West", area) for area in list(TOWNS)[:3]),
            *(("side", "2", "East", area) for area in list(TOWNS)[3:]),
            *(("land", "1", "Mainland", area) for area in TOWNS),
        ],
    )
    three = {"A": "Ash", "B": "Birch", "C": "Cedar"}
    more = {f"D{n}": f"District {n}" for n in range(62)}
    counties = 'geography = "us_counties"'
    return [
        towns,
        write_study(
            folder,
            "mothers",
            three,
            vital=False,
            top='outlines = "lost.geojson"',
            method='children = "child_woman"\nrate_base = "end"\ndirection = "average"',
        ),
        write_study(
            folder,
            "totals",
            three | more,
            method='totals_only = true\nrate_base = "start"\nnational_population = "closed"',
        ),
        write_study(folder, "old-codes", COUNTIES, top=counties),
        write_study(
            folder,
            "new-codes",
            LATER_COUNTIES,
            years=(2020, 2025),
            ages=[*AGES[:10], "50+"],
            top=counties,
            method='rate_base = "end"\nrate_per = 1000',
        ),
        write_study(
            folder,
            "merged",
            CONNECTICUT | NEIGHBOURS,
            later=PLANNING_REGIONS | NEIGHBOURS,
            years=(2013, 2023),
            top=counties,
        ),
        bundled.STUDIES / "franklin-1950-1960.toml",
        bundled.STUDIES / "japan-1970-1975.toml",
    ]


@pytest.fixture(scope="session")
def shown_warehouse(tmp_path_factory):
    """A warehouse with all the studies above."""
    folder = tmp_path_factory.mktemp("shown")
    path = folder / "shown.duckdb"
    assert invoke(["run", *map(str, write_studies(folder)), "--warehouse", str(path)]) == 0
    return path


@pytest.fixture
def towns():
    return TOWNS


@pytest.fixture
def squares():
    return write_squares


@pytest.fixture
def command(shown_warehouse, capsys, tmp_path, monkeypatch):
    """Runs netmig on that warehouse, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*words, warehouse=shown_warehouse):
        capsys.readouterr()
        status = invoke([*map(str, words), "--warehouse", str(warehouse)])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run


@pytest.fixture
def stored(shown_warehouse):
    """Answers a query from that warehouse."""

    def rows(sql, *parameters, warehouse=shown_warehouse):
        with duckdb.connect() as db:
            db.execute(f"attach '{warehouse}' as stored (read_only); use stored")
            return db.execute(sql, parameters).fetchall()

    return rows
