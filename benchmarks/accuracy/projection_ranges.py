"""Fits the packaged table of past errors: `python -m benchmarks.accuracy.projection_ranges`.

A range is (P + 5) x exp(-w) - 5 to (P + 5) x exp(w) - 5, over h decades, with
w = (shared + trend x growth gap) x h ^ power + chance x sqrt(h / (P + 5)).
"""

import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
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


def fit_sizes(rows: pd.DataFrame) -> list[float]:
    """The shared, trend and chance errors of one decade, by quantile regression."""
    errors, given = log_errors(rows).to_numpy(), rows["weight"].to_numpy()
    chance = (rows["population"].to_numpy() + 5) ** -0.5
    terms, weights = np.column_stack([np.ones(len(rows)), rows["growth_gap"], chance]), given
    # Reweighted least squares.
    for _ in range(ROUNDS):
        fitted = np.linalg.solve(terms.T @ (terms * weights[:, None]), terms.T @ (weights * errors))
        left = errors - terms @ fitted
        weights = given * np.where(left > 0, LEVEL, 1 - LEVEL) / (np.abs(left) + 1e-3)
    return [max(float(size), 0.0) for size in fitted]


def fit_power(rows: pd.DataFrame, sizes: Mapping[str, list[float]]) -> float:
    """The power of the horizon at which ranges of these sizes hold nine in ten at 20 years."""
    shared, trend, chance = np.array([sizes[age] for age in rows["age"]]).T
    beyond_chance = log_errors(rows) - chance * np.sqrt(2 / (rows["population"] + 5))
    growth = beyond_chance / (shared + trend * rows["growth_gap"])
    weights = rows["weight"].to_numpy()
    order = np.argsort(growth.to_numpy())
    decile = np.searchsorted(weights[order].cumsum(), LEVEL * weights.sum())
    return float(np.log2(growth.iloc[order[decile]]))


def past_errors(method: str, fitted: Backtest) -> Iterator[str]:
    """One method's lines of the table."""
    for rows in (fitted.cells, fitted.totals):
        by_age = rows.query("horizon == 10").groupby(["age_start", "age"])
        sizes = {str(age): fit_sizes(own) for (_, age), own in by_age}
        power = fit_power(rows.query("horizon == 20"), sizes)
        for age, (shared, trend, chance) in sizes.items():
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
