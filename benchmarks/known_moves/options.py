"""Draws how a world is tabulated, and the method that estimates it."""

import math
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple

GRIDS: dict[str, list[float]] = {
    "five to 85": [*range(0, 90, 5), math.inf],
    "five to 100": [*range(0, 105, 5), math.inf],
    "five to 70": [*range(0, 75, 5), math.inf],
    "single": [*range(0, 96), math.inf],
    "abridged": [0, 1, *range(5, 90, 5), math.inf],
    "odd": [0, 3, 5, 10, 15, 18, 20, 21, 22, *range(25, 65, 5), 62, 65, 67, 70, 75, 80, math.inf],
    "tens": [*range(0, 90, 10), math.inf],
    "tens from 25": [*range(0, 25, 5), *range(25, 95, 10), math.inf],
    "one ten": [*range(0, 35, 5), *range(40, 90, 5), math.inf],
}
METHODS = (
    *("census", "components", "life_table", "supplied", "regional_mortality"),
    *("birthplace", "totals", "registered_deaths"),
)
ADJUSTMENTS = ("plus_minus", "pro_rata", "population", "profile", "deaths", "none")
DEATH_GRIDS: dict[str, list[float]] = {
    "none": [0, math.inf],
    "tens": [0, 1, 5, *range(15, 95, 10), math.inf],
    "fives": [0, 1, *range(5, 105, 5), math.inf],
    "single": [*range(0, 101), math.inf],
}
# Still and moving draws have expected numbers and perfect counts, so that any error is bias.
# Noisy draws have chance, local mortality and census errors, which the intervals must allow for.
SETTINGS = ("still", "moving", "noisy", "noisy")


class DeathTable(NamedTuple):
    """One published table of deaths. Several are margins of the same deaths."""

    dimensions: list[str]
    grid: str
    by_period: bool
    suppresses: bool = False


@dataclass
class Options:
    """One draw's choices."""

    kind: str
    years: float
    grids: tuple[str, str]
    dimensions: list[str]
    event_dimensions: list[str]
    uneven: bool
    mortality_by: set[str]
    changes: int
    # The boundaries that births and deaths are on: first, second, or each period's own.
    events_on: str
    states_boundaries: bool
    births_by: str
    death_tables: list[DeathTable]
    # The life table's measure, if there is one, and what it tells apart.
    measure: str | None
    table_dimensions: list[str]
    has_unknown_ages: bool
    method: dict[str, Any]
    # The rest are set by the variations.
    setting: str = "still"
    has_immigration: bool = False
    has_regions: bool = False
    has_national_counts: bool = False
    has_national_deaths: bool = False
    has_national_undercount: bool = False
    births_lack_subgroup: bool = False
    ages_at_year_end: bool = False
    # Keys of [projection] but for its last year, and the inputs that the projection takes.
    projection: dict[str, Any] = field(default_factory=dict)
    projection_inputs: list[str] = field(default_factory=list)
    # Further lines of the study file, after [method].
    sections: list[str] = field(default_factory=list)

    @property
    def deaths_by_age(self) -> bool:
        """Whether any table of deaths has ages."""
        return any(table.grid != "none" for table in self.death_tables)


def draw_options(random: Random, kind: str) -> Options:
    """Choices that a careful user could make for a method. Not all of them fit together."""

    def chance(share: float) -> bool:
        return random.random() < share

    years = random.choice([5, 5, 5, 10, 10, 10, 10, 15, 20, 3, 7, 12, 9.5])
    first = random.choice(list(GRIDS))
    grids = (first, first if chance(0.4) else random.choice(list(GRIDS)))
    dimensions = [name for name in ("sex", "subgroup") if chance(0.5)]
    uneven = kind != "regional_mortality" and chance(0.6)
    changes = 0 if kind in ("regional_mortality", "birthplace") else random.choice([0, 1, 2, 3, 4])
    mortality_by = {"sex"} | ({"subgroup"} if "subgroup" in dimensions and chance(0.7) else set())
    by_area = kind == "life_table" and not changes and chance(0.7)
    mortality_by |= {"area"} if by_area or kind == "regional_mortality" else set()
    # Births without subgroup are split as young children are, which assumes that these are alike.
    needs_subgroup = "subgroup" in mortality_by or uneven
    event_dimensions = [d for d in dimensions if chance(0.5) or (d != "sex" and needs_subgroup)]

    method: dict[str, Any] = {
        "direction": random.choice(["forward", "reverse", "average"]),
        "adjustment": random.choice(ADJUSTMENTS),
        "rounding": "whole" if chance(0.1) else "none",
    }
    if kind in ("life_table", "registered_deaths"):
        method["survival"] = kind
    if kind == "registered_deaths":
        del method["direction"]
    if kind in ("census", "birthplace", "regional_mortality") or chance(0.3):
        method["areas_are_nation"] = kind != "components"
    method["national_population"] = "closed"
    method |= {"regional_mortality": True} if kind == "regional_mortality" else {}
    method |= {"totals_only": True} if kind == "totals" else {}
    if "sex" in dimensions and years in (5, 10) and chance(0.3):
        method["children"] = "child_woman"
    elif chance(0.1):
        method |= {"children": "none", "adjustment": "none"}
    if not years % 5 and any("ten" in grid for grid in grids) and chance(0.6):
        method["broad_groups"] = "split"
    if chance(0.1):
        method["open_age"] = random.choice([60, 65, 75])
    if method.get("areas_are_nation") and "area" not in mortality_by and chance(0.2):
        method["correct_censuses"] = True
    needs_table = kind in ("life_table", "regional_mortality", "registered_deaths")
    needs_table |= method["adjustment"] == "deaths"
    needs_table |= bool(method.keys() & {"broad_groups", "correct_censuses"})
    measure = random.choice(["Lx", "Lx", "Lx", "qx", "mx"]) if needs_table or chance(0.3) else None
    table_dimensions = ["sex"] if "sex" in dimensions or chance(0.5) else []
    # A subgroup lives in its own mix of areas, so the nation's table of everyone is not its own.
    mixed = kind == "regional_mortality" and "subgroup" in dimensions
    table_dimensions += ["subgroup"] if mixed or "subgroup" in mortality_by else []
    events_on = random.choice(["first", "second", "second", "own"])
    births_by = random.choice(["period", "age", *([] if uneven else ["total"])])
    births_by = "period" if events_on == "own" else births_by
    states_boundaries = events_on != "own" and chance(0.5)
    death_grid = "tens" if chance(0.3) else "none"
    return Options(
        kind=kind,
        years=years,
        grids=grids,
        dimensions=dimensions,
        event_dimensions=event_dimensions,
        uneven=uneven,
        mortality_by=mortality_by,
        changes=changes,
        events_on=events_on,
        states_boundaries=states_boundaries,
        births_by=births_by,
        death_tables=[DeathTable(event_dimensions, death_grid, births_by == "period")],
        measure=measure,
        table_dimensions=table_dimensions,
        has_unknown_ages=chance(0.15),
        method=method,
        has_national_counts=kind == "components",
    )
