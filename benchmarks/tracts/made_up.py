"""Writes a made-up city of any size: two tract tables, a crosswalk, outlines, and the true moves.

People live, die and move in blocks. Each row of the map is a line of blocks, which the two censuses
cut into tracts at different places, so the pieces of a tract differ as real ones do.

Usage: python -m benchmarks.tracts.made_up FOLDER [TRACTS [SEED]]
"""

import csv
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from netmig import bundled

Counts = NDArray[np.int64]
Array = NDArray[np.float64]

BLOCKS_IN_TRACT = 5
BLOCK_DEGREES = 0.002
SEXES = ("female", "male")
AGES = (*(f"{age}-{age + 4}" for age in range(0, 85, 5)), "85+")
# The shares of the later boundaries that are new, and that were moved. They give 1.53 pieces for
# each later tract, about as many as the Census Bureau's relationship file for 2010 to 2020 has.
NEW_BOUNDARIES, MOVED_BOUNDARIES = 0.14, 0.53
NHGIS_HEADER = ("tr2010gj", "tr2010ge", "tr2020gj", "tr2020ge", "parea", "wt_pop")


def survival_rates() -> Array:
    """By sex, and by age at the first census, from the packaged life table of 2015."""
    lived = np.zeros((len(SEXES), len(AGES)))
    with (bundled.REFERENCE / "us-life-tables.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if (row["year"], row["subgroup"]) == ("2015", "total") and row["sex"] in SEXES:
                group = min(int(row["age"].partition("-")[0].rstrip("+")) // 5, len(AGES) - 1)
                lived[SEXES.index(row["sex"]), group] += float(row["Lx"])
    oldest = lived[:, -1:] / lived[:, -3:].sum(axis=1, keepdims=True)
    return np.hstack([lived[:, 2:-1] / lived[:, :-3], oldest.repeat(3, axis=1)])


def live(random: np.random.Generator, centrality: Array) -> tuple[Counts, Counts, Counts]:
    """Both censuses and the net moves, by block, sex and age. The young move to the centre."""
    blocks, age = len(centrality), np.arange(len(AGES)) * 5.0
    # Blocks differ in size, and in how many of their people are children, young or old.
    bands = np.exp(-(((age - np.array([[5], [25], [75]])) / 15) ** 2))
    mix = random.normal(0, 0.35, (blocks, 3)) @ bands + random.normal(0, 0.6, (blocks, 1))
    usual = (28 * (1 - (age / 95) ** 2) * np.exp(mix))[:, None, :].repeat(len(SEXES), axis=1)
    start = random.poisson(usual)
    alive = random.binomial(start, survival_rates())
    stayers = random.poisson(usual)
    stayers[..., 2:] = alive[..., :-2]
    stayers[..., -1] += alive[..., -2:].sum(axis=-1)
    pull = (centrality[:, None, None] - 0.4) * (2.5 * bands[1] - 0.8 * bands[0])
    moves = random.poisson(0.3 * usual * np.exp(pull)) - random.binomial(stayers, 0.3)
    return start, stayers + moves, moves


def earlier_boundaries(random: np.random.Generator, later: Counts, width: int) -> Counts:
    """The first block of each earlier tract. No tract spans two rows of the map."""
    luck = np.where(np.arange(len(later)) % width, random.random(len(later)), 1)
    moved = later + (luck < MOVED_BOUNDARIES) * random.choice([-2, -1, 1, 2], len(later))
    return np.extract((luck < MOVED_BOUNDARIES) | (luck > MOVED_BOUNDARIES + NEW_BOUNDARIES), moved)


def tract_codes(firsts: Counts, is_same: Iterable[bool], suffix: str) -> list[str]:
    """A tract keeps its code while it begins at the same block, though it may end elsewhere."""
    numbers = (firsts + BLOCKS_IN_TRACT // 2) // BLOCKS_IN_TRACT
    return [
        f"39{2 * (number // 1000) + 1:03}{number % 1000 + 1:04}{'00' if same else suffix}"
        for number, same in zip(numbers.tolist(), is_same, strict=True)
    ]


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """A header, then the rows."""
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerow(header)
        csv.writer(file).writerows(rows)


def write_table(path: Path, value: str, codes: list[str], firsts: Counts, counts: Counts) -> None:
    """The blocks' counts, summed into tracts."""
    rows = (
        (code, sex, age, people)
        for code, tract in zip(codes, np.add.reduceat(counts, firsts).tolist(), strict=True)
        for sex, by_age in zip(SEXES, tract, strict=True)
        for age, people in zip(AGES, by_age, strict=True)
    )
    write_csv(path, ("area", "sex", "age", value), rows)


def pieces(
    earlier: Counts, later: Counts, codes: tuple[list[str], list[str]], people: Counts
) -> Iterator[tuple[object, ...]]:
    """The rows of a crosswalk in NHGIS's layout."""
    firsts = np.union1d(earlier, later)
    sources, targets = (np.searchsorted(cuts, firsts, "right") - 1 for cuts in (earlier, later))
    by_land, by_people = (
        np.add.reduceat(amount, firsts) / np.maximum(np.add.reduceat(amount, earlier)[sources], 1)
        for amount in (np.ones_like(people), people)
    )
    for source, target, land, weight in zip(sources, targets, by_land, by_people, strict=True):
        old, new = codes[0][source], codes[1][target]
        joins = [f"G{code[:2]}0{code[2:5]}0{code[5:]}" for code in (old, new)]
        yield joins[0], old, joins[1], new, f"{land:.10f}", f"{weight:.10f}"


def write_outlines(path: Path, codes: list[str], width: int) -> None:
    """A square for each later tract."""
    side, features = BLOCKS_IN_TRACT * BLOCK_DEGREES, []
    for number, code in enumerate(codes):
        row, column = divmod(number, width)
        corners = ((0, 0), (1, 0), (1, 1), (0, 1), (0, 0))
        ring = [
            (round(-83 + (column + x) * side, 4), round(40 + (row + y) * side, 4))
            for x, y in corners
        ]
        geometry = {"type": "Polygon", "coordinates": [ring]}
        features.append({"type": "Feature", "properties": {"GEOID": code}, "geometry": geometry})
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")


def write_city(folder: Path, tracts: int = 144, seed: int = 0) -> None:
    """Also writes the first census on the later tracts, which a real study cannot know."""
    folder.mkdir(parents=True, exist_ok=True)
    random, width = np.random.default_rng(seed), math.isqrt(tracts)
    row, column = np.divmod(np.arange(tracts * BLOCKS_IN_TRACT) / BLOCKS_IN_TRACT, width)
    start, end, moves = live(random, 1 - np.hypot(row / width - 0.5, column / width - 0.5) / 0.7)
    later = np.arange(tracts) * BLOCKS_IN_TRACT
    earlier = earlier_boundaries(random, later, width)
    old = tract_codes(earlier, np.ones(len(earlier), bool), "")
    new = tract_codes(later, np.isin(later, earlier), "01")
    write_table(folder / "tracts-2010.csv", "population", old, earlier, start)
    write_table(folder / "tracts-2020.csv", "population", new, later, end)
    write_table(folder / "true-2010.csv", "population", new, later, start)
    write_table(folder / "true-moves.csv", "net_migration", new, later, moves)
    rows = pieces(earlier, later, (old, new), start.sum(axis=(1, 2)))
    write_csv(folder / "nhgis_tr2010_tr2020.csv", NHGIS_HEADER, rows)
    write_outlines(folder / "tracts-2020.geojson", new, width)


if __name__ == "__main__":
    write_city(Path(sys.argv[1]), *map(int, sys.argv[2:]))
