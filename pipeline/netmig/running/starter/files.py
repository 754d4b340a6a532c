"""Works out which input each of a user's files is."""

import copy
import datetime as dt
import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from netmig.errors import InputError, listing
from netmig.ingest import SourceFile, locate
from netmig.ingest.layouts.layout import Time
from netmig.ingest.parse.dates import years_named
from netmig.ingest.remedies import toml
from netmig.ingest.scratch import Scratch
from netmig.ingest.survey import RoleMatch, Survey, match_role, survey
from netmig.progress import Progress
from netmig.running.starter import names
from netmig.running.starter.censuses import day_of
from netmig.running.starter.proposal import Entry, Proposal
from netmig.study import Source
from netmig.study.inputs import ROLES

POPULATIONS = ("population_start", "national_start")
EVENTS = tuple(name for name, role in ROLES.items() if role.events)


@dataclass
class Found:
    """A file or sheet as one input, with the options that it has so far."""

    name: str
    match: RoleMatch
    part: Entry
    # The first and last year of events that only its name gives.
    named_years: tuple[int, int] | None = None
    is_dated_by_name: bool = False


def identify(
    scratch: Scratch,
    paths: Sequence[Path],
    folder: Path,
    proposal: Proposal,
    progress: Progress,
) -> list[Found]:
    """What each file holds. An unidentified file becomes a question in the proposal."""
    sources = [Source(path=os.fspath(path)) for path in paths]
    located = locate(sources, folder=Path.cwd(), data_dir=None, progress=progress)
    files = {file.path.resolve(): file for file in located}
    surveyed = []
    for path, whole in files.items():
        progress.stage(f"Looking at {whole.name}")
        surveyed += [(path, file, seen) for file, seen in _sheets(scratch, whole)]
    stated = any(
        match.role == "population_start" and "age" in match.dimensions
        for _, file, seen in surveyed
        if not seen.presumed and (not seen.is_ambiguous or _named_role(file) in POPULATIONS)
        for match in seen.matches
    )
    found = []
    for path, file, seen in surveyed:
        # Beside a file that says it is the population, one that does not is more likely events.
        seen = survey(scratch, file) if seen.presumed and stated and not _named_role(file) else seen
        sheet = {"sheet": file.source.sheet} if file.source.sheet else {}
        part = Entry({"path": _path_from(folder, path), **sheet})
        found += _assign_roles(scratch, file, seen, part, proposal)
    for one in found:
        _add_labels_from_name(one, [other.name for other in found])
    return found


def files_of_date(files: list[Found], time: Time) -> list[Found]:
    """The populations of one date. Those of a second layout would count its people again."""
    year = day_of(time).year
    dated = [one for one in files if time in one.match.times]
    dated = dated or [one for one in files if year in one.match.times]
    best = max(dated, key=lambda one: len(one.match.dimensions & {"age", "sex"}), default=None)
    return [one for one in dated if best and one.match.layout == best.match.layout]


def _sheets(scratch: Scratch, file: SourceFile) -> Iterator[tuple[SourceFile, Survey]]:
    """The file as it is; or each sheet that holds an input, where several do."""
    whole = _surveyed(scratch, file)
    sheets = [name for h in whole.matches for name in (h.sheet, *h.other_sheets) if name]
    years = {day_of(time).year for match in whole.matches for time in match.times}
    # Sheets that are the years of one table were read as that table.
    if len(years) > 1 and whole.matches[0].role in POPULATIONS:
        sheets = [name for name in sheets if years.isdisjoint(years_named(name))]
    apart = [_with(file, sheet=name) for name in dict.fromkeys(sheets)]
    surveys = [(one, _surveyed(scratch, one)) for one in apart] if len(apart) > 1 else []
    useful = [(one, seen) for one, seen in surveys if seen.matches]
    yield from useful if len(useful) > 1 else [(file, whole)]


def _surveyed(scratch: Scratch, file: SourceFile) -> Survey:
    name = f"{file.name} {file.source.sheet or ''}"
    says_otherwise = names.names_rates(name) or {*names.roles_named(name)} - {*POPULATIONS}
    return survey(scratch, file, may_be_population=not says_otherwise)


def _named_role(file: SourceFile) -> str | None:
    roles = names.roles_named(file.source.sheet or "") or names.roles_named(file.name)
    return roles[0] if len(roles) == 1 else None


def _with(file: SourceFile, **options: object) -> SourceFile:
    return replace(file, source=Source.model_validate({"path": file.source.path, **options}))


def _assign_roles(
    scratch: Scratch, file: SourceFile, seen: Survey, part: Entry, proposal: Proposal
) -> list[Found]:
    name = f"{file.name}, sheet {file.source.sheet}" if file.source.sheet else file.name
    named, matches, doubt = _named_role(file), seen.matches, ""
    matches = [match for match in matches if not _only_looks_like_rates(match, name)]
    if seen.presumed:
        part.decide(f"{name} has ages at several dates, so it is taken for a population.")
    unlabelled = named in EVENTS and {h.role for h in matches} <= {*POPULATIONS}
    if names.names_rates(name) and (seen.is_ambiguous or not matches):
        matches, doubt = [], "Its name suggests rates, but births and deaths must be counts."
    elif seen.is_ambiguous:
        fitting = (named, f"national_{(named or '').removeprefix('population_')}")
        matches = [match for match in matches if match.role in fitting][:1]
        doubt = f"It does not say which of {listing(h.role for h in seen.matches)} it counts."
        part.decide(f"{name} does not say what it counts, so that was taken from its name.")
    elif matches and unlabelled and names.names_population(matches[0].heading):
        doubt = f"Its name suggests {named}, but its heading '{matches[0].heading}' a population."
        matches = []
    elif named and matches and unlabelled and matches[0].layout == "plain table":
        heading = matches[0].heading
        columns = {ROLES[named].measure: heading}
        part.decide(f"By its name, '{heading}' in {name} is {named}.", columns=columns)
        matches = _read_as_advised(scratch, file, named, part)
    elif not matches:
        likely = named or "population_start"
        cause = seen.refusals[likely].splitlines()[0]
        doubt = f"It could not be read as any input. As {likely}: {cause}"
        matches = _read_as_advised(scratch, file, likely, part)
        # Its first question has the advice that was tried.
        doubt = doubt.replace(cause, part.questions[0].text) if part.questions else doubt
    if not matches:
        proposal.top.ask(
            f"Which input is {name}? {doubt} To use it, add it under [inputs] with "
            f"path = {toml(part.settings['path'])}."
        )
    return [Found(name, match, copy.deepcopy(part)) for match in matches]


def _only_looks_like_rates(match: RoleMatch, name: str) -> bool:
    """Any table by age fits the layout of survival rates, so its figures or words must too."""
    said = match.rates or names.names_rates(f"{name} {match.heading}")
    return match.role == "survival_rates" and match.layout != "plain table" and not said


def _read_as_advised(scratch: Scratch, file: SourceFile, role: str, part: Entry) -> list[RoleMatch]:
    # No answer is taken twice, so this ends.
    while True:
        try:
            return [match_role(scratch, _with(file, **part.answered), role)]
        except InputError as error:
            if not part.ask_as_advised(error.problems[0]):
                return []


def _add_labels_from_name(found: Found, every_name: list[str]) -> None:
    match, name, part = found.match, found.name, found.part
    has_sexes = match.role not in ("regions", "area_changes")
    if has_sexes and "sex" not in match.dimensions and (sex := names.sex_of_name(name, every_name)):
        part.label(f"By its name, {name} counts {sex}s.", sex=sex)
    undirected = match.role == "immigration" and "direction" not in match.dimensions
    if undirected and any(map(names.names_departures, every_name)):
        direction = "departures" if names.names_departures(name) else "arrivals"
        part.label(f"By its name, {name} counts {direction}.", direction=direction)
    if len(match.countries) > 1:
        text = f"Which country? {name} has {listing(match.countries, 60)}."
        part.ask(text, where={"area": f"{match.countries[0]}*"})
    years = years_named(name.rpartition(", sheet ")[2]) or years_named(name)
    if match.times or not years:
        return
    if match.role in POPULATIONS and len(years) == 1:
        match.times = [names.day_named(name) or years[0]]
        found.is_dated_by_name = True
        part.decide(f"{name} shows no date, so the date in its name was used.")
    elif match.role in EVENTS:
        match.times = [dt.date(years[0], 1, 1), dt.date(years[-1], 12, 31)]
        found.named_years = (years[0], years[-1])


def _path_from(folder: Path, path: Path) -> str:
    """A file that is near the study is named from there, so that the two can move together."""
    relative = os.path.relpath(path, folder.resolve())
    far = relative.startswith(("../../", "~"))
    text = os.fspath(path) if far else relative
    if any("\ud800" <= character <= "\udfff" for character in text):
        raise InputError(f"{text!a}: this name is not UTF-8 text. Rename the file.")
    return text
