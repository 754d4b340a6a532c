"""Fits the packaged table of past errors: `python -m benchmarks.accuracy.projection_ranges`.

A range is (P + 5) x exp(-w) - 5 to (P + 5) x exp(w) - 5, over h decades, with
w = (shared + trend x growth gap + size / (P + 5) ^ 0.25) x h ^ power.
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from benchmarks.accuracy.projection_backtests import FITTED, Backtest, Backtests
from netmig.estimate.plan.projection.ranges import PAST_ERRORS
from netmig.study.projection import ProjectionMethod

LEVEL = 0.9
ROUNDS = 40

Floats = NDArray[np.float64]


def log_errors(rows: pd.DataFrame) -> Floats:
    """The w at which each row's range would just hold its actual count."""
    return np.array(np.abs(np.log((rows["actual"] + 5) / (rows["population"] + 5))))


def terms(rows: pd.DataFrame) -> Floats:
    """What the shared, trend and size errors are multiplied by."""
    smallness = (rows["population"].to_numpy() + 5) ** -0.25
    return np.column_stack([np.ones(len(rows)), rows["growth_gap"], smallness])


def ninth_decile(values: Floats, weights: Floats) -> float:
    """The value that nine tenths of the weight does not exceed."""
    order = np.argsort(values)
    return float(values[order[np.searchsorted(weights[order].cumsum(), LEVEL * weights.sum())]])


def quantile_regression(known: Floats, errors: Floats, given: Floats) -> Floats:
    """By reweighted least squares. A term that would count negatively is left out."""
    weights = given
    for _ in range(ROUNDS):
        fitted = np.linalg.solve(known.T @ (known * weights[:, None]), known.T @ (weights * errors))
        left = errors - known @ fitted
        weights = given * np.where(left > 0, LEVEL, 1 - LEVEL) / (np.abs(left) + 1e-3)
    if fitted[lowest := fitted.argmin()] < 0:
        others = quantile_regression(np.delete(known, lowest, axis=1), errors, given)
        return np.insert(others, lowest, 0)
    return np.array(fitted)


def fit_power(rows: pd.DataFrame, by_age: Mapping[str, Floats]) -> float:
    """The power of the horizon at which these errors of one decade hold nine in ten at 20 years."""
    decade = (np.array([by_age[age] for age in rows["age"]]) * terms(rows)).sum(axis=1)
    return float(np.log2(ninth_decile(log_errors(rows) / decade, rows["weight"].to_numpy())))


def past_errors(method: str, fitted: Backtest) -> Iterator[str]:
    """One method's lines of the table."""
    for rows in (fitted.cells, fitted.totals):
        by_age = {
            str(age): quantile_regression(terms(own), log_errors(own), own["weight"].to_numpy())
            for (_, age), own in rows.query("horizon == 10").groupby(["age_start", "age"])
        }
        power = fit_power(rows.query("horizon == 20"), by_age)
        for age, (shared, trend, size) in by_age.items():
            yield f"{method},{age},{shared:.3f},{trend:.2f},{size:.2f},{power:.2f}"


def write_table(backtests: Backtests) -> None:
    """Fit every method's errors."""
    lines = ["method,age,shared_error,trend_error,size_error,horizon_power"]
    for method in get_args(ProjectionMethod):
        lines += past_errors(method, Backtest.pooled(backtests.of(one, method) for one in FITTED))
    PAST_ERRORS.write_text("\n".join(lines) + "\n", encoding="utf-8")


def main() -> None:
    """Rewrite the table."""
    if not (reference := os.environ.get("NETMIG_REFERENCE_DATA")):
        sys.exit("NETMIG_REFERENCE_DATA does not name the folder of reference files.")
    with tempfile.TemporaryDirectory(prefix="netmig-ranges-") as scratch:
        write_table(Backtests(Path(reference).resolve(), Path(scratch)))


if __name__ == "__main__":
    main()
