"""The default method as an analyst would write it, with the result saved as CSV.

Usage: pandas_script.py FOLDER OUT.csv
"""

import sys

import pandas as pd

COHORT = ["sex", "subgroup", "age"]
CELL = ["area", *COHORT]


def main(folder: str, out: str) -> None:
    """Read the five tables, and write one row for each cell."""

    def read(name: str) -> pd.DataFrame:
        frame = pd.read_csv(f"{folder}/{name}.csv")
        frame["age"] = frame["age"].str.extract(r"(\d+)", expand=False).astype(int)
        return frame

    start, end, births = read("population_start"), read("population_end"), read("births")
    deaths = pd.read_csv(f"{folder}/deaths.csv", index_col="area")["deaths"]
    aged = start.assign(age=(start["age"] + 10).clip(upper=85)).rename(
        columns={"population": "base"}
    )
    bases = pd.concat([aged, births.rename(columns={"births": "base"})])
    cells = bases.groupby(CELL, as_index=False).sum().merge(end, on=CELL)

    nation = cells.groupby(COHORT)[["base", "population"]].sum()
    arrived = read("immigration").set_index(COHORT)["net_immigration"]
    survival = ((nation["population"] - arrived) / nation["base"]).rename("survival_rate")
    cells = cells.join(survival, on=COHORT)
    cells["expected"] = cells["base"] * cells["survival_rate"]
    moved = cells["preliminary"] = cells["population"] - cells["expected"]

    change = end.groupby("area")["population"].sum() - start.groupby("area")["population"].sum()
    totals = change - births.groupby("area")["births"].sum() + deaths
    factors = (totals - moved.groupby(cells["area"]).sum()) / moved.abs().groupby(
        cells["area"]
    ).sum()
    cells["net_migration"] = moved + cells["area"].map(factors) * moved.abs()
    cells["net_migration_rate"] = 100 * cells["net_migration"] / cells["expected"]
    cells.to_csv(out, index=False)


if __name__ == "__main__":
    main(*sys.argv[1:])
