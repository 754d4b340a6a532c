"""Writes a study for a user's own files, with a question wherever they do not settle a key."""

import copy
import datetime as dt
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import duckdb

from netmig.errors import InputError, listing
from netmig.ingest import Reading, Request, locate
from netmig.ingest.layouts.layout import Time
from netmig.ingest.reader import read_with, workspace
from netmig.ingest.scratch import Scratch
from netmig.progress import Progress
from netmig.running.dry_run import dry_run
from netmig.running.starter.censuses import choose_censuses, day_of
from netmig.running.starter.example import refuse_present, write_new
from netmig.running.starter.files import EVENTS, POPULATIONS, Found, files_of_date, identify
from netmig.running.starter.method import choose_method
from netmig.running.starter.projection import offer_projection
from netmig.running.starter.proposal import Entry, Proposal
from netmig.study import Source
from netmig.study.loading import parse_study
from netmig.warehouse.connection import configuration, scalar

STUDY_FILE = "study.toml"
# Shown as the answer where the files have no dates at all.
ANY_CENSUSES = (2010, 2020)


def write_from_files(folder: Path, paths: Sequence[Path], progress: Progress) -> Proposal:
    """Writes `study.toml` into the folder. The files stay where they are."""
    refuse_present(folder, [STUDY_FILE])
    proposal = Proposal()
    name = "".join(filter(str.isprintable, folder.resolve().name)).strip() or "my-study"
    proposal.top.settings["name"] = f"study-{name}" if name.isdigit() else name
    with duckdb.connect(config=configuration()) as db, workspace(db) as scratch:
        found = identify(scratch, paths, folder, proposal, progress)
        _add_populations(proposal, found)
        for one in found:
            if one.match.role not in POPULATIONS:
                _date_by_name(one, proposal.top)
                _add(proposal, one.match.role, one)
        # The paths lead from the folder, so it must be there before they are tried.
        write_new(folder, {})
        readings, counties = {}, 0
        for role in proposal.inputs:
            reading = readings[role] = _read(scratch, proposal, role, folder, progress)
            if role == "population_end" and reading and reading.us_counties:
                counties = scalar(db, "select count(*) from staged_areas")
    choose_method(proposal, found, counties)
    if all(readings.values()) and {"population_start", "population_end"} <= readings.keys():
        _check_by_dry_run(proposal, folder, progress)
        offer_projection(proposal, found, folder / STUDY_FILE, progress)
    write_new(folder, {STUDY_FILE: proposal.text().encode()})
    return proposal


def _date_by_name(found: Found, top: Entry) -> None:
    """Events that are named for the years of the two censuses are those between them."""
    if found.named_years == (top.answered["start"].year, top.answered["end"].year):
        found.match.times = []
    elif found.named_years:
        first, last = found.named_years
        days = dict(zip(("start", "end"), found.match.times, strict=True))
        reason = f"The period of {found.name} was taken from its name."
        found.part.label(reason, **({"year": first} if first == last else days))


def _add(proposal: Proposal, role: str, found: Found, time: Time | None = None) -> Entry:
    part, times = copy.deepcopy(found.part), found.match.times
    when = f", from {times[0]} to {times[-1]}" if times else ""
    if role in EVENTS and not times:
        when = ", for the whole interval"
    if time:
        when = f", for {time}" + (f" of its {len(times)} dates" if len(times) > 1 else "")
    part.decisions.insert(0, f"{role} is {found.name} ({found.match.layout}){when}.")
    proposal.inputs.setdefault(role, []).append(part)
    return part


def _add_populations(proposal: Proposal, found: list[Found]) -> None:
    every = [one for one in found if one.match.role == "population_start"]
    # A file of events may also hold total populations, which are only a last resort.
    local = [one for one in every if "age" in one.match.dimensions] or every
    files_at: dict[Time, set[int]] = defaultdict(set)
    for number, one in enumerate(local):
        for time in one.match.times:
            files_at[time].add(number)
    pair = choose_censuses(files_at, _spans_of_events(found))
    if pair:
        _set_dates(proposal.top, pair, len(files_at))
    else:
        _ask_dates(proposal, local, [*files_at])
    used = []
    national = [one for one in found if one.match.role == "national_start"]
    for kind, files in (("population", local), ("national", national)):
        for census, time in zip(("start", "end"), pair or (), strict=False):
            for one in files_of_date(files, time):
                used.append(one)
                part = _add(proposal, f"{kind}_{census}", one, time)
                if isinstance(time, int) and len(one.match.times) > 1:
                    part.settings["year"] = time
    of_events = {one.name for one in found if one.match.role in EVENTS}
    for one in [*every, *national]:
        is_local = any(one is other for other in local)
        is_used = any(one is other for other in used) or (is_local and not pair)
        if not is_used and (is_local or one.name not in of_events):
            proposal.top.decide(f"The population in {one.name} is not used: it {_why_unused(one)}.")


def _why_unused(found: Found) -> str:
    times = found.match.times
    lacking = " or ".join(f"{one}s" for one in ("area", "age") if one not in found.match.dimensions)
    dates = f"has {listing(times, 4)}" if times else "shows no date"
    return f"{dates}, and no {lacking} were found in it" if lacking else dates


def _spans_of_events(found: list[Found]) -> list[tuple[dt.date, dt.date]]:
    days: dict[str, list[dt.date]] = defaultdict(list)
    for one in found:
        if one.match.role in EVENTS:
            days[one.match.role] += map(day_of, one.match.times)
    return [(min(own), max(own)) for own in days.values() if own]


def _set_dates(top: Entry, pair: tuple[Time, Time], choices: int) -> None:
    if choices > 2:
        top.decide(
            f"The files count people at {choices} dates. {pair[0]} and {pair[1]} were chosen, to "
            "lie within the years of events, and a multiple of five years apart, ten if they can."
        )
    for key, census, time, other in (("start", "first", *pair), ("end", "second", *pair[::-1])):
        if isinstance(time, dt.date):
            top.settings[key] = time
        else:
            text = f"On which day of {time} was the {census} census? The files give only the year."
            top.ask(text, **{key: day_of(time, other)})


def _ask_dates(proposal: Proposal, local: list[Found], times: list[Time]) -> None:
    """Without two dates, only the user knows which file is which census."""
    shown = f"only {listing(times)}" if times else "no date" if local else "no population by area"
    start, end = map(day_of, ANY_CENSUSES)
    proposal.top.ask(f"When were the two censuses? The files show {shown}.", start=start, end=end)
    ordered = sorted(local, key=lambda one: "start" not in one.name.lower())
    for number, one in enumerate(ordered):
        role = "population_start" if 2 * number < len(ordered) else "population_end"
        part = _add(proposal, role, one)
        if role.removeprefix("population_") not in one.name.lower():
            part.ask(f"Is {one.name} the right census? Only the order of the files suggests it.")
    for role in ("population_start", "population_end"):
        if role not in proposal.inputs:
            proposal.top.ask(f"Which file is {role}? Add it under [[inputs.{role}]].")


def _read(
    scratch: Scratch, proposal: Proposal, role: str, folder: Path, progress: Progress
) -> Reading | None:
    """Read an input as a run would, and ask about each option that an error suggests."""
    parts, top = proposal.inputs[role], proposal.top.answered
    progress.stage(f"Reading {role}")
    # No answer is taken twice, so this ends.
    while True:
        sources = [Source.model_validate(part.answered) for part in parts]
        files = locate(sources, folder=folder, data_dir=None, progress=progress)
        try:
            return read_with(scratch, Request(role, files, top["start"], top["end"]))
        except InputError as error:
            causes = error.problems
        blamed = [
            (part, cause)
            for part, file in zip(parts, files, strict=True)
            if (cause := next((c for c in causes if c.startswith(file.name)), None))
        ]
        advised = [part.ask_as_advised(cause) for part, cause in blamed or [(parts[0], causes[0])]]
        if not all(advised):
            return None


def _check_by_dry_run(proposal: Proposal, folder: Path, progress: Progress) -> None:
    """Run the study with the likeliest answers, to find conflicts between its inputs."""
    try:
        tried = dry_run(parse_study(proposal.answered, folder / STUDY_FILE), None, progress)
        error, proposal.warnings = tried.error, tried.warnings
    except InputError as refusal:
        error = refusal
    cause = str(error).splitlines()[0] if error else ""
    wider = [
        part
        for role in proposal.inputs.keys() & {"births", "deaths", "natural_increase"}
        for part in proposal.inputs[role]
        if cause.startswith(Path(part.settings["path"]).name) and "other_areas" not in part.answered
    ]
    if wider and 'other_areas = "ignore"' in cause:
        for part in wider:
            part.ask(cause, other_areas="ignore")
        _check_by_dry_run(proposal, folder, progress)
    elif error:
        proposal.top.ask(f"A trial run failed. {cause}")
