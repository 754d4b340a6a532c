"""The packaged US county study for the 2010s against the University of Wisconsin's estimates."""

import tomllib
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import netmig
from benchmarks.accuracy.scores import bias_per_100, error_per_100, with_truth
from benchmarks.accuracy.studies import Settings, Studies, require_files
from benchmarks.accuracy.tables import table
from netmig.study import load_study

STUDY = "us-counties-2010-2020"
COMPARISON = "wisconsin-2010s-by-sex.csv"
LIFE_TABLES = [f"PerLifeTables_{sex}_Hist_TR2023.xlsx" for sex in "FM"]
SIZES = {
    "Under 5,000": (0, 5e3),
    "5,000 to 25,000": (5e3, 25e3),
    "25,000 to 100,000": (25e3, 1e5),
    "100,000 and over": (1e5, float("inf")),
}

VARIANTS: dict[str, Settings] = {
    "Census, average, `plus_minus`": {"direction": "average"},
    "Census, reverse, `plus_minus`": {"direction": "reverse"},
    "Census, forward, `deaths`": {"adjustment": "deaths"},
    "Census, forward, `population`": {"adjustment": "population"},
    "Census, forward, `pro_rata`": {"adjustment": "pro_rata"},
    "Census, forward, `none`": {"adjustment": "none"},
    "Life table, forward, `plus_minus`": {"survival": "life_table"},
    "Life table, forward, `deaths`": {"survival": "life_table", "adjustment": "deaths"},
    "Life table, forward, `none`": {"survival": "life_table", "adjustment": "none"},
}


class Wisconsin:
    """The packaged study and its variants, summed over ages, beside Wisconsin's net migrants."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        data = reference / "data"
        self.packaged = tomllib.loads(load_study(STUDY).text)
        files = {source["path"] for source in self.packaged["inputs"].values() if "path" in source}
        require_files(data / "us", [*sorted(files), *LIFE_TABLES])
        require_files(data / "comparison", [COMPARISON])
        self.studies = Studies(scratch, data / "us")
        self.published = _published(data / "comparison" / COMPARISON)

    def compared(self, method: Settings | None = None) -> pd.DataFrame:
        """By area and sex, with Wisconsin's figure as `truth`. `method` changes the study's."""
        settings = self.packaged
        if method:
            settings = settings | {
                "inputs": settings["inputs"] | {"life_table": LIFE_TABLES},
                "method": settings["method"] | dict(method),
            }
        estimates = self.studies.estimates(settings).groupby(["area", "sex"]).sum()
        placed = self.published.merge(self._members(), on="member")
        return with_truth(estimates, placed.groupby(["area", "sex"])["migrants"].sum())

    def left_out(self) -> tuple[list[str], list[str]]:
        """After a run: Wisconsin's codes that no area has, and the areas with no code of theirs."""
        members, codes = self._members(), set(self.published["member"])
        matched = members[members["member"].isin(codes)]
        return (
            sorted(codes - set(members["member"])),
            sorted(set(members["area"]) - set(matched["area"])),
        )

    def _members(self) -> pd.DataFrame:
        members = netmig.read("area_members", STUDY, warehouse=self.studies.warehouse)
        return members[["member", "area"]]


def _published(path: Path) -> pd.DataFrame:
    names = {"County FIPS": "member", "Net Female Migrants": "female", "Net Male Migrants": "male"}
    rows = pd.read_csv(path, usecols=list(names), dtype={"County FIPS": str}).rename(columns=names)
    counties = rows[~rows["member"].str.endswith("000")]
    return counties.melt("member", var_name="sex", value_name="migrants")


def _differences(cells: pd.DataFrame) -> list[float]:
    return [error_per_100(cells, 0.5), error_per_100(cells, 0.95)]


def report(reference: Path, scratch: Path) -> Iterator[str]:
    """The tables for the US counties."""
    wisconsin = Wisconsin(reference, scratch)
    packaged = wisconsin.compared()
    theirs, ours = wisconsin.left_out()
    yield (
        f"{len(packaged) // 2:,} areas by sex. Left out: Wisconsin's {', '.join(theirs)}, "
        f"and netmig's {', '.join(ours)}.\n"
    )
    methods = {"Census, forward, `plus_minus` (as packaged)": packaged}
    methods |= {label: wisconsin.compared(method) for label, method in VARIANTS.items()}
    yield table(
        "Difference per 100 residents in 2020:",
        ["Method", "Median", "95th percentile", "All women", "All men"],
        {
            label: [*_differences(cells), *(bias_per_100(sex) for _, sex in cells.groupby("sex"))]
            for label, cells in methods.items()
        },
        ".2f",
    )
    residents = packaged.groupby("area")["residents"].transform("sum")
    yield table(
        "The packaged study, by size of county:",
        ["Residents", "Median", "95th percentile"],
        {
            label: _differences(packaged[residents.between(*limits, inclusive="left")])
            for label, limits in SIZES.items()
        },
        ".2f",
    )
