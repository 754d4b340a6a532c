"""Holds the estimates from perfect counts to the limits of bias that docs/methods.md states."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

from benchmarks.known_moves.options import Options
from benchmarks.known_moves.truth import Row
from benchmarks.known_moves.world import SWING, UNEVEN_BELOW, World, halves

LEAST_TILT = 0.35
# As shares of a cell's base. An estimate that no limit applies to is exact but for rounding.
EXACT = 1e-7
LIMITS = {
    "births spread by days": 0.001,
    "births split by subgroup": 0.005,
    "a life table read inside its age groups": 0.005,
    "a life table built from qx or mx": 0.02,
    "interpolated, even cohorts": 0.03,
    "interpolated, uneven cohorts": 1.5 * SWING,
    "deaths by age shared among cohorts": 0.05,
}
INTERPOLATED = {"interpolated, even cohorts", "interpolated, uneven cohorts"}
BROAD = "a broad cohort of uneven parts"
MOTHERS = halves(15, 50)
NOBODY = 1e-9


@dataclass
class Bias:
    """What the limits found in one draw."""

    outcome: str = "exact"
    detail: str = ""
    # The largest error under each limit that alone applied to some cell, as a share of its base.
    errors: dict[str, float] = field(default_factory=dict)
    # The largest error as a share of its limit, among the cells with a limit for moves.
    of_limit_for_moves: float = 0.0


def hold_to_limits(cells: list[Row], totals: list[Row], options: Options, world: World) -> Bias:
    """Judge the preliminary and adjusted cells, and the areas' totals."""
    rounding = 2.0 if options.method["rounding"] == "whole" else 0.0
    for cell in cells:
        cell["target"] = _target(cell, options)
        cell["approximations"] = _approximations(cell, options, world)
        cell["for_moves"] = _for_own_moves(cell, options)
    for children in _grouped(cells, "area", "sex"):
        _add_for_split_births(children, options)
    # A census rate is for one subgroup, whereas registered deaths may be for all together.
    subgroup = () if options.kind == "registered_deaths" else ("subgroup",)
    for cohort in _grouped(cells, "sex", "age_start", *subgroup):
        _add_for_nations_moves(cohort, options)
    for cell in cells:
        share = EXACT + sum(cell["approximations"].values())
        allowed = _size(cell) * share + cell["for_moves"] + rounding + 1e-6
        cell["allowed"] = allowed * _revival(cell, options)
    bias = Bias()
    has_broad = any(BROAD in cell["approximations"] for cell in cells)
    total_of = {total["area"]: total for total in totals}
    for area in _grouped(cells, "area"):
        _judge_area(bias, area, total_of[area[0]["area"]], options, has_broad=has_broad)
        if bias.outcome == "wrong":
            break
    return bias


def _judge_area(
    bias: Bias, cells: list[Row], total: Row, options: Options, *, has_broad: bool
) -> None:
    # Children take on their mothers' errors, and the adjustment shares out everybody's.
    in_area = sum(cell["allowed"] for cell in cells)
    inherent = sum(abs(cell["target"] - cell["true"]["net"]) for cell in cells)
    for_children = sum(cell["for_moves"] for cell in cells if "child_woman" in cell["flags"])
    misplaced_deaths = sum(
        _size(cell) * sum(cell["approximations"].values()) * (1 - _survival(cell)) for cell in cells
    )
    errors = []
    for cell in cells:
        limit = in_area if "child_woman" in cell["flags"] else cell["allowed"]
        if options.kind == "registered_deaths":
            spread = in_area if has_broad else sum(c["for_moves"] for c in cells) - for_children
            spread += 0 if cell["approximations"] else misplaced_deaths
            limit += spread * _share_of_deaths(cell, cells)
        error = abs(cell["preliminary_net_migration"] - cell["target"])
        _record(bias, cell, error, limit, options)
        name = " ".join(cell[key] for key in ("area", "sex", "subgroup", "age"))
        errors.append((f"{name} {cell['approximations']}, preliminary", error, limit))
        # Pro rata multiplies estimates of both signs by a factor that has no bound.
        if options.method["adjustment"] != "pro_rata" or options.setting == "still":
            error = abs(cell["adjusted_net_migration"] - cell["target"])
            errors.append((f"{name}, adjusted", error, 3 * (in_area + inherent)))
    errors += _total_errors(cells, total, options, in_area)
    for name, error, limit in errors:
        if error > limit:
            bias.outcome, bias.detail = "wrong", f"{name}: error {error:.6g}, limit {limit:.6g}"
            return


def _total_errors(
    cells: list[Row], total: Row, options: Options, in_area: float
) -> list[tuple[str, float, float]]:
    if total["vital_net_migration"] is None:
        return []
    classes = {(cell["sex"], cell["subgroup"]): cell["history"]["net"].sum() for cell in cells}
    limit = EXACT * total["population_end"] + 1e-6
    # Both censuses are then multiplied by factors from the life table, and so are their totals.
    limit += in_area * options.method.get("correct_censuses", False)
    if options.method["rounding"] == "whole" and options.setting != "still":
        limit += len(classes) / 2
    columns = ["vital_net_migration"]
    columns += ["adjusted_net_migration"] if options.method["adjustment"] != "none" else []
    return [
        (f"{total['area']}, {column}", abs(total[column] - sum(classes.values())), limit)
        for column in columns
    ]


def _record(bias: Bias, cell: Row, error: float, limit: float, options: Options) -> None:
    if error > EXACT * _size(cell) + 1e-6:
        bias.outcome = "within limits"
    if cell["for_moves"]:
        bias.of_limit_for_moves = max(bias.of_limit_for_moves, error / limit)
    is_plain = options.method["rounding"] == "none" and "child_woman" not in cell["flags"]
    if is_plain and len(cell["approximations"]) == 1 and _size(cell) and not cell["for_moves"]:
        (name,) = cell["approximations"]
        share = error / _revival(cell, options) / _size(cell)
        bias.errors[name] = max(share, bias.errors.get(name, 0))


def _target(cell: Row, options: Options) -> float:
    """What a method measures. By survival, it counts only the movers who outlive the interval."""
    true = cell["true"]
    if options.kind in ("totals", "registered_deaths") or "child_woman" in cell["flags"]:
        return float(true["net"])
    forward = true["end"] - true["survivors"]
    reverse = forward / _survival(cell)
    targets = {"forward": forward, "reverse": reverse, "average": (forward + reverse) / 2}
    return float(targets[options.method["direction"]])


def _approximations(cell: Row, options: Options, world: World) -> dict[str, float]:
    """The limits that bear on a cell even if nobody moves."""
    if options.kind == "totals":
        return {}
    flags, lower, upper = cell["flags"], cell["age_start"], cell["age_upper"]
    # One cell's error in expected deaths reaches the others, which share a registered total.
    by_deaths = options.kind == "registered_deaths"
    by_table = by_deaths or options.kind in ("life_table", "regional_mortality")
    by_table = by_table or "split_group" in flags or "census_corrected" in flags
    has_death_ages = options.deaths_by_age or options.has_national_deaths
    applies = {
        "births spread by days": "births_spread" in flags,
        "births split by subgroup": "births_subgroup_assumed" in flags,
        "a life table read inside its age groups": by_table and options.years % 5,
        "a life table built from qx or mx": by_table and options.measure != "Lx",
        "interpolated, even cohorts": "interpolated" in flags and not options.uneven,
        "interpolated, uneven cohorts": "interpolated" in flags and options.uneven,
        "deaths by age shared among cohorts": by_deaths and has_death_ages,
    }
    limits = {name: LIMITS[name] for name, met in applies.items() if met}
    # The forward method has an error in B times s. Registered deaths take less of it back, or none.
    for name in limits.keys() & INTERPOLATED if by_deaths else ():
        limits[name] /= _survival(cell) ** (1 if options.deaths_by_age else 0.5)
    # A birthplace's one rate also serves both parts of a cohort that straddles the first census,
    # although its births are all at home, and the others may not be.
    straddles = options.kind == "birthplace" and lower < options.years < upper
    has_parts = upper - lower > 5 or (straddles and options.setting == "moving")
    if options.uneven and has_parts and lower < UNEVEN_BELOW:
        limits[BROAD] = SWING * world.survival_spread(lower, upper)
    return limits


def _for_own_moves(cell: Row, options: Options) -> float:
    """The people by which an area's own movers can put a cell off its target."""
    if options.kind == "totals":
        return 0
    flags, true = cell["flags"], cell["true"]
    if "child_woman" in flags:
        return float(true["movers"] + true["end"] * _rate(cell["history"], MOTHERS))
    limit = 0.0
    if options.kind == "registered_deaths":
        survival = _survival(cell)
        limit += max(true["movers_deaths"], true["movers"] * (1 - survival)) / survival**0.5
    if "split_group" in flags:
        cuts = [age for age in (cell["age_start"], cell["age_upper"]) if 0 < age < math.inf]
        limit += max(_for_split(cell["history"], age) for age in cuts)
    return limit


def _for_split(history: Row, age: float) -> float:
    """A split gives both parts one rate, so it misplaces B1 x B2 / (B1 + B2) x their difference."""
    parts = (halves(age - 5, age), halves(age, age + 5))
    younger, older = (history["base"][part].sum() for part in parts)
    rates = sum(_rate(history, part, "birthplace_movers") for part in parts)
    return float(younger * older / max(younger + older, NOBODY) * rates)


def _add_for_split_births(cells: list[Row], options: Options) -> None:
    """Any subgroup's moves shift the others' shares, as do those of the next older children."""
    counted = [cell for cell in cells if cell["age_start"] >= options.years]
    older = min(_grouped(counted, "age_start"), key=lambda c: c[0]["age_start"], default=[])
    for cohort in _grouped(cells, "age_start"):
        base = sum(cell["true"]["base"] for cell in cohort)
        rates = sum(
            _rate(cell["history"], halves(cell["age_start"], cell["age_upper"]))
            for cell in (*cohort, *older)
        )
        rates += max((sum(cell["approximations"].values()) for cell in older), default=0)
        for cell in cohort:
            if "births_subgroup_assumed" in cell["flags"] and base:
                own = cell["true"]["base"]
                cell["for_moves"] += own * (1 - own / base) * rates


def _add_for_nations_moves(cohort: list[Row], options: Options) -> None:
    """A national rate, of survival or of coverage, hands every area a share of the others' errors.

    A census rate also takes immigrants to survive, and movers to die as they would have at home.
    """
    has_nation = options.has_national_counts or options.method.get("areas_are_nation")
    if not has_nation or options.kind in ("totals", "life_table", "supplied"):
        return
    in_nation = sum(cell["for_moves"] for cell in cohort)
    if options.has_immigration or options.kind == "regional_mortality":
        in_nation += sum(cell["true"]["movers_deaths"] for cell in cohort)
    size = sum(map(_size, cohort))
    for cell in cohort:
        cell["for_moves"] += in_nation * _size(cell) / size if size else 0


def _rate(history: Row, ages: slice, movers: str = "movers") -> float:
    """The rate of moving, on the survivors of the base or on the count, whichever are fewer."""
    people = min(history["survivors"][ages].sum(), history["end"][ages].sum())
    return float(history[movers][ages].sum() / max(people, NOBODY))


def _share_of_deaths(cell: Row, cells: list[Row]) -> float:
    """At most how much of an error in its area's expected deaths the tilt can hand to a cell."""
    keys = ("sex", "subgroup")
    deaths = sum(c["deaths"] or 0 for c in cells if all(c[key] == cell[key] for key in keys))
    return float(min(1, (cell["deaths"] or 0) / deaths / LEAST_TILT)) if deaths else 0


def _size(cell: Row) -> float:
    return float(cell["base_population"] or cell["enumerated_population"])


def _survival(cell: Row) -> float:
    true = cell["true"]
    return float(true["survivors"] / true["base"]) if true["survivors"] else 1.0


def _revival(cell: Row, options: Options) -> float:
    """The reverse method divides an error by the survival rate, for the movers too."""
    if options.method.get("direction", "forward") == "forward":
        return 1.0
    growth = cell["true"]["end"] / cell["true"]["survivors"] if cell["true"]["survivors"] else 1
    return float(max(growth, 1) / min(1.0, cell["survival_rate"] or 1.0))


def _grouped(cells: list[Row], *keys: str) -> list[list[Row]]:
    groups = defaultdict(list)
    for cell in cells:
        groups[tuple(cell[key] for key in keys)].append(cell)
    return list(groups.values())
