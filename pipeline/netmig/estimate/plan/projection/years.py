"""The years of a projection: its steps, those that are published, and those that inputs fix."""

import datetime as dt
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log
from netmig.study import Study
from netmig.study.projection import Projection

LATEST, CONTROLS, GROUP_QUARTERS = "population_latest", "projection_controls", "group_quarters"
MOST_YEARS = 30
# The part of an area's departure from its projection that is added again in as many more years.
MOMENTUM = 0.3

# The projection's year for each date of an input that is used. Undated facts are under None.
YearOfDate = Mapping[dt.date | None, int]


class PublishedYear(NamedTuple):
    """A year of the views."""

    year: int


class InterpolatedYear(NamedTuple):
    """A year between two known ones. The phases are latest, controlled and between, in order."""

    phase: str
    year: int
    earlier_year: int
    later_year: int
    fraction: float


@dataclass(frozen=True)
class ProjectionYears:
    """Each is a whole number of years after the second census."""

    census: int
    steps: range
    published: range
    # By input, for those that are used.
    roles: Mapping[str, YearOfDate]

    @property
    def latest(self) -> int:
        """The year of the latest estimate, or else of the census."""
        return max(self.roles.get(LATEST, {}).values(), default=self.census)

    @property
    def latest_step(self) -> int:
        """The number of the first step that reaches the latest estimate."""
        return math.ceil((self.latest - self.census) / self.steps.step)

    @property
    def after_latest(self) -> int:
        """The years from the latest estimate to that step."""
        return self.census + self.latest_step * self.steps.step - self.latest

    @property
    def momentum(self) -> float:
        """The power of an area's factor that is added by that step."""
        return MOMENTUM * min(self.after_latest / max(self.latest - self.census, 1), 1)

    def interpolated(self) -> tuple[InterpolatedYear, ...]:
        """The years that are not steps. Each phase adds to the years that are known."""
        known = {self.census, self.latest, *(year for year in self.steps if year > self.latest)}
        controlled = set(self.roles.get(CONTROLS, {}).values())
        return (
            *_between("latest", {self.latest}, {self.census, *self.steps}),
            *_between("controlled", controlled, known),
            *_between("between", set(self.published), known | controlled),
        )


def _between(phase: str, wanted: set[int], known: set[int]) -> Iterator[InterpolatedYear]:
    for year in sorted(wanted - known):
        earlier, later = max(y for y in known if y < year), min(y for y in known if y > year)
        yield InterpolatedYear(phase, year, earlier, later, (year - earlier) / (later - earlier))


def plan_years(
    log: Log, study: Study, projection: Projection, interval: int, inputs: StoredInputs
) -> ProjectionYears:
    """The years, or the reason that the last cannot be reached."""
    census = study.end.year
    published = _published(census, projection.every or interval, projection.until)
    steps = range(census + interval, projection.until + interval, interval)
    roles: dict[str, YearOfDate] = {}
    if LATEST in inputs:
        roles[LATEST] = _of_latest(log, inputs[LATEST], study.end, projection.until)
    if CONTROLS in inputs:
        latest = max(roles.get(LATEST, {}).values(), default=census)
        roles[CONTROLS] = _of_controls(log, inputs[CONTROLS], study.end, latest, steps, published)
    if GROUP_QUARTERS in inputs:
        roles[GROUP_QUARTERS] = _of_quarters(log, inputs[GROUP_QUARTERS], study, interval)
    used = {role: years for role, years in roles.items() if years}
    for role, years in used.items():
        _refuse_two_dates(inputs[role], years)
    return ProjectionYears(census, steps, published, used)


def _published(census: int, every: int, until: int) -> range:
    allowed = range(census + every, census + MOST_YEARS + 1, every)
    if not allowed:
        raise InputError(
            f"A projection goes at most {MOST_YEARS} years ahead, and this one's first figures "
            f"would be {every} years ahead. Set every = 5 under [projection]."
        )
    if until not in allowed:
        raise InputError(
            f"until = {until} under [projection] cannot be reached. A projection gives figures "
            f"every {every} years from {census}, for at most {MOST_YEARS} years. "
            f"Choose from {listing(allowed, MOST_YEARS)}. For other years, set every."
        )
    return allowed[: allowed.index(until) + 1]


def _year_of(facts: FactClass, census: dt.date) -> int | None:
    """A bare year is taken as it is, and a date for the nearest anniversary of the census."""
    if not facts.period_start:
        return None
    if facts.period_start != facts.period_end:
        return facts.period_start.year
    # By the calendar, so that leap days cannot send one day of the year now up and now down.
    date = facts.period_start
    months = date.month - census.month + (date.day - census.day) / 31
    return date.year + math.ceil(months / 12 - 0.5)


def _refuse_two_dates(stored: StoredInput, years: YearOfDate) -> None:
    """Two dates of one file that stand for the same year would be added up."""
    first: dict[tuple[int, int], dt.date | None] = {}
    for facts in stored.classes:
        if (date := facts.period_start) not in years:
            continue
        if (other := first.setdefault((facts.file_number, years[date]), date)) != date:
            raise InputError(
                f"{stored.place(facts)}: both {other} and {date} would stand for {years[date]}. "
                "Keep one date a year, with where or exclude."
            )


def _dated(stored: StoredInput, census: dt.date) -> YearOfDate:
    years = {}
    for facts in stored.classes:
        if (year := _year_of(facts, census)) is None:
            raise InputError(
                f"{stored.place(facts)}: {stored.role} needs the year that it is for. Add a column "
                f"year, or set year = {census.year + 5} or the like on the input."
            )
        years[facts.period_start] = year
    return {**years}


def _of_latest(log: Log, stored: StoredInput, census: dt.date, until: int) -> YearOfDate:
    years = _dated(stored, census)
    year, *others = sorted(set(years.values()))
    if others:
        raise InputError(
            f"The files of {LATEST} end in different years: {listing([year, *others])}. Set the "
            "same year on each."
        )
    if year > until:
        raise InputError(
            f"{stored.name} is for {year}, after the projection ends in {until}. Choose an earlier "
            "estimate with year, or set a later until."
        )
    if year <= census.year:
        log.warn(
            f"The input {LATEST} was not used, as {stored.name} is for {year}, and not a year or "
            "more after the second census."
        )
        return {}
    log.note(f"The projection passes through the estimate in {stored.name}, taken as of {year}.")
    return years


def _of_controls(
    log: Log, stored: StoredInput, census: dt.date, latest: int, steps: range, published: range
) -> YearOfDate:
    years = _dated(stored, census)
    wanted = {year for year in (*steps, *published) if year > latest}
    given = set(years.values())
    if not given & wanted:
        raise InputError(
            f"{stored.name} has controls for {listing(sorted(given))}, and the projection takes "
            f"them for {listing(sorted(wanted)) or 'no year'}. Give those years, or change until "
            "or every under [projection]."
        )
    if others := sorted(given - wanted):
        log.note(
            f"The controls for {listing(others)} were not used. Only those for years after "
            f"{latest} that are published, or are steps, are used."
        )
    for year in sorted(given & wanted - set(steps)):
        step = min(step for step in steps if step > year)
        if step not in given and year < published[-1]:
            log.warn(
                f"The controls for {year} do not carry on, since the projection steps to {step} "
                f"without passing through {year}. Add controls for {step}."
            )
    return {date: year for date, year in years.items() if year in wanted}


def _of_quarters(log: Log, stored: StoredInput, study: Study, interval: int) -> YearOfDate:
    """The date nearest the second census stands for it, and likewise another for the first."""
    second, first = study.end.year, study.end.year - interval
    years = {facts.period_start: _year_of(facts, study.end) or second for facts in stored.classes}
    given = sorted(set(years.values()))
    chosen = {min(given, key=lambda year: abs(year - second)): second}
    nearest_first = min(given, key=lambda year: abs(year - first))
    if nearest_first not in chosen and abs(nearest_first - first) < interval / 2:
        chosen[nearest_first] = first
    else:
        log.note(
            f"{stored.name} has group quarters for one census, so the first census is taken to "
            "have had as many people in them as the second, at the same ages."
        )
    for year, census in chosen.items():
        if abs(year - census) > 1:
            log.warn(f"{stored.name}: group quarters of {year} are taken for those of {census}.")
    return {date: chosen[year] for date, year in years.items() if year in chosen}
