"""Writes an extract as a formatted workbook that says where its figures came from."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from xlsxwriter import Workbook
from xlsxwriter.exceptions import FileCreateError, FileSizeError

from netmig.errors import InputError
from netmig.present.export.extract import Extract, quoted
from netmig.present.provenance import Provenance
from netmig.warehouse.connection import Connection
from netmig.warehouse.glossary import COLUMNS, FLAGS

SHEET_ROWS = 1_048_576
CELL_CHARACTERS = 32_767
_HEADING = {"bold": True, "bg_color": "#1F3A5F", "font_color": "#FFFFFF", "valign": "top"}
_PEOPLE = (
    *("population", "migration", "migration_range", "births", "deaths", "natural_increase"),
    *("population_start", "population_end", "gap", "women"),
)


def write_workbook(db: Connection, extract: Extract, provenance: Provenance, path: Path) -> int:
    """Write the rows, their sources and method, and the columns' meanings. Returns the rows."""
    flat = extract.flattened()
    texts = [name for name, kind in flat.columns.items() if kind == "VARCHAR"]
    measures = ["count(*)", *(f"max(length({quoted(name)}))" for name in texts)]
    ((count, *lengths),) = db.execute(f"select {', '.join(measures)} from ({flat.sql})").fetchall()
    if count >= SHEET_ROWS:
        raise InputError(
            f"{flat.table} has {count:,} rows, and a sheet holds {SHEET_ROWS - 1:,}. Nothing was "
            "written. Use --wide, --area or --region, or write .csv or .parquet."
        )
    options = {"constant_memory": True, "nan_inf_to_errors": True, "tmpdir": str(path.parent)}
    try:
        with Workbook(path, options) as book:
            flags = _data_sheet(db, book, flat, dict(zip(texts, lengths, strict=True)), count)
            _text_sheet(book, "Sources and method", _record(provenance))
            _text_sheet(book, "Columns", _meanings(flat, flags))
    except FileCreateError as error:
        raise error.args[0] from None
    except FileSizeError:
        raise InputError("The sheet is too large for a workbook. Write .csv or .parquet.") from None
    return int(count)


def _data_sheet(
    db: Connection, book: Any, extract: Extract, lengths: dict[str, int | None], count: int
) -> set[str]:
    """Write the rows, and return the flags that occur in them."""
    sheet = book.add_worksheet(extract.table[:31])
    names = list(extract.columns)
    styles = [book.add_format({"num_format": _number_format(extract, name)}) for name in names]
    left = book.add_format(_HEADING)
    # The indent keeps a heading clear of its filter button.
    right = book.add_format(_HEADING | {"align": "right", "indent": 2})
    for column, name in enumerate(names):
        width = max(len(name) + 4, min(lengths.get(name, 10) or 0, 45) + 2)
        sheet.set_column(column, column, width, styles[column])
        _write_text(sheet, 0, column, name, left if name in lengths else right)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, count, len(names) - 1)
    sheet.repeat_rows(0)
    flags, row = set(), 0
    result = db.execute(extract.sql)
    while batch := result.fetchmany(10_000):
        for values in batch:
            row += 1
            for column, value in enumerate(values):
                if isinstance(value, str):
                    _write_text(sheet, row, column, value, styles[column])
                    if names[column] == "flags":
                        flags.update(value.split(","))
                elif isinstance(value, float):
                    sheet.write_number(row, column, value, styles[column])
                elif value is not None:
                    sheet.write(row, column, value, styles[column])
    return flags


def _number_format(extract: Extract, name: str) -> str:
    kind = extract.columns[name]
    if kind == "VARCHAR":
        return "@"
    name = extract.value if extract.value and name in extract.ages else name
    if kind != "DOUBLE" or name == "rate_per":
        return "General"
    if name.endswith(_PEOPLE):
        return "#,##0"
    return "#,##0.00#" if name == "net_migration_rate" else "#,##0.000000"


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if len(text) > CELL_CHARACTERS:
        raise InputError(
            f"'{text[:30]}...' is longer than the {CELL_CHARACTERS:,} characters that a cell "
            "holds. Write .csv or .parquet."
        )
    if text.startswith("<r>") and text.endswith("</r>"):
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
