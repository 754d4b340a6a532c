"""Plans how each area's registered deaths reach its cohorts, and the coverage term."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise, product

from netmig.ages import ALL_AGES, UNKNOWN, AgeGroup, age_gaps, edges
from netmig.errors import InputError, listing
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import CohortPlan
from netmig.estimate.plan.deaths.lexis import DyingCohort, LexisShare, LifeLines, Range
from netmig.estimate.plan.deaths.margins import MarginPlan, margins_of
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.events import period_of
from netmig.estimate.plan.inputs import FactClass, StoredInput, StoredInputs
from netmig.estimate.plan.interval import Interval, days, overlap
from netmig.estimate.plan.life_tables import LifeAge, LifeSpan, LifeTablePlan, ages_read, life_spans
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part, Table

METHOD = 'survival = "registered_deaths"'


class DeathPlan(Part):
    """The registered-deaths method, if the study uses it."""

    # What the deaths are classified by.
    deaths_by_age: bool = False
    deaths_by_sex: bool = False
    deaths_by_subgroup: bool = False
    # The same without the help of a fit, as the control totals count them.
    counted_by_sex: bool = False
    counted_by_subgroup: bool = False
    # Whether the nation's change in census coverage is taken out, and for each subgroup apart.
    removes_coverage: bool = False
    coverage_by_subgroup: bool = False
    national_deaths_by_subgroup: bool = False
    dying: Table[DyingCohort] = ()
    lexis: Table[LexisShare] = ()
    # Where the life tables are also read, for children who are not estimated but take deaths.
    life_spans: Table[LifeSpan] = ()
    life_ages: Table[LifeAge] = ()


def plan_deaths(
    design: Design,
    inputs: StoredInputs,
    nation: NationPlan,
    cohorts: CohortPlan,
    life_tables: LifeTablePlan,
    margins: MarginPlan,
) -> DeathPlan:
    """Plan the method, or warn that the deaths have ages which another method leaves unused."""
    counted, log = inputs.get("deaths"), Log()
    if not counted or not design.by_age:
        return DeathPlan()
    deaths = margins_of(counted)
    aged = len(margins.fitted_ages or deaths.ages()) > 1
    if not design.registered_deaths:
        if aged and not design.by_birthplace:
            log.warn(
                f"{deaths.name} has ages at death, and only their sum was used. To take each "
                f"cohort's own deaths, which is more accurate, set {METHOD} under [method]."
            )
        return DeathPlan(messages=tuple(log))
    _require_all_ages(counted)
    if lacking := deaths.ages() and age_gaps(_covered(deaths.ages())):
        log.warn(
            f"{deaths.name} has no deaths at ages {listing(lacking)}. Those ages share what the "
            "totals leave over."
        )
    lines = [LifeLines(cohort, design.years) for cohort in cohorts.groups]
    unestimated = _unestimated_children(design, cohorts)
    spans = []
    if "life_table" in inputs:
        spans = [next(life_spans(cohort, design.years)) for cohort in unestimated]
    elif design.children != "births" and not aged:
        log.warn(
            "With neither births nor a life table, low modern child mortality was assumed (an "
            "infant mortality rate of 6 per 1,000). If it is higher, adults get too many deaths: "
            "give a life_table."
        )
    new_ages = ages_read(spans) - {row.exact_age for row in life_tables.life_ages}
    timings = _fitted_timings(deaths, margins) or (deaths.timings() if aged else [])
    lexis = tuple(_lexis_shares(design, deaths, timings, lines))
    if national := inputs.get("national_deaths"):
        _require_all_ages(national)
        _require_sexes(design, national)
        lexis += tuple(_lexis_shares(design, national, national.timings(), lines))
    removes_coverage, coverage_by_subgroup = _coverage(log, design, inputs, nation)
    if (direction := design.method.direction) != "forward":
        log.warn(
            f'direction = "{direction}" was not used: registered deaths already count '
            "the movers who died. The view sensitivity has each direction by the nation's rates."
        )
    return DeathPlan(
        deaths_by_age=aged,
        deaths_by_sex=design.classes.shared_with(deaths, "sex"),
        deaths_by_subgroup=design.classes.shared_with(deaths, "subgroup"),
        counted_by_sex=design.classes.divides(counted, "sex"),
        counted_by_subgroup=design.classes.divides(counted, "subgroup"),
        removes_coverage=removes_coverage,
        coverage_by_subgroup=coverage_by_subgroup,
        national_deaths_by_subgroup=nation.nation_by_subgroup and _has_nations_subgroups(inputs),
        dying=tuple(_dying(cohorts, lines)),
        lexis=lexis,
        life_spans=tuple(spans),
        life_ages=tuple(map(LifeAge, sorted(new_ages))),
        messages=tuple(log),
    )


def _covered(groups: list[AgeGroup]) -> list[AgeGroup]:
    """The pieces of the ages that some of these groups hold, however they overlap."""
    pieces = (AgeGroup.between(*pair) for pair in pairwise(sorted(edges(groups))))
    return [piece for piece in pieces if any(group.holds(piece) for group in groups)]


def _fitted_timings(deaths: StoredInput, margins: MarginPlan) -> list[FactClass]:
    return [
        deaths.classes[0]._replace(
            age_start=ages.age_start,
            age_end=ages.age_end,
            period_start=period.period_start,
            period_end=period.period_end,
        )
        for ages, period in product(margins.fitted_ages, margins.fitted_periods)
    ]


def _require_all_ages(deaths: StoredInput) -> None:
    """Refuse deaths that lack some ages, unless a total says how many those had."""
    if deaths.ages() and (lacking := age_gaps(deaths.ages())) and not deaths.has_unknown_age:
        raise InputError(
            f"{deaths.name} has no deaths at ages {listing(lacking)}, and "
            f"{METHOD} needs all ages. Add them, or add each area's total at all ages. If the last "
            'age stands for all above it, set last_age = "open" on the input.'
        )


def _require_sexes(design: Design, national: StoredInput) -> None:
    sexes = design.classes.sex
    design.classes.shared_with(national, "sex")
    if len(sexes) == 1 and not design.classes.divides(national, "sex"):
        raise InputError(
            f"The censuses are for {min(sexes)}s only, and {national.name} has no sex. Give it by "
            f"sex, or say that it is for {min(sexes)}s with a constant column (docs/inputs.md)."
        )


def _has_nations_subgroups(inputs: StoredInputs) -> bool:
    """Whether the nation's deaths are by subgroup, which must then be those of its counts."""
    national = inputs.get("national_deaths")
    if not national or not national.labels("subgroup"):
        return False
    counts = (inputs[role] for role in ("national_end", "national_margins_end") if role in inputs)
    subgroups = set().union(*(stored.labels("subgroup") for stored in counts))
    return Classes(set(), subgroups).shared_with(national, "subgroup")


def _unestimated_children(design: Design, cohorts: CohortPlan) -> list[AgeGroup]:
    """Every cohort takes its deaths, so children without a base need theirs expected too."""
    left_out = [cohort for cohort in cohorts.groups if cohort not in cohorts.estimated]
    if age_gaps(cohorts.groups) or any(cohort.start >= design.years for cohort in left_out):
        raise InputError(
            f"Ages {cohorts.ages_left_out} are not estimated, and {METHOD} must share the deaths "
            "among people of all ages. Give those ages in both censuses and in the rates."
        )
    return left_out


def _dying(cohorts: CohortPlan, lines: list[LifeLines]) -> Iterator[DyingCohort]:
    with_base = {row.age_start for row in cohorts.cohorts if row.base_from != "child_woman"}
    for line in lines:
        start = line.cohort.start
        survivals = (line.survival, line.high.survival, line.harsh.survival)
        yield DyingCohort(start, start in with_base, *survivals)


def _lexis_shares(
    design: Design, deaths: StoredInput, timings: list[FactClass], lines: list[LifeLines]
) -> Iterator[LexisShare]:
    interval = design.interval
    per_day = design.years / days(interval.span)
    year_end = _year_end(deaths, interval)
    lines = [replace(line, year_end=year_end) for line in lines]
    for facts in timings:
        period = period_of(facts, interval)
        if not overlap(period, interval.span):
            continue
        first, last = (min(max(day, interval.start), interval.end) for day in period)
        times = ((first - interval.start).days * per_day, (last - interval.start).days * per_day)
        yield from _figure_shares(deaths.role, facts, times, lines)


def _year_end(deaths: StoredInput, interval: Interval) -> float | None:
    """When a year ends, in years from the first census, if ages are those reached by then."""
    aged = [facts for facts in deaths.classes if facts.ages not in (ALL_AGES, UNKNOWN)]
    files = {deaths.files[f.file_number].source.age_at == "year_end": f.file_number for f in aged}
    if len(files) > 1:
        raise InputError(
            f'{deaths.files[files[True]].name} has age_at = "year_end", and '
            f"{deaths.files[files[False]].name} has ages at death. Give them one kind of age."
        )
    if True not in files:
        return None
    # A year of deaths may end on another day than 31 December.
    ends = (span[1] for facts in aged if days(span := period_of(facts, interval)) in (365, 366))
    first = interval.start
    end = next(ends, dt.date(first.year, 1, 1))
    months = end.month - first.month + (end.day - first.day) / 30.4
    return months / 12 % 1


def _figure_shares(
    role: str, facts: FactClass, times: Range, lines: list[LifeLines]
) -> Iterator[LexisShare]:
    group = ALL_AGES if facts.ages == UNKNOWN else facts.ages
    ages = (group.start, group.upper)
    # One year of age in one year goes to its cohorts in fixed shares, whatever their sizes.
    is_square = ages[1] - ages[0] == 1 and times[1] - times[0] < 1.02
    squares = [line.share_of_square(ages, times) if is_square else 0 for line in lines]
    for line, square in zip(lines, squares, strict=True):
        early, late = line.deaths(ages, times)
        if early + late > 0 or square:
            high_early, high_late = line.high.deaths(ages, times)
            harsh_early, harsh_late = line.harsh.deaths(ages, times)
            yield LexisShare(
                role=role,
                age_start=facts.age_start,
                age_end=facts.age_end,
                period_start=facts.period_start,
                period_end=facts.period_end,
                cohort=line.cohort.start,
                with_base=early,
                with_count=late,
                high_with_base=high_early,
                high_with_count=high_late,
                harsh_with_base=harsh_early,
                harsh_with_count=harsh_late,
                fixed_share=square / sum(squares) if is_square else None,
            )


def _coverage(
    log: Log, design: Design, inputs: StoredInputs, nation: NationPlan
) -> tuple[bool, bool]:
    """Whether the change in coverage can be measured, and whether for each subgroup."""
    immigration = inputs.get("immigration")
    is_measured = bool(nation.nation and (immigration or design.nation_is_closed))
    # A profile's split among subgroups is no evidence of where the immigrants are counted.
    observed = not immigration or bool(immigration.labels("subgroup"))
    if not is_measured and design.method.census_error:
        lacking = "the input immigration" if nation.nation else "a nation and its immigration"
        log.warn(
            "Any change in census coverage at each age is counted as migration, since measuring it "
            f"needs {lacking}. If the counts are from a population register, set census_error = 0 "
            "under [method]."
        )
    if is_measured and nation.nation == "components" and "national_deaths" not in inputs:
        log.warn(
            "Without national_deaths, an error in the nation's assumed mortality cannot be told "
            "from a change in census coverage at old ages. Its level was fitted to the national "
            "counts, and those ages' intervals are wider. Give national_deaths under [inputs]."
        )
    if is_measured and not observed and len(design.classes.subgroup) > 1:
        log.warn(
            "All subgroups were given the same change in census coverage, since immigration has no "
            "subgroups. Where theirs differ, some show false out-migration and the others gain it."
        )
    return is_measured, is_measured and nation.nation_by_subgroup and observed
