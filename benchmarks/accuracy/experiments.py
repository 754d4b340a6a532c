"""The questions put to the simulation: which method errs least, where, and why."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import pandas as pd

from benchmarks.accuracy.country import OPEN_AGE, Conditions
from benchmarks.accuracy.scores import aged, captured, error_per_100, held, relative_error
from benchmarks.accuracy.simulation import Simulation
from benchmarks.accuracy.tables import table

REALISTIC = Conditions()
# People move and die, and nothing else is amiss.
IDEAL = Conditions(
    chance=False,
    immigration=0,
    local_mortality=0,
    local_age_mix=0,
    shared_undercount=0,
    local_undercount=0,
)
SHARED_UNDERCOUNT = replace(IDEAL, shared_undercount=REALISTIC.shared_undercount)
LOCAL_UNDERCOUNT = replace(SHARED_UNDERCOUNT, local_undercount=REALISTIC.local_undercount)
LOCAL_MORTALITY = replace(LOCAL_UNDERCOUNT, local_mortality=REALISTIC.local_mortality)
ERROR_SOURCES = {
    "Movers' deaths alone": IDEAL,
    "+ undercounts by age, the same everywhere": SHARED_UNDERCOUNT,
    "+ undercounts that differ by area and census": LOCAL_UNDERCOUNT,
    "+ local mortality": LOCAL_MORTALITY,
    "+ local age mix, immigration and chance": REALISTIC,
}

AGES = {
    "0-9": (0, 9),
    "10-19": (10, 19),
    "20-39": (20, 39),
    "40-64": (40, 64),
    "65-74": (65, 74),
    "75-84": (75, 84),
    "85+": (OPEN_AGE, OPEN_AGE),
}
SIZES = {"Under 5,000": (0, 5e3), "To 50,000": (5e3, 5e4), "Larger": (5e4, float("inf"))}
DIRECTIONS = ("forward", "average", "reverse")
SOURCES = {
    "census": "Census",
    "regional": "Regional",
    "life_table": "Life table",
    "local_life_tables": "Local life tables",
}
REGISTERED = {
    "total_deaths": "Registered deaths, totals by sex",
    "deaths_by_age": "Registered deaths, yearly by age",
}
ADJUSTMENTS = ("plus_minus", "deaths", "population", "profile", "pro_rata")

PAPERS = ("census", "forward", "plus_minus")
BY_DEATHS = [(source, "forward", "plus_minus") for source in REGISTERED]
METHODS = [
    *BY_DEATHS,
    *((source, direction, "none") for source in list(SOURCES)[:3] for direction in DIRECTIONS),
    *(("census", "forward", adjustment) for adjustment in ADJUSTMENTS),
    *(
        (source, "average", adjustment)
        for source in list(SOURCES)[:3]
        for adjustment in ADJUSTMENTS[:2]
    ),
]
CONTENDERS = [
    *BY_DEATHS,
    PAPERS,
    ("census", "average", "deaths"),
    ("regional", "average", "plus_minus"),
]
OTHER_SEEDS = (1, 2, 3)


def report(scratch: Path) -> Iterator[str]:
    """The tables for the simulation."""
    countries = {
        conditions: Simulation(conditions, scratch / f"country-{number}")
        for number, conditions in enumerate(ERROR_SOURCES.values())
    }
    yield from _methods(countries[REALISTIC])
    yield table(
        "Census rates, unadjusted. Estimated flows in per cent of the true ones:",
        ["Country and direction", *AGES],
        {
            f"{label}, {direction}": map(
                captured, _by_age(countries[conditions].compared(direction=direction))
            )
            for label, conditions in (("Movers' deaths alone", IDEAL), ("All errors", REALISTIC))
            for direction in DIRECTIONS
        },
    )
    yield table(
        "Forward, unadjusted. Relative error as the sources of error are added, %:",
        [
            "Sources of error",
            *(f"{name}, {ages}" for ages in ("0-64", "65+") for name in ("Census", "Life table")),
        ],
        {
            label: [
                relative_error(aged(countries[conditions].compared(source), *ages))
                for ages in ((0, 64), (65, OPEN_AGE))
                for source in ("census", "life_table")
            ]
            for label, conditions in ERROR_SOURCES.items()
        },
    )
    yield _other_seeds(scratch)
    yield _recovery(scratch)


def _methods(simulation: Simulation) -> Iterator[str]:
    methods = {_label(*method): simulation.compared(*method) for method in METHODS}
    yield table(
        "Relative error by age at the second census, by size of area, and of areas' totals, %:",
        ["Method", "All", *AGES, *SIZES, "Totals"],
        {
            label: map(
                relative_error,
                [cells, *_by_age(cells), *_by_size(cells), cells.groupby("area").sum()],
            )
            for label, cells in methods.items()
        },
        ".0f",
    )
    yield table(
        "Cells within their interval, with the default `census_error`, %:",
        ["Method", "All", *AGES, *SIZES],
        {
            label: map(held, [methods[label], *_by_age(methods[label]), *_by_size(methods[label])])
            for label in (_label(*method) for method in (*BY_DEATHS, PAPERS))
        },
        ".0f",
    )
    sized = _by_size(simulation.compared(*BY_DEATHS[0]))
    yield table(
        "From total deaths. Error per 100 residents of a cell, at the 95th percentile:",
        ["Residents of the area", *AGES],
        {
            label: [error_per_100(cells, 0.95) for cells in _by_age(areas)]
            for label, areas in zip(SIZES, sized, strict=True)
        },
    )


def _other_seeds(scratch: Path) -> str:
    countries = [
        Simulation(replace(REALISTIC, seed=seed), scratch / f"seed-{seed}") for seed in OTHER_SEEDS
    ]
    return table(
        "Relative error in other countries drawn under the same conditions, %:",
        ["Method", *(f"Seed {seed}" for seed in OTHER_SEEDS)],
        {
            _label(*method): [relative_error(country.compared(*method)) for country in countries]
            for method in CONTENDERS
        },
        ".0f",
    )


def _recovery(scratch: Path) -> str:
    last_day = replace(IDEAL, moves="last_day", immigration=REALISTIC.immigration)
    first_day = replace(IDEAL, moves="first_day")
    local = replace(IDEAL, moves="last_day", local_mortality=REALISTIC.local_mortality)
    cases = {
        "Moves and immigration on the last day": (last_day, "forward", ["census", "life_table"]),
        "Moves on the first day": (first_day, "reverse", ["census", "life_table"]),
        "Last day, local mortality": (local, "forward", ["local_life_tables", "regional"]),
    }
    rows = {}
    for number, (label, (conditions, direction, sources)) in enumerate(cases.items()):
        simulation = Simulation(conditions, scratch / f"exact-{number}")
        for source in sources:
            cells = simulation.compared(source, direction)
            rows[f"{label}: {SOURCES[source].lower()}, {direction}"] = [relative_error(cells)]
    title = "Where a method's assumptions hold, its relative error in %:"
    return table(title, ["Country and method", "Error"], rows, ".6f")


def _label(source: str, direction: str, adjustment: str) -> str:
    return REGISTERED.get(source) or f"{SOURCES[source]}, {direction}, `{adjustment}`"


def _by_age(cells: pd.DataFrame) -> list[pd.DataFrame]:
    return [aged(cells, *ages) for ages in AGES.values()]


def _by_size(cells: pd.DataFrame) -> list[pd.DataFrame]:
    residents = cells.groupby("area")["residents"].transform("sum")
    return [cells[residents.between(*limits, inclusive="left")] for limits in SIZES.values()]
