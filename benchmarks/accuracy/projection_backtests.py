"""Projections of past periods, made by ordinary studies, beside the people later counted."""

import datetime as dt
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from benchmarks.accuracy import denmark, finland
from benchmarks.accuracy.studies import CELL, Settings, Studies, require_files

METHODS = ("hamilton_perry", "damped")
OPEN_AGE = 85
MOST_YEARS = 30


@dataclass(frozen=True)
class Backtest:
    """Rows of `projections` and `projection_totals`, each with its `horizon` and `actual` count."""

    cells: pd.DataFrame
    totals: pd.DataFrame

    @classmethod
    def pooled(cls, backtests: Iterable["Backtest"]) -> "Backtest":
        """Several as one."""
        cells, totals = zip(*((one.cells, one.totals) for one in backtests), strict=True)
        return cls(pd.concat(cells), pd.concat(totals))

    def where(self, condition: str) -> "Backtest":
        """The rows that meet a condition on the area or the horizon."""
        return Backtest(self.cells.query(condition), self.totals.query(condition))


class UnitedStates:
    """The packaged study of 2000 to 2010, carried to the 2020 base of Vintage 2025."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        data = reference / "data"
        censuses = ["DEC_00_SF1_P012_with_ann.csv", "DEC_10_SF1_P12_with_ann.csv"]
        require_files(data / "us", [*censuses, "co-est2010-alldata.csv"])
        require_files(data / "us-2025", ["cc-est2025-syasex-*.csv"])
        self.studies = Studies(scratch, data / "us")
        rows = pd.concat(
            pd.read_csv(path, encoding="latin-1", dtype={"STATE": str, "COUNTY": str})
            for path in sorted((data / "us-2025").glob("cc-est2025-syasex-*"))
        ).query("YEAR == 1")
        rows = rows.assign(member=rows["STATE"] + rows["COUNTY"], age=rows["AGE"], year=2020)
        self.counts = rows.rename(columns={"TOT_MALE": "male", "TOT_FEMALE": "female"}).melt(
            ["member", "age", "year"], ["male", "female"], var_name="sex"
        )

    def backtest(self, method: str, survival: str) -> Backtest:
        """Counties with a code that 2010 did not have are left out."""
        changes = ["projection.until=2020", f"projection.method={method}"]
        run_id = self.studies.run("us-counties-2000-2010", f"method.survival={survival}", *changes)
        members = self.studies.read("area_members", run_id)[["member", "area"]]
        return _beside(self.studies, run_id, self.counts.merge(members), 2010)


class FinnishRegions:
    """Finland's regions, which are counted at the end of every year."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        folder = reference / "data" / "finland"
        require_files(folder, ["popF.txt", "popM.txt"])
        self.studies = Studies(scratch, folder)
        self.counts = (
            pd.concat(
                pd.read_csv(folder / f"pop{letter}.txt", sep="\t", dtype={"reg_code": str})
                .drop(columns="name")
                .melt(["reg_code", "age"], var_name="year")
                .assign(sex=sex)
                for sex, letter in finland.SEXES.items()
            )
            .rename(columns={"reg_code": "area"})
            .astype({"year": int})
        )

    def backtest(self, method: str, start: int, end: int) -> Backtest:
        """From these two years, as far as there are counts."""
        regions = {"columns": {"area": "reg_code"}, "total_areas": finland.NATION}
        inputs = {
            "population_start": finland.sources("pop", year=start, **regions),
            "population_end": finland.sources("pop", year=end, **regions),
        }
        until = range(end, min(end + MOST_YEARS, self.counts["year"].max()) + 1, end - start)[-1]
        dates = dt.date(start, 12, 31), dt.date(end, 12, 31)
        run_id = self.studies.run(_study("finland", *dates, inputs, method, until))
        return _beside(self.studies, run_id, self.counts, end)


class DanishMunicipalities:
    """Denmark's municipalities from 2010 and 2015, carried to 2020."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        folder = reference / "data" / "denmark"
        require_files(folder, denmark.FILES[:2])
        earlier = denmark.statbank(folder / denmark.FILES[0], ["sex", "area", "age"], "year")
        later = denmark.statbank(folder / denmark.FILES[1], ["quarter", "area", "age"], "sex")
        self.counts = later.assign(year=2020)
        self.studies = Studies(scratch)
        scratch.mkdir(parents=True, exist_ok=True)
        for year in ("2010", "2015"):
            rows = earlier[earlier["year"] == year].rename(columns={"value": "population"})
            rows[["area", "sex", "age", "population"]].to_csv(scratch / f"{year}.csv", index=False)

    def backtest(self, method: str) -> Backtest:
        """One step of five years."""
        inputs = {
            "population_start": {"path": "2010.csv", "last_age": "open"},
            "population_end": {"path": "2015.csv", "last_age": "open"},
        }
        dates = dt.date(2010, 1, 1), dt.date(2015, 1, 1)
        run_id = self.studies.run(_study("denmark", *dates, inputs, method, 2020))
        return _beside(self.studies, run_id, self.counts, 2015)


def _study(
    country: str, start: dt.date, end: dt.date, inputs: Settings, method: str, until: int
) -> Settings:
    return {
        "name": f"{country}-projected",
        "start": start,
        "end": end,
        "inputs": inputs,
        "method": {"areas_are_nation": True, "open_age": OPEN_AGE},
        "projection": {"method": method, "until": until},
    }


def _beside(studies: Studies, run_id: int, counts: pd.DataFrame, census: int) -> Backtest:
    """`counts` has the `value` of each area, sex, single age and year."""
    grouped = counts.assign(age_start=counts["age"].clip(upper=OPEN_AGE) // 5 * 5)
    actual = grouped.groupby([*CELL, "year"])["value"].sum().rename("actual").reset_index()
    cells = studies.read("projections", run_id).merge(actual)
    totals = studies.read("projection_totals", run_id)
    parts = totals.merge(actual, on=["area", "year"], suffixes=("", "_of_cell"))
    ages = parts["age_start"], parts["age_end"].fillna(OPEN_AGE)
    within = parts[parts["age_start_of_cell"].between(*ages)]
    totals = totals.merge(within.groupby(["area", "year", "age"])["actual"].sum().reset_index())
    return Backtest(*(rows.assign(horizon=rows["year"] - census) for rows in (cells, totals)))
