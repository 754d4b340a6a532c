"""Other countries' files, unedited, run as studies."""

import csv
import subprocess
import sys

import duckdb
import pytest

pytestmark = pytest.mark.long
SWEDEN = {"path": "other-layouts/demo_r_pjangrp3.tsv.gz", "where": {"area": "SE*"}}
CANADA = """
name = "canada"
start = 2011-07-01
end = 2021-07-01
[inputs]
population_start = "other-layouts/1710000501_pop_1971_2024_total_gender.csv"
population_end = "other-layouts/1710000501_pop_1971_2024_total_gender.csv"
[method]
areas_are_nation = true
"""
FINLAND = """
name = "finland"
start = 2010-12-31
end = 2020-12-31
[method]
areas_are_nation = true
"""
for role, stem, more in (
    ("population_start", "pop", ""),
    ("population_end", "pop", ""),
    ("immigration", "migration", 'columns = { age_at_entry = "age" }'),
):
    for sex in "FM":
        FINLAND += f"""[[inputs.{role}]]
path = "finland/{stem}{sex}.txt"
constants = {{ sex = "{sex}" }}
last_age = "open"
{more}
"""


@pytest.fixture(scope="module")
def totals(tmp_path_factory, reference):
    folder = tmp_path_factory.mktemp("studies")
    (folder / "canada.toml").write_text(CANADA)
    (folder / "finland.toml").write_text(FINLAND)
    command = [sys.executable, "-c", "from netmig.cli import main; main()", "run"]
    command += ["canada.toml", "finland.toml", "--data-dir", reference / "data"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    with duckdb.connect(folder / "warehouse.duckdb", read_only=True) as db:
        query = "select study, area, population_end, preliminary_net_migration from area_totals"
        return db.execute(query).fetchall()


def test_canadas_provinces_gain_what_the_others_lose(totals):
    moved = {area: net for study, area, _, net in totals if study == "canada"}
    assert len(moved) == 13
    assert sum(moved.values()) == pytest.approx(0, abs=0.01)


def test_finlands_regions_hold_the_nation_and_follow_the_recorded_flows(totals, reference):
    def recorded(stem, code, years):
        total = 0
        for sex in "FM":
            with (reference / f"data/finland/{stem}{sex}.txt").open(encoding="latin-1") as file:
                rows = [
                    row for row in csv.DictReader(file, delimiter="\t") if row["reg_code"] == code
                ]
            total += sum(float(row[str(year)]) for row in rows for year in years)
        return total

    regions = {area: (people, net) for study, area, people, net in totals if study == "finland"}
    assert sum(people for people, _ in regions.values()) == recorded("pop", "246", [2020])
    assert regions["1"][1] == pytest.approx(recorded("migration", "1", range(2011, 2021)), rel=0.15)


@pytest.mark.parametrize(
    ("source", "day", "areas", "total"),
    [
        (SWEDEN, "2014-01-01", 21, 9_644_864),
        (SWEDEN, "2019-01-01", 21, 10_230_185),
        ("denmark/BY2-1019.xlsx", "2010-01-01", 99, 5_534_738),
        ("denmark/FOLK1A-20q1.xlsx", "2020-01-01", 99, 5_822_763),
        ("other-layouts/MYE2_2013.xls", "2013-06-30", 406, 64_105_654),
        ("us-layouts/DECENNIALDP2020.DP1_2026*.zip", "2020-04-01", 100, 10_439_388),
    ],
)
def test_a_download_gives_its_publishers_total(stage, reference, source, day, areas, total):
    year, *rest = map(int, day.split("-"))
    folder = reference / "data"
    staged = stage("population_start", source, years=(year, year + 5), day=rest, folder=folder)
    assert (len(staged.sums("area")), staged.total) == (areas, total)
    assert "total_areas" not in staged.warnings


def test_the_components_of_change_give_the_published_net_migration(case, reference):
    file = {"path": str(reference / "data/other-layouts/MYEB3_2019.csv"), "year_ends": "06-30"}
    inputs = dict.fromkeys(("population_start", "population_end", "births", "deaths"), file)
    case.run(inputs, start="2002-06-30", end="2012-06-30")
    assert case.rows("select round(sum(adjusted_net_migration)) from area_totals") == [(2_495_554,)]
