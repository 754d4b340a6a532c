"""Explains a preliminary estimate: by survival, by birthplace, or from mothers."""

from collections.abc import Iterator

from netmig.audit.explaining.counts import base_steps, counted_steps, revised_steps
from netmig.audit.explaining.rates import survival_steps
from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n

CELL = ("area", "sex", "subgroup", "age_start")


def survival_working(trace: Tracer) -> Iterator[Working]:
    """The steps to the cell's preliminary estimate."""
    cell = trace.cell
    enumerated = counted_steps(
        trace, "end", "enumerated_population", "Enumerated", cell["enumerated_population"]
    )
    if trace.cohort["base_from"] == "child_woman":
        yield from enumerated
        yield from _child_woman(trace)
        return
    yield from base_steps(trace)
    if trace.plan.by_birthplace:
        yield from enumerated
        yield from _birthplaces(trace)
        return
    yield from survival_steps(trace)
    base, rate, count = (
        n(cell[key]) for key in ("base_population", "survival_rate", "enumerated_population")
    )
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        "" if cell["survival_rate"] is None else f"{base} x {rate}{trace.rounded}",
    )
    yield from enumerated
    forward = f"{count} - {n(cell['expected_population'])}"
    reverse = f"{count} / {rate} - {base}" if cell["survival_rate"] else forward
    formulas = {
        "forward": forward,
        "reverse": reverse,
        "average": f"(({forward}) + ({reverse})) / 2",
    }
    direction = trace.plan.asked.direction
    # A whole count less the rounded survivors needs no rounding.
    is_whole = direction == "forward" and float(cell["enumerated_population"]).is_integer()
    yield _preliminary(trace, formulas[direction], is_whole=is_whole)


def _preliminary(trace: Tracer, arithmetic: str, *, is_whole: bool = False) -> Working:
    direction = "" if trace.plan.registered_deaths else f" ({trace.plan.asked.direction})"
    return Working(
        "preliminary_net_migration",
        f"Preliminary{direction}",
        trace.cell["preliminary_net_migration"],
        arithmetic + ("" if is_whole or not arithmetic else trace.rounded),
    )


def _child_woman(trace: Tracer) -> Iterator[Working]:
    cell, row, cohort = trace.cell, trace.of_cell("child_woman_migration"), trace.cohort
    first, last = int(cohort["mothers_from"]), int(cohort["mothers_to"])
    mothers_cohorts = list(range(first, last, 5))
    ages = trace.cohort_ages("end", mothers_cohorts)
    women = trace.local("population_end", "female", cell["subgroup"], ages)
    counted = Working("women", f"Women aged {first}-{last}", row["women"])
    yield from revised_steps(trace, "end", women, counted, cohorts=mothers_cohorts)
    method = "registered_deaths" if trace.plan.registered_deaths else trace.plan.asked.direction
    moved = trace.db.execute(
        f"""select {method}_net_migration from history.sensitivity
        where run_id = ? and area = ? and subgroup = ? and sex = 'female'
            and age_start between ? and ? order by age_start""",
        [cell["run_id"], cell["area"], cell["subgroup"], first, last],
    ).fetchall()
    yield Working(
        "women_net_migration",
        "Their net migration",
        row["women_net_migration"],
        " + ".join(n(people) for (people,) in moved),
    )
    count, mothers = n(cell["enumerated_population"]), row["women_net_migration"]
    arithmetic = f"{n(row['child_share'])} x {count} / {n(row['women'])} x {n(mothers)}"
    yield _preliminary(trace, arithmetic if row["women"] else "")
    yield Working(
        "expected_population",
        "Expected",
        cell["expected_population"],
        f"{count} - {n(cell['preliminary_net_migration'])}",
    )


def _birthplaces(trace: Tracer) -> Iterator[Working]:
    cell, balance = trace.cell, trace.of_cell("birthplace_balances")
    here = trace.stored("birthplace_migration", *CELL)
    at_home = [row for row in here if row["birthplace"] == cell["area"]]
    uses_home = trace.plan.by_age and any(
        row["base_population"] + row["enumerated_population"] for row in at_home
    )
    # The first schema chose for each cell, and later ones choose for the whole area.
    if trace.plan.by_age and trace.has("judged_rates"):
        uses_home = balance["flags"] != "natives_not_counted"
    away = trace.stored("birthplace_migration", *CELL[1:], birthplace=cell["area"])
    natives = at_home if uses_home else [row for row in away if row["area"] != cell["area"]]
    for row in [row for row in here if row not in at_home] + natives:
        yield from survival_steps(
            trace, row["birthplace"] if trace.plan.rates_by_birthplace else "all"
        )
        base, rate, count = (
            n(row[key]) for key in ("base_population", "survival_rate", "enumerated_population")
        )
        forward, reverse = row["forward_net_migration"], row["reverse_net_migration"]
        ahead = f"{count} - {base}" + (f" x {rate}" if row["survival_rate"] is not None else "")
        # A rate of zero revives nobody, and the forward estimate stands in.
        back = f"{count} / {rate} - {base}" if row["survival_rate"] else ahead
        value, arithmetic = {
            "forward": (forward, ahead),
            "reverse": (reverse, back),
            "average": ((forward + reverse) / 2, f"(({ahead}) + ({back})) / 2"),
        }[trace.plan.asked.direction]
        cited = [
            fact
            for census in ("start", "end")
            for fact in trace.facts(
                f"population_{census}",
                cell["sex"],
                cell["subgroup"],
                [row["area"]],
                trace.cohort_ages(census),
            )
            if fact["birthplace"] == row["birthplace"]
        ]
        label = f"Born in {row['birthplace']}, living in {row['area']}"
        yield Working("birthplace_migration", label, value, arithmetic, trace.cite(cited))
    gain, loss = balance["net_in_migration"], balance["net_out_migration"]
    yield Working("net_in_migration", "Net in-migration", gain, "the sum for those born elsewhere")
    yield Working(
        "net_out_migration",
        "Net out-migration",
        loss,
        "the natives' loss at home" if uses_home else "the natives' gain elsewhere",
    )
    yield _preliminary(trace, f"{n(gain)} - {n(loss)}")
    stayed = f"{n(cell['enumerated_population'])} - {n(balance['forward_net_migration'])}"
    yield Working(
        "expected_population", "Expected", cell["expected_population"], stayed + trace.rounded
    )
