"""The rows that DuckDB writes into a workbook, read back by an XML parser and by calamine."""

import zipfile
from xml.etree import ElementTree

import duckdb
import pytest
from python_calamine import CalamineWorkbook

from netmig.errors import InputError
from netmig.present.export import sheet_rows
from netmig.present.export.extract import Extract
from netmig.present.export.workbook import write_workbook
from netmig.present.provenance import Provenance
from netmig.present.selection import Selection

RECORD = Provenance("Title", None, [], [], [], [], [], [])


def written(path, **columns):
    with duckdb.connect() as db:
        lists = ", ".join(f"unnest(${name}) as {name}" for name in columns)
        db.execute(f"create table given as select {lists}", columns)
        kinds = {name: kind for name, kind, *_ in db.execute("describe given").fetchall()}
        write_workbook(db, Extract("given", Selection(1), "from given", kinds), RECORD, path)
    return CalamineWorkbook.from_path(path).get_sheet_by_name("given").to_python()[1:]


def part(path, name):
    with zipfile.ZipFile(path) as book:
        return ElementTree.fromstring(book.read(f"xl/{name}.xml"))


def test_awkward_text_comes_back_as_it_was(tmp_path):
    texts = ["=1+1", "007", "a & <b>", "</t></is></c>", " padded ", "two\nlines", "it's", "北京"]
    texts += ["bell\x07", "return\r", "_x0041_", "_x0041_x0042_", "&amp;"]
    assert written(tmp_path / "t.xlsx", name=texts) == [[text] for text in texts]
    cells = part(tmp_path / "t.xlsx", "worksheets/sheet1").findall(".//{*}c")
    assert {cell.get("t") for cell in cells} == {"inlineStr"}


def test_numbers_are_exact_and_nulls_leave_their_cells_empty(tmp_path):
    rows = written(
        tmp_path / "n.xlsx",
        age_end=[4, None, -1],
        deaths=[0.1 + 0.2, 1e-300, None],
        straddles=[None, True, False],
    )
    assert rows == [[4, 0.1 + 0.2, ""], ["", 1e-300, True], [-1, "", False]]


def test_each_cell_has_its_columns_format_and_infinity_is_an_error(tmp_path):
    path = tmp_path / "f.xlsx"
    written(path, area=["01"], net_migration_low=[1.5], deaths=[2.5], survival_rate=[float("inf")])
    styles, sheet = part(path, "styles"), part(path, "worksheets/sheet1")
    codes = {"49": "@", "3": "#,##0"}
    codes |= {each.get("numFmtId"): each.get("formatCode") for each in styles.find("{*}numFmts")}
    formats = [codes.get(each.get("numFmtId")) for each in styles.find("{*}cellXfs")]
    cells = sheet.find("{*}sheetData")[1]
    assert [formats[int(cell.get("s"))] for cell in cells] == ["@", *["#,##0"] * 2, "#,##0.000000"]
    assert cells[3].get("t") == "e"
    assert sheet.find("{*}dimension").get("ref") == "A1:D2"


def test_text_or_a_sheet_that_is_too_long_is_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="longer than the 32,767 characters"):
        written(tmp_path / "l.xlsx", name=["x" * 32_768])
    monkeypatch.setattr(sheet_rows, "SHEET_BYTES", 100)
    with pytest.raises(InputError, match="too large for a workbook"):
        written(tmp_path / "l.xlsx", name=["x" * 100])
