"""Estimates for Denmark's municipalities against its register, in which every cohort balances."""

import datetime as dt
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from benchmarks.accuracy.scores import aged, held, relative_error, with_truth
from benchmarks.accuracy.studies import CELL, Studies, require_files
from benchmarks.accuracy.tables import table
from benchmarks.accuracy.targets import Block, Target

START, END = 2010, 2020
# The children's births are not published with these files, so their migration is not known.
YOUNGEST = END - START
OPEN_AGE = 85
FILES = ("BY2-1019.xlsx", "FOLK1A-20q1.xlsx", "FOD207-0619.xlsx")
SEXES = {"1": "male", "2": "female", "M": "male", "K": "female", "Men": "male", "Women": "female"}
BANDS = {
    "10-39": (10, 39),
    "40-64": (40, 64),
    "65-74": (65, 74),
    "75-84": (75, 84),
    "85+": (OPEN_AGE, OPEN_AGE),
}

# Each method's survival, its table of deaths, and the least and most relative error it may have.
METHODS = {
    "Census rates": ("census", "total_deaths", {"least": 6.85, "most": 6.95}),
    "Registered deaths, each area's total": ("registered_deaths", "total_deaths", {"most": 3.7}),
    "Registered deaths, yearly by age": ("registered_deaths", "deaths_by_age", {"most": 1.4}),
}


class Denmark:
    """Plain tables made from Statistics Denmark's files, and the truth from the same files."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        folder = reference / "data" / "denmark"
        require_files(folder, FILES)
        first, second, deaths = (folder / name for name in FILES)
        start = statbank(first, ["sex", "area", "age"], "year").query(f"year == '{START}'")
        end = statbank(second, ["quarter", "area", "age"], "sex")
        died = statbank(deaths, ["sex", "age", "area"], "year").astype({"year": int})
        died = died[died["year"].between(START, END - 1)]

        # The balance of a cohort is its net migration or, for the children, their births.
        balance = (
            _grouped(end)
            .sub(_grouped(start.assign(age=start["age"] + END - START)), fill_value=0)
            .add(deaths_by_cohort(died), fill_value=0)
        )
        born = balance.index.get_level_values("age_start") < YOUNGEST
        self.truth = balance[~born]
        by_year = _grouped(died, "year")
        tables = {
            "population_start": _grouped(start).rename("population"),
            "population_end": _grouped(end).rename("population"),
            "births": balance[born].rename("births"),
            "immigration": balance.mask(born, 0).groupby(CELL[1:]).sum().rename("net_immigration"),
            "total_deaths": by_year.groupby("area").sum().rename("deaths"),
            "deaths_by_age": by_year.rename("deaths"),
        }
        scratch.mkdir(parents=True, exist_ok=True)
        for name, values in tables.items():
            rows = values.reset_index()
            if "age_start" in rows:
                heading = "age_at_death" if "year" in rows else "age"
                rows[heading] = rows.pop("age_start").map(_label)
            rows.to_csv(scratch / f"{name}.csv", index=False)
        self.studies = Studies(scratch)

    def compared(self, survival: str, deaths: str) -> pd.DataFrame:
        """Estimated and true net migration by municipality, sex and age."""
        roles = ("population_start", "population_end", "births", "immigration")
        study = {
            "name": f"denmark-{survival}-{deaths}",
            "start": dt.date(START, 1, 1),
            "end": dt.date(END, 1, 1),
            "inputs": {role: f"{role}.csv" for role in roles} | {"deaths": f"{deaths}.csv"},
            "method": {
                "areas_are_nation": True,
                "survival": survival,
                "open_age": OPEN_AGE,
                "census_error": 0,
            },
        }
        return with_truth(self.studies.estimates(study), self.truth)


def deaths_by_cohort(deaths: pd.DataFrame) -> "pd.Series[float]":
    """Deaths by year and single age, half to each of the two cohorts that were that age."""
    age_at_end = deaths["age"] + END - 1 - deaths["year"]
    halves = (deaths.assign(age=age_at_end + older, value=deaths["value"] / 2) for older in (0, 1))
    return _grouped(pd.concat(halves))


def statbank(path: Path, down: Sequence[str], across: str) -> pd.DataFrame:
    """An export's municipalities by single age. Each row label is a code and then its words."""
    sheet = pd.read_excel(path, header=None, skiprows=2, dtype=str, engine="calamine")
    codes = sheet.iloc[1:, : 2 * len(down) : 2].ffill().set_axis(list(down), axis="columns")
    values = sheet.iloc[1:, 2 * len(down) :].dropna()
    values.columns = pd.Index(sheet.iloc[0, 2 * len(down) :])
    rows = values.astype(float).join(codes).melt(list(down), var_name=across)
    # The nation and its regions have codes below 100.
    rows = rows[(rows["area"] >= "100") & (rows["age"] != "TOT")]
    return rows.assign(age=rows["age"].str.rstrip("-").astype(int), sex=rows["sex"].map(SEXES))


def _grouped(rows: pd.DataFrame, *more: str) -> "pd.Series[float]":
    groups = rows.assign(age_start=rows["age"].clip(upper=OPEN_AGE) // 5 * 5)
    return groups.groupby([*CELL, *more])["value"].sum()


def _label(age: int) -> str:
    return f"{age}+" if age == OPEN_AGE else f"{age}-{age + 4}"


def report(reference: Path, scratch: Path) -> Iterator[Block]:
    """The tables and targets for Denmark."""
    denmark = Denmark(reference, scratch)
    results = {label: denmark.compared(*method[:2]) for label, method in METHODS.items()}
    for title, score in (("Relative error", relative_error), ("Cells within their interval", held)):
        yield table(
            f"{title}, by age at the second census, %:",
            ["Method", "10+", *BANDS],
            {
                label: [score(cells), *(score(aged(cells, *ages)) for ages in BANDS.values())]
                for label, cells in results.items()
            },
        )
    targets = []
    for label, cells in results.items():
        error = relative_error(cells)
        targets.append(Target(f"{label}: error, %", error, style=".2f", **METHODS[label][2]))
        targets.append(Target(f"{label}: cells held, %", held(cells), 85, 96))
        targets += [
            Target(f"{label}: cells held at {band}, %", held(aged(cells, *ages)), least=80)
            for band, ages in BANDS.items()
        ]
    yield targets
