"""Fits the packaged table of past errors: `python -m benchmarks.accuracy.projection_ranges`.

A range is (P + 5) x exp(-w) - 5 to (P + 5) x exp(w) - 5, over h decades, with
w = (shared + trend x growth gap) x h ^ power + chance x sqrt(h / (P + 5)).
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import get_args

import numpy as np
import pandas as pd

from benchmarks.accuracy.projection_backtests import FITTED, Backtest, Backtests
from netmig.estimate.plan.projection.ranges import PAST_ERRORS
from netmig.study.projection import ProjectionMethod

LEVEL = 0.9
ROUNDS = 40


def log_errors(rows: pd.DataFrame) -> "pd.Series[float]":
    """The w at which each row's range would just hold its actual count."""
    return ((rows["actual"] + 5) / (rows["population"] + 5)).map(np.log).abs()


def fit_sizes(rows: pd.DataFrame, power: float) -> list[float]:
    """The shared, trend and chance errors, by quantile regression (reweighted least squares)."""
    errors, decades = log_errors(rows).to_numpy(), rows["horizon"].to_numpy() / 10
    chance = np.sqrt(decades / (rows["population"].to_numpy() + 5))
    terms = np.column_stack([decades**power, decades**power * rows["growth_gap"], chance])
    weights = given = rows["weight"].to_numpy() / decades
    for _ in range(ROUNDS):
        fitted = np.linalg.solve(terms.T @ (terms * weights[:, None]), terms.T @ (weights * errors))
        left = errors - terms @ fitted
        weights = given * np.where(left > 0, LEVEL, 1 - LEVEL) / (np.abs(left) + 1e-3)
    return [max(float(size), 0.0) for size in fitted]


def fit_power(rows: pd.DataFrame) -> float:
    """The power of the horizon that the ninth decile of the errors grows with, within a run."""
    runs = [rows["study"].to_numpy(), rows["run_id"].to_numpy(), rows["horizon"].to_numpy()]
    deciles = log_errors(rows).groupby(runs).quantile(LEVEL).unstack().dropna()
    return float(np.log2(deciles[20] / deciles[10]).mean())


def past_errors(method: str, fitted: Backtest) -> Iterator[str]:
    """One method's lines of the table."""
    for rows in (fitted.cells, fitted.totals):
        power = fit_power(rows)
        for (_, age), own in rows.groupby(["age_start", "age"]):
            shared, trend, chance = fit_sizes(own, power)
            yield f"{method},{age},{shared:.3f},{trend:.2f},{chance:.1f},{power:.2f}"


def write_table(backtests: Backtests) -> None:
    """Fit every method's errors."""
    lines = ["method,age,shared_error,trend_error,chance_error,horizon_power"]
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
