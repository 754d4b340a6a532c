"""Writes a world down as the files of a study."""

import csv
import datetime as dt
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.nobody_moves.options import GRIDS, Options
from benchmarks.nobody_moves.territory import Areas, Array, Territory
from benchmarks.nobody_moves.world import SEXES, SUBGROUPS, World, alive, halves

Record = dict[str, Any]
TABLE_AGES = [0, 1, *range(5, 105, 5), math.inf]
DEATH_AGES = [0, 1, 5, *range(15, 95, 10), math.inf]
UNKNOWN_SHARE = 0.03


def label(lower: float, upper: float) -> str:
    """An age group as people write it."""
    return f"{lower}+" if math.isinf(upper) else f"{lower}-{upper - 1}"


def classes(figures: Array, dimensions: list[str]) -> Iterator[tuple[Record, Array]]:
    """Figures by sex and subgroup, summed over those that are not among the dimensions."""
    choices: list[list[tuple[Record, list[int]]]] = [
        [({name: text}, [n]) for n, text in enumerate(texts)]
        if name in dimensions
        else [({}, [0, 1])]
        for name, texts in (("sex", SEXES), ("subgroup", SUBGROUPS))
    ]
    for (sex, sexes), (subgroup, subgroups) in product(*choices):
        yield sex | subgroup, figures[sexes][:, subgroups].sum(axis=(0, 1))


def by_area(figures: Array, areas: Areas, dimensions: list[str]) -> Iterator[tuple[Record, Array]]:
    """Figures by origin, on some boundaries."""
    for area, shares in areas.items():
        for keys, own in classes(np.tensordot(shares, figures, axes=1), dimensions):
            yield {"area": area, **keys}, own


@dataclass
class Tabulation:
    """A world, its areas, and the choices of how to publish them."""

    world: World
    territory: Territory
    options: Options
    has_weights: bool = True
    may_have_totals: bool = True

    def write(self, folder: Path) -> Path:
        """Write the files, and return the study's."""
        world, options = self.world, self.options
        lines = ['name = "still"', 'geography = "other"']
        lines += [f"start = {world.date(0)}", f"end = {world.date(world.steps)}", "[inputs]"]
        for role, rows in self._inputs():
            with (folder / f"{role}.csv").open("w", newline="", encoding="utf-8") as file:
                writer = csv.DictWriter(file, list(rows[0]))
                writer.writeheader()
                writer.writerows(rows)
            more = ""
            if role in ("births", "deaths") and options.states_boundaries:
                more = f", boundaries = {world.date(world.steps * (options.events_on != 'first'))}"
            if role == "population_end" and not self.may_have_totals:
                more = ", total_areas = []"
            lines.append(f'{role} = {{ path = "{role}.csv", decimal = "."{more} }}')
        lines += ["[method]", *(f"{k} = {json.dumps(v)}" for k, v in options.method.items())]
        path = folder / "study.toml"
        path.write_text("\n".join(lines), encoding="utf-8")
        return path

    def _inputs(self) -> Iterator[tuple[str, list[Record]]]:
        world, options, territory = self.world, self.options, self.territory
        nation = {"all of it": np.ones(len(territory.first))}
        censuses = (("start", 0, territory.first), ("end", world.steps, territory.periods[-1]))
        for (census, step, areas), grid in zip(censuses, options.grids, strict=True):
            yield f"population_{census}", list(self._census(step, areas, grid))
            if options.kind == "components":
                yield f"national_{census}", list(self._census(step, nation, grid))
        yield "births", list(self._births(None))
        yield "deaths", list(self._deaths())
        if options.kind == "components":
            yield "national_births", list(self._births(nation))
        if options.measure:
            yield "life_table", list(self._life_tables())
        if options.kind == "supplied":
            yield "survival_rates", list(self._survival_rates())
        if options.method["adjustment"] == "profile":
            ages = pairwise(GRIDS["five to 100"])
            yield "adjustment_profile", [{"age": label(*group), "weight": 1} for group in ages]
        if territory.rows:
            yield "area_changes", list(self._changes())

    def _census(self, step: int, areas: Areas, grid: str) -> Iterator[Record]:
        options = self.options
        unknown = UNKNOWN_SHARE * options.has_unknown_ages
        for keys, people in by_area(self.world.counted(step), areas, options.dimensions):
            counts = {
                label(*group): people[halves(*group)].sum() * (1 - unknown)
                for group in pairwise(sorted(GRIDS[grid]))
            }
            counts |= {"unknown": people.sum() * unknown} if unknown else {}
            places = [({"birthplace": a}, float(a == keys["area"])) for a in areas]
            for birthplace, share in places if options.kind == "birthplace" else [({}, 1.0)]:
                for age, count in counts.items():
                    yield {**keys, **birthplace, "age": age, "population": f"{count * share:.9f}"}

    def _periods(self, by_period: bool) -> Iterator[tuple[Record, tuple[int, int], Areas]]:
        world, territory = self.world, self.territory
        fixed = {"first": territory.first, "second": territory.periods[-1]}
        if not by_period:
            yield {}, (0, world.steps), fixed[self.options.events_on]
            return
        for (first, after), own in zip(world.periods, territory.periods, strict=True):
            dates = {"start": world.date(first), "end": world.date(after) - dt.timedelta(days=1)}
            yield dates, (first, after), fixed.get(self.options.events_on, own)

    def _births(self, nation: Areas | None) -> Iterator[Record]:
        world, options = self.world, self.options
        periods = list(self._periods(options.births_by == "period"))
        if options.births_by == "age":
            periods = [
                ({"age": label(age, age + 5)}, (max(0, after - 10), after), periods[0][2])
                for age, after in zip(range(0, 99, 5), range(world.steps, 0, -10), strict=False)
            ]
        for when, steps, areas in periods:
            figures = world.births(*steps)
            for keys, births in by_area(figures, nation or areas, options.event_dimensions):
                yield {**keys, **when, "births": f"{births:.9f}"}

    def _deaths(self) -> Iterator[Record]:
        options = self.options
        for when, steps, areas in self._periods(options.births_by == "period"):
            for keys, died in by_area(self.world.deaths(*steps), areas, options.event_dimensions):
                for group in pairwise(DEATH_AGES if options.deaths_by_age else [0, math.inf]):
                    age = {"age_at_death": label(*group)} if options.deaths_by_age else {}
                    yield {**keys, **when, **age, "deaths": f"{died[halves(*group)].sum():.9f}"}

    def _mixed(
        self, figures: Array, areas: Areas, dimensions: list[str]
    ) -> Iterator[tuple[Record, Array]]:
        """Figures for each birth, averaged by the births of the oldest cohorts, which are even."""
        weights = self.world.born[..., -1:] + 1e-9
        pairs = (by_area(x, areas, dimensions) for x in (figures * weights, weights))
        for (keys, summed), (_, births) in zip(*pairs, strict=True):
            yield keys, summed / births

    def _life_tables(self) -> Iterator[Record]:
        world, options = self.world, self.options
        areas = {"": np.ones(len(self.territory.first))}
        areas |= self.territory.first if "area" in options.mortality_by else {}
        exact = alive(world.frailty, np.array([*TABLE_AGES[:-1], 200]))
        tables = (self._mixed(x, areas, options.table_dimensions) for x in (world.lived, exact))
        for (keys, lived), (_, living) in zip(*tables, strict=True):
            for number, group in enumerate(pairwise(TABLE_AGES)):
                years, dying = lived[halves(*group)].sum() / 2, living[number] - living[number + 1]
                measures = {
                    "Lx": {"lx": 1e5 * living[number], "Lx": 1e5 * years},
                    "qx": {"qx": dying / living[number]},
                    "mx": {"mx": dying / years},
                }[str(options.measure)]
                row = keys if len(areas) > 1 else {k: v for k, v in keys.items() if k != "area"}
                yield {**row, "age": label(*group), **{k: f"{v:.12f}" for k, v in measures.items()}}

    def _survival_rates(self) -> Iterator[Record]:
        world, options = self.world, self.options
        grid = [age for age in sorted(GRIDS[options.grids[1]])[:-1] if not age % 5]
        grid = list(range(0, int(grid[-1]) + 5, 5)) if "broad_groups" in options.method else grid
        groups = [*pairwise(grid), *((age, math.inf) for age in grid if age >= 50)]
        nation = {"": np.ones(len(self.territory.first))}
        for keys, lived in self._mixed(world.lived, nation, options.dimensions):
            earlier = np.concatenate([np.ones(world.steps), lived[: -world.steps]])
            del keys["area"]
            for group in groups:
                rate = lived[halves(*group)].sum() / earlier[halves(*group)].sum()
                yield {**keys, "age": label(*group), "survival_rate": f"{rate:.12f}"}

    def _changes(self) -> Iterator[Record]:
        for earlier, later, period, weight in self.territory.rows:
            yield {
                "from_area": earlier,
                "to_area": later,
                "date": self.world.date(self.world.periods[period][0]),
                "weight": f"{weight:.4f}" if weight and self.has_weights else "",
            }
