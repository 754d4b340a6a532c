"""Opens a file by its content, whatever its name ends in."""

import datetime as dt
import errno
import gzip
import json
import lzma
import re
import shutil
import zipfile
import zlib
from fnmatch import fnmatch
from pathlib import Path
from typing import IO

import duckdb

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import CHUNK, decode, is_web_page
from netmig.ingest.files.table import Table, find_separator
from netmig.ingest.scratch import Scratch
from netmig.warehouse.connection import literal

WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
DAMAGE = (EOFError, NotImplementedError, lzma.LZMAError, zipfile.BadZipFile, zlib.error)
OTHER_KINDS = {
    b"%PDF": "a PDF",
    b"version https://git-lfs": "a Git LFS pointer",
    b"7z\xbc\xaf": "a 7z archive",
    b"\xfd7zXZ": "an xz archive",
    b"BZh9": "a bzip2 archive",
}


def open_table(file: SourceFile, role: str, scratch: Scratch) -> Table:
    """The table in a file, unpacked and decoded."""
    try:
        table = _open(file.path, file, role, scratch)
    except (OSError, *DAMAGE) as error:
        # Archives report bad offsets and streams as OSError too; a full disk is another matter.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise InputError(
            f"{file.name}: damaged or cut short ({error}). Download or save it again."
        ) from None
    if not table.head:
        raise InputError(f"{file.name}: empty. It needs a header and rows.")
    return table


def _open(path: Path, file: SourceFile, role: str, scratch: Scratch, depth: int = 0) -> Table:
    with path.open("rb") as opened:
        start = opened.read(2048)
    if depth > 2:
        raise InputError(f"{file.name}: archives within archives. Unpack it first.")
    if start.startswith(b"\x1f\x8b"):
        with gzip.open(path) as packed:
            return _open(_unpack(packed, file, scratch), file, role, scratch, depth + 1)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(path) as archive:
            if WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                return _open(_member(archive, file, scratch), file, role, scratch, depth + 1)
            size = sum(member.file_size for member in archive.infolist())
        return _workbook(path, size, file, role, scratch)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return _workbook(path, path.stat().st_size, file, role, scratch)
    if file.source.sheet:
        raise InputError(f"{file.name}: not a workbook, so it has no sheets. Drop sheet.")
    if start.startswith(b"PAR1"):
        return _parquet(path, file, scratch)
    if re.match(rb'(\xef\xbb\xbf)?\s*(\[\s*[\[{]|\{\s*")', start):
        return _json(path, file, scratch)
    kinds = [kind for mark, kind in OTHER_KINDS.items() if start.startswith(mark)]
    if kinds or is_web_page(start):
        kind = kinds[0] if kinds else "a web page or XML"
        raise InputError(f"{file.name}: {kind}, not a table. Get the table as CSV or xlsx.")
    text = decode(path, file.name, file.source.encoding, scratch.new_path())
    separator = file.source.separator or find_separator(text)
    if separator in '"\r\n\0':
        raise InputError(f"{file.name}: {separator!r} cannot be a separator.")
    table = Table(file.name, scratch, text, separator)
    if text.guessed:
        # Western names do not run to three accented letters, but other scripts read that way do.
        garbled = any(re.search("[\x80-\xff]{3}", "".join(row.cells)) for row in table.head)
        (table.warnings if garbled else table.notes).append(
            "not UTF-8, so read as Windows-1252. If names look wrong, set encoding."
        )
    return table


def _unpack(packed: IO[bytes] | gzip.GzipFile, file: SourceFile, scratch: Scratch) -> Path:
    path = scratch.new_path()
    with path.open("wb") as unpacked:
        while chunk := packed.read(CHUNK):
            unpacked.write(chunk)
            if unpacked.tell() > limits.UNPACKED_BYTES:
                raise limits.too_large(file.name, "its unpacked size", limits.UNPACKED_BYTES)
            # One byte over and over: no table, and no need to wait for the rest.
            if len(chunk) == CHUNK and not chunk.strip(chunk[:1]):
                raise limits.too_large(file.name, "a line", limits.LINE_BYTES)
    return path


def _member(archive: zipfile.ZipFile, file: SourceFile, scratch: Scratch) -> Path:
    names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX|(^|/)\.", name)]
    if wanted := file.source.member:
        chosen = [n for n in names if n == wanted or fnmatch(n, wanted) or Path(n).name == wanted]
    else:
        # The Bureau's downloads hold the table beside its metadata and notes.
        data = [name for name in names if re.search(r"(-Data|_with_ann)\.csv$", name)]
        chosen = data or [n for n in names if not re.search(r"(?i)meta_?data|readme|notes", n)]
    if len(chosen) != 1:
        raise InputError(
            f'{file.name}: holds {listing(names) or "no files"}. Name one with member = "...".'
        )
    if archive.getinfo(chosen[0]).file_size > limits.UNPACKED_BYTES:
        raise limits.too_large(file.name, "its unpacked size", limits.UNPACKED_BYTES)
    try:
        with archive.open(chosen[0]) as packed:
            return _unpack(packed, file, scratch)
    except RuntimeError:
        raise InputError(
            f"{file.name}: needs a password or an unusual compression. Unpack it first."
        ) from None


def _workbook(path: Path, size: int, file: SourceFile, role: str, scratch: Scratch) -> Table:
    from python_calamine import CalamineWorkbook

    if size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the unpacked workbook", limits.IN_MEMORY_BYTES)
    try:
        with path.open("rb") as opened:
            book = CalamineWorkbook.from_filelike(opened)
        filled = (name for name in book.sheet_names if book.get_sheet_by_name(name).height)
        named = _named_sheet(book.sheet_names, file, role)
        sheet = named or next(filled, book.sheet_names[0])
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        others = [] if named else list(filled)
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in the Rust reader is no Exception.
        raise InputError(
            f"{file.name}: not a readable workbook ({error}). Save it again, with no password."
        ) from None
    cells = [[_cell_text(cell) for cell in row] for row in rows]
    return Table(file.name, scratch, cells=cells, notes=[f"sheet '{sheet}'."], other_sheets=others)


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


def _cell_text(cell: object) -> str:
    if isinstance(cell, float):
        if cell.is_integer():
            return str(int(cell))
        # A fourth decimal shows that the point in 1.234 does not mark thousands.
        text = repr(cell)
        return f"{text}0" if text[-4:-3] == "." else text
    if isinstance(cell, dt.datetime):
        return cell.date().isoformat()
    return "" if cell is None else str(cell).replace("\0", "")


def _parquet(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    # Under a name of our own, which DuckDB cannot take for a glob.
    source, target = scratch.new_path(), scratch.new_path()
    shutil.copyfile(path, source)
    # On a connection of its own, since an error would abort the caller's transaction.
    with scratch.db.cursor() as own:
        try:
            rows = f"from read_parquet({literal(source)}, hive_partitioning = false)"
            own.execute(
                f"""copy (select * exclude (file_row_number) from (select *, file_row_number {rows})
                order by file_row_number) to {literal(target)} (format csv, header)"""
            )
        except (duckdb.InvalidInputException, duckdb.IOException, duckdb.DataError) as error:
            cause = str(error).splitlines()[0].replace(str(source), file.name)
            raise InputError(f"{file.name}: not readable as Parquet ({cause}).") from None
    if target.stat().st_size > limits.UNPACKED_BYTES:
        raise limits.too_large(file.name, "its unpacked size", limits.UNPACKED_BYTES)
    text = decode(target, file.name, None, scratch.new_path())
    return Table(file.name, scratch, text, decimal=".", notes=["Parquet; its first row is line 2."])


def _json(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    if path.stat().st_size > limits.IN_MEMORY_BYTES:
        raise limits.too_large(file.name, "the JSON", limits.IN_MEMORY_BYTES)
    try:
        rows = json.loads(path.read_bytes())
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file.name}: not valid JSON ({error}). Download it again.") from None
    if isinstance(rows, list) and all(isinstance(row, dict) for row in rows):
        names = list({name: None for row in rows for name in row})
        rows = [names, *([row.get(name) for name in names] for row in rows)]
    if not isinstance(rows, list) or not all(isinstance(row, list) for row in rows):
        raise InputError(f"{file.name}: this JSON is not a list of rows, as the Census API gives.")
    cells = [[_cell_text(cell) for cell in row] for row in rows]
    return Table(file.name, scratch, cells=cells, notes=["JSON; each row counts as a line."])
