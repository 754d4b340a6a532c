"""Digests that tell whether a run, or the reading of an input, would come out as before."""

import gzip
import hashlib
import json
import zlib
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING

from netmig import bundled
from netmig.study.addresses import concealed

if TYPE_CHECKING:
    from netmig.ingest.contract import Request, SourceFile
    from netmig.study import Source, Study

# Options that do not bear on how a file is read.
NOT_FOR_READING = {
    *("path", "url", "otherwise", "boundaries", "other_areas"),
    *("completeness", "composition"),
}
_NOT_READERS_TABLES = ("glossary", "starter", "studies", "vendor")
_GZIP = b"\x1f\x8b"


def digest(*parts: object) -> str:
    """The SHA-256 of some values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def text_digest(text: str) -> str:
    """The SHA-256 of a text."""
    return hashlib.sha256(text.encode()).hexdigest()


def code_digest() -> str:
    """Of all that computes: code, SQL, reference tables, and DuckDB's version."""
    names = ("warehouse", "estimate", "audit", "running")
    folders = [bundled.PACKAGE / name for name in names]
    return digest(_reader_digest(), [_folder_digest(folder) for folder in (*folders, bundled.SQL)])


def options_of(source: "Source") -> dict[str, object]:
    """The options that a study sets on a file."""
    options = source.model_dump(mode="json", exclude_defaults=True, exclude={"otherwise"})
    return dict(concealed(options))


def settings_of(study: "Study") -> dict[str, object]:
    """Every key of a study, with the defaults."""
    return dict(concealed(study.model_dump(mode="json")))


def run_fingerprint(study: "Study", files: dict[str, list["SourceFile"]]) -> str:
    """Of a run's inputs, settings, SQL and code."""
    contents = {role: [_contents(file) for file in found] for role, found in files.items()}
    # A choice that is stated is never set aside, even if it is the default.
    stated = sorted(study.method.model_fields_set)
    return digest(settings_of(study), stated, contents, code_digest())


def dataset_key(request: "Request") -> str:
    """Of all that reading an input depends on. One study's second census can be another's first."""
    kind, _, census = request.role.rpartition("_")
    dates = {"start": [request.start], "end": [request.end]}.get(census)
    either_census = dates and not any(map(_role_may_choose_sheet, request.files))
    return digest(
        kind if either_census else request.role,
        dates or [request.start, request.end],
        [_contents(file) for file in request.files],
        _reader_digest(),
    )


def _contents(file: "SourceFile") -> list[str]:
    """A file's name, which is in what readers say of it; its bytes; and its reading options."""
    # As text, which keeps the order of labels and subgroups. Stating a default, as in `unit = 1`,
    # can answer a reader's doubt.
    options = file.source.model_dump_json(exclude_unset=True, exclude=NOT_FOR_READING)
    return [file.name, file.sha256, options]


def _role_may_choose_sheet(file: "SourceFile") -> bool:
    """A workbook's sheet is by default the one named as the input. Archives may hold workbooks."""
    try:
        with file.path.open("rb") as opened:
            start = opened.read(2)
        if start == _GZIP:
            with gzip.open(file.path) as unpacked:
                start = unpacked.read(2)
    except (OSError, EOFError, zlib.error):
        return True
    return not file.source.sheet and start in (_GZIP, b"PK", b"\xd0\xcf")


def _reader_digest() -> str:
    tables = sorted(p for p in bundled.CONFIG.iterdir() if p.name not in _NOT_READERS_TABLES)
    modules = ("ingest", "study", "ages.py", "errors.py", "formatting.py")
    code = [*(bundled.PACKAGE / name for name in modules), bundled.SQL / "ingest"]
    return digest([_folder_digest(place) for place in (*code, *tables)], _library_versions())


@cache
def _library_versions() -> list[str]:
    return [version(name) for name in ("duckdb", "python-calamine")]


@cache
def _folder_digest(folder: Path) -> str:
    files = sorted(path for path in (folder, *folder.rglob("*")) if path.suffix in _KINDS)
    return digest(
        [(str(f.relative_to(folder)), hashlib.sha256(f.read_bytes()).hexdigest()) for f in files]
    )


_KINDS = {".py", ".sql", ".csv", ".toml", ".txt"}
