"""Measures of error, on cells with the columns estimate, low, high, truth and residents."""

import numpy as np
import pandas as pd


def with_truth(estimates: pd.DataFrame, truth: "pd.Series[float]") -> pd.DataFrame:
    """The cells whose truth is known. One that was not estimated is an error, never left out."""
    cells = truth.rename("truth").to_frame().join(estimates)
    if lacking := list(cells.index[cells["estimate"].isna()]):
        raise ValueError(f"{len(lacking)} cells have no estimate, such as {lacking[0]}")
    return cells


def aged(cells: pd.DataFrame, youngest: int, oldest: int) -> pd.DataFrame:
    """The cohorts whose age groups start between these ages, both included."""
    ages = cells.index.get_level_values("age_start")
    return cells[(ages >= youngest) & (ages <= oldest)]


def relative_error(cells: pd.DataFrame) -> float:
    """The sum of absolute errors, in per cent of the sum of absolute true net flows."""
    errors = (cells["estimate"] - cells["truth"]).abs()
    return float(100 * errors.sum() / cells["truth"].abs().sum())


def held(cells: pd.DataFrame) -> float:
    """The per cent of cells whose interval holds the truth. A cell without one does not."""
    return float(100 * cells["truth"].between(cells["low"], cells["high"]).mean())


def captured(cells: pd.DataFrame) -> float:
    """Estimates in per cent of the true flows, gains and losses alike. Under 100 understates."""
    along_truth = cells["estimate"] * np.sign(cells["truth"])
    return float(100 * along_truth.sum() / cells["truth"].abs().sum())


def error_per_100(cells: pd.DataFrame, quantile: float) -> float:
    """A quantile of the absolute errors per 100 residents, over the cells that have residents."""
    peopled = cells[cells["residents"] > 0]
    errors = (peopled["estimate"] - peopled["truth"]).abs()
    return float((100 * errors / peopled["residents"]).quantile(quantile))


def bias_per_100(cells: pd.DataFrame) -> float:
    """The error of all the cells together, with its sign, per 100 residents."""
    return float(100 * (cells["estimate"] - cells["truth"]).sum() / cells["residents"].sum())
