"""Writes an extract as a formatted workbook that says where its figures came from."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook

from netmig.errors import InputError
from netmig.present.export.extract import Extract, quoted
from netmig.present.export.sheet_rows import SheetColumn, fill_sheet
from netmig.present.provenance import Provenance
from netmig.warehouse.connection import Connection, scalar
from netmig.warehouse.glossary import COLUMNS, FLAGS

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
_ROWS = "temp.sheet_rows"
_HEADING = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF", "valign": "top"}
_BOUND = "The {} end of the 90% interval of the figure at age {}."
_PEOPLE = (
    *("population", "migration", "migration_range", "births", "deaths", "natural_increase"),
    *("population_start", "population_end", "gap", "women", "coverage_change", "denominator"),
)


def write_workbook(db: Connection, extract: Extract, provenance: Provenance, path: Path) -> int:
    """Write the rows, their sources and method, and the columns' meanings. Returns the rows."""
    flat = extract.flattened()
    db.execute(f"create or replace temp table {_ROWS} as from ({flat.sql}) limit {SHEET_ROWS}")
    count = int(scalar(db, f"select count(*) from {_ROWS}"))
    if count >= SHEET_ROWS:
        count = scalar(db, f"select count(*) from ({flat.sql})")
        raise InputError(
            f"{flat.table} has {count:,} rows, and a sheet holds {SHEET_ROWS - 1:,}. Nothing was "
            "written. Use --wide, --area or --region, or write .csv or .parquet."
        )
    columns = [_column(db, name, kind) for name, kind in flat.columns.items()]
    flags = {flag for c in columns if c.name == "flags" for t in c.texts for flag in t.split(",")}
    empty = BytesIO()
    with Workbook(empty, {"constant_memory": True, "tmpdir": str(path.parent)}) as book:
        _data_sheet(book, flat, columns, count)
        _text_sheet(book, "Sources and method", _record(provenance))
        _text_sheet(book, "Columns", _meanings(flat, flags))
    fill_sheet(db, _ROWS, columns, count, empty, path)
    db.execute(f"drop table {_ROWS}")
    return count


def _column(db: Connection, name: str, kind: str) -> SheetColumn:
    column = SheetColumn(name, kind)
    if not column.is_text:
        return column
    found = db.execute(f"select distinct {quoted(name)}::varchar from {_ROWS}").fetchall()
    return replace(column, texts=[_fitting(text) for (text,) in found if text is not None])


def _data_sheet(book: Any, extract: Extract, columns: list[SheetColumn], count: int) -> None:
    """The sheet's headings and formats, without its rows."""
    sheet = book.add_worksheet(extract.table[:31])
    left = book.add_format(_HEADING)
    # The indent keeps a heading clear of its filter button.
    right = book.add_format(_HEADING | {"align": "right", "indent": 2})
    for index, column in enumerate(columns):
        longest = max(map(len, column.texts), default=0) if column.is_text else 10
        style = book.add_format({"num_format": _number_format(extract, column)})
        sheet.set_column(index, index, max(len(column.name) + 4, min(longest, 45) + 2), style)
        _write_text(sheet, 0, index, column.name, left if column.is_text else right)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, len(columns) - 1)
    sheet.repeat_rows(0)


def _number_format(extract: Extract, column: SheetColumn) -> str:
    if column.is_text:
        return "@"
    name = extract.value if extract.value and column.name in extract.spread else column.name
    if column.kind != "DOUBLE" or name == "rate_per":
        return "General"
    if name.removesuffix("_low").removesuffix("_high").endswith(_PEOPLE):
        return "#,##0"
    return "#,##0.00#" if name == "net_migration_rate" else "#,##0.000000"


def _fitting(text: str) -> str:
    if len(text) > CELL_CHARACTERS:
        raise InputError(
            f"'{text[:30]}...' is longer than the {CELL_CHARACTERS:,} characters that a cell "
            "holds. Write .csv or .parquet."
        )
    return text


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if _fitting(text).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would copy such a string into the file as XML. In pieces it is escaped.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)


Sections = dict[str, Iterable[Sequence[str]]]


def _record(run: Provenance) -> Sections:
    def source(file: dict[str, str]) -> str:
        parts = (file["file_name"], file["layout"], file["url"], f"SHA-256 {file['sha256']}")
        return "\n".join(filter(None, parts))

    return {
        "Run": [
            ("Title", run.title),
            *([("Description", run.description)] if run.description else []),
            *run.facts,
        ],
        "Method": run.method,
        "Sources": [(file["role"], source(file)) for file in run.files],
        "Warnings": [("", warning) for warning in run.warnings],
        "Checks": [
            (check["name"], f"{check['row_count']:,} found. {check['description']}")
            for check in run.checks
        ],
        "Notes": [("", note) for note in run.notes],
    }


def _meanings(extract: Extract, flags: set[str]) -> Sections:
    meanings = dict(COLUMNS)
    if extract.value:
        meanings["measure"] = f"What the columns of ages hold. {COLUMNS[extract.value]}"
        meanings["flags"] = "The flags of any of the row's ages."
    if bounds := [name for name in extract.spread if name.startswith(("low_", "high_"))]:
        meanings |= {name: _BOUND.format(*name.split("_", 1)) for name in bounds}
    return {
        "Columns": [(name, meanings[name]) for name in extract.columns if name in meanings],
        "Flags": [(flag, FLAGS.get(flag, "")) for flag in sorted(flags)],
    }


def _text_sheet(book: Any, name: str, sections: Sections) -> None:
    sheet = book.add_worksheet(name)
    sheet.hide_gridlines(2)
    sheet.set_column(0, 0, 32)
    sheet.set_column(1, 1, 110)
    heading = book.add_format(_HEADING)
    wrapped = book.add_format({"text_wrap": True, "valign": "top"})
    row = 0
    for title, lines in sections.items():
        if not lines:
            continue
        for index, line in enumerate([(title, ""), *lines]):
            for column, text in enumerate(line):
                _write_text(sheet, row, column, text, wrapped if index else heading)
            row += 1
        row += 1
