"""The public Python API. Import its names from `netmig`."""

import datetime as dt
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from netmig.audit.explaining import explain_cell
from netmig.audit.explaining.working import Explanation
from netmig.audit.history import find_run
from netmig.audit.summary import RunSummary
from netmig.errors import InputError, listing, suggestion
from netmig.running.runner import RunOptions, run_study
from netmig.study import load_study, parse_study
from netmig.warehouse.connection import Connection, warehouse_path
from netmig.warehouse.opening import reading
from netmig.warehouse.querying import querying
from netmig.warehouse.views import RESULTS

__all__ = [
    "Explanation",
    "Results",
    "RunSummary",
    "estimate_frames",
    "explain",
    "query",
    "read",
    "run",
]

_ORDER = (
    "run_id",
    "scheme",
    "region",
    "area",
    "member",
    "birthplace",
    "sex",
    "subgroup",
    "year",
    "age_start",
)


@dataclass(frozen=True)
class Results:
    """The views of one run, as data frames, and its summary."""

    summary: RunSummary
    estimates: pd.DataFrame
    area_totals: pd.DataFrame
    area_members: pd.DataFrame
    birthplace_estimates: pd.DataFrame
    national_rates: pd.DataFrame
    regional_estimates: pd.DataFrame
    consistency_factors: pd.DataFrame
    sensitivity: pd.DataFrame
    survival_comparison: pd.DataFrame
    regional_totals: pd.DataFrame
    regional_comparison: pd.DataFrame
    projections: pd.DataFrame
    projection_totals: pd.DataFrame
    difference_distribution: pd.DataFrame


def run(
    study: str | Path,
    *,
    warehouse: str | Path | None = None,
    data_dir: str | Path | None = None,
    force: bool = False,
    note: str | None = None,
    overrides: Sequence[str] = (),
) -> RunSummary:
    """Ingest, estimate, check and publish a study: a TOML file, or a packaged study's name.

    Each override is a KEY=VALUE, as for `netmig run --set`.
    """
    loaded = load_study(study, [overrides] if isinstance(overrides, str) else overrides)
    folder = None if data_dir is None else Path(data_dir)
    return run_study(loaded, RunOptions(warehouse_path(warehouse), folder, force, note))


def read(
    view: str = "estimates", run: str | int | None = None, *, warehouse: str | Path | None = None
) -> pd.DataFrame:
    """A view, for one run (an id, or a study's name) or else for every study's current run."""
    if view not in (*RESULTS, "runs"):
        known = (*RESULTS, "runs")
        raise InputError(
            f"There is no view '{view}'.{suggestion(view, known)} There are {listing(known, 20)}."
        )
    with reading(warehouse_path(warehouse)) as db:
        return _frame(
            db, view, None if run is None else find_run(db, run, whole=view != "runs")["run_id"]
        )


def query(
    sql: str, parameters: Sequence[object] = (), *, warehouse: str | Path | None = None
) -> pd.DataFrame:
    """The result of one read-only query. Each `?` in it takes a parameter."""
    with querying(warehouse_path(warehouse), sql, parameters) as result:
        return result.df()


def explain(
    run: str | int,
    *,
    area: str,
    age: str | int | None = None,
    sex: str | None = None,
    subgroup: str | None = None,
    year: int | None = None,
    warehouse: str | Path | None = None,
) -> Explanation:
    """One estimate's arithmetic, down to file and line. With a year, a projection's."""
    with reading(warehouse_path(warehouse)) as db:
        ages = None if age is None else str(age)
        return explain_cell(db, run, str(area), ages, sex, subgroup, year)


def estimate_frames(
    *,
    start: dt.date | str,
    end: dt.date | str,
    method: Mapping[str, Any] | None = None,
    projection: Mapping[str, Any] | None = None,
    name: str = "frames",
    warehouse: str | Path | None = None,
    **inputs: pd.DataFrame | tuple[pd.DataFrame, Mapping[str, Any]] | Mapping[str, Any],
) -> Results:
    """Estimate from data frames, by the same steps and checks as a study of files.

    Each input is a frame with the columns of its plain table; or a frame and its reading options;
    or options alone, such as `{"table": "us-1950-1960-total"}`. `method` and `projection` have the
    keys of those sections of a study. In messages a frame's first row is line 2. Nothing is kept
    unless `warehouse` is given.
    """
    with tempfile.TemporaryDirectory(prefix="netmig-") as scratch:
        folder = Path(scratch)
        sources = {role: _source(role, given, folder) for role, given in inputs.items()}
        settings = {
            "name": name,
            "start": start,
            "end": end,
            "inputs": sources,
            "method": dict(method or {}),
            "projection": None if projection is None else dict(projection),
        }
        path = Path(warehouse) if warehouse else folder / "frames.duckdb"
        summary = run_study(
            parse_study(settings, Path("estimate_frames")), RunOptions(path, folder)
        )
        with reading(path) as db:
            return Results(summary, **{view: _frame(db, view, summary.run_id) for view in RESULTS})


def _source(role: str, given: object, folder: Path) -> Mapping[str, Any]:
    if isinstance(given, Mapping):
        return given
    frame, options = given if isinstance(given, tuple) else (given, {})
    if not isinstance(frame, pd.DataFrame) or not role.isidentifier():
        raise InputError(f"{role} must be a data frame, not {type(frame).__name__}.")
    frame.to_csv(folder / f"{role}.csv", index=any(frame.index.names))
    return {"decimal": ".", **options, "path": f"{role}.csv"}


def _frame(db: Connection, view: str, run_id: int | None) -> pd.DataFrame:
    schema = "main" if run_id is None or view == "runs" else "history"
    found = db.sql(f"select * from {schema}.{view}")
    found = found if run_id is None else found.filter(f"run_id = {run_id:d}")
    frame: pd.DataFrame = found.order(", ".join(key for key in _ORDER if key in found.columns)).df()
    if "flags" in frame:
        frame["flags"] = [list(flags) for flags in frame["flags"]]
    return frame
