"""Runs one draw, and holds every estimate to zero within the limits that docs/methods.md states."""

import math
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from random import Random
from typing import Any

import duckdb

import netmig
from benchmarks.nobody_moves.options import METHODS, Options, draw_options
from benchmarks.nobody_moves.tabulating import Tabulation
from benchmarks.nobody_moves.territory import draw_territory
from benchmarks.nobody_moves.world import SWING, UNEVEN_BELOW, World, draw_world
from netmig.progress import Progress
from netmig.warehouse.publishing import editing

Cell = dict[str, Any]
ORIGINS = 3
LEAST_TILT = 0.35
# As shares of a cell's base. An estimate that no limit applies to is zero but for rounding.
EXACT = 1e-7
LIMITS = {
    "births spread by days": 0.001,
    "a life table read inside its age groups": 0.005,
    "a life table built from qx or mx": 0.02,
    "interpolated, even cohorts": 0.03,
    "interpolated, uneven cohorts": 1.5 * SWING,
    "deaths by age shared among cohorts": 0.05,
}
BROAD = "a broad cohort of uneven parts"


@dataclass
class Verdict:
    """What one draw gave."""

    seed: int
    options: Options
    # zero, within limits, warned, refused or wrong.
    outcome: str = "zero"
    detail: str = ""
    followed_advice: bool = False
    # The largest error under each limit that alone applied to some cell, as a share of its base.
    errors: dict[str, float] = field(default_factory=dict)


def draw(seed: int) -> Tabulation:
    """The world and study of a seed. The methods take turns."""
    random = Random(seed)
    options = draw_options(random, METHODS[seed % len(METHODS)])
    world = draw_world(
        random, options.years, ORIGINS, uneven=options.uneven, mortality_by=options.mortality_by
    )
    territory = draw_territory(random, ORIGINS, len(world.periods), options.changes)
    return Tabulation(world, territory, options)


def judge(seed: int, warehouse: Path) -> Verdict:
    """Run a draw, with its files beside the warehouse. Advice about boundaries is followed."""
    study = draw(seed)
    verdict = Verdict(seed, study.options)
    while True:
        try:
            summary = netmig.run(study.write(warehouse.parent), warehouse=warehouse)
            said = " ".join(summary.warnings)
        except netmig.InputError as error:
            summary, said = None, str(error)
        if not _follow(study, said):
            break
        verdict.followed_advice = True
    if summary is None:
        verdict.outcome, verdict.detail = "refused", said
    elif study.options.uneven and "correct_censuses mistakes" in said:
        verdict.outcome, verdict.detail = "warned", "correct_censuses on uneven cohorts"
    else:
        hold_to_zero(verdict, study.world, warehouse)
    return verdict


def judge_apart(seed: int) -> Verdict:
    """Run a draw in a folder of its own."""
    with tempfile.TemporaryDirectory(prefix="netmig-still-") as scratch:
        warehouse = Path(scratch) / "still.duckdb"
        warehouse.write_bytes(empty_warehouse())
        try:
            return judge(seed, warehouse)
        except Exception as error:
            error.add_note(f"In the draw with seed {seed}.")
            raise


@cache
def empty_warehouse() -> bytes:
    """Making the tables and views takes longer than a small study, so it is done once."""
    with tempfile.TemporaryDirectory(prefix="netmig-still-") as scratch:
        path = Path(scratch) / "empty.duckdb"
        with editing(path, Progress()):
            pass
        return path.read_bytes()


def _follow(study: Tabulation, said: str) -> bool:
    options = study.options
    is_asked = "does not show which boundaries" in said or "Drop the weights" in said
    if "was taken for a total" in said and study.may_have_totals:
        study.may_have_totals = False
    elif is_asked and options.events_on != "own" and not options.states_boundaries:
        options.states_boundaries = True
    elif is_asked and study.has_weights:
        study.has_weights = False
    else:
        return False
    return True


def hold_to_zero(verdict: Verdict, world: World, warehouse: Path) -> None:
    """Set the verdict's outcome and errors from the published estimates."""
    with duckdb.connect(warehouse, read_only=True) as db:
        found = db.sql(
            """select estimates.*, vital_net_migration, population_end
            from estimates join area_totals using (run_id, area)"""
        )
        cells = [dict(zip(found.columns, row, strict=True)) for row in found.fetchall()]
    options = verdict.options
    rounding = 2.0 if options.method["rounding"] == "whole" else 0.0
    # Both censuses are then multiplied by factors from the life table, and so are their totals.
    corrected = options.method.get("correct_censuses", False)
    limits = [_limits(cell, options, world) for cell in cells]
    allowed = [
        (_size(cell) * (EXACT + sum(own.values())) + rounding + 1e-6) / _revived(cell, options)
        for cell, own in zip(cells, limits, strict=True)
    ]
    for cell, own, limit in zip(cells, limits, allowed, strict=True):
        # Children take on their mothers' errors, and the adjustment shares out everybody's.
        in_area = sum(x for c, x in zip(cells, allowed, strict=True) if c["area"] == cell["area"])
        if options.kind == "registered_deaths":
            limit += in_area * _share_of_deaths(cell, cells) * any(BROAD in x for x in limits)
        most = {
            "preliminary_net_migration": in_area if "child_woman" in cell["flags"] else limit,
            "adjusted_net_migration": 3 * in_area,
            "vital_net_migration": EXACT * cell["population_end"] + 1e-6 + in_area * corrected,
        }
        for column, bound in most.items():
            if abs(cell[column] or 0) > bound:
                keys = " ".join(cell[key] for key in ("area", "sex", "subgroup", "age"))
                verdict.outcome = "wrong"
                verdict.detail = f"{keys}: {column} {cell[column]:.6g}, limit {bound:.6g} {own}"
                return
        error = abs(cell["preliminary_net_migration"])
        if error > EXACT * _size(cell) + 1e-6:
            verdict.outcome = "within limits"
        if len(own) == 1 and _size(cell) and not rounding and "child_woman" not in cell["flags"]:
            (name,) = own
            share = error * _revived(cell, options) / _size(cell)
            verdict.errors[name] = max(share, verdict.errors.get(name, 0))


def _share_of_deaths(cell: Cell, cells: list[Cell]) -> float:
    """At most how much of an error in its area's expected deaths the tilt can hand to a cell."""
    keys = ("area", "sex", "subgroup")
    deaths = sum(c["deaths"] for c in cells if all(c[key] == cell[key] for key in keys))
    return float(min(1, cell["deaths"] / deaths / LEAST_TILT)) if deaths else 0


def _size(cell: Cell) -> float:
    return float(cell["base_population"] or cell["enumerated_population"])


def _revived(cell: Cell, options: Options) -> float:
    """The reverse method divides an error by the survival rate."""
    is_forward = options.method.get("direction", "forward") == "forward"
    return 1.0 if is_forward else min(1.0, cell["survival_rate"] or 1.0)


def _limits(cell: Cell, options: Options, world: World) -> dict[str, float]:
    """The approximations that bear on a cell."""
    if options.kind == "totals":
        return {}
    flags = cell["flags"]
    lower = cell["age_start"]
    upper = math.inf if cell["age_end"] is None else cell["age_end"] + 1
    # One cell's error in expected deaths reaches the others, which share a registered total.
    by_deaths = options.kind == "registered_deaths"
    by_table = by_deaths or options.kind in ("life_table", "regional_mortality")
    by_table = by_table or "split_group" in flags or "census_corrected" in flags
    applies = {
        "births spread by days": "births_spread" in flags,
        "a life table read inside its age groups": by_table and options.years % 5,
        "a life table built from qx or mx": by_table and options.measure != "Lx",
        "interpolated, even cohorts": "interpolated" in flags and not options.uneven,
        "interpolated, uneven cohorts": "interpolated" in flags and options.uneven,
        "deaths by age shared among cohorts": by_deaths and options.deaths_by_age,
    }
    limits = {name: LIMITS[name] for name, met in applies.items() if met}
    if options.uneven and upper - lower > 5 and lower < UNEVEN_BELOW:
        limits[BROAD] = SWING * world.survival_spread(lower, upper)
    return limits
