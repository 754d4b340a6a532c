"""Small studies whose tables once needed options, or were misread, run as they are."""

import duckdb
import pytest
from benchmarks.shortcuts import empty_warehouse

import netmig

pytestmark = pytest.mark.long
AREAS = "select count(*), sum(population_start), sum(population_end) from area_totals"
FOUR_AREAS = (AREAS, [(4, 491_334, 490_001)])
DEATHS = "select round(sum(deaths)), round(sum(adjusted_net_migration)) from area_totals"
RATES = "select distinct sex, round(survival_rate, 3) from estimates where age = '70-74' order by 1"
CASES = {
    "area-column-is-urban-rural": (
        "select area, population_start from area_totals",
        [("Aldmoor", 66_350)],
    ),
    "area-heading-unknown": FOUR_AREAS,
    "births-mother-age-across": ("select round(sum(births)) from area_totals", [(5392,)]),
    "footnote-table-below": FOUR_AREAS,
    "indented-stub": FOUR_AREAS,
    "infant-ages-in-days": (DEATHS, [(810, 0)]),
    "init-answer-is-example": FOUR_AREAS,
    "init-role-from-title": FOUR_AREAS,
    "japanese-headings": FOUR_AREAS,
    "jsonstat-birthplace-as-area": FOUR_AREAS,
    "life-table-sexes-side-by-side": (RATES, [("female", 0.851), ("male", 0.789)]),
    "mx-periods-across": FOUR_AREAS,
    "provisional-year-label": (DEATHS, [(4500, 0)]),
    "sdmx-labels": (AREAS, [(2, 46_014, 47_552)]),
    "sheet-per-year-sex-over-age": FOUR_AREAS,
}


@pytest.mark.parametrize("name", CASES)
def test_a_study_runs_as_it_is(reference, tmp_path, name):
    query, expected = CASES[name]
    warehouse = tmp_path / "warehouse.duckdb"
    warehouse.write_bytes(empty_warehouse())
    netmig.run(reference / "cases" / "tables" / name / "study.toml", warehouse=warehouse)
    with duckdb.connect(warehouse, read_only=True) as db:
        assert db.execute(query).fetchall() == expected
