"""Finds and parses a study file, and turns validation errors into messages."""

import contextlib
import dataclasses
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from netmig import bundled
from netmig.errors import InputError, listing, suggestion
from netmig.study.addresses import conceal
from netmig.study.inputs import Inputs
from netmig.study.model import Method, Study
from netmig.study.overrides import Override, apply_overrides, parse_override
from netmig.study.toml_text import decode, parse_toml

LARGEST_STUDY = 1_000_000


def packaged_studies() -> list[str]:
    """The names that `run` takes in place of a file."""
    return sorted(path.stem for path in bundled.STUDIES.glob("*.toml"))


def load_study(
    name: str | Path, overrides: Sequence[str] = (), typed_in: Path | None = None
) -> Study:
    """A study from a TOML file, a folder with `study.toml`, or a packaged study's name.

    Each override is a KEY=VALUE, typed in the current folder unless `typed_in` names another.
    """
    try:
        path = _find(str(name))
        text = _read(path)
        try:
            settings = parse_toml(text)
        except ValueError as error:
            raise InputError(f"{path}: not valid TOML: {error}") from None
        changes = [_checked(parse_override(given)) for given in overrides]
        if changes:
            apply_overrides(settings, changes, path.parent, typed_in or Path.cwd())
    except InputError as error:
        raise InputError(conceal(str(error))) from None
    return parse_study(settings, path, text, changes)


def parse_study(
    settings: Mapping[str, Any], path: Path, text: str = "", overrides: Sequence[Override] = ()
) -> Study:
    """A study from its settings. `path` is named in errors, and inputs are found beside it."""
    try:
        study = Study.model_validate(settings)
    except ValidationError as error:
        problems = [
            conceal(_error_message(problem, path, text, overrides)) for problem in error.errors()
        ]
        raise InputError.of(list(dict.fromkeys(problems))) from None
    study._path, study._text = path.absolute(), conceal(text)
    study._overrides = tuple(conceal(str(override)) for override in overrides)
    return study


def _read(path: Path) -> str:
    try:
        with path.open("rb") as file:
            content = file.read(LARGEST_STUDY + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
    if len(content) > LARGEST_STUDY:
        raise InputError(f"{path}: over 1 MB, too large for a study. Give the study's TOML file.")
    return decode(content, path)


def _checked(override: Override) -> Override:
    """The override, if its key exists. Where the key takes text, a value such as 2020 is text."""
    annotation, names = None, override.names
    for depth, name in enumerate(names):
        section = _section_at(names[:depth])
        if section is None or name.isdecimal():
            return override
        if name not in section.model_fields:
            raise override.refusal(f"unknown key '{name}'.{_remedy(names[: depth + 1], True)}")
        annotation = section.model_fields[name].annotation
    if annotation in (str, str | None) and not isinstance(override.value, str | None):
        return dataclasses.replace(override, value=override.text)
    return override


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


def _error_message(
    problem: ErrorDetails, path: Path, text: str, overrides: Sequence[Override]
) -> str:
    keys = [part for part in problem["loc"] if isinstance(part, str)]
    key = ".".join(keys)
    cause = problem["msg"].removeprefix("Value error, ")
    # An error under an override's key is due to it. An error in an enclosing section may be.
    exact = [change for change in overrides if change.names == keys[: len(change.names)]]
    within = [change for change in overrides if change.names[: len(keys)] == keys]
    where = f"{path}{_line_of(keys, text)}"
    if exact:
        where = f"--set {exact[-1]}"
    elif within:
        where += " with " + " ".join(f"--set {change}" for change in within)
    if problem["type"] == "missing":
        return f"{where if exact else path}: {key} is missing. Add it."
    if problem["type"] == "extra_forbidden":
        return f"{where}: unknown key '{key}'.{_remedy(keys)}"
    if not keys:
        return "\n".join(f"{where}: {line}" for line in cause.splitlines())
    if problem["type"] == "list_type":
        cause = 'write a list as ["a", "b"]'
    if problem["type"] == "dict_type":
        cause = "write a table as { name = value }"
        if keys[-1] == "shared_census_error":
            cause = "name a scheme of regions, as in { state = 0.018 }"
    if problem["type"] == "model_type":
        cause = "this is a section, so name one of its keys"
    if problem["type"].startswith("date"):
        cause = "write a date as 2010-04-01"
    cause = f"{cause[0].lower()}{cause[1:].rstrip('.')}."
    if exact and exact[-1].names == keys:
        return f"{where}: {cause}"
    given = "" if isinstance(problem["input"], dict | list) else f" = {problem['input']!r}"
    return f"{where}: {key}{given}: {cause}"


def _line_of(keys: list[str], text: str) -> str:
    position = None
    for key in keys:
        pattern = re.compile(rf"^[^#\n]*?\b{re.escape(key)}\b\"?\s*[=\].]", re.MULTILINE)
        if found := pattern.search(text, position or 0):
            position = found.start()
    return "" if position is None else f" line {text.count(chr(10), 0, position) + 1}"


def _remedy(keys: list[str], as_option: bool = False) -> str:
    homes: list[tuple[type[BaseModel], str, str]] = [
        (Study, "", "above [inputs]"),
        (Inputs, "inputs.", "under [inputs]"),
        (Method, "method.", "under [method]"),
    ]
    for model, prefix, home in homes:
        if len(keys) <= 2 and keys[-1] in model.model_fields:
            return f" Write {prefix}{keys[-1]}." if as_option else f" It belongs {home}."
    known = list((_section_at(keys[:-1]) or Study).model_fields)
    return suggestion(keys[-1], known) or f" The keys here are {listing(known, 50)}."


def _section_at(keys: Sequence[str]) -> type[BaseModel] | None:
    """The model of the section under these keys. None if its keys are the user's own."""
    section: type[BaseModel] | None = Study
    for key in keys:
        field = section.model_fields.get(key) if section else None
        section = _section_in(field.annotation) if field else None
    return section


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if get_origin(annotation) is None and isinstance(annotation, type):
        return annotation if issubclass(annotation, BaseModel) else None
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def duplicate_name_warnings(studies: Sequence[str], overrides: Sequence[str]) -> list[str]:
    """A warning for each file that has the name of an earlier one, and so would replace it."""
    if len(studies) < 2:
        return []
    paths: dict[str, Path] = {}
    warnings = []
    for given in studies:
        # Its own run says what is wrong with a study that does not load.
        with contextlib.suppress(InputError):
            study = load_study(given, overrides)
            if paths.setdefault(study.name, study.path) != study.path:
                warnings.append(
                    f"{given} has the same name, '{study.name}', as {paths[study.name]}, so it "
                    "replaces that study in the views. To keep both, give each a name of its own."
                )
    return warnings
