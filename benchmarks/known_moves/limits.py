"""Holds the estimates from perfect counts to the limits of bias that docs/methods.md states."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from benchmarks.known_moves.cells import grouped, rate_of_moving, size, survival
from benchmarks.known_moves.miscounts import add_miscounts
from benchmarks.known_moves.options import Options
from benchmarks.known_moves.truth import Row
from benchmarks.known_moves.world import SWING, UNEVEN_BELOW, World, halves

LEAST_TILT = 0.35
# As a share of a cell's base. An estimate that no limit applies to is exact but for rounding.
EXACT = 1e-7
MOTHERS = halves(15, 50)


class Limit(NamedTuple):
    """The most that an approximation of mortality may err by: the less of these two shares."""

    of_base: float
    of_deaths: float


WITHIN_GROUPS, FROM_RATES, DEATHS_BY_AGE = Limit(0.005, 0.25), Limit(0.02, 0.25), Limit(0.05, 0.5)
# What is judged, in the order of the report.
COUNTS, MORTALITY, MOVES, ADJUSTED, TOTALS = KINDS_OF_LIMIT = (
    "regrouped counts",
    "estimates, where only mortality is approximated",
    "estimates, with movers or regrouped counts",
    "adjusted estimates",
    "control totals",
)


class Error(NamedTuple):
    """One figure's error and its limit, in people."""

    kind: str
    name: str
    error: float
    limit: float


@dataclass
class Bias:
    """What the limits found in one draw."""

    outcome: str = "exact"
    detail: str = ""
    # For each kind of limit, the largest error as a share of its limit.
    errors: dict[str, float] = field(default_factory=dict)


def hold_to_limits(
    cells: list[Row], totals: list[Row], nation: list[Row], options: Options, world: World
) -> Bias:
    """Judge the cells' counts, their preliminary and adjusted estimates, and the areas' totals."""
    add_miscounts(cells, options)
    for cell in cells:
        cell["target"] = _target(cell, options)
        cell["for_parts"] = _for_uneven_parts(cell, options, world)
        cell["for_mortality"] = _for_mortality(cell, options) + cell["for_parts"]
        cell["for_moves"] = _for_own_moves(cell, options) + _for_own_counts(cell, options)
    for area in grouped(cells, "area"):
        _add_for_shared_deaths(area, options)
    # A census rate is for one subgroup, whereas registered deaths may be for all together.
    subgroup = () if options.kind == "registered_deaths" else ("subgroup",)
    for cohort in grouped(cells, "sex", "age_start", *subgroup):
        _add_for_nation(cohort, nation, options)
    rounding = 2.0 if options.method["rounding"] == "whole" else 0.0
    for cell in cells:
        allowed = _noise(cell) + cell["for_mortality"] + cell["for_moves"] + rounding
        cell["allowed"] = allowed * _revival(cell, options)
    total_of = {total["area"]: total for total in totals}
    bias = Bias()
    for area in grouped(cells, "area"):
        for error in (*_cell_errors(area, options), *_total_errors(area, total_of, options)):
            _record(bias, error)
    if bias.outcome == "exact" and any(_error(cell) > _noise(cell) for cell in cells):
        bias.outcome = "within limits"
    return bias


def _record(bias: Bias, found: Error) -> None:
    share = float(found.error / found.limit)
    if share > max([1, *bias.errors.values()]):
        bias.outcome = "wrong"
        bias.detail = f"{found.name}, {found.kind}: {found.error:.6g}, limit {found.limit:.6g}"
    bias.errors[found.kind] = max(share, bias.errors.get(found.kind, 0))


def _cell_errors(cells: list[Row], options: Options) -> Iterator[Error]:
    in_area = sum(cell["allowed"] for cell in cells)
    unmeasured = sum(abs(cell["target"] - cell["true"]["net"]) for cell in cells)
    for cell in cells:
        name = " ".join(cell[key] for key in ("area", "sex", "subgroup", "age"))
        yield Error(COUNTS, name, cell["miscount"], cell["most_miscounted"] + _noise(cell))
        limit = cell["allowed"]
        if "child_woman" in cell["flags"]:
            limit += _for_mothers(cell, cells)
        kind = MOVES if cell["for_moves"] > _noise(cell) else MORTALITY
        yield Error(kind, name, _error(cell), limit)
        # Pro rata multiplies estimates of both signs by a factor that has no bound.
        if options.method["adjustment"] != "pro_rata" or options.setting == "still":
            # Otherwise a cell takes at most the whole gap, which is the sum of the cells' errors.
            error = abs(cell["adjusted_net_migration"] - cell["target"])
            yield Error(ADJUSTED, name, error, limit + in_area + unmeasured)


def _total_errors(cells: list[Row], total_of: dict[str, Row], options: Options) -> Iterator[Error]:
    total = total_of[cells[0]["area"]]
    if total["vital_net_migration"] is None:
        return
    classes = {(cell["sex"], cell["subgroup"]): cell["history"]["net"].sum() for cell in cells}
    limit = EXACT * total["population_end"] + 1e-6
    # Both censuses are then multiplied by factors from the life table, and so are their totals.
    if options.method.get("correct_censuses"):
        limit += sum(cell["most_miscounted"] for cell in cells)
    if options.method["rounding"] == "whole" and options.setting != "still":
        limit += len(classes) / 2
    columns = ["vital_net_migration"]
    columns += ["adjusted_net_migration"] if options.method["adjustment"] != "none" else []
    for column in columns:
        error = abs(total[column] - sum(classes.values()))
        yield Error(TOTALS, f"{total['area']} {column}", error, limit)


def _error(cell: Row) -> float:
    return float(abs(cell["preliminary_net_migration"] - cell["target"]))


def _noise(cell: Row) -> float:
    return EXACT * size(cell) + 1e-6


def _target(cell: Row, options: Options) -> float:
    """What a method measures. By survival, it counts only the movers who outlive the interval."""
    true = cell["true"]
    if options.kind in ("totals", "registered_deaths") or "child_woman" in cell["flags"]:
        return float(true["net"])
    forward = true["end"] - true["survivors"]
    reverse = forward / survival(cell)
    targets = {"forward": forward, "reverse": reverse, "average": (forward + reverse) / 2}
    return float(targets[options.method["direction"]])


def _for_mortality(cell: Row, options: Options) -> float:
    """The people by which approximations of mortality can put a cell off, even if nobody moves."""
    if options.kind == "totals" or "child_woman" in cell["flags"]:
        return 0
    by_deaths = options.kind == "registered_deaths"
    by_table = by_deaths or options.kind in ("life_table", "regional_mortality")
    applies = {
        WITHIN_GROUPS: by_table and options.years % 5,
        FROM_RATES: by_table and options.measure != "Lx",
        DEATHS_BY_AGE: by_deaths and (options.deaths_by_age or options.has_national_deaths),
    }
    dying = 1 - survival(cell)
    limits = (limit for limit, is_met in applies.items() if is_met)
    return size(cell) * sum(min(limit.of_base, limit.of_deaths * dying) for limit in limits)


def _for_uneven_parts(cell: Row, options: Options, world: World) -> float:
    """One rate serves a broad cohort, whose older and younger parts are not mixed as it assumes."""
    lower, upper = cell["age_start"], cell["age_upper"]
    if options.kind == "totals" or not options.uneven or lower >= UNEVEN_BELOW:
        return 0
    # A birthplace's one rate also serves both parts of a cohort that straddles the first census,
    # although its births are all at home, and the others may not be.
    straddles = options.kind == "birthplace" and lower < options.years < upper
    has_parts = upper - lower > 5 or (straddles and options.setting == "moving")
    return size(cell) * SWING * world.survival_spread(lower, upper) if has_parts else 0


def _for_own_counts(cell: Row, options: Options) -> float:
    """The errors that a cell's counts have, times the derivatives of its estimate."""
    if options.kind == "registered_deaths":
        return float(cell["base_error"] + cell["count_error"] / survival(cell) ** 0.5)
    # Each birthplace has its own errors and its own rate, and the sum shows only their balance.
    if options.kind == "birthplace":
        return float(cell["most_miscounted"])
    return float(cell["base_error"] * survival(cell) + cell["count_error"])


def _for_own_moves(cell: Row, options: Options) -> float:
    """The people by which an area's own movers can put a cell off its target."""
    true = cell["true"]
    if "child_woman" in cell["flags"]:
        return float(true["movers"] + true["end"] * rate_of_moving(cell["history"], MOTHERS))
    if options.kind != "registered_deaths":
        return 0
    # With h² = s, one who came on the last day is given (1 - h) / h deaths, and had none. One who
    # came on the first is given 1 - h too few. And (1 - h) / h = (1 - s) / (h + s).
    dying = max(true["movers_deaths"], true["movers"] * (1 - survival(cell)))
    return float(dying / (survival(cell) ** 0.5 + survival(cell)))


def _for_mothers(child: Row, cells: list[Row]) -> float:
    """Children take on the errors of the women, times the children for each woman."""
    women = [
        cell
        for cell in cells
        if (cell["sex"], cell["subgroup"]) == ("female", child["subgroup"])
        and 15 <= cell["age_start"] < 50
    ]
    count = sum(cell["enumerated_population"] for cell in women)
    allowed = sum(cell["allowed"] for cell in women)
    return float(allowed * child["enumerated_population"] / count) if count else 0


def _add_for_shared_deaths(cells: list[Row], options: Options) -> None:
    """A registered total hands each cell a share of the errors in the others' expected deaths."""
    if options.kind != "registered_deaths":
        return
    misplaced = 0.0
    for cell in (cell for cell in cells if "child_woman" not in cell["flags"]):
        half = survival(cell) ** 0.5
        misplaced += _for_own_moves(cell, options) + cell["for_parts"]
        misplaced += (1 - half) * (cell["base_error"] + cell["count_error"] / half)
    for own in grouped(cells, "sex", "subgroup"):
        deaths = sum(cell["deaths"] or 0 for cell in own)
        for cell in own if deaths else ():
            cell["for_moves"] += misplaced * min(1, (cell["deaths"] or 0) / deaths / LEAST_TILT)


def _add_for_nation(cohort: list[Row], nation: list[Row], options: Options) -> None:
    """A national rate, of survival or of coverage, hands every area a share of the others' errors.

    A census rate also takes immigrants to survive, and movers to die as they would have at home.
    """
    has_nation = options.has_national_counts or options.method.get("areas_are_nation")
    if not has_nation or options.kind in ("totals", "life_table", "supplied"):
        return
    in_nation = sum(cell["for_moves"] for cell in cohort)
    if options.has_immigration or options.kind == "regional_mortality":
        in_nation += sum(cell["true"]["movers_deaths"] for cell in cohort)
    if options.has_national_counts:
        in_nation += _national_miscount(cohort, nation)
    people = sum(map(size, cohort))
    for cell in cohort:
        cell["for_moves"] += in_nation * size(cell) / people if people else 0


def _national_miscount(cohort: list[Row], nation: list[Row]) -> float:
    """The nation's counts are regrouped by themselves. Only the sum of the limits is excused."""
    keys = {(cell["sex"], cell["subgroup"], cell["age_start"]) for cell in cohort}
    own = [row for row in nation if (row["sex"], row["subgroup"], row["age_start"]) in keys]
    miscount = sum(
        abs(sum(row[column] or 0 for row in own) - sum(cell["true"][true] for cell in cohort))
        for column, true in (("base_population", "base"), ("enumerated_population", "end"))
    )
    return float(min(miscount, sum(cell["most_miscounted"] for cell in cohort)))


def _revival(cell: Row, options: Options) -> float:
    """The reverse method divides an error by the survival rate, for the movers too."""
    if options.method.get("direction", "forward") == "forward":
        return 1.0
    growth = cell["true"]["end"] / cell["true"]["survivors"] if cell["true"]["survivors"] else 1
    return float(max(growth, 1) / min(survival(cell), cell["survival_rate"] or 1.0))
