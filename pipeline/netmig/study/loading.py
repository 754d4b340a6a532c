"""Finds and parses a study, and words its mistakes."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from netmig import bundled
from netmig.errors import InputError, listing, suggestion
from netmig.study.model import Inputs, Method, Study

LARGEST_STUDY = 1_000_000


def packaged_studies() -> list[str]:
    """The names that `run` takes in place of a file."""
    return sorted(path.stem for path in bundled.STUDIES.glob("*.toml"))


def load_study(name: str | Path) -> Study:
    """A study from a TOML file, a folder with `study.toml`, or a packaged study's name."""
    path = _find(str(name))
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_STUDY + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > LARGEST_STUDY:
        raise InputError(f"{path}: over 1 MB, so not a study. Give the TOML file that names it.")
    text = _decode(content, path)
    try:
        settings = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path}: not valid TOML: {error}. Text goes in straight quotes, and a path with "
            "backslashes in single quotes."
        ) from None
    return parse_study(settings, path, text)


def parse_study(settings: Mapping[str, Any], path: Path, text: str = "") -> Study:
    """A study from its settings. `path` is named in errors, and inputs are found beside it."""
    try:
        study = Study.model_validate(settings)
    except ValidationError as error:
        raise InputError.of([_word(problem, path, text) for problem in error.errors()]) from None
    study._path, study._text = path.absolute(), text
    return study


def _find(name: str) -> Path:
    path = Path(name).expanduser()
    if path.is_file():
        return path
    if name in packaged_studies():
        return bundled.STUDIES / f"{name}.toml"
    if (path / "study.toml").is_file():
        return path / "study.toml"
    raise InputError(
        f"No study file or packaged study is called '{name}'.{suggestion(name, packaged_studies())}"
        f" Packaged: {listing(packaged_studies(), 20)}. `netmig init DIR` starts a new one."
    )


def _decode(content: bytes, path: Path) -> str:
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path} line {line}: not UTF-8 text. Save it as UTF-8.") from None


def _word(problem: ErrorDetails, path: Path, text: str) -> str:
    keys = [part for part in problem["loc"] if isinstance(part, str)]
    key = ".".join(keys)
    cause = problem["msg"].removeprefix("Value error, ")
    if problem["type"] == "missing":
        return f"{path}: {key} is missing. Add it."
    where = f"{path}{_line_of(keys, text)}"
    if problem["type"] == "extra_forbidden":
        return f"{where}: unknown key '{key}'.{_remedy(keys)}"
    if not keys:
        return "\n".join(f"{where}: {line}" for line in cause.splitlines())
    if problem["type"].startswith("date"):
        cause = "write a date as 2010-04-01"
    given = "" if isinstance(problem["input"], dict | list) else f" = {problem['input']!r}"
    return f"{where}: {key}{given}: {cause[0].lower()}{cause[1:].rstrip('.')}."


def _line_of(keys: list[str], text: str) -> str:
    position = None
    for key in keys:
        pattern = re.compile(rf"^[^#\n]*?\b{re.escape(key)}\b\"?\s*[=\].]", re.MULTILINE)
        if found := pattern.search(text, position or 0):
            position = found.start()
    return "" if position is None else f" line {text.count(chr(10), 0, position) + 1}"


def _remedy(keys: list[str]) -> str:
    homes: dict[str, type[BaseModel]] = {
        "above [inputs]": Study,
        "under [inputs]": Inputs,
        "under [method]": Method,
    }
    for home, model in homes.items():
        if len(keys) <= 2 and keys[-1] in model.model_fields:
            return f" It belongs {home}."
    section: type[BaseModel] = Study
    for key in keys[:-1]:
        if key in section.model_fields:
            section = _section_in(section.model_fields[key].annotation) or section
    known = list(section.model_fields)
    return suggestion(keys[-1], known) or f" The keys here are {listing(known, 50)}."


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)
