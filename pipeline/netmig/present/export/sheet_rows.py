"""Fills a workbook's first sheet with rows that DuckDB writes as XML.

XlsxWriter takes a call in Python for each cell, which is most of the time of a large export.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name, xl_rowcol_to_cell

from netmig.errors import InputError
from netmig.present.export.extract import quoted
from netmig.warehouse.connection import Connection

# A little under what a zip file holds without the extension that some spreadsheets cannot read.
SHEET_BYTES = 2_000_000_000
_FIRST_SHEET = "xl/worksheets/sheet1.xml"
_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"}
# What XML cannot hold or would alter. Office writes these as _xHHHH_ (ECMA-376, ST_Xstring).
_UNWRITABLE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")
_NUMBERS = re.compile(r"DOUBLE|FLOAT|DECIMAL.*|U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?")


@dataclass(frozen=True)
class SheetColumn:
    """A column of the rows, with its DuckDB type and, for text, its distinct values."""

    name: str
    kind: str
    texts: Sequence[str] = ()

    @property
    def is_text(self) -> bool:
        """Whether it is written as text, which no spreadsheet runs or converts."""
        return self.kind != "BOOLEAN" and not _NUMBERS.fullmatch(self.kind)


def fill_sheet(
    db: Connection,
    table: str,
    columns: Sequence[SheetColumn],
    count: int,
    empty: BinaryIO,
    path: Path,
) -> None:
    """Copy the workbook `empty` to `path`, with the table's rows under its first headings."""
    # The usual level takes nearly twice as long, for a file a tenth smaller.
    with ZipFile(empty) as source, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=4) as book:
        for name in source.namelist():
            if name != _FIRST_SHEET:
                book.writestr(name, source.read(name))
                continue
            head, end, tail = source.read(name).decode().partition("</sheetData>")
            corner = xl_rowcol_to_cell(count, len(columns) - 1)
            head = re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{corner}"', head, count=1)
            with book.open(name, "w") as sheet:
                sheet.write(head.encode())
                room = SHEET_BYTES
                for batch in _rows(db, table, columns, _styles(head)):
                    if (room := room - len(batch)) < 0:
                        raise InputError(
                            "The sheet is too large for a workbook. Write .csv or .parquet."
                        )
                    sheet.write(batch)
                sheet.write(f"{end}{tail}".encode())


def _styles(head: str) -> list[str]:
    """The number of each column's format, which its cells must repeat."""
    spans = re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', head)
    return [style for first, last, style in spans for _ in range(int(first), int(last) + 1)]


def _rows(
    db: Connection, table: str, columns: Sequence[SheetColumn], styles: Sequence[str]
) -> Iterator[bytes]:
    cells = (
        _cell(column, xl_col_to_name(index), style)
        for index, (column, style) in enumerate(zip(columns, styles, strict=True))
    )
    found = db.execute(
        f"""select encode(concat('<row r="', sheet_row, '">', {", ".join(cells)}, '</row>'))
        from (select *, (rowid + 2)::varchar as sheet_row from {table})"""
    )
    while batch := found.fetchmany(2048):
        yield b"".join(row for (row,) in batch)


def _cell(column: SheetColumn, letter: str, style: str) -> str:
    """The SQL for a cell's XML. A NULL gives no cell."""
    name = quoted(column.name)

    def cell(*content: str) -> str:
        return f"""concat('<c r="{letter}', sheet_row, '" s="{style}"', {", ".join(content)})"""

    if column.is_text:
        padded = any(text != text.strip() for text in column.texts)
        opening = '<t xml:space="preserve">' if padded else "<t>"
        text = _escaped(f"{name}::varchar", column.texts)
        xml = cell(f"""' t="inlineStr"><is>{opening}'""", text, "'</t></is></c>'")
    elif column.kind == "BOOLEAN":
        xml = cell("""' t="b"><v>'""", f"{name}::int", "'</v></c>'")
    else:
        error = cell("""' t="e"><v>#NUM!</v></c>'""")
        number = cell("'><v>'", name, "'</v></c>'")
        xml = f"if(isfinite({name}), {number}, {error})"
    return f"if({name} is null, '', {xml})"


def _escaped(sql: str, texts: Iterable[str]) -> str:
    """The SQL, with a replacement for each awkward character that the texts have."""
    whole = "".join(texts)
    if "_x" in whole:
        # Text that looks like such an escape has its own underscore escaped.
        sql = rf"regexp_replace({sql}, '_(x[0-9a-fA-F]{{4}})', '_x005F_\1', 'g')"
    escapes = _ENTITIES | {found: f"_x{ord(found):04X}_" for found in _UNWRITABLE.findall(whole)}
    for character, escape in escapes.items():
        if character in whole:
            sql = f"replace({sql}, chr({ord(character)}), '{escape}')"
    return sql
