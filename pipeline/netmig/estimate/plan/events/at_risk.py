"""Checks events and immigration against the population at risk."""

from netmig.errors import SHOWN_PROBLEMS, InputError, listing
from netmig.estimate.plan.areas.geography import Geography
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.interval import Interval
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log

# The lowest and highest yearly rates, for each person, that real populations have.
USUAL = {
    "births": (0.002, 0.07),
    "national_births": (0.002, 0.07),
    "deaths": (0.001, 0.06),
    "national_deaths": (0.001, 0.06),
    "natural_increase": (-0.05, 0.06),
    "immigration": (-0.05, 0.07),
}
# Chance and movers can give a small place this many events beyond its usual or its possible ones.
UNUSUAL_MARGIN, IMPOSSIBLE_MARGIN = 30, 5000


def check_area_events(
    log: Log, stored: StoredInput, inputs: StoredInputs, geography: Geography, interval: Interval
) -> None:
    """Refuse events that an area's people could not have had, and warn of unusual rates."""
    start, end = (geography.summed(role, inputs[role].people) for role in (START, END))
    people = {area: (start[area] + end[area]) / 2 for area in geography.areas}
    sizes = geography.summed(stored.role, stored.events(interval.span, absolute=True))
    # Those born in the interval are at risk of dying too.
    born = {}
    if stored.role == "deaths" and "births" in inputs:
        born = geography.summed("births", inputs["births"].events(interval.span))
    impossible = [
        area
        for area in sorted(people)
        if sizes[area] - born.get(area, 0) > _most(people[area], interval)
    ]
    problems = []
    for area in impossible[:SHOWN_PROBLEMS]:
        codes = [code for code in stored.areas if area in geography.areas_of(stored.role, code)]
        problems.append(_refusal(stored, codes, f"area {area}", people[area], interval))
    if problems:
        raise InputError.of(problems, len(impossible))
    events = geography.summed(stored.role, stored.events(interval.span))
    _warn(log, stored, {f"area {a}": (events[a], people[a]) for a in sorted(people)}, interval)


def check_national_events(
    log: Log, stored: StoredInput, inputs: StoredInputs, nation: NationPlan, interval: Interval
) -> None:
    """The same for the nation's births, deaths or net immigration."""
    roles = ("national_start", "national_end") if nation.nation == "components" else (START, END)
    # A sample is smaller than the nation that it stands for.
    counts = [
        max(sum(inputs[name].people.values()) for name in (role, complete) if name in inputs)
        for role, complete in zip(
            roles, ("complete_counts_start", "complete_counts_end"), strict=True
        )
    ]
    people = sum(counts) / 2
    if sum(stored.events(interval.span, absolute=True).values()) > _most(people, interval):
        raise InputError(_refusal(stored, None, "the nation", people, interval))
    events = sum(stored.events(interval.span).values())
    _warn(log, stored, {"the nation": (events, people)}, interval)


def _most(people: float, interval: Interval) -> float:
    return 2 * people * max(1, interval.exact_years / 10) + IMPOSSIBLE_MARGIN


def _refusal(
    stored: StoredInput, codes: list[str] | None, whose: str, people: float, interval: Interval
) -> str:
    place, value = stored.largest(codes, interval.span)
    return (
        f"{place}: {whose}, with about {people:,.0f} people, cannot have had such {stored.what}. "
        f"Its largest figure is {value:,.10g}. If that is a code for a missing value, put the true "
        "figure in its place. If the censuses are in thousands, give them unit = 1000."
    )


def _warn(
    log: Log, stored: StoredInput, found: dict[str, tuple[float, float]], interval: Interval
) -> None:
    lowest, highest = USUAL[stored.role]
    unusual = []
    for whose, (events, people) in found.items():
        lived = people * interval.exact_years
        if not lowest * lived - UNUSUAL_MARGIN <= events <= highest * lived + UNUSUAL_MARGIN:
            unusual.append(f"{whose} ({events:,.0f} among {people:,.0f} people)")
    if unusual:
        log.warn(
            f"{stored.name} gives a crude rate of {stored.what} outside the usual "
            f"{1000 * lowest:g} to {1000 * highest:g} per 1,000 a year for {listing(unusual, 3)}. "
            "Check that it covers the whole interval, in the censuses' unit, by place of residence."
        )
