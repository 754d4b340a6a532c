"""Plans which part of a life table each sex and subgroup takes, and the ages to read it at."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from netmig.ages import AgeGroup, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.areas.life_tables import AreaLifeTable, assign_life_tables
from netmig.estimate.plan.censuses import CensusPlan
from netmig.estimate.plan.classes import Classes, spelling
from netmig.estimate.plan.cohorts import LAST_AGE, CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import (
    NATION,
    FactClass,
    StoredInput,
    StoredInputs,
    ages_of,
    by_area,
    labels_of,
)
from netmig.estimate.plan.nation import NationPlan, require_interval
from netmig.estimate.plan.part import Log, Part, Table

# No life table has a smaller share than this alive in its first age group.
FEWEST_ALIVE = 0.4


class LifeClass(NamedTuple):
    """A part of a life table that a sex and subgroup takes, with its weight."""

    life_table: str
    sex: str
    subgroup: str
    table_sex: str
    table_subgroup: str
    weight: float


class LifeSpan(NamedTuple):
    """The exact ages of a cohort before or after the interval, or of those born in it."""

    cohort: int
    part: str
    lower_age: float
    upper_age: float | None


class LifeAge(NamedTuple):
    """An exact age that the life tables are read at."""

    exact_age: float


class Radix(NamedTuple):
    """The radix that the study states for a file."""

    file_number: int
    radix: float | None


class LifeTablePlan(Part):
    """The use of the life tables, if the study has any."""

    # The subgroups whose survival rates all come from the total population's table.
    pooled_subgroups: tuple[str, ...] = ()
    life_tables: Table[AreaLifeTable] = ()
    life_classes: Table[LifeClass] = ()
    life_spans: Table[LifeSpan] = ()
    life_ages: Table[LifeAge] = ()
    radixes: Table[Radix] = ()


def plan_life_tables(
    design: Design,
    inputs: StoredInputs,
    areas: AreaPlan,
    nation: NationPlan,
    cohorts: CohortPlan,
    censuses: CensusPlan,
) -> LifeTablePlan:
    """Plan the tables' use. Only those that some area takes are worked out."""
    if not (stored := inputs.get("life_table")):
        return LifeTablePlan()
    log, tables = Log(), by_area(stored.classes, NATION)
    assigned = assign_life_tables(log, design, inputs, set(tables), areas)
    classes: list[LifeClass] = []
    pooled: set[str] = set()
    for name in sorted(tables.keys() & {NATION, *(row.life_table for row in assigned)}):
        own = list(_life_classes(log, design, nation, stored, name, tables[name]))
        on_total = labels_of((row for row in own if row.table_subgroup == "all"), "subgroup")
        _report_on_total(log, design.classes, stored, tables[name], on_total)
        if len(on_total) > 1 and design.method.survival == "life_table":
            pooled |= on_total
        if design.needs_life_table and design.children == "births":
            _require_radix(stored, tables[name])
        if design.needs_life_table and cohorts.estimated[-1].is_open:
            _require_last_ages(stored, tables[name])
        classes += own
    if any(facts.measure == "survival_rate" for facts in stored.classes):
        require_interval(design, stored)
        if not stored.option("years") and design.years != 5:
            log.warn(
                f"The survival rates in {stored.name} were assumed to be over {design.years:g} "
                "years, though a life table's are usually over five. Say which with `years`."
            )
    spans = [span for cohort in cohorts.estimated for span in life_spans(cohort, design.years)]
    ages = ages_read(spans)
    if censuses.consistency_open_age:
        ages |= set(range(0, censuses.consistency_open_age + 2 * censuses.consistency_width, 5))
    return LifeTablePlan(
        pooled_subgroups=tuple(sorted(pooled)),
        life_tables=tuple(assigned),
        life_classes=tuple(classes),
        life_spans=tuple(spans),
        life_ages=tuple(map(LifeAge, sorted(ages))),
        radixes=tuple(Radix(n, file.source.radix) for n, file in enumerate(stored.files)),
        messages=tuple(log),
    )


def life_spans(cohort: AgeGroup, years: float) -> Iterator[LifeSpan]:
    """The ages whose years lived give a cohort's survival over the interval."""
    lower, upper = cohort.start, cohort.upper
    if lower < years:
        yield LifeSpan(lower, "born", lower, min(upper, years))
    if upper > years:
        yield LifeSpan(lower, "after", max(lower, years), None if cohort.is_open else upper)
        upper_before = None if cohort.is_open else round(upper - years, 6)
        yield LifeSpan(lower, "before", round(max(lower - years, 0), 6), upper_before)


def ages_read(spans: Iterable[LifeSpan]) -> set[float]:
    """The exact ages at the ends of some spans."""
    return {age for span in spans for age in (span.lower_age, span.upper_age) if age is not None}


def _life_classes(
    log: Log,
    design: Design,
    nation: NationPlan,
    stored: StoredInput,
    name: str,
    table: list[FactClass],
) -> Iterator[LifeClass]:
    pairs = design.classes.pairs()
    has_total = any(facts.subgroup == "all" for facts in table)
    if design.by_subgroup and has_total and not nation.nation_by_subgroup:
        pairs += [(sex, "all") for sex in sorted(design.classes.sex) or ["all"]]
    for sex, subgroup in pairs:
        taken = _subgroup_taken(log, stored, table, subgroup)
        own = [facts for facts in table if facts.subgroup == taken]
        for table_sex, weight in _sexes_taken(log, design, stored, own, sex).items():
            yield LifeClass(name, sex, subgroup, table_sex, taken, weight)


def _report_on_total(
    log: Log, classes: Classes, stored: StoredInput, table: list[FactClass], on_total: set[str]
) -> None:
    if on_total and labels_of(table, "subgroup"):
        taken_total = (
            f"{stored.name} has no table for {listing(sorted(on_total))}, so the total "
            "population's was used."
        )
        wanted = set(map(spelling, classes.subgroup))
        spare = sorted(n for n in labels_of(table, "subgroup") if spelling(n) not in wanted)
        # Nobody publishes a table for "other".
        if spare and set(map(spelling, on_total)) != {"other"}:
            log.warn(
                f"{taken_total} If one of its unused tables ({listing(spare)}) is for the same "
                "people, rename that with `labels`."
            )
        else:
            log.note(taken_total)
    elif len(on_total) > 1:
        log.warn("The same life table was used for all subgroups.")


def _subgroup_taken(log: Log, stored: StoredInput, table: list[FactClass], subgroup: str) -> str:
    """A subgroup takes its own table, however that is spelt, or else the total population's."""
    given = sorted({facts.subgroup for facts in table})
    alike = [name for name in given if spelling(name) == spelling(subgroup)]
    if taken := next((name for name in (subgroup, *alike, "all") if name in given), None):
        return taken
    if subgroup == "all" and len(given) == 1:
        log.warn(
            f"The life table in {stored.name} is for '{given[0]}', and the censuses name no "
            "subgroup. They were assumed to be for the same population."
        )
        return given[0]
    wanted = "the total population" if subgroup == "all" else f"subgroup '{subgroup}'"
    remedy = (
        "Add it, or if the censuses are of one of these, choose that one with `where`."
        if subgroup == "all"
        else "Add it or the total population's, or give its name to one of these with `labels`."
    )
    raise InputError(
        f"{stored.place(table[0])}: there is no life table for {wanted}, only for "
        f"{listing(given)}. {remedy}"
    )


def _sexes_taken(
    log: Log, design: Design, stored: StoredInput, table: list[FactClass], sex: str
) -> dict[str, float]:
    given = {facts.sex for facts in table}
    if sex in given:
        return {sex: 1.0}
    if "all" in given:
        if len(design.classes.sex) > 1 or len(given) > 1:
            log.warn("The same life table was used for both sexes.")
        return {"all": 1.0}
    if len(given) == 2 and all(facts.measure != "survival_rate" for facts in table):
        ratio = design.method.sex_ratio_at_birth
        return {"male": ratio / (1 + ratio), "female": 1 / (1 + ratio)}
    wanted = "both sexes together" if sex == "all" else f"{sex}s"
    raise InputError(
        f"{stored.place(table[0])}: there is no life table for {wanted}, only for "
        f"{listing(f'{name}s' for name in sorted(given))}. Add the missing table."
    )


def _require_radix(stored: StoredInput, table: list[FactClass]) -> None:
    if any(facts.measure == "lx" and facts.age_start == 0 for facts in table):
        return
    for facts in table:
        if facts.measure != "Lx" or facts.age_start != 0 or facts.age_end is None:
            continue
        alive = stored.value(facts) / (facts.age_end + 1)
        radix = stored.files[facts.file_number].source.radix
        if not radix or not FEWEST_ALIVE * radix <= alive <= radix:
            likely = 10 ** math.ceil(math.log10(alive)) if alive > 0 else 100_000
            raise InputError(
                f"{stored.place(facts)}: survival from birth needs the table's radix"
                f"{f', which cannot be {radix:g}' if radix else ''}. Add the column lx, or give "
                f"the input a radix: this figure suggests radix = {likely}."
            )


def _require_last_ages(stored: StoredInput, table: list[FactClass]) -> None:
    lived = ages_of(facts for facts in table if facts.measure in ("Lx", "qx", "mx"))
    if lived and max(edges(lived)) < LAST_AGE:
        raise InputError(
            f"{stored.name} ends at ages {lived[-1]}, and the open group's survival "
            f"needs all ages. If its last row means {lived[-1].start} and over, set "
            'last_age = "open" on it, and if not, add the older ages.'
        )
