"""Both methods of projection, and their ranges, against the people who were later counted."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from statistics import fmean

import pandas as pd

from benchmarks.accuracy.projection_backtests import (
    FITTED,
    METHODS,
    NORDIC,
    SET_ASIDE,
    Backtest,
    Backtests,
    Horizon,
)
from benchmarks.accuracy.tables import table
from benchmarks.accuracy.targets import Block, Target

TOTALS_OF_2015 = 'inputs.population_latest={ path = "co-est2020-alldata.csv", year = 2015 }'
HALFWAY = [Horizon("France", 2000, 2010, 10), Horizon("Finland", 2000, 2010, 10)]
# The least and the most of the counts that may lie within their ranges, in percent.
HELD = (85, 95)
RATIO = "damped over hamilton_perry"

# Hamilton-Perry's backtest, and the damped method's.
Pair = list[Backtest]


def median_error(rows: pd.DataFrame) -> float:
    """The median absolute error, per 100 people counted, with the sexes summed."""
    sums = rows.groupby(["area", "age", "year"])[["population", "actual"]].sum()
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


def total_error(backtest: Backtest) -> float:
    """The median error of areas' totals."""
    return median_error(backtest.totals.query("age == 'all'"))


def report(reference: Path, scratch: Path) -> Iterator[Block]:
    """The tables and targets for projections."""
    backtests = Backtests(reference, scratch)
    pairs = {
        horizon: [backtests.of(horizon, method) for method in METHODS]
        for horizon in (*SET_ASIDE, *FITTED, *NORDIC)
    }
    for title, horizons in (("Set aside", SET_ASIDE), ("Fitted", FITTED), ("Nordic", NORDIC)):
        yield _errors(title, {str(horizon): pairs[horizon] for horizon in horizons})
    informed = backtests.packaged("damped", TOTALS_OF_2015)
    yield table(
        "US counties, 2000-2010 to 2020, with the totals of July 2015, %:",
        ["Method", "Error by age", "Error of totals", "Cells held", "Totals held"],
        {
            "damped": [
                *(median_error(informed.cells), total_error(informed)),
                *(held(informed.cells), held(informed.totals)),
            ]
        },
        ".2f",
    )
    yield table(
        "Five years on, between steps. Median error by age, %:",
        ["Test", "Interpolated", "On a straight line"],
        {f"{one.country}, {one.end + 5}": _halfway_errors(backtests, one) for one in HALFWAY},
        ".2f",
    )
    us = pairs[Horizon("US", 2000, 2010, 10)]
    within_twenty = [error_ratio(pairs[one]) for one in (*FITTED, *SET_ASIDE) if one.years <= 20]
    aside = fmean(error_ratio(pairs[one]) for one in SET_ASIDE)
    yield [
        Target(
            "US in 2020: error of hamilton_perry, %", median_error(us[0].cells), 6.1, 6.3, ".2f"
        ),
        Target(f"US in 2020: {RATIO}", error_ratio(us), most=0.93, style=".3f"),
        Target(f"Mean to 20 years: {RATIO}", fmean(within_twenty), most=1, style=".3f"),
        Target(f"Mean of those set aside: {RATIO}", aside, most=1, style=".3f"),
        Target(
            "With 2015's totals: error of totals, %", total_error(informed), most=2.9, style=".2f"
        ),
        *(
            Target(
                f"Set aside, {years} years: {kind} held by {method}, %",
                fmean(
                    held(getattr(pairs[one][n], kind)) for one in SET_ASIDE if one.years == years
                ),
                *HELD,
            )
            for n, method in enumerate(METHODS)
            for kind in ("cells", "totals")
            for years in (10, 20, 30)
        ),
    ]


def _errors(title: str, pairs: Mapping[str, Pair]) -> str:
    by_age, of_totals = ([f"{kind}, {m}" for m in METHODS] for kind in ("By age", "Total"))
    return table(
        f"{title}. Median errors, and counts within the damped range, %:",
        ["Test", *by_age, "Ratio", *of_totals, "Cells held", "Totals held"],
        {
            label: [
                *(median_error(own.cells) for own in pair),
                error_ratio(pair),
                *map(total_error, pair),
                held(pair[1].cells),
                held(pair[1].totals),
            ]
            for label, pair in pairs.items()
        },
        ".2f",
    )


def _halfway_errors(backtests: Backtests, horizon: Horizon) -> list[float]:
    halfway = backtests.of(horizon, "damped", halfway=True).cells
    ends = backtests.of(horizon, "damped").cells.set_index(["area", "sex", "age"])
    line = ((ends["enumerated_population"] + ends["population"]) / 2).rename("population")
    on_line = halfway.drop(columns="population").join(line, on=["area", "sex", "age"])
    return [median_error(halfway), median_error(on_line)]
