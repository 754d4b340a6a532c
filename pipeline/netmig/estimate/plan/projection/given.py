"""Fits the classes and ages of the latest estimate, controls and group quarters to the study's."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from netmig.ages import ALL_AGES, UNKNOWN, AgeGroup, age_gaps, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs, ages_of, labels_of
from netmig.estimate.plan.part import Log
from netmig.estimate.plan.projection.places import GivenPlace
from netmig.estimate.plan.projection.years import (
    CONTROLS,
    GROUP_QUARTERS,
    LATEST,
    ProjectionYears,
)


class GivenClass(NamedTuple):
    """A class of an input's facts, and the year, class and ages of the figure that they add to."""

    role: str
    file_number: int
    fact_sex: str
    fact_subgroup: str
    fact_age: int | None
    fact_date: dt.date | None
    # Controls that divide people in the same way form one margin.
    kind_id: int
    year: int
    sex: str
    subgroup: str
    age_start: int
    age_end: int | None

    @property
    def ages(self) -> AgeGroup:
        """The figure's ages."""
        return AgeGroup.from_stored(self.age_start, self.age_end)


def given_classes(
    log: Log,
    inputs: StoredInputs,
    years: ProjectionYears,
    classes: Classes,
    groups: Sequence[AgeGroup],
    places: Sequence[GivenPlace],
) -> tuple[GivenClass, ...]:
    """Each file of controls has a detail of its own. The other inputs' files share one."""
    rows = []
    margins: dict[object, int] = {}
    for role, year_of in years.roles.items():
        stored, tables = inputs[role], defaultdict(list)
        for facts in stored.classes:
            if facts.period_start in year_of:
                tables[facts.file_number if role == CONTROLS else None].append(facts)
        for number, table in tables.items():
            name = stored.name if number is None else stored.files[number].name
            by_sex = _divides(stored, name, table, classes, "sex")
            by_subgroup = _divides(stored, name, table, classes, "subgroup")
            bands = _bands(log, role, name, ages_of(table) or [ALL_AGES], groups)
            kinds = {(p.scheme, not p.place) for p in places if p[:2] == (role, number)}
            kind = (by_sex, by_subgroup, *bands, *sorted(kinds))
            margin = 0 if number is None else margins.setdefault(kind, len(margins))
            for facts in table:
                band = next((band for band in bands if band.holds(facts.ages)), UNKNOWN)
                rows.append(
                    GivenClass(
                        *(role, facts.file_number, facts.sex, facts.subgroup),
                        fact_age=facts.age_start,
                        fact_date=facts.period_start,
                        kind_id=margin,
                        year=year_of[facts.period_start],
                        sex=facts.sex if by_sex else "all",
                        subgroup=facts.subgroup if by_subgroup else "all",
                        age_start=band.start,
                        age_end=band.stored_end,
                    )
                )
    return tuple(dict.fromkeys(rows))


def _divides(
    stored: StoredInput, name: str, table: list[FactClass], classes: Classes, dimension: str
) -> bool:
    """Whether a table tells the study's sexes or subgroups apart. Without any, they are summed."""
    theirs, own = labels_of(table, dimension), getattr(classes, dimension)
    if not theirs or (not own and len(theirs) > 1):
        return False
    # Sexes that the study lacks join no cell. Only the latest estimate must have everybody.
    strangers = theirs - own if dimension == "subgroup" or not own & theirs else set()
    if strangers or (stored.role == LATEST and own - theirs):
        raise InputError(
            f"{name} has the {dimension} {listing(sorted(theirs))}, but the censuses have "
            f"{listing(sorted(own)) or 'none'}. Give it the same ones, with labels or subgroups, "
            f'or sum them with sum_over = ["{dimension}"] if they hold everybody once.'
        )
    return True


def _bands(
    log: Log, role: str, name: str, ages: list[AgeGroup], groups: Sequence[AgeGroup]
) -> list[AgeGroup]:
    """The finest age groups that both a table and the projection add up to."""
    gaps = age_gaps(ages)
    if gaps and role == LATEST:
        raise InputError(
            f"{name} lacks those aged {listing(gaps)}, and {LATEST} needs all ages. Add them or, "
            'if the last group includes them, set last_age = "open".'
        )
    if cut := sorted(edges(gaps) - edges(groups)):
        raise InputError(
            f"{name} begins or ends at age {listing(map(int, cut))}, within an age group of the "
            f"projection. Give all ages, or ages that begin and end as these do: {listing(groups)}."
        )
    bands = list(_common(ages, groups, gaps))
    if role == GROUP_QUARTERS and ages == [ALL_AGES]:
        log.warn(
            f"{name} has no ages, so people in group quarters are taken to be of the same ages as "
            "the rest of their area. Students, soldiers and prisoners are not: give their ages."
        )
    elif joined := [band for band in bands if band not in ages and band not in groups]:
        log.note(
            f"{name}: to fit the projection's age groups, ages are summed to {listing(joined)}."
        )
    return bands


def _common(
    ages: list[AgeGroup], groups: Sequence[AgeGroup], gaps: list[AgeGroup]
) -> Iterator[AgeGroup]:
    for lower, upper in pairwise(sorted(edges(ages) & edges(groups))):
        if (band := AgeGroup.between(lower, upper)) not in gaps:
            yield band
