"""Estimates for Finland's regions against the migration that Statistics Finland recorded."""

import datetime as dt
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from benchmarks.accuracy.scores import aged, error_per_100, held, relative_error, with_truth
from benchmarks.accuracy.studies import CELL, Studies, require_files
from benchmarks.accuracy.tables import table

DECADES = (1990, 2000, 2010)
SEXES = {"female": "F", "male": "M"}
NATION = "246"
YOUNGEST = 10
# The records' last age group. Its migrants were spread evenly up to age 100, which gives the oldest
# cohorts more immigrants than people.
OPEN_AGE = 75
AGES = ((10, 19), (20, 34), (35, 49), (50, 64), (65, 74))

# Of a year's movers at some age, the share who have a birthday between the move and 31 December.
AT_THE_MOVE = 0.5
OTHER_READINGS = {"Age on 31 December": 0.0, "Age on 1 January": 1.0}


class Finland:
    """Studies of the publisher's files as they are, and the truth from the same folder."""

    def __init__(self, reference: Path, scratch: Path) -> None:
        self.folder = reference / "data" / "finland"
        require_files(
            self.folder, [f"{kind}{sex}.txt" for kind in ("pop", "migration") for sex in "FM"]
        )
        self.studies = Studies(scratch, self.folder)

    def compared(
        self, decade: int, *, immigration: bool = True, direction: str = "forward"
    ) -> pd.DataFrame:
        """Estimated and recorded net migration in the ten years from the end of `decade`."""
        regions = {"columns": {"area": "reg_code", "area_name": "name"}, "total_areas": NATION}
        inputs = {
            "population_start": sources("pop", year=decade, **regions),
            "population_end": sources("pop", year=decade + 10, **regions),
        }
        if immigration:
            inputs["immigration"] = sources(
                "migration",
                across="year",
                columns={"age_at_entry": "age"},
                where={"reg_code": NATION},
            )
        estimates = self.studies.estimates(
            {
                "name": f"finland-{decade}",
                "start": dt.date(decade, 12, 31),
                "end": dt.date(decade + 10, 12, 31),
                "inputs": inputs,
                "method": {
                    "areas_are_nation": True,
                    "open_age": OPEN_AGE,
                    "direction": direction,
                    "census_error": 0,
                },
            }
        )
        return with_truth(estimates, self.recorded(decade))

    def recorded(self, decade: int, birthday_share: float = AT_THE_MOVE) -> "pd.Series[float]":
        """Recorded net migration by region, sex and cohort, worked out apart from netmig."""
        records = pd.concat(
            pd.read_csv(
                self.folder / f"migration{letter}.txt", sep="\t", dtype={"reg_code": str}
            ).assign(sex=sex)
            for sex, letter in SEXES.items()
        ).rename(columns={"reg_code": "area"})
        return by_cohort(records[records["area"] != NATION], decade, birthday_share)


def by_cohort(records: pd.DataFrame, decade: int, birthday_share: float) -> "pd.Series[float]":
    """Moves by single age, with years across, summed by five-year age group at the decade's end."""
    moves = pd.concat(
        records[["area", "sex"]].assign(
            age_start=(records["age"] + birthdays + decade + 10 - year) // 5 * 5,
            moves=records[str(year)] * share,
        )
        for year in range(decade + 1, decade + 11)
        for birthdays, share in ((0, 1 - birthday_share), (1, birthday_share))
    )
    compared = moves[moves["age_start"].between(YOUNGEST, OPEN_AGE - 1)]
    return compared.groupby(CELL)["moves"].sum()


def sources(kind: str, **options: Any) -> list[dict[str, Any]]:
    """The women's and the men's file of one kind, as an input of a study."""
    return [
        {"path": f"{kind}{letter}.txt", "constants": {"sex": sex}, "last_age": "open", **options}
        for sex, letter in SEXES.items()
    ]


def report(reference: Path, scratch: Path) -> Iterator[str]:
    """The tables for Finland."""
    finland = Finland(reference, scratch)
    decades = [f"{decade}-{decade + 10}" for decade in DECADES]
    forward = [finland.compared(decade) for decade in DECADES]
    methods = {
        "Forward, net of immigration": forward,
        "Average, net of immigration": [finland.compared(d, direction="average") for d in DECADES],
        "Reverse, net of immigration": [finland.compared(d, direction="reverse") for d in DECADES],
        "Forward, without immigration": [finland.compared(d, immigration=False) for d in DECADES],
    }
    yield table(
        "Relative error at ages 10-74, %:",
        ["Method", *decades],
        {label: map(relative_error, results) for label, results in methods.items()},
    )
    yield f"Forward and net of immigration, the intervals hold {held(pd.concat(forward)):.0f}%.\n"
    by_age = [aged(pd.concat(forward), *ages) for ages in AGES]
    by_age.append(pd.concat(cells.groupby(["area", "sex"]).sum() for cells in forward))
    yield table(
        "Forward and net of immigration, by age, the three decades together:",
        ["Measure", *(f"{youngest}-{oldest}" for youngest, oldest in AGES), "Ages summed"],
        {
            "Relative error, %": map(relative_error, by_age),
            "Median error per 100 residents": [error_per_100(cells, 0.5) for cells in by_age],
            "95th percentile": [error_per_100(cells, 0.95) for cells in by_age],
        },
    )
    yield table(
        "The forward estimates net of immigration against other readings of the records, %:",
        ["Recorded age read as", *decades],
        {
            label: [
                relative_error(cells.assign(truth=finland.recorded(decade, share)))
                for decade, cells in zip(DECADES, forward, strict=True)
            ]
            for label, share in OTHER_READINGS.items()
        },
    )
