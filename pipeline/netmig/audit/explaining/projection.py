"""Explains a projected population: the cell's ratios, its source, and its range."""

from collections.abc import Iterator
from copy import copy
from math import exp

from netmig.ages import ALL_AGES, age_label
from netmig.audit.cell_lookup import choose_cell, find_area
from netmig.audit.explaining.counts import counted_steps
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Working
from netmig.errors import InputError, listing
from netmig.formatting import number as n
from netmig.warehouse.connection import Connection, Row, rows

NO_FORECAST = "This is what happens if the past goes on. It is not a forecast."
_CLASS = ("area", "sex", "subgroup")


def find_projected_cell(
    db: Connection, run_id: int, year: int, area: str, *chosen: str | None
) -> Row:
    """One row of a run's projections, chosen by its age, sex and subgroup."""
    cells = rows(
        db,
        """select * from history.projections where run_id = ? and area = ?
        order by year, age_start, sex, subgroup""",
        [run_id, find_area(db, run_id, area)],
    )
    if not cells:
        raise InputError(
            f"Run {run_id} has no projection. Drop --year, or add [projection] to the study and "
            "run it again."
        )
    years = list(dict.fromkeys(cell["year"] for cell in cells))
    if year not in years:
        raise InputError(f"Run {run_id} has no projection for {year}, only {listing(years)}.")
    cell = choose_cell([cell for cell in cells if cell["year"] == year], *chosen)
    flags = rows(
        db,
        """select flags from estimate.areas where run_id = $run_id and area = $area
        union select flags from estimate.change_ratios where run_id = $run_id and area = $area
            and sex = $sex and subgroup = $subgroup and age_start = $age_start""",
        {key: cell[key] for key in ("run_id", *_CLASS, "age_start")},
    )
    words = {word for row in flags if row["flags"] for word in row["flags"].split(",")}
    return {**cell, "flags": sorted(words)}


def projection_working(trace: Tracer) -> Iterator[Working]:
    """The steps from both censuses to the cell's projected population."""
    cell = trace.cell
    ages = trace.planned("projection_ages", age_start=cell["age_start"])[0]
    counts, ratios = trace.of_cell("projection_cohorts"), trace.of_cell("change_ratios")
    projected = trace.stored("projected_population", *_CLASS, "age_start", "year")[0]
    own = (cell["sex"], cell["age_start"], cell["age_end"] or ALL_AGES.end_key)
    of_children = ages["life_stage"] == "children"
    source_sex = trace.plan.mothers_sex if of_children else cell["sex"]
    source = (source_sex, ages["source_from"], ages["source_to"])

    yield from _counted(trace, "end", "enumerated_population", "Enumerated", *own)
    if of_children:
        yield from _counted(trace, "end", "base_population", "Base (mothers)", *source)
    else:
        yield from _counted(trace, "start", "base_population", "Base (first census)", *own)
    if trace.plan.projection == "damped":
        yield from _damped_ratios(trace, ages["life_stage"], counts, ratios)
    elif ratios["flags"]:
        remark = "That of all areas together, as the cell has no base."
        yield Working("lasting_ratio", "Ratio", ratios["lasting_ratio"], remark=remark)
    else:
        arithmetic = f"{n(counts['enumerated_population'])} / {n(counts['base_population'])}"
        yield Working("lasting_ratio", "Ratio", ratios["lasting_ratio"], arithmetic)

    year = cell["year"] - (0 if of_children else int(trace.plan.years))
    if year == trace.plan.projection_from:
        yield from _counted(trace, "end", "source_population", f"Source in {year}", *source)
    else:
        yield _projected_source(trace, year, projected["source_population"], *source)
    yield from _carried(trace, ages, ratios, projected)
    yield from _range(trace, ages)


def _counted(
    trace: Tracer, census: str, name: str, label: str, sex: str, first: int, last: int
) -> Iterator[Working]:
    """One census's people in the cohorts that have these ages at the second."""
    column = "enumerated_population" if census == "end" else "base_population"
    of_sex = {"sex": sex, "area": trace.cell["area"], "subgroup": trace.cell["subgroup"]}
    stored = trace.stored("projection_cohorts", **of_sex)
    value = sum(row[column] for row in stored if first <= row["age_start"] <= last)
    cohorts = {row["cohort"] for row in trace.planned("ages", census="end")}
    cohorts = {cohort for cohort in cohorts if first <= cohort <= last}
    if name != "enumerated_population" and census == "end":
        label += f", ages {_ages(first, last)}"
    if len(cohorts) == 1:
        yield from counted_steps(_at(trace, sex, first), census, name, label, value)
        return
    # Children may not be among the estimated cohorts, and are never joined in the projection.
    counts = {row["age_start"]: row[column] for row in stored}
    counts |= {row["age_start"]: row[column] for row in trace.stored("cohorts", **of_sex)}
    for cohort in sorted(cohorts):
        yield from counted_steps(
            _at(trace, sex, cohort), census, column, f"  Cohort from age {cohort}", counts[cohort]
        )
    yield Working(name, label, value, " + ".join(n(counts[cohort]) for cohort in sorted(cohorts)))


def _at(trace: Tracer, sex: str, age_start: int) -> Tracer:
    other = copy(trace)
    other.cell = {**trace.cell, "sex": sex, "age_start": age_start}
    return other


def _ages(first: int, last: int) -> str:
    return age_label(first, last)


def _damped_ratios(trace: Tracer, life_stage: str, counts: Row, ratios: Row) -> Iterator[Working]:
    typical, level = ratios["typical_ratio"], ratios["area_level"]
    usual = "Count over base in areas of this size. In all areas together it is "
    usual += f"{n(counts['pooled_ratio'])}."
    if not trace.plan.peer_weight:
        alone = "the area's own" if life_stage == "children" else "that of survival alone"
        usual = f"With no other areas to compare with, it is {alone}."
    yield Working("typical_ratio", "Typical ratio", typical, remark=usual)
    count = n(counts["enumerated_population"])
    expected = f"({n(counts['base_population'])} x {n(typical)} + 100)"
    if life_stage == "children":
        arithmetic = f"{n(typical)} x ({count} + 100) / {expected}"
        yield Working("lasting_ratio", "Ratio", ratios["lasting_ratio"], arithmetic)
        return
    settled = _settled_cells(trace)
    yield Working(
        "area_level",
        "The area's level",
        level,
        f"({n(sum(row['count'] for row in settled))} + 100) / "
        f"({n(sum(row['expected'] for row in settled))} + 100)",
        remark="Its count over what typical ratios give, leaving out children and young adults.",
    )
    if life_stage == "young":
        lasting = f"{n(typical)} x ({count} / {n(level)} + 100) / {expected}"
        yield Working("lasting_ratio", "Lasting ratio", ratios["lasting_ratio"], lasting)
        yield Working("passing_ratio", "Passing ratio", ratios["passing_ratio"], "the area's level")
        return
    starts = [row["age_start"] for row in trace.plan.tables["projection_ages"]]
    place = starts.index(trace.cell["age_start"])
    nearby = [
        (row, "2 x " * (row["age_start"] == starts[place]))
        for row in settled
        if row["sex"] == trace.cell["sex"] and abs(starts.index(row["age_start"]) - place) <= 1
    ]
    found, typically = (
        " + ".join(weight + n(row[key]) for row, weight in nearby) for key in ("count", "expected")
    )
    yield Working("lasting_ratio", "Lasting ratio", ratios["lasting_ratio"], "the typical ratio")
    yield Working(
        "passing_ratio",
        "Passing ratio",
        ratios["passing_ratio"],
        f"({found} + 100 x {n(level)}) / ({typically} + 100)",
        remark="The count over what typical ratios give, in this age group and its neighbours.",
    )


def _settled_cells(trace: Tracer) -> list[Row]:
    return rows(
        trace.db,
        """select sex, age_start, enumerated_population as count,
            base_population * typical_ratio as expected
        from estimate.projection_cohorts
        join estimate.change_ratios using (run_id, area, sex, subgroup, age_start)
        join estimate.projection_ages using (run_id, age_start)
        where run_id = ? and area = ? and subgroup = ? and life_stage = 'settled'
        order by sex, age_start""",
        [trace.cell[key] for key in ("run_id", "area", "subgroup")],
    )


def _projected_source(
    trace: Tracer, year: int, value: float, sex: str, first: int, last: int
) -> Working:
    stored = trace.stored("projected_population", "area", "subgroup", sex=sex, year=year)
    parts = [row["population"] for row in stored if first <= row["age_start"] <= last]
    return Working(
        "source_population",
        f"Source in {year}, ages {_ages(first, last)}",
        value,
        " + ".join(map(n, parts)) if len(parts) > 1 else "",
        remark=f"As projected. Explain those ages with --year {year} to go further back.",
    )


def _carried(trace: Tracer, ages: Row, ratios: Row, projected: Row) -> Iterator[Working]:
    plan, year = trace.plan, projected["year"]
    factors, source = [n(ratios["lasting_ratio"])], n(projected["source_population"])
    if plan.projection == "damped" and ages["life_stage"] != "children":
        power = ages["persistence"] ** ((year - plan.projection_from) / plan.years)
        left = ratios["passing_ratio"] ** power
        arithmetic = f"{n(ratios['passing_ratio'])} to the power {n(power)}"
        yield Working("faded_ratio", f"What is left of it by {year}", left, arithmetic)
        factors.append(n(left))
    if turnover := ratios["turnover"]:
        steady = projected["steady_population"]
        remark = "The source had the area's age structure changed only as that of all areas did."
        yield Working("steady_population", "Steady source", steady, remark=remark)
        remark = "The share that follows the steady source, from how much areas differ at this age."
        yield Working("turnover", "Turnover", turnover, remark=remark)
        source = f"({n(1 - turnover)} x {source} + {n(turnover)} x {n(steady)})"
    factors.append(source)
    if projected["pooling_factor"] != 1:
        remark = "It brings the areas' sum towards the projection of all of them as one."
        yield Working("pooling_factor", "Pooling", projected["pooling_factor"], remark=remark)
        factors.append(n(projected["pooling_factor"]))
    arithmetic = " x ".join(factors) + trace.rounded
    yield Working("population", f"Projected for {year}", projected["population"], arithmetic)


def _range(trace: Tracer, ages: Row) -> Iterator[Working]:
    cell = trace.cell
    decades = (cell["year"] - trace.plan.projection_from) / 10
    shared = ages["shared_error"] * decades ** ages["horizon_power"]
    chance = ages["chance_error"] * (decades / (cell["population"] + 5)) ** 0.5
    spread = exp(shared + chance)
    yield Working(
        "range_factor",
        "Range factor",
        spread,
        f"exp({n(shared)} + {n(chance)})",
        remark="Nine in ten past errors were within it: a part for any size, and one for chance.",
    )
    people = f"({n(cell['population'])} + 5)"
    low = f"{people} / {n(spread)} - 5{trace.rounded}" if cell["population_low"] else ""
    yield Working("population_low", "Low", cell["population_low"], low)
    high = f"{people} x {n(spread)} - 5{trace.rounded}"
    yield Working("population_high", "High", cell["population_high"], high)
