"""Draws a study, runs it, and judges its estimates or its intervals."""

import tempfile
import traceback
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

import duckdb

import netmig
from benchmarks.known_moves import advice
from benchmarks.known_moves.coverage import Counts, count_held
from benchmarks.known_moves.history import follow
from benchmarks.known_moves.limits import hold_to_limits
from benchmarks.known_moves.options import METHODS, SETTINGS, Options, draw_options
from benchmarks.known_moves.projected import projection_fault
from benchmarks.known_moves.tabulating import Tabulation
from benchmarks.known_moves.territory import draw_territory
from benchmarks.known_moves.truth import OF_LAST_RUN, cells_with_truth, rows
from benchmarks.known_moves.variations import VARIATIONS, Variation
from benchmarks.known_moves.world import draw_world
from benchmarks.shortcuts import parsing_once, ready_made_warehouses

# The areas, and the births that each may have in a half-year. Bias shows in a few areas, whereas
# a national rate absorbs their errors unless there are many. Birthplaces square their number.
EXACT_WORLD: tuple[int, tuple[int, ...]] = (3, (20, 300, 5000))
NOISY_WORLD = (24, (20, 60, 150, 300))
NOISY_BIRTHPLACES = (12, (60, 150, 300))


@dataclass
class Verdict:
    """What one draw gave. It is all plain values, so that it can be saved as JSON."""

    seed: int
    setting: str
    # Its kind of method first, and then the others that its intervals are counted under.
    methods: list[str]
    options: str
    # exact, within limits, scored, warned, refused or wrong.
    outcome: str = "scored"
    detail: str = ""
    followed_advice: bool = False
    errors: dict[str, float] = field(default_factory=dict)
    held: Counts = field(default_factory=dict)


def draw(
    seed: int, setting: str | None = None, variations: Iterable[Variation] = VARIATIONS
) -> Tabulation:
    """The world and study of a seed. The methods take turns, and so do the settings."""
    random = Random(seed)
    options = draw_options(random, METHODS[seed % len(METHODS)])
    options.setting = setting or SETTINGS[seed // len(METHODS) % len(SETTINGS)]
    for variation in variations:
        variation(Random(f"{seed} {variation.__name__}"), options)
    origins, births = EXACT_WORLD
    if options.setting == "noisy":
        origins, births = NOISY_BIRTHPLACES if options.kind == "birthplace" else NOISY_WORLD
    world = draw_world(
        random,
        options.years,
        origins,
        births,
        uneven=options.uneven,
        mortality_by=options.mortality_by,
    )
    territory = draw_territory(random, origins, len(world.periods), options.changes)
    if options.births_lack_subgroup and options.uneven and not options.years % 5:
        world.shift_subgroups(random)
    return Tabulation(world, follow(world, options, seed), territory, options)


def judge(seed: int, study: Tabulation, warehouse: Path) -> Verdict:
    """Run a draw, with its files beside the warehouse. The run's advice is followed."""
    options, followed_advice = study.options, False
    remedies: set[str] = set()
    while True:
        try:
            summary = netmig.run(study.write(warehouse.parent), warehouse=warehouse)
            said = " ".join(summary.warnings)
        except netmig.InputError as error:
            summary, said = None, str(error)
        if not advice.follow(study, said, remedies, is_refusal=summary is None):
            break
        followed_advice = True
    verdict = Verdict(seed, options.setting, _methods(options), str(options))
    verdict.followed_advice = followed_advice
    if summary is None:
        verdict.outcome, verdict.detail = "refused", said
    elif options.uneven and "correct_censuses mistakes" in said:
        verdict.outcome, verdict.detail = "warned", "correct_censuses on uneven cohorts"
    else:
        score(verdict, study, warehouse)
    return verdict


def score(verdict: Verdict, study: Tabulation, warehouse: Path) -> None:
    """Fill in the verdict from the published views."""
    with duckdb.connect(warehouse, read_only=True, config={"threads": 1}) as db:
        cells, totals = cells_with_truth(db, study), rows(db, "from area_totals")
        if verdict.setting == "noisy":
            verdict.held = count_held(db, cells, totals)
        else:
            nation = rows(db, f"from estimate.national_survival_rates {OF_LAST_RUN}")
            bias = hold_to_limits(cells, totals, nation, study.options, study.world)
            vars(verdict).update(vars(bias))
        if fault := projection_fault(db, study, totals):
            verdict.outcome, verdict.detail = "wrong", fault


def judge_apart(seed: int) -> Verdict:
    """Run a draw in a folder of its own."""
    with (
        tempfile.TemporaryDirectory(prefix="netmig-trial-") as scratch,
        parsing_once(),
        ready_made_warehouses(),
    ):
        warehouse = Path(scratch) / "trial.duckdb"
        study = draw(seed)
        try:
            return judge(seed, study, warehouse)
        except Exception:
            # A crash or a failed check counts against the trial, and the other draws go on.
            options, failure = study.options, traceback.format_exc(limit=-3)
            return Verdict(seed, options.setting, _methods(options), str(options), "wrong", failure)


def _methods(options: Options) -> list[str]:
    if options.kind == "totals":
        return [options.kind]
    by_deaths = "deaths by age" if options.deaths_by_age else "total deaths"
    methods = [options.kind, options.method.get("direction", by_deaths)]
    return methods + ["child_woman"] * (options.method.get("children") == "child_woman")
