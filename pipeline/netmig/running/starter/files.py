"""Works out which input each of a user's files is."""

import datetime as dt
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import duckdb

from netmig.errors import InputError, listing
from netmig.ingest import SourceFile, locate
from netmig.ingest.survey import (
    Holding,
    Survey,
    holding_of,
    roles_named,
    sex_of_name,
    survey,
    years_named,
)
from netmig.progress import Progress
from netmig.running.starter.proposal import Part, Proposal, Question
from netmig.study import Source

POPULATIONS = ("population_start", "national_start")
EVENTS = ("births", "deaths", "natural_increase", "immigration", "national_births")


@dataclass
class Found:
    """A file or sheet as one input, with the options that it has so far."""

    name: str
    holding: Holding
    part: Part


def identify(
    db: duckdb.DuckDBPyConnection,
    paths: Sequence[Path],
    folder: Path,
    proposal: Proposal,
    progress: Progress,
) -> list[Found]:
    """What each file holds. One that cannot be told becomes a question of the proposal."""
    sources = [Source(path=os.fspath(path)) for path in paths]
    located = locate(sources, folder=Path.cwd(), data_dir=None, progress=progress)
    files = {file.path.resolve(): file for file in located}
    found = []
    for path, whole in files.items():
        progress.stage(f"Looking at {whole.name}")
        for file, seen in _sheets(db, whole):
            sheet = {"sheet": file.source.sheet} if file.source.sheet else {}
            part = Part({"path": _path_from(folder, path), **sheet})
            found += _place(db, file, seen, part, proposal)
    for one in found:
        _add_what_its_name_says(one, [other.name for other in found])
    return found


def _sheets(db: duckdb.DuckDBPyConnection, file: SourceFile) -> Iterator[tuple[SourceFile, Survey]]:
    """The file as it is; or each sheet that holds an input, where several do."""
    whole = survey(db, file)
    sheets = [name for h in whole.holdings for name in (h.sheet, *h.other_sheets) if name]
    apart = [_with(file, sheet=name) for name in dict.fromkeys(sheets)]
    surveys = [(one, survey(db, one)) for one in apart] if len(apart) > 1 else []
    useful = [(one, seen) for one, seen in surveys if seen.holdings]
    yield from useful if len(useful) > 1 else [(file, whole)]


def _with(file: SourceFile, **options: object) -> SourceFile:
    return replace(file, source=Source.model_validate({"path": file.source.path, **options}))


def _place(
    db: duckdb.DuckDBPyConnection, file: SourceFile, seen: Survey, part: Part, proposal: Proposal
) -> list[Found]:
    name = f"{file.name}, sheet {file.source.sheet}" if file.source.sheet else file.name
    named = roles_named(file.source.sheet or "") or roles_named(file.name)
    likely = named[0] if len(named) == 1 else "population_start"
    holdings = seen.holdings
    if seen.is_ambiguous:
        holdings = [h for h in holdings if [h.role.replace("national", "population")] == named]
        holdings = holdings or [h for h in seen.holdings if [h.role] == named]
        if not holdings:
            roles = listing(holding.role for holding in seen.holdings)
            text = f"Which input is {name}? It does not say what it counts, and could be {roles}."
            proposal.unplaced.append((seen.holdings[0].role, Question(text, part.settings)))
            return []
        part.decide(f"{name} does not say what it counts, so its name was believed.")
    elif not holdings:
        holdings = _by_following_advice(db, file, likely, seen.refusals[likely], part)
        if not holdings:
            cause = seen.refusals[likely].splitlines()[0]
            text = f"Which input is {name}? It is read as none. As {likely}: {cause}"
            proposal.unplaced.append((likely, Question(text, part.settings)))
    return [
        Found(name, holding, Part({**part.settings}, [*part.decisions], [*part.questions]))
        for holding in holdings[: 1 if seen.is_ambiguous else None]
    ]


def _by_following_advice(
    db: duckdb.DuckDBPyConnection, file: SourceFile, role: str, refusal: str, part: Part
) -> list[Holding]:
    # Each round sets another option, so this ends.
    while part.ask_as_advised(refusal):
        try:
            return [holding_of(db, _with(file, **part.answered), role)]
        except InputError as error:
            refusal = str(error)
    return []


def _add_what_its_name_says(found: Found, names: list[str]) -> None:
    holding, name = found.holding, found.name
    has_sexes = holding.role not in ("regions", "area_changes")
    if has_sexes and "sex" not in holding.dimensions and (sex := sex_of_name(name, names)):
        found.part.decide(f"By its name, {name} is of {sex}s.", constants={"sex": sex})
    years = years_named(name.rpartition(", sheet ")[2]) or years_named(name)
    if holding.role in POPULATIONS and not holding.times and len(years) == 1:
        holding.times = [*years]
        found.part.decide(f"{name} shows no date, so the year in its name was taken.")
    elif holding.role in EVENTS and not holding.times and len(years) == 1:
        labels = found.part.settings.get("constants", {}) | {"year": years[0]}
        found.part.decide(f"By its name, {name} is of the year {years[0]}.", constants=labels)
        holding.times = [dt.date(years[0], 1, 1), dt.date(years[0], 12, 31)]


def _path_from(folder: Path, path: Path) -> str:
    """A file that is near the study is named from there, so that the two can move together."""
    relative = os.path.relpath(path, folder.resolve())
    far = relative.startswith(("../../", "~"))
    text = os.fspath(path) if far else relative
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise InputError(f"{text!a}: this name is not UTF-8 text. Rename the file.")
    return text
