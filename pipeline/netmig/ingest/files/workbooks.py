"""The sheets of a workbook, as tables."""

import datetime as dt
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Table
from netmig.ingest.scratch import Scratch


def open_workbook(path: Path, size: int, file: SourceFile, role: str, scratch: Scratch) -> Table:
    """The sheet that is named; or else the first visible one that could hold a table."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    if size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the unpacked workbook", limits.IN_MEMORY_BYTES)
    with _reading(file), path.open("rb") as opened:
        book = CalamineWorkbook.from_filelike(opened)
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def load(name: str) -> Table:
        with _reading(file):
            rows = book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        cells = [[cell_text(cell) for cell in row] for row in rows]
        return Table(file.name, scratch, cells=cells, notes=[f"sheet '{name}'."], part=name)

    if named := _named_sheet(names if file.source.sheet else visible, file, role):
        return load(named)
    with _reading(file):
        filled = [name for name in visible if book.get_sheet_by_name(name).height]
    if not filled and visible != names:
        hidden = listing(name for name in names if name not in visible)
        raise InputError(f"{file.name}: only hidden sheets have data ({hidden}). Set sheet.")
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
