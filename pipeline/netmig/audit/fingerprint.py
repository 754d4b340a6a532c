"""Digests that tell whether a run, or the reading of an input, would come out as before."""

import hashlib
import json
from functools import cache
from importlib.metadata import version
from pathlib import Path

from netmig import bundled
from netmig.ingest.contract import Request, SourceFile
from netmig.study import Source, Study

# Options that do not bear on how a file is read.
_NOT_FOR_READING = {
    *("path", "url", "otherwise", "boundaries", "other_areas"),
    *("completeness", "composition"),
}


def digest(*parts: object) -> str:
    """The SHA-256 of some values."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()


def text_digest(text: str) -> str:
    """The SHA-256 of a text."""
    return hashlib.sha256(text.encode()).hexdigest()


def code_digest() -> str:
    """Of all that computes: code, SQL, reference tables, and DuckDB's version."""
    names = ("study", "warehouse", "estimate", "audit", "running")
    folders = [bundled.PACKAGE / name for name in names]
    return digest(_reader_digest(), [_folder_digest(folder) for folder in (*folders, bundled.SQL)])


def options_of(source: Source) -> dict[str, object]:
    """The options that a study sets on a file."""
    return source.model_dump(mode="json", exclude_defaults=True, exclude={"otherwise"})


def run_fingerprint(study: Study, files: dict[str, list[SourceFile]]) -> str:
    """Of a run's inputs, settings, SQL and code."""
    contents = {
        role: [(file.name, file.sha256, options_of(file.source)) for file in found]
        for role, found in files.items()
    }
    return digest(study.model_dump(mode="json"), contents, code_digest())


def dataset_key(request: Request) -> str:
    """Of all that reading an input depends on. One study's second census can be another's first."""
    kind, _, census = request.role.rpartition("_")
    dates = {"start": [request.start], "end": [request.end]}.get(census)
    contents = [
        (
            file.sha256,
            {k: v for k, v in options_of(file.source).items() if k not in _NOT_FOR_READING},
        )
        for file in request.files
    ]
    # What a reader says about a file has the file's name in it.
    names = [file.name for file in request.files]
    role = kind if dates else request.role
    return digest(role, dates or [request.start, request.end], contents, names, _reader_digest())


def _reader_digest() -> str:
    folders = (bundled.PACKAGE / "ingest", bundled.REFERENCE)
    return digest([_folder_digest(folder) for folder in folders], _duckdb_version())


@cache
def _duckdb_version() -> str:
    return version("duckdb")


@cache
def _folder_digest(folder: Path) -> str:
    files = sorted(path for path in folder.rglob("*") if path.suffix in _KINDS)
    return digest(
        [(str(f.relative_to(folder)), hashlib.sha256(f.read_bytes()).hexdigest()) for f in files]
    )


_KINDS = {".py", ".sql", ".csv", ".toml", ".txt"}
