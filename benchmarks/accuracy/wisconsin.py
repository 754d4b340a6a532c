"""The packaged US county study for the 2010s against the University of Wisconsin's estimates."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

import netmig
from benchmarks.accuracy.counties import county_studies
from benchmarks.accuracy.scores import bias_per_100, error_per_100, with_truth
from benchmarks.accuracy.studies import PAPERS, require_files
from benchmarks.accuracy.tables import table

STUDY = "us-counties-2010-2020"
COMPARISON = "wisconsin-2010s-by-sex.csv"
SIZES = {
    "Under 5,000": (0, 5e3),
    "5,000 to 25,000": (5e3, 25e3),
    "25,000 to 100,000": (25e3, 1e5),
    "100,000 and over": (1e5, float("inf")),
}

VARIANTS = {
    "Census rates, `plus_minus`": [PAPERS],
    **{
        f"Census rates, `{adjustment}`": [PAPERS, f"method.adjustment={adjustment}"]
        for adjustment in ("deaths", "pro_rata", "none")
    },
    "Life table, `plus_minus`": ["method.survival=life_table"],
}


class Wisconsin:
    """The packaged study and its variants, summed over ages, beside Wisconsin's net migrants."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        self.studies = county_studies(reference, scratch)
        folder = reference / "data" / "comparison"
        require_files(folder, [COMPARISON])
        self.published = _published(folder / COMPARISON)

    def compared(self, *overrides: str) -> pd.DataFrame:
        """By area and sex, with Wisconsin's figure as `truth`."""
        cells = self.studies.estimates(STUDY, *overrides)
        estimates = cells.groupby(["area", "sex"])[["estimate", "residents"]].sum()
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
    methods = {"Registered deaths (as packaged)": packaged}
    methods |= {label: wisconsin.compared(*flags) for label, flags in VARIANTS.items()}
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
