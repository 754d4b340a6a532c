"""Options that are laid over a draw's first choices.

To put a new option on trial, add a function here and list it in VARIATIONS. Each has a random
stream of its own, so that a new one leaves the others' choices as they were.
"""

from collections.abc import Callable
from random import Random

from benchmarks.known_moves.options import DeathTable, Options

Variation = Callable[[Random, Options], None]


def nation(random: Random, options: Options) -> None:
    """Registered deaths may have national counts beside them, and a nation may have immigrants."""
    method = options.method
    if options.kind == "registered_deaths" and "areas_are_nation" not in method:
        options.has_national_counts = random.random() < 0.4
        options.has_national_deaths = options.has_national_counts and random.random() < 0.5
    is_open = options.kind in ("census", "components", "registered_deaths")
    is_open &= options.setting != "still" and "correct_censuses" not in method
    if is_open and _has_nation(options) and random.random() < 0.4:
        options.has_immigration = True
        method["national_population"] = "all"


def census_errors(random: Random, options: Options) -> None:
    """A register, or censuses whose errors are as large as the study says."""
    if options.setting != "noisy":
        return
    options.has_regions = True
    options.method["census_error"] = random.choice([0, 0.005, 0.01, 0.02])
    if not options.method["census_error"]:
        return
    if random.random() < 0.5:
        options.method["shared_census_error"] = {"province": random.choice([0.01, 0.018])}
    # Only a method that measures the nation's change in coverage claims to allow for it.
    cancels_it = _has_nation(options) and options.kind not in ("life_table", "supplied")
    options.has_national_undercount = cancels_it and random.random() < 0.5


def margins_of_deaths(random: Random, options: Options) -> None:
    """Deaths by finer ages, known through several tables, or with their small cells suppressed."""
    if options.kind != "registered_deaths" or random.random() < 0.4:
        return
    (first,) = options.death_tables
    grid = random.choice(["tens", "fives", "single"])
    dimensions = [name for name in first.dimensions if random.random() < 0.6]
    suppresses = options.setting == "noisy" and grid != "single" and random.random() < 0.4
    options.death_tables = [DeathTable(dimensions, grid, first.by_period, suppresses)]
    if suppresses or dimensions != first.dimensions:
        options.death_tables.append(first._replace(grid="none"))
    elif first.by_period and not options.years % 1:
        options.ages_at_year_end = random.random() < 0.4


def births_without_subgroup(random: Random, options: Options) -> None:
    """Births may lack the subgroup even where its share changes between cohorts."""
    is_possible = "subgroup" in options.event_dimensions and "subgroup" not in options.mortality_by
    if is_possible and options.kind != "totals" and random.random() < 0.5:
        options.births_lack_subgroup = True


def projection(random: Random, options: Options) -> None:
    """A projection, whose own checks stop the run if it misses an estimate or a control."""
    lines_up = options.years in (5, 10) and not any("ten" in grid for grid in options.grids)
    if (
        lines_up
        and options.kind != "totals"
        and options.setting != "noisy"
        and random.random() < 0.5
    ):
        options.projection = {
            "method": random.choice(["damped", "hamilton_perry"]),
            "every": random.choice([2, 5, 10]),
            "migration": random.choice([0, 0.5, 1]),
        }
        inputs = ("population_latest", "projection_controls", "group_quarters")
        options.projection_inputs = [role for role in inputs if random.random() < 0.6]


def _has_nation(options: Options) -> bool:
    return options.has_national_counts or bool(options.method.get("areas_are_nation"))


VARIATIONS: tuple[Variation, ...] = (
    nation,
    census_errors,
    margins_of_deaths,
    births_without_subgroup,
    projection,
)
