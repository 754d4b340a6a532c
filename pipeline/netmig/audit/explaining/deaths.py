"""Explains a preliminary estimate by registered deaths."""

from collections.abc import Iterator

from netmig.audit.explaining.counts import base_steps, counted_steps
from netmig.audit.explaining.migration import survival_working
from netmig.audit.explaining.nation import immigration_step
from netmig.audit.explaining.rates import life_table_steps, survival_steps
from netmig.audit.explaining.tracing import Tracer, scaled
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n
from netmig.warehouse.connection import Row, rows, scalar

_BY_AGE = (
    "Each figure is shared among the cohorts that had its ages in its period, by the deaths that "
    "each expects there. What a total leaves over goes to the ages that were withheld."
)


def deaths_working(trace: Tracer) -> Iterator[Working]:
    """The steps to the cell's preliminary estimate."""
    cell = trace.cell
    if trace.cohort["base_from"] == "child_woman":
        yield from survival_working(trace)
        return
    base, count = n(cell["base_population"]), n(cell["enumerated_population"])
    yield from base_steps(trace)
    yield from counted_steps(
        trace, "end", "enumerated_population", "Enumerated", cell["enumerated_population"]
    )
    assumed = trace.replayed("expected_deaths")
    (totals,) = trace.stored(
        "death_totals", "area", sex=assumed["deaths_sex"], subgroup=assumed["deaths_subgroup"]
    )
    yield from _expected(trace, assumed["survival_rate"], totals["national_scale"])
    yield from [_by_age(trace)] if trace.plan.deaths_by_age else _by_total(trace, assumed, totals)
    arithmetic = f"{count} - {base} + {n(cell['deaths'])}"
    if trace.plan.removes_coverage:
        yield from _coverage(trace)
        arithmetic += f" - {n(cell['coverage_change'])}"
    moved = cell["preliminary_net_migration"]
    yield Working("preliminary_net_migration", "Preliminary", moved, arithmetic + trace.rounded)
    step = Working("expected_population", "Expected", cell["expected_population"])
    if "expected_below_zero" in cell["flags"]:
        step.remark = f"{count} - {n(moved)} is below zero."
    else:
        step.arithmetic = f"{count} - {n(moved)}"
    yield step


def _expected(trace: Tracer, survival: float, scale: float) -> Iterator[Working]:
    cell = trace.cell
    base, count = n(cell["base_population"]), n(cell["enumerated_population"])
    if trace.plan.rests_on_national_rates:
        yield from survival_steps(trace, name="national_survival_rate")
    else:
        yield from life_table_steps(trace, "life_table_rate", survival)
    arithmetic = base
    if (survival or 0) > 0:
        half = survival**0.5
        remark = "The square root of that rate, which is taken as at most 1."
        yield Working("half_survival", "Survival over half the time", half, remark=remark)
        arithmetic = f"(1 - {half:.12f}) x ({base} + {count} / {half:.12f})"
    step = Working("expected_deaths", "Deaths expected", None, arithmetic)
    step.value = trace.of_cell_id("cohort_deaths")["expected_deaths"]
    step.remark = "Movers are included."
    if scale != 1:
        step.arithmetic += f" x {n(scale)}"
        step.remark += " The last factor brings all areas to the nation's registered deaths."
    yield step


def _by_total(trace: Tracer, assumed: Row, totals: Row) -> Iterator[Working]:
    found = trace.local("deaths", totals["sex"], totals["subgroup"])
    cited = trace.cite(trace.in_interval(found, of_cohort=False))
    registered, excess = n(totals["deaths"]), totals["excess"]
    yield Working("registered_deaths", "Registered, all ages", totals["deaths"], inputs=cited)
    yield Working("all_expected_deaths", "Expected, all ages", totals["expected_deaths"])
    step = Working("cohort_deaths", "Deaths in this cell", trace.cell["deaths"])
    if excess is not None:
        yield Working(
            "excess",
            "Local excess",
            excess,
            f"({registered} - {n(totals['expected_deaths'])}) / {n(totals['tilted_deaths'])}",
            remark="The divisor is the deaths expected at each age times its tilt, summed.",
        )
    if excess is not None and excess >= -1:
        expected = trace.of_cell_id("cohort_deaths")["expected_deaths"]
        step.arithmetic = f"{n(expected)} x (1 + {n(assumed['tilt'])} x {n(excess)})"
        step.remark = f"Local mortality tells less with age: the tilt here is {n(assumed['tilt'])}."
    elif totals["deaths"]:
        own = trace.replayed("tilted_cells")
        sql = "select sum(weight) from tilted_cells where total_id = ?"
        share = own["weight"] / scalar(trace.db, sql, [own["total_id"]])
        step.arithmetic = f"{registered} x {n(share)}"
        step.remark = (
            "No deaths are expected, so the share is that of the people."
            if excess is None
            else "The share is that of expected deaths x (1 + tilt x excess), none below zero."
        )
    yield step


def _by_age(trace: Tracer) -> Working:
    cell = trace.cell
    shares = rows(
        trace.db,
        """select given_sex, given_subgroup, given_age, given_period::varchar as period,
            sum(share) as share
        from death_shares where cell_id = ? group by all""",
        [trace.of_cell("cohorts")["cell_id"]],
    )
    share_of = {tuple(row.values())[:4]: row["share"] for row in shares}

    def share(fact: Row) -> float:
        sex, subgroup = ("all" if cell[key] == "all" else fact[key] for key in ("sex", "subgroup"))
        return float(share_of.get((sex, subgroup, fact["age_start"], fact["period_start"]), 0))

    found = trace.in_interval(trace.local("deaths", cell["sex"], cell["subgroup"]), of_cohort=False)
    cited = trace.cite(scaled(found, share))
    return Working("cohort_deaths", "Deaths in this cell", cell["deaths"], "", cited, _BY_AGE)


def _coverage(trace: Tracer) -> Iterator[Working]:
    cell, plan = trace.cell, trace.plan
    subgroup = cell["subgroup"] if plan.coverage_by_subgroup else "all"
    (nation,) = trace.stored("coverage_changes", "sex", "age_start", subgroup=subgroup)
    count, base, deaths, arrived = (
        n(nation[key])
        for key in ("enumerated_population", "base_population", "deaths", "net_immigration")
    )
    if plan.immigration:
        yield immigration_step(trace, nation["net_immigration"], subgroup)
    whose = "the sums over all areas" if plan.nation == "areas" else "with its expected deaths"
    pooled = " Subgroups are pooled." * (subgroup != cell["subgroup"])
    yield Working(
        "national_coverage_change",
        "Nation's change in coverage",
        nation["coverage_change"],
        f"{count} - {base} + {deaths} - {arrived}",
        remark=f"Its count less its base, plus deaths, less immigration ({whose}).{pooled}",
    )
    share = f"{n(nation['coverage_change'])} x {n(cell['enumerated_population'])} / {count}"
    yield Working(
        "coverage_change",
        "This cell's share",
        cell["coverage_change"],
        share if nation["enumerated_population"] else "",
    )
