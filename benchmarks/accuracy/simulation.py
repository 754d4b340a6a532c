"""The tables that the made-up country would publish, and studies of them."""

import datetime as dt
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.accuracy.country import (
    AGES,
    OPEN_AGE,
    SEXES,
    YEARS,
    Array,
    Conditions,
    mobility,
    simulate,
)
from benchmarks.accuracy.scores import with_truth
from benchmarks.accuracy.studies import CELL, Settings, Studies

GROUPS = list(range(0, OPEN_AGE + 1, 5))
LABELS = {age: f"{age}-{age + 4}" for age in GROUPS[:-1]} | {OPEN_AGE: f"{OPEN_AGE}+"}

# Each source of survival rates: its method, and the life tables that it is given.
SURVIVAL: dict[str, tuple[Settings, list[str]]] = {
    "census": ({}, ["life_table.csv"]),
    "regional": ({"regional_mortality": True}, ["life_table.csv", "local_life_tables.csv"]),
    "life_table": ({"survival": "life_table"}, ["life_table.csv"]),
    "local_life_tables": ({"survival": "life_table"}, ["life_table.csv", "local_life_tables.csv"]),
    "total_deaths": ({"survival": "registered_deaths"}, ["life_table.csv"]),
    "deaths_by_age": ({"survival": "registered_deaths"}, ["life_table.csv"]),
}
START = 2010


class Simulation:
    """One country's published tables, and any study of them beside the truth."""

    def __init__(self, conditions: Conditions, scratch: Path) -> None:
        self.studies = Studies(scratch)
        self.country = simulate(conditions)
        self.areas = [f"A{number:04d}" for number in range(conditions.areas)]
        self.truth = self._grouped(self.country.net_migration)
        self._compared: dict[str, pd.DataFrame] = {}
        scratch.mkdir(parents=True, exist_ok=True)
        for name, published in self._tables().items():
            published.to_csv(scratch / f"{name}.csv", index=False)

    def compared(
        self, survival: str = "census", direction: str = "forward", adjustment: str = "none"
    ) -> pd.DataFrame:
        """Estimated and true net migration by area, sex and age."""
        name = f"{survival}-{direction}-{adjustment}"
        if name not in self._compared:
            method, life_tables = SURVIVAL[survival]
            roles = ["population_start", "population_end", "births", "deaths", "immigration"]
            roles += ["adjustment_profile"] if adjustment == "profile" else []
            files = {role: f"{role}.csv" for role in roles}
            files |= {"deaths": "deaths_by_age.csv"} if survival == "deaths_by_age" else {}
            choices = {"adjustment": adjustment, **method}
            choices |= {} if direction == "forward" else {"direction": direction}
            settings = {
                "name": name,
                "start": dt.date(START, 1, 1),
                "end": dt.date(START + YEARS, 1, 1),
                "inputs": files
                | {"life_table": [{"path": path, "radix": 1} for path in life_tables]},
                "method": {"areas_are_nation": True, **choices},
            }
            self._compared[name] = with_truth(self.studies.estimates(settings), self.truth)
        return self._compared[name]

    def _tables(self) -> dict[str, pd.DataFrame]:
        country = self.country
        births = self._grouped(country.births)
        nation = ["sex", "age_start"]
        return {
            "population_start": _plain(self._grouped(country.counted_start[..., YEARS:])),
            "population_end": _plain(self._grouped(country.counted_end)),
            "births": _plain(births[births.index.get_level_values(-1) < YEARS], "births"),
            "deaths": _plain(self._grouped(country.deaths).groupby(CELL[:2]).sum(), "deaths"),
            "deaths_by_age": pd.concat(
                _plain(self._grouped(deaths), "deaths").assign(year=year)
                for year, deaths in enumerate(country.yearly_deaths, START)
            ).rename(columns={"age": "age_at_death"}),
            "immigration": _plain(
                self._grouped(country.immigrants).groupby(nation).sum(), "net_immigration"
            ),
            # The movers that each cohort would supply at mid-decade.
            "adjustment_profile": _plain(
                self._grouped(country.end * mobility(np.maximum(AGES - YEARS / 2, 0)))
                .groupby(nation)
                .sum(),
                "weight",
            ),
            "life_table": _plain(self._grouped(country.life_table), "Lx"),
            "local_life_tables": _plain(self._grouped(country.local_life_tables), "Lx"),
        }

    def _grouped(self, by_age: Array) -> "pd.Series[float]":
        levels: list[list[str] | list[int]] = [self.areas, list(SEXES), GROUPS]
        index = pd.MultiIndex.from_product(levels[-by_age.ndim :], names=CELL[-by_age.ndim :])
        return pd.Series(np.add.reduceat(by_age, GROUPS, axis=-1).ravel(), index)


def _plain(values: "pd.Series[float]", column: str = "population") -> pd.DataFrame:
    rows = values.rename(column).reset_index()
    if "age_start" in rows:
        rows["age"] = rows.pop("age_start").map(LABELS)
    return rows
