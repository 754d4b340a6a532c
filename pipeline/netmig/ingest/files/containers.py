"""Opens a file in the format that its content shows, whatever its extension."""

import errno
import gzip
import lzma
import re
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatch
from functools import partial
from pathlib import Path
from typing import IO

import duckdb

from netmig.errors import InputError, listing
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits, pc_axis
from netmig.ingest.files.decoding import CHUNK, decode, is_web_page
from netmig.ingest.files.encodings import GARBLED, USUAL, likely_encodings
from netmig.ingest.files.json_tables import open_json
from netmig.ingest.files.packed_keys import unpack_key
from netmig.ingest.files.sdmx import pair_labels
from netmig.ingest.files.table import Table, find_separator
from netmig.ingest.files.workbooks import open_workbook
from netmig.ingest.scratch import Scratch
from netmig.warehouse.connection import literal

WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}
# These inputs have no layouts, so none can choose which member of an archive to read.
LISTS = ("regions", "area_changes")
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
    with _damage(file):
        table = _open(file.path.resolve(), file, role, scratch)
    if not table.head:
        raise InputError(f"{file.name}: empty. It needs a header and rows.")
    if table.text and (beside := Path(_codebook_of(str(file.path)))).is_file():
        table.codebook = _codebook(beside)
    if table.cube:
        return table
    options = file.source.model_dump_json(include={"columns", "where", "exclude", "sum_over"})
    key = ("labels", table.text, table.separator, options)
    if not table.text or table.part:
        return pair_labels(unpack_key(table), file.source)
    return _copy(scratch.once(key, lambda: pair_labels(unpack_key(table), file.source)), scratch)


@contextmanager
def _damage(file: SourceFile) -> Iterator[None]:
    try:
        yield
    except (OSError, *DAMAGE) as error:
        # Archives report bad offsets and streams as OSError too; a full disk is another matter.
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise
        raise InputError(
            f"{file.name}: damaged or truncated ({error}). Download or save it again."
        ) from None


def _open(path: Path, file: SourceFile, role: str, scratch: Scratch, depth: int = 0) -> Table:
    with path.open("rb") as opened:
        start = opened.read(2048)
    if depth > 2:
        raise InputError(f"{file.name}: holds nested archives. Unpack it first.")
    if start.startswith(b"\x1f\x8b"):
        with gzip.open(path) as packed:
            unpacked = scratch.once(("gzip", path), partial(_unpack, packed, file, scratch))
        return _open(unpacked, file, role, scratch, depth + 1)
    if start.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        with zipfile.ZipFile(path) as archive:
            if WORKBOOK_PARTS.isdisjoint(archive.namelist()):
                return _from_archive(path, file, role, scratch, depth)
            size = sum(member.file_size for member in archive.infolist())
        return open_workbook(path, size, file, role, scratch)
    if start.startswith(b"\xd0\xcf\x11\xe0"):
        return open_workbook(path, path.stat().st_size, file, role, scratch)
    if file.source.sheet:
        raise InputError(f"{file.name}: not a workbook, so it has no sheets. Drop sheet.")
    source = file.source
    key = ("table", path, file.name, source.member, source.encoding, source.separator)
    return _copy(scratch.once(key, partial(_read, path, start, file, scratch)), scratch)


def _copy(table: Table, scratch: Scratch) -> Table:
    """A table for one reading, which may change it."""
    notes, warnings = [*table.notes], [*table.warnings]
    return replace(table, scratch=scratch, notes=notes, warnings=warnings, _relations={})


def _read(path: Path, start: bytes, file: SourceFile, scratch: Scratch) -> Table:
    if start.startswith(b"PAR1"):
        return _parquet(path, file, scratch)
    # Without NULs, UTF-16 begins as UTF-8 does.
    narrow = start.replace(b"\0", b"")
    if pc_axis.OPENING.match(narrow):
        return pc_axis.open_pc_axis(path, file, scratch)
    if re.match(rb'[\xbb\xbf\xef\xfe\xff]*\s*(\[\s*[\[{]|\{\s*")', narrow):
        return open_json(path, file, scratch)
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
        texts = (cell for row in table.head for cell in row.cells)
        if garbled := text.guessed == USUAL and any(map(GARBLED.search, texts)):
            with path.open("rb") as opened:
                table.encodings = likely_encodings(opened.read(CHUNK))
        name = "Windows-1252" if text.guessed == USUAL else text.guessed
        (table.warnings if garbled else table.notes).append(
            f"not UTF-8, so read as {name}. If names look wrong, set encoding."
        )
    return table


def _unpack(packed: IO[bytes] | gzip.GzipFile, file: SourceFile, scratch: Scratch) -> Path:
    path = scratch.new_path()
    with path.open("wb") as unpacked:
        while chunk := packed.read(CHUNK):
            unpacked.write(chunk)
            if unpacked.tell() > limits.UNPACKED_BYTES:
                raise limits.too_large(file.name, "its unpacked size", limits.UNPACKED_BYTES)
            # One byte repeated is not a table, so stop without unpacking the rest.
            if len(chunk) == CHUNK and not chunk.strip(chunk[:1]):
                raise limits.too_large(file.name, "a line", limits.LINE_BYTES)
    return path


def _from_archive(path: Path, file: SourceFile, role: str, scratch: Scratch, depth: int) -> Table:
    """The one table in a zip; or of an NHGIS extract, the first, with the others in reserve."""
    with zipfile.ZipFile(path) as archive:
        names = [n for n in archive.namelist() if not re.search(r"/$|^__MACOSX|(^|/)\.", n)]
    coded = [name for name in names if _codebook_of(name) in names]
    if wanted := file.source.member:
        chosen = [n for n in names if n == wanted or fnmatch(n, wanted) or Path(n).name == wanted]
        chosen = [name for name in chosen if name in coded] or chosen
    else:
        # The Bureau's downloads hold the table beside its metadata and notes.
        data = coded or [name for name in names if re.search(r"(-Data|_with_ann)\.csv$", name)]
        chosen = data or [n for n in names if not re.search(r"(?i)meta_?data|readme|notes", n)]
    if len(chosen) != 1 and not (chosen and chosen == coded and role not in LISTS):
        raise InputError(
            f"{file.name}: holds {listing(names) or 'no files'}. Say which is the member to read.",
            [{"member": name} for name in chosen or names],
        )

    def load(name: str) -> Table:
        with _damage(file), zipfile.ZipFile(path) as archive:
            member = scratch.once((path, name), partial(_member, archive, name, file, scratch))
            table = _open(member, file, role, scratch, depth + 1)
            if name in coded:
                table.codebook = _codebook(_member(archive, _codebook_of(name), file, scratch))
                table.part = Path(name).name
                table.notes.append(f"member {table.part}.")
        return table

    table = load(chosen[0])
    table.other_parts |= {Path(name).name: partial(load, name) for name in chosen[1:]}
    return table


def _codebook_of(name: str) -> str:
    return re.sub(r"(\.csv)?(\.gz)?$", "_codebook.txt", name, count=1)


def _codebook(path: Path) -> str:
    with path.open(encoding="utf-8", errors="replace") as opened:
        return opened.read(limits.CODEBOOK_BYTES)


def _member(archive: zipfile.ZipFile, name: str, file: SourceFile, scratch: Scratch) -> Path:
    if archive.getinfo(name).file_size > limits.UNPACKED_BYTES:
        raise limits.too_large(file.name, "its unpacked size", limits.UNPACKED_BYTES)
    try:
        with archive.open(name) as packed:
            return _unpack(packed, file, scratch)
    except RuntimeError:
        raise InputError(
            f"{file.name}: needs a password or an unusual compression. Unpack it first."
        ) from None


def _parquet(path: Path, file: SourceFile, scratch: Scratch) -> Table:
    # Use a scratch name, which DuckDB cannot mistake for a glob.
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
