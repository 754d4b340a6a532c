"""Both methods of projection, and their ranges, against the people who were later counted."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import fmean

import pandas as pd

from benchmarks.accuracy.projection_backtests import (
    METHODS,
    Backtest,
    DanishMunicipalities,
    FinnishRegions,
    UnitedStates,
)
from benchmarks.accuracy.projection_ranges import FINNISH_PERIODS, FITTED, SET_ASIDE
from benchmarks.accuracy.tables import table
from benchmarks.accuracy.targets import Block, Target

SIZES = {
    "Under 5,000 people": (0, 5e3),
    "5,000 to 25,000": (5e3, 25e3),
    "25,000 to 100,000": (25e3, 1e5),
    "100,000 and over": (1e5, math.inf),
}
AGES = {"0-9": (0, 9), "10-19": (10, 19), "20-34": (20, 34), "35-64": (35, 64), "65+": (65, 85)}

# Hamilton-Perry's backtest, and the damped method's.
Pair = list[Backtest]


def median_error(rows: pd.DataFrame) -> float:
    """The median absolute error, per 100 people counted, with the sexes summed."""
    sums = rows.groupby(["run_id", "area", "age", "year"])[["population", "actual"]].sum()
    counted = sums[sums["actual"] > 0]
    return 100 * float((counted["population"] / counted["actual"] - 1).abs().median())


def held(rows: pd.DataFrame) -> float:
    """The percentage of actual counts that lie within their range."""
    return 100 * float(
        rows["actual"].between(rows["population_low"], rows["population_high"]).mean()
    )


def error_ratio(pair: Pair) -> float:
    """The damped method's median error by age group, over Hamilton-Perry's."""
    return median_error(pair[1].cells) / median_error(pair[0].cells)


def report(reference: Path, scratch: Path) -> Iterator[Block]:
    """The tables and targets for projections."""
    counties = UnitedStates(reference, scratch / "us")
    regions = FinnishRegions(reference, scratch / "finland")
    municipalities = DanishMunicipalities(reference, scratch / "denmark")
    us = [counties.backtest(method, "census") for method in METHODS]
    registered = [us[0], counties.backtest("damped", "registered_deaths")]
    finland = {
        f"Finland, {end - 10}-{end} to {end + 10}": [
            regions.backtest(method, end - 10, end).where("horizon == 10") for method in METHODS
        ]
        for end in (2000, 2010, 2015)
    }
    denmark = [municipalities.backtest(method) for method in METHODS]
    nordic = {**finland, "Denmark, 2010-2015 to 2020": denmark}
    set_aside = _where(us, SET_ASIDE)
    yield _errors(
        "One step ahead",
        {
            "US counties, 2000-2010 to 2020": us,
            "The same, from registered deaths": registered,
            "States with even codes": _where(us, FITTED),
            "States with odd codes": set_aside,
            **nordic,
        },
    )
    long_run = [
        Backtest.pooled(regions.backtest(method, *period) for period in FINNISH_PERIODS)
        for method in METHODS
    ]
    yield _errors(
        "Finland, from 1985 and 1995",
        {f"{years} years": _where(long_run, f"horizon == {years}") for years in (10, 20, 30)},
    )
    yield table(
        "Counts within their range, in the states that the ranges were not fitted on, %:",
        ["Rows", *METHODS],
        dict(_held_by_kind(set_aside)),
    )
    ratios = [error_ratio(pair) for pair in nordic.values()]
    by_country = fmean([fmean(ratios[:-1]), ratios[-1]])
    ratio = "damped over hamilton_perry"
    yield [
        Target("US: error of hamilton_perry, %", median_error(us[0].cells), 6.1, 6.3, ".2f"),
        Target(f"US: {ratio}", error_ratio(us), most=0.93, style=".3f"),
        Target(f"US, registered deaths: {ratio}", error_ratio(registered), most=0.93, style=".3f"),
        Target(f"Finland and Denmark, mean of tests: {ratio}", fmean(ratios), most=1, style=".3f"),
        Target(f"Finland and Denmark, mean of countries: {ratio}", by_country, most=1, style=".3f"),
        *(
            Target(f"States set aside: {kind} held by {method}, %", held(rows), 85, 95)
            for method, own in zip(METHODS, set_aside, strict=True)
            for kind, rows in (("cells", own.cells), ("totals", own.totals))
        ),
    ]


def _where(pair: Pair, condition: str) -> Pair:
    return [backtest.where(condition) for backtest in pair]


def _errors(title: str, pairs: Mapping[str, Pair]) -> str:
    by_age, of_totals = ([f"{kind}, {m}" for m in METHODS] for kind in ("By age", "Total"))
    return table(
        f"{title}. Median errors and cells within the damped range, %:",
        ["Test", *by_age, "Ratio", *of_totals, "Held"],
        {
            label: [
                *(median_error(own.cells) for own in pair),
                error_ratio(pair),
                *(median_error(own.totals.query("age == 'all'")) for own in pair),
                held(pair[1].cells),
            ]
            for label, pair in pairs.items()
        },
        ".2f",
    )


def _held_by_kind(pair: Pair) -> Iterator[tuple[str, list[float]]]:
    yield "All cells", [held(own.cells) for own in pair]
    people = pair[0].totals.query("age == 'all'").set_index("area")["enumerated_population"]
    for label, (least, most) in SIZES.items():
        areas = people.index[people.between(least, most, inclusive="left")]
        yield label, [held(own.cells[own.cells["area"].isin(areas)]) for own in pair]
    for label, ages in AGES.items():
        yield f"Ages {label}", [held(o.cells[o.cells["age_start"].between(*ages)]) for o in pair]
    for age in ("all", "5-19", "65+"):
        yield f"Totals, {age}", [held(own.totals[own.totals["age"] == age]) for own in pair]
