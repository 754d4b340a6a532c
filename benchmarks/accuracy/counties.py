"""The packaged US county studies against what is known of the counties from elsewhere."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.accuracy.scores import relative_error, with_truth
from benchmarks.accuracy.studies import PAPERS, Studies, require_files
from benchmarks.accuracy.tables import table
from benchmarks.accuracy.targets import Block, Target
from netmig.study import load_study

BLENDED_BASE = "cc-est2023-agesex-all.csv"
FILES = [
    *(f"DEC_00_SF1_P012{part}_with_ann.csv" for part in ("", "H", "I")),
    *(f"DEC_10_SF1_P12{part}_with_ann.csv" for part in ("", "H", "I")),
    *(f"co-est{year}-alldata.csv" for year in (2010, 2020)),
    BLENDED_BASE,
]
LIFE_EXPECTANCY = "IHME_USA_COUNTY_LE_MORTALITY_RISK_1980_2014_NATIONAL_Y2017M05D08.XLSX"
# The published year that is nearest the middle of each decade.
DECADES = {"2000-2010": 2005, "2010-2020": 2014}
SMALLEST_COUNTY = 10_000
LOS_ANGELES, MARICOPA = "06037", "04013"

# Vintage 2025 by single age, a file for each state but Georgia, Texas and Virginia.
STATE_FILES = "cc-est2025-syasex-*.csv"
COMPONENTS = "co-est2025-alldata.csv"
ABSENT_STATES = {"area": ["13*", "48*", "51*"]}


def county_studies(reference: Path, scratch: Path) -> Studies:
    """The packaged studies, with every file on disk, so that none is downloaded."""
    require_files(reference / "data" / "us", FILES)
    return Studies(scratch, reference / "data" / "us")


def mortality(reference: Path, scratch: Path) -> Iterator[Block]:
    """Whether a long-lived county shows as one with few deaths, or as one that draws the old."""
    folder = reference / "data" / "us-mortality"
    require_files(folder, [LIFE_EXPECTANCY])
    studies = county_studies(reference, scratch)
    rows, targets = {}, []
    for decade, year in DECADES.items():
        own, papers = (studies.run(f"us-counties-{decade}", *flags) for flags in ([], [PAPERS]))
        totals = studies.read("area_totals", own).set_index("area")
        counties = totals[totals["population_end"] > SMALLEST_COUNTY].assign(
            life_expectancy=_life_expectancy(folder / LIFE_EXPECTANCY, year),
            papers=_rate_from(80, studies.read("estimates", papers)),
            own=_rate_from(80, studies.read("estimates", own)),
        )
        counties = counties.dropna(subset="life_expectancy")
        by_papers, by_own, ratio = (
            counties[name].corr(counties["life_expectancy"])
            for name in ("papers", "own", "mortality_ratio")
        )
        rows[f"{decade}, {len(counties):,} counties"] = [by_papers, by_own, ratio]
        targets += [
            Target(f"{decade}: correlation of mortality_ratio", ratio, most=-0.9, style=".2f"),
            Target(f"{decade}: correlation of migration at 80+", by_own, -0.2, 0.2, ".2f"),
        ]
    yield table(
        f"Correlation with life expectancy, in counties of over {SMALLEST_COUNTY:,} people:",
        ["Decade", "Rate at 80+, census rates", "The same, registered deaths", "`mortality_ratio`"],
        rows,
        ".2f",
    )
    yield targets


def _life_expectancy(path: Path, year: int) -> "pd.Series[float]":
    rows = pd.read_excel(path, header=1, engine="calamine").dropna(subset="FIPS")
    # A cell reads "75.74 (75.25, 76.25)".
    years = rows[f"Life expectancy, {year}*"].str.split().str[0].astype(float)
    return years.set_axis([f"{code:05.0f}" for code in rows["FIPS"]])


def _rate_from(age: int, cells: pd.DataFrame) -> "pd.Series[float]":
    areas = cells[cells["age_start"] >= age].groupby("area")
    return areas["adjusted_net_migration"].sum() / areas["expected_population"].sum()


def origin(reference: Path, scratch: Path) -> Iterator[Block]:
    """The nation's net migration by origin, which the immigration profile must not decide."""
    studies = county_studies(reference, scratch)
    papers, own = (
        studies.read("estimates", studies.run("us-counties-2000-2010-by-origin", *flags))
        for flags in ([PAPERS], [])
    )

    def summed(cells: pd.DataFrame, by: str) -> "pd.Series[float]":
        return cells.groupby(by)["adjusted_net_migration"].sum()

    millions = summed(own, "subgroup") / 1e6
    yield table(
        "Net migration in 2000-2010, millions:",
        ["Method", *(f"`{subgroup}`" for subgroup in millions.index)],
        {"Census rates": summed(papers, "subgroup") / 1e6, "Registered deaths": millions},
        ".2f",
    )
    change = (summed(own, "area") - summed(papers, "area")).abs().max(skipna=False)
    yield [
        Target("Hispanic net migration, millions", millions["hispanic"], 6.2, 7.5, ".2f"),
        Target("Largest change in a county's total, people", change, most=0.01, style=".2f"),
    ]


def blend(reference: Path, scratch: Path) -> Iterator[Block]:
    """What the blended ages of the earlier vintages do to the estimates for 2010-2020."""
    studies = county_studies(reference, scratch)
    study = _packaged("us-counties-2010-2020")
    inputs = study["inputs"]
    del study["projection"], inputs["population_latest"]
    inputs["population_end"] = {"path": BLENDED_BASE, "year_code": 1}
    for role in ("population_start", "population_end", "births", "deaths", "immigration"):
        inputs[role]["exclude"] = ABSENT_STATES
    blended = studies.estimates(study)
    inputs["population_end"] = {"path": str(_vintage_2025(reference) / STATE_FILES), "year_code": 1}
    cells = with_truth(blended, studies.estimates(study)["estimate"])
    areas = cells.index.get_level_values("area").nunique()
    opposed = 100 * (cells["estimate"] * cells["truth"] < 0).mean()
    yield (
        f"In {areas:,} areas, taken as the nation, cells on the blended base differ from those on "
        f"the census's ages by {relative_error(cells):.0f}% of the flows, and {opposed:.0f}% "
        "change sign.\n"
    )


def since_2020(reference: Path, scratch: Path) -> Iterator[Block]:
    """The packaged study's dates and YEAR codes, on the states whose files are at hand."""
    studies = Studies(scratch, _vintage_2025(reference))
    study = _packaged("us-counties-2020-2025")
    inputs = study["inputs"]
    for role in ("population_start", "population_end"):
        inputs[role] = {"path": STATE_FILES, "year_code": inputs[role]["year_code"]}
    for role in ("births", "deaths"):
        inputs[role]["exclude"] = ABSENT_STATES
    # These states are not the nation.
    del inputs["immigration"], inputs["immigration_profile"], study["method"]["areas_are_nation"]
    totals = studies.read("area_totals", studies.run(study)).set_index("area")
    moved = totals["adjusted_net_migration"]
    exact = {
        "Counties": (len(moved), 2_598),
        "Net migration": (moved.sum(), 5_891_538),
        "Maricopa County": (moved[MARICOPA], 194_996),
        "Los Angeles County": (moved[LOS_ANGELES], -395_372),
    }
    yield [
        Target(label, round(figure), people, people, ",.0f")
        for label, (figure, people) in exact.items()
    ]


def _vintage_2025(reference: Path) -> Path:
    folder = reference / "data" / "us-2025"
    require_files(folder, [STATE_FILES, COMPONENTS])
    return folder


def _packaged(name: str) -> dict[str, Any]:
    return tomllib.loads(load_study(name).text)
