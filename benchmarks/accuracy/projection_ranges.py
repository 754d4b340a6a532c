"""Fits the packaged table of past errors: `python -m benchmarks.accuracy.projection_ranges`.

A range is (P + 5) x exp(-w) - 5 to (P + 5) x exp(w) - 5, over h decades, with
w = shared x h ^ power + chance x sqrt(h / (P + 5)).
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from benchmarks.accuracy.projection_backtests import Backtest, FinnishRegions, UnitedStates
from netmig.estimate.plan.projection.ranges import PAST_ERRORS
from netmig.study.projection import ProjectionMethod

LEVEL = 0.9
# Whole states are set aside, since neighbouring counties err together.
FITTED, SET_ASIDE = (f"area.str[1].isin({list(digits)})" for digits in ("02468", "13579"))
# Only Finland has counts enough to show how errors grow with the horizon.
FINNISH_PERIODS = ((1975, 1985), (1985, 1995), (1980, 1985), (1990, 1995))


def log_errors(rows: pd.DataFrame) -> "pd.Series[float]":
    """The w at which each row's range would just hold its actual count."""
    return ((rows["actual"] + 5) / (rows["population"] + 5)).map(np.log).abs()


def fit_sizes(rows: pd.DataFrame) -> tuple[float, float]:
    """The shared and chance errors of one-decade projections, by quantile regression."""
    errors = log_errors(rows).to_numpy()
    smallness = (rows["population"].to_numpy() + 5) ** -0.5

    def fitted(chance: float) -> tuple[float, float, float]:
        beyond = errors - chance * smallness
        shared = max(float(np.quantile(beyond, LEVEL)), 0.0)
        loss = np.maximum(LEVEL * (beyond - shared), (1 - LEVEL) * (shared - beyond)).sum()
        return float(loss), shared, chance

    return min(fitted(tenths / 10) for tenths in range(150))[1:]


def fit_horizons(rows: pd.DataFrame) -> float:
    """The power of the horizon that the ninth decile of the errors grows with."""
    deciles = log_errors(rows).groupby(rows["horizon"].to_numpy()).quantile(LEVEL)
    return float(np.polyfit(np.log(deciles.index), np.log(deciles), 1)[0])


def past_errors(method: str, counties: Backtest, regions: Backtest) -> Iterator[str]:
    """One method's lines of the table."""
    fitted = counties.where(FITTED)
    for rows, over_time in ((fitted.cells, regions.cells), (fitted.totals, regions.totals)):
        power = fit_horizons(over_time)
        for (_, age), own in rows.groupby(["age_start", "age"]):
            shared, chance = fit_sizes(own)
            yield f"{method},{age},{shared:.3f},{chance:.1f},{power:.2f}"


def main() -> None:
    """Rewrite the table."""
    if not (reference := os.environ.get("NETMIG_REFERENCE_DATA")):
        sys.exit("NETMIG_REFERENCE_DATA does not name the folder of reference files.")
    lines = ["method,age,shared_error,chance_error,horizon_power"]
    with tempfile.TemporaryDirectory(prefix="netmig-ranges-") as scratch:
        counties = UnitedStates(Path(reference).resolve(), Path(scratch) / "us")
        regions = FinnishRegions(Path(reference).resolve(), Path(scratch) / "finland")
        for method in get_args(ProjectionMethod):
            over_time = Backtest.pooled(regions.backtest(method, *p) for p in FINNISH_PERIODS)
            lines += past_errors(method, counties.backtest(method, "census"), over_time)
    PAST_ERRORS.write_text("\n".join(lines) + "\n", encoding="utf-8")


if __name__ == "__main__":
    main()
