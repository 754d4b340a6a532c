"""The sheets of a workbook, as tables."""

import datetime as dt
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Table
from netmig.ingest.scratch import Scratch

CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]{1,3})([0-9]+)")[^>]*\bs="([0-9]+)"')


class Workbook:
    """A workbook that is opened once. Each sheet is read when it is first asked for."""

    def __init__(self, path: Path, file: SourceFile) -> None:
        from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

        self._path, self._file = path, file
        with _reading(file), path.open("rb") as opened:
            self._book = CalamineWorkbook.from_filelike(opened)
            self._styles = _indented_styles(path)
        sheets = [s for s in self._book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        self.names = [sheet.name for sheet in sheets]
        self.visible = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible]

    def table(self, name: str, scratch: Scratch) -> Table:
        """A sheet. Each level of a cell's indentation is two spaces before its text."""
        cells, merged = scratch.once((self, name), partial(self._read, name))
        notes = [f"sheet '{name}'."]
        return Table(self._file.name, scratch, cells=cells, notes=notes, part=name, merged=merged)

    def _read(self, name: str) -> tuple[list[list[str]], list[tuple[int, int, int, int]]]:
        with _reading(self._file):
            sheet = self._book.get_sheet_by_name(name)
            cells = [[*map(cell_text, row)] for row in sheet.to_python(skip_empty_area=False)]
            levels = _indented_cells(self._path, name, self._styles) if self._styles else {}
            ranges = sheet.merged_cell_ranges or []
        for (row, column), level in levels.items():
            if row < len(cells) and column < len(cells[row]) and cells[row][column]:
                cells[row][column] = "  " * level + cells[row][column]
        return cells, [(top + 1, left, low + 1, right) for (top, left), (low, right) in ranges]

    def is_filled(self, name: str) -> bool:
        """Whether a sheet has any cell."""
        with _reading(self._file):
            return bool(self._book.get_sheet_by_name(name).height)


def open_workbook(path: Path, size: int, file: SourceFile, role: str, scratch: Scratch) -> Table:
    """The sheet that is named; or else the first visible one that could hold a table."""
    if size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the unpacked workbook", limits.IN_MEMORY_BYTES)
    book = scratch.once(("workbook", path, file.name), partial(Workbook, path, file))
    load = partial(book.table, scratch=scratch)
    if named := _named_sheet(book.names if file.source.sheet else book.visible, file, role):
        return load(named)
    filled = scratch.once(book, lambda: [*filter(book.is_filled, book.visible)])
    if not filled and (hidden := [name for name in book.names if name not in book.visible]):
        cause = f"{file.name}: only hidden sheets have data ({listing(hidden)})."
        raise InputError(cause, [{"sheet": name} for name in hidden])
    table = next((t for t in map(load, filled) if not _is_cover_sheet(t)), None)
    table = table or (load(filled[0]) if filled else Table(file.name, scratch))
    table.other_sheets = filled[filled.index(table.part) + 1 :] if filled else []
    table.other_parts = {name: partial(load, name) for name in table.other_sheets}
    return table


@contextmanager
def _reading(file: SourceFile) -> Iterator[None]:
    try:
        yield
    except BaseException as error:
        # A panic in the Rust reader is a BaseException, as are a timeout and an interrupt.
        if not isinstance(error, Exception) and type(error).__name__ != "PanicException":
            raise
        raise InputError(
            f"{file.name}: not a readable workbook ({error}). Save it again, with no password."
        ) from None


def sheets_with_figures(table: Table) -> list[str]:
    """The later sheets that hold more than notes."""
    return [
        name
        for name in table.other_sheets
        if any(
            any(map(looks_numeric, row.cells[len(row.cells) > 1 :]))
            for row in table.other_parts[name]().head
        )
    ]


def _is_cover_sheet(table: Table) -> bool:
    """Whether a sheet has only lines of text."""
    filled = ([cell for cell in row.cells if cell] for row in table.head)
    return all(len(cells) == 1 and not looks_numeric(cells[0]) for cells in filled)


def _named_sheet(names: list[str], file: SourceFile, role: str) -> str | None:
    wanted = file.source.sheet
    for name in names:
        if name.strip().casefold() == (wanted or role).strip().casefold():
            return name
    if not wanted:
        return None
    if wanted.isdecimal() and 1 <= int(wanted) <= len(names):
        return names[int(wanted) - 1]
    raise InputError(
        f"{file.name}: no sheet '{wanted}'.{suggestion(wanted, names)} It has {listing(names)}."
    )


def cell_text(cell: object) -> str:
    """A stored number, date or text as it would be typed."""
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # A fourth decimal shows that the point in 1.234 does not mark thousands.
        text = repr(cell)
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(cell, dt.datetime):
        return cell.date().isoformat()
    return "" if cell is None else str(cell).replace("\0", "")


def _indented_styles(path: Path) -> dict[int, int]:
    """The level of each style that indents its text from the left, which calamine leaves out."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "xl/styles.xml" not in archive.namelist():
            return {}
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    levels = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        for alignment in style.iterfind("{*}alignment"):
            if alignment.get("horizontal") != "right" and int(alignment.get("indent", 0)):
                levels[number] = min(int(alignment.attrib["indent"]), 250)
    return levels


def _indented_cells(path: Path, sheet: str, styles: dict[int, int]) -> dict[tuple[int, int], int]:
    """The level of each indented cell of a sheet, by its row and column from 0."""
    with zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        (entry,) = (one for one in book.iterfind("{*}sheets/{*}sheet") if one.get("name") == sheet)
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
        content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return {
        (int(found[2]) - 1, _column(found[1])): styles[int(found[3])]
        for found in CELL.finditer(content)
        if int(found[3]) in styles
    }


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters))) - 1
