"""Projections of past periods, made by ordinary studies, beside the people later counted."""

import datetime as dt
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import duckdb
import pandas as pd
from python_calamine import CalamineWorkbook

from benchmarks.accuracy import denmark, finland
from benchmarks.accuracy.studies import CELL, Studies, require_files

METHODS = ("hamilton_perry", "damped")
OPEN_AGE = 85
MOST_YEARS = 30
SEXES = ("male", "female")
# The first age of each of table P12's groups.
P12_AGES = [0, 5, 10, 15, 18, 20, 21, 22, *range(25, 61, 5), 62, 65, 67, 70, 75, 80, 85]


class Horizon(NamedTuple):
    """A country's projection from two censuses, so many years on."""

    country: str
    start: int
    end: int
    years: int

    def __str__(self) -> str:
        return f"{self.country}, {self.start}-{self.end} to {self.end + self.years}"


# The method's constants were chosen on these, and the ranges are fitted on them.
FITTED = [
    *(Horizon(country, 1980, 1990, years) for country in ("US", "France") for years in (10, 20)),
    Horizon("US", 2000, 2010, 10),
]
# These were set aside before any constant was chosen.
SET_ASIDE = [
    *(Horizon(country, 1990, 2000, years) for country in ("US", "France") for years in (10, 20)),
    Horizon("France", 2000, 2010, 10),
    *(Horizon(country, 1980, 1990, 30) for country in ("US", "France")),
]
# Countries of few areas. Finland was in view when the constants were chosen, and Denmark was not.
NORDIC = [
    *(Horizon("Finland", 1985, 1995, years) for years in (10, 20)),
    Horizon("Finland", 2000, 2010, 10),
    Horizon("Denmark", 2010, 2015, 5),
]


@dataclass(frozen=True)
class Backtest:
    """Rows of `projections` and `projection_totals`, each with its `horizon` and `actual` count."""

    cells: pd.DataFrame
    totals: pd.DataFrame

    @classmethod
    def pooled(cls, backtests: Iterable["Backtest"]) -> "Backtest":
        """Several as one. Each has the same `weight` in all, however many areas it has."""
        parts = zip(*((one.cells, one.totals) for one in backtests), strict=True)
        return cls(*(pd.concat(r.assign(weight=1 / len(r)) for r in part) for part in parts))

    def where(self, condition: str) -> "Backtest":
        """The rows that meet a condition on the area or the horizon."""
        return Backtest(self.cells.query(condition), self.totals.query(condition))


@dataclass
class Backtests:
    """Runs each period once for each method."""

    reference: Path
    scratch: Path
    _counts: dict[str, pd.DataFrame] = field(default_factory=dict)
    _runs: dict[tuple[object, ...], Backtest] = field(default_factory=dict)

    def counts(self, country: str) -> pd.DataFrame:
        """The `value` of each area, sex, five-year `age_start` and year."""
        if country not in self._counts:
            readers = {"US": _us, "France": _france, "Finland": _finland, "Denmark": _denmark}
            rows = readers[country](self.reference / "data")
            rows["age_start"] = rows["age"].astype(int).clip(upper=OPEN_AGE) // 5 * 5
            summed = rows.groupby([*CELL, "year"], as_index=False)["value"].sum()
            # Only areas that have the same code in every year.
            years = summed.groupby("area")["year"].transform("nunique")
            self._counts[country] = summed[years == years.max()]
        return self._counts[country]

    def of(self, horizon: Horizon, method: str, *, halfway: bool = False) -> Backtest:
        """With `halfway`, the year five before the horizon, from figures for every fifth year."""
        key = (*horizon[:3], method, halfway)
        if key not in self._runs:
            self._runs[key] = self._run(horizon, method, halfway)
        return self._runs[key].where(f"horizon == {horizon.years - 5 * halfway}")

    def _run(self, horizon: Horizon, method: str, halfway: bool) -> Backtest:
        country, start, end, _ = horizon
        counts, studies = self.counts(country), Studies(self.scratch / country)
        studies.folder.mkdir(parents=True, exist_ok=True)
        for year in (start, end):
            rows = counts[counts["year"] == year].rename(columns={"value": "population"})
            ages = rows["age_start"].map(lambda a: "85+" if a == OPEN_AGE else f"{a}-{a + 4}")
            table = rows.assign(age=ages)[["area", "sex", "age", "population"]]
            table.to_csv(studies.folder / f"{year}.csv", index=False)
        last = min(end + MOST_YEARS, counts["year"].max())
        projection = {"method": method, "until": range(end, last + 1, end - start)[-1]}
        study = {
            "name": f"{country.lower()}-projected",
            "start": dt.date(start, 1, 1),
            "end": dt.date(end, 1, 1),
            "geography": "other",
            "inputs": {"population_start": f"{start}.csv", "population_end": f"{end}.csv"},
            "method": {"areas_are_nation": True},
            "projection": projection | ({"every": 5} if halfway else {}),
        }
        return _beside(studies, studies.run(study), counts, end)

    def packaged(self, method: str, *overrides: str) -> Backtest:
        """The packaged study of 2000 to 2010, carried to the 2020 base of Vintage 2025."""
        studies = Studies(self.scratch / "packaged", self.reference / "data" / "us")
        changes = ["projection.until=2020", f"projection.method={method}", *overrides]
        run_id = studies.run("us-counties-2000-2010", *changes)
        return _beside(studies, run_id, self.counts("US"), 2010)


def _us(data: Path) -> pd.DataFrame:
    """July 1980 and 1990, the censuses of 2000 and 2010, and Vintage 2025's base for 2020."""
    censuses = {2000: "DEC_00_SF1_P012_with_ann.csv", 2010: "DEC_10_SF1_P12_with_ann.csv"}
    require_files(data / "us", [*censuses.values(), "co-est2010-alldata.csv"])
    require_files(data / "us", ["co-est2020-alldata.csv"])
    require_files(data / "us-history", ["pe-02-1980.csv", "stch1990.csv.zip"])
    require_files(data / "us-2025", ["cc-est2025-syasex-*.csv"])
    names = ["year", "area", "race_sex", *map(str, range(0, 90, 5))]
    file = next(data.glob("us-history/pe-02-1980.csv*"))
    wide = pd.read_csv(file, header=0, names=names, dtype={"area": str})
    wide["sex"] = wide.pop("race_sex").str.split().str[-1]
    parts = [wide.melt(["year", "area", "sex"], var_name="age")]
    with zipfile.ZipFile(data / "us-history" / "stch1990.csv.zip") as archive:
        rows = pd.read_csv(archive.open("stch1990.csv"), dtype={"county": str})
    rows["sex"] = (rows["racesex"] % 2).map({1: "male", 0: "female"})
    rows["age"] = 5 * (rows["agegroup"] - 1).clip(lower=0)
    parts.append(rows.rename(columns={"county": "area", "pop": "value"}))
    parts += [_p12(next(data.glob(f"us/{name}*")), year) for year, name in censuses.items()]
    rows = pd.concat(
        pd.read_csv(path, encoding="latin-1", dtype={"STATE": str, "COUNTY": str})
        for path in sorted(data.glob("us-2025/cc-est2025-syasex-*"))
    ).query("YEAR == 1")
    rows = rows.assign(area=rows["STATE"] + rows["COUNTY"], age=rows["AGE"], year=2020)
    rows = rows.rename(columns={"TOT_MALE": "male", "TOT_FEMALE": "female"})
    parts.append(rows.melt(["area", "age", "year"], list(SEXES), var_name="sex"))
    return pd.concat(part[["area", "sex", "age", "year", "value"]] for part in parts)


def _p12(file: Path, year: int) -> pd.DataFrame:
    rows = pd.read_csv(file, encoding="latin-1", dtype=str, skiprows=[1])
    rows = rows[rows.iloc[:, 0].str.startswith("0500000")]
    # The last 48 columns are each sex's total and its age groups. A count may have a note after it.
    ages = [None, *P12_AGES]
    columns = zip(rows.columns[-48:], ((sex, age) for sex in SEXES for age in ages), strict=True)
    area = rows.iloc[:, 1].str.zfill(5)
    return pd.concat(
        pd.DataFrame(
            {"area": area, "value": rows[column].str.partition("(")[0].astype(int)}
        ).assign(sex=sex, age=age, year=year)
        for column, (sex, age) in columns
        if age is not None
    )


def _france(data: Path) -> pd.DataFrame:
    """The 96 departments in Europe, every fifth year."""
    name = "estim-pop-dep-sexe-aq-1975-2022.xlsx"
    require_files(data / "offices", [name])
    workbook = CalamineWorkbook.from_path(data / "offices" / name)
    rows = [
        (row[0], sex, 5 * group, year, row[first + group])
        for year in range(1980, 2021, 5)
        for row in workbook.get_sheet_by_name(str(year)).to_python()
        if len(str(row[0])) == 2
        for sex, first in zip(SEXES, (23, 44), strict=True)
        for group in range(20)
    ]
    return pd.DataFrame(rows, columns=["area", "sex", "age", "year", "value"])


def _finland(data: Path) -> pd.DataFrame:
    require_files(data / "finland", ["popF.txt", "popM.txt"])
    rows = pd.concat(
        pd.read_csv(data / "finland" / f"pop{letter}.txt", sep="\t", dtype={"reg_code": str})
        .drop(columns="name")
        .melt(["reg_code", "age"], var_name="year")
        .assign(sex=sex)
        for sex, letter in finland.SEXES.items()
    )
    rows = rows.rename(columns={"reg_code": "area"}).astype({"year": int})
    return rows[rows["area"] != str(finland.NATION)].copy()


def _denmark(data: Path) -> pd.DataFrame:
    require_files(data / "denmark", denmark.FILES[:2])
    first, second = (data / "denmark" / name for name in denmark.FILES[:2])
    earlier = denmark.statbank(first, ["sex", "area", "age"], "year")
    later = denmark.statbank(second, ["quarter", "area", "age"], "sex").assign(year=2020)
    return pd.concat([earlier, later]).astype({"year": int})


def _beside(studies: Studies, run_id: int, counts: pd.DataFrame, census: int) -> Backtest:
    actual = counts.rename(columns={"value": "actual"})
    query = f"""select area, avg(growth_gap) as growth_gap from estimate.projected_population
        where run_id = {run_id:d} group by area"""
    with duckdb.connect(studies.warehouse, read_only=True) as db:
        gaps = db.execute(query).df()
    cells = studies.read("projections", run_id).merge(actual)
    totals = studies.read("projection_totals", run_id)
    parts = totals.merge(actual, on=["area", "year"], suffixes=("", "_of_cell"))
    ages = parts["age_start"], parts["age_end"].fillna(OPEN_AGE)
    within = parts[parts["age_start_of_cell"].between(*ages)]
    totals = totals.merge(within.groupby(["area", "year", "age"])["actual"].sum().reset_index())
    return Backtest(
        *(rows.merge(gaps).assign(horizon=lambda r: r["year"] - census) for rows in (cells, totals))
    )
