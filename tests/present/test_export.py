import csv
import json
import zipfile
from pathlib import Path

import duckdb
import pytest
from python_calamine import CalamineWorkbook

from netmig.present.export import workbook, write_export
from netmig.present.export.extract import long_extract
from netmig.present.selection import Selection
from netmig.warehouse.connection import scalar
from netmig.warehouse.glossary import COLUMNS, FLAGS
from netmig.warehouse.models import metadata
from netmig.warehouse.opening import reading
from netmig.warehouse.views import RESULTS

TOWNS = "from estimates where study = 'towns' order by area, sex, subgroup, age_start"
STEPS = [name for name in metadata.tables if name.startswith("estimate.")]


@pytest.fixture
def exported(command):
    """The rows of a CSV export."""

    def rows(*words):
        written = command("export", *words, "--to", "out.csv")
        assert written.status == 0, written.err
        with Path("out.csv").open(encoding="utf-8", newline="") as file:
            return list(csv.DictReader(file))

    return rows


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_csv_has_every_estimate_unrounded_and_in_order(exported, stored):
    written = [
        (
            row["area"],
            row["age"],
            float(row["adjusted_net_migration"]),
            float(row["net_migration_rate"]) if row["net_migration_rate"] else None,
            row["flags"].split(",") if row["flags"] else [],
        )
        for row in exported("towns")
    ]
    wanted = f"select area, age, adjusted_net_migration, net_migration_rate, flags {TOWNS}"
    assert written == stored(wanted)


def test_csv_guards_formulas_but_not_numbers_or_codes(exported, command, towns):
    rows = exported("towns", "--table", "totals")
    assert {row["area"]: row["area_name"] for row in rows} == towns | {"003": "'=SUM(A1:A9)"}
    assert min(float(row["adjusted_net_migration"]) for row in rows) < 0
    assert "(rows: 1)" in command("export", "towns", "--table", "totals", "--to", "t.csv").err
    verbatim = exported("towns", "--table", "totals", "--verbatim")
    assert {row["area"]: row["area_name"] for row in verbatim} == towns


def test_parquet_is_the_view_with_the_runs_record(command, stored):
    assert command("export", "towns", "--to", "out.parquet").status == 0
    with duckdb.connect() as db:
        assert db.execute("from 'out.parquet'").fetchall() == stored(TOWNS)
        ((record,),) = db.execute("select value from parquet_kv_metadata('out.parquet')").fetchall()
    assert json.loads(record)["files"][0]["file_name"] == "start.csv"


def test_a_workbook_keeps_codes_and_names_as_text(command, stored, towns):
    assert command("export", "towns", "--to", "out.xlsx").status == 0
    header, *rows = sheets("out.xlsx")["estimates"]
    columns = dict(zip(header, zip(*rows, strict=True), strict=True))
    assert dict(zip(columns["area"], columns["area_name"], strict=True)) == towns
    assert columns["age"][:2] == ("0-4", "5-9")
    assert columns["adjusted_net_migration"] == pytest.approx(
        [net for (net,) in stored(f"select adjusted_net_migration {TOWNS}")], rel=1e-14
    )
    with zipfile.ZipFile("out.xlsx") as book:
        sheet = book.read("xl/worksheets/sheet1.xml").decode()
    assert "<f>" not in sheet
    assert all(part in sheet for part in ('state="frozen"', "<autoFilter"))


def test_a_workbook_says_its_sources_method_and_meanings(command, stored):
    command("export", "franklin-1950-1960", "--to", "out.xlsx")
    book = sheets("out.xlsx")
    record, meanings = dict(book["Sources and method"]), dict(book["Columns"])
    ((digest,),) = stored("select sha256 from audit.run_files where file_name like '%1950.csv'")
    assert digest in record["population_start"]
    assert "plus-minus" in record["Adjustment"]
    assert meanings["survival_rate"] == COLUMNS["survival_rate"]
    assert meanings["open_group"] == FLAGS["open_group"]


def test_a_workbook_is_refused_rather_than_cut(command, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 18)
    refused = command("export", "franklin-1950-1960", "--to", "out.xlsx")
    assert refused.status == 2
    assert "has 18 rows, and a sheet holds 17" in refused.err
    assert list(Path().iterdir()) == []
    monkeypatch.setattr(workbook, "SHEET_ROWS", 19)
    assert command("export", "franklin-1950-1960", "--to", "out.xlsx").status == 0


def test_wide_has_table_cs_figures_under_ages_in_order(exported):
    (row,) = exported("franklin-1950-1960", "--wide")
    assert [name for name in row if name[0].isdigit()][:3] == ["0-4", "5-9", "10-14"]
    assert row["measure"] == "adjusted_net_migration"
    assert (float(row["0-4"]), float(row["85+"]), row["flags"]) == (1115, -15, "open_group")
    (row,) = exported("franklin-1950-1960", "--wide", "--value", "net_migration_rate")
    assert (round(float(row["20-24"]), 1), row["rate_base"]) == (83.5, "expected")
    (row,) = exported("franklin-1950-1960", "--wide", "--table", "expected_population")
    assert float(row["20-24"]) == 28_856


def test_wide_keeps_sexes_and_subgroups_apart(exported, stored):
    written = [float(row["60+"]) for row in exported("towns", "--wide")]
    wanted = stored(f"select age, adjusted_net_migration {TOWNS}")
    assert written == [net for age, net in wanted if age == "60+"]


def test_every_view_and_step_is_exported_whole(shown_warehouse, tmp_path):
    with reading(shown_warehouse) as db:
        run = scalar(db, "select run_id from runs where study = 'towns'")
        for table in (*RESULTS, *STEPS):
            extract = long_extract(db, Selection(run), table)
            written = write_export(db, extract, tmp_path / "out.csv", verbatim=True)
            count = scalar(db, f"select count(*) from {table} where run_id = {run}")
            assert written.rows == count, table


def test_an_empty_table_is_written_with_a_warning(command):
    written = command("export", "towns", "--table", "birthplace_estimates", "--to", "out.xlsx")
    assert "no such rows" in written.err
    assert len(sheets("out.xlsx")["birthplace_estimates"]) == 1


@pytest.mark.parametrize(
    ("words", "areas"),
    [
        (("towns", "--area", "avila", "--area", "4"), {"001", "004"}),
        (("towns", "--region", "west"), {"001", "002", "003"}),
        (("towns", "--region", "side:1", "--area", "005"), {"001", "002", "003", "005"}),
        (("merged", "--area", "09003", "--table", "cohorts"), {"09110+"}),
    ],
)
def test_areas_are_chosen_by_code_name_member_or_region(exported, words, areas):
    assert {row["area"] for row in exported(*words)} == areas


def test_regions_are_chosen_by_name_or_by_an_area_in_them(exported):
    def names(*words):
        return {row["region_name"] for row in exported("towns", "--table", "regions", *words)}

    assert names("--region", "East") == {"East"}
    assert names("--area", "001") == {"West", "Mainland"}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("town", "Did you mean 'towns'?"),
        ("towns --table total", "Did you mean 'totals'?"),
        ("towns --area Nowhere", "has no area 'Nowhere'"),
        ("towns --region Wets", "Did you mean 'West'?"),
        ("towns --region 1", "could be land:1 (Mainland), side:1 (West)"),
        ("totals --region West", "has no regions"),
        ("towns --table national_rates --area 001", "has no areas or regions"),
        ("towns --table totals --wide", "has no age groups"),
        ("towns --table age_groups --wide", "has no figures"),
        ("towns --table cohorts --wide", "Choose the figure"),
        ("towns --wide --value rate", "has no figure 'rate'"),
        ("towns --value births", "Add --wide"),
    ],
)
def test_a_bad_option_is_refused_in_words(command, words, message):
    refused = command("export", *words.split(), "--to", "out.csv")
    assert (refused.status, list(Path().iterdir())) == (2, [])
    assert message in refused.err
