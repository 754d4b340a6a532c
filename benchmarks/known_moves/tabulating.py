"""Writes down what a statistical office would publish of a world, as the files of a study."""

import csv
import datetime as dt
import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise, product, starmap
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.known_moves.history import History, region_of
from benchmarks.known_moves.options import DEATH_GRIDS, GRIDS, DeathTable, Options
from benchmarks.known_moves.territory import Areas, Array, Territory
from benchmarks.known_moves.world import SEXES, SUBGROUPS, World, alive, halves

Record = dict[str, Any]
TABLE_AGES = [0, 1, *range(5, 105, 5), math.inf]
UNKNOWN_SHARE = 0.03
MOST_SUPPRESSED = 9
STUDY = "drawn"
# The projection's inputs: years after the second census, and people for each one counted there.
LATER = {
    "population_latest": (3, 1.05),
    "projection_controls": (10, 1.1),
    "group_quarters": (0, 0.02),
}


def label(lower: float, upper: float) -> str:
    """An age group as people write it."""
    return f"{lower}+" if math.isinf(upper) else f"{lower}-{upper - 1}"


def in_groups(figures: Array, grid: list[float]) -> dict[str, float]:
    """Figures by half-year of age, summed in the groups between these ages."""
    edges = sorted(grid)
    sums = np.add.reduceat(figures, [round(2 * age) for age in edges[:-1]]).tolist()
    return dict(zip(starmap(label, pairwise(edges)), sums, strict=True))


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
    history: History
    territory: Territory
    options: Options
    has_weights: bool = True
    may_have_totals: bool = True

    def write(self, folder: Path) -> Path:
        """Write the files, and return the study's."""
        world, options = self.world, self.options
        lines = [f'name = "{STUDY}"', 'geography = "other"']
        lines += [f"start = {world.date(0)}", f"end = {world.date(world.steps)}", "[inputs]"]
        entries: dict[str, list[str]] = {}
        for role, rows in self._inputs():
            files = entries.setdefault(role, [])
            name = f"{role}{len(files) or ''}.csv"
            with (folder / name).open("w", newline="", encoding="utf-8") as file:
                writer = csv.writer(file)
                writer.writerow(rows[0])
                writer.writerows(row.values() for row in rows)
            files.append(_toml({"path": name, "decimal": ".", **self._reading(role)}))
        lines += [f"{role} = [{', '.join(files)}]" for role, files in entries.items()]
        lines += [f"{role} = {_toml(self._later(role))}" for role in options.projection_inputs]
        lines += ["[method]", *(f"{key} = {_toml(v)}" for key, v in options.method.items())]
        if options.projection:
            lines += ["[projection]", f"until = {world.date(world.steps).year + 20}"]
            lines += [f"{key} = {_toml(value)}" for key, value in options.projection.items()]
        path = folder / "study.toml"
        path.write_text("\n".join([*lines, *options.sections]), encoding="utf-8")
        return path

    def _later(self, role: str) -> Record:
        """An input of the projection, which is the second census scaled and dated anew."""
        census = self.world.date(self.world.steps)
        years, unit = LATER[role]
        reading: Record = {"path": "population_end.csv", "decimal": ".", "unit": unit}
        reading |= {"year": census.year + years, "boundaries": census}
        reading |= {"sum_over": ["birthplace"]} if self.options.kind == "birthplace" else {}
        return reading | self._reading("population_end")

    def _reading(self, role: str) -> Record:
        world, options = self.world, self.options
        reading: Record = {}
        if role in ("births", "deaths") and options.states_boundaries:
            reading["boundaries"] = world.date(world.steps * (options.events_on != "first"))
        if role == "deaths" and options.ages_at_year_end:
            reading["age_at"] = "year_end"
        if role in ("population_end", "deaths") and not self.may_have_totals:
            reading["total_areas"] = []
        return reading

    def _inputs(self) -> Iterator[tuple[str, list[Record]]]:
        options, territory = self.options, self.territory
        nation = {"all of it": np.ones(len(territory.first))}
        censuses = zip(
            ("start", "end"),
            self.history.censuses,
            (territory.first, territory.periods[-1]),
            options.grids,
            strict=True,
        )
        for census, counted, areas, grid in censuses:
            yield f"population_{census}", list(self._census(counted, areas, grid))
            if options.has_national_counts:
                yield f"national_{census}", list(self._census(counted, nation, grid))
        yield "births", list(self._births(None))
        for table in options.death_tables:
            yield "deaths", list(self._deaths(table, None))
        if options.has_national_counts:
            yield "national_births", list(self._births(nation))
        if options.has_national_deaths:
            table = DeathTable(options.dimensions, "fives", by_period=True)
            yield "national_deaths", list(self._deaths(table, nation))
        if options.has_immigration:
            yield "immigration", list(self._immigration())
        if options.measure:
            yield "life_table", list(self._life_tables())
        if options.kind == "supplied":
            yield "survival_rates", list(self._survival_rates())
        if options.method["adjustment"] == "profile":
            ages = pairwise(GRIDS["five to 100"])
            yield "adjustment_profile", [{"age": label(*group), "weight": 1} for group in ages]
        if options.has_regions:
            yield "regions", list(self._regions())
        if territory.rows:
            yield "area_changes", list(self._changes())

    def _census(self, counted: Array, areas: Areas, grid: str) -> Iterator[Record]:
        options = self.options
        unknown = UNKNOWN_SHARE * options.has_unknown_ages
        places = [{"birthplace": area} for area in areas] if options.kind == "birthplace" else [{}]
        for birthplace, natives in zip(places, counted, strict=True):
            for keys, people in by_area(natives, areas, options.dimensions):
                counts = in_groups(people * (1 - unknown), GRIDS[grid])
                counts |= {"unknown": people.sum() * unknown} if unknown else {}
                for age, count in counts.items():
                    yield {**keys, **birthplace, "age": age, "population": f"{count:.9f}"}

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
        lacking = ["subgroup"] if options.births_lack_subgroup else []
        dimensions = [name for name in options.event_dimensions if name not in lacking]
        for when, steps, areas in periods:
            for keys, births in by_area(self.history.births(*steps), nation or areas, dimensions):
                yield {**keys, **when, "births": f"{births:.9f}"}

    def _deaths(self, table: DeathTable, nation: Areas | None) -> Iterator[Record]:
        history = self.history
        by_year_end = self.options.ages_at_year_end and not nation
        for when, steps, areas in self._periods(table.by_period):
            figures = history.deaths_by_year_end(*steps) if by_year_end else history.deaths(*steps)
            for keys, died in by_area(figures, nation or areas, table.dimensions):
                for age, deaths in in_groups(died, DEATH_GRIDS[table.grid]).items():
                    ages = {} if table.grid == "none" else {"age_at_death": age}
                    is_hidden = table.suppresses and 1 <= deaths <= MOST_SUPPRESSED
                    figure = "Suppressed" if is_hidden else f"{deaths:.9f}"
                    yield {**keys, **when, **ages, "deaths": figure}

    def _immigration(self) -> Iterator[Record]:
        for keys, people in classes(self.history.immigrants.sum(axis=0), self.options.dimensions):
            for age, count in in_groups(people, GRIDS["five to 100"]).items():
                yield {**keys, "age": age, "net_immigration": f"{count:.9f}"}

    def _regions(self) -> Iterator[Record]:
        territory = self.territory
        codes = {k: v for areas in (territory.first, *territory.periods) for k, v in areas.items()}
        sizes = self.world.born.sum(axis=(1, 2, 3))
        for area, shares in codes.items():
            region = region_of(int((shares * sizes).argmax()))
            yield {"scheme": "province", "region": f"province {region}", "area": area}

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


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_toml(item)}" for key, item in value.items()) + " }"
    return str(value) if isinstance(value, dt.date) else json.dumps(value)
