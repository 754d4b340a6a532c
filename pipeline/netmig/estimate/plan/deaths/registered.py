"""Plans how each area's registered deaths reach its cohorts, and the coverage term."""

import math
from itertools import pairwise

from netmig.errors import InputError, listing
from netmig.estimate.plan.classes import Classes
from netmig.estimate.plan.cohorts import Cohort, bounds
from netmig.estimate.plan.deaths.lexis import LifeLines, Range
from netmig.estimate.plan.events import period_of, timings
from netmig.estimate.plan.interval import Interval, days, overlap
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import AgeGroup, FactClass, Shape, age_label
from netmig.ingest.contract import UNKNOWN_AGE

METHOD = 'survival = "registered_deaths"'


def plan_deaths(
    plan: Plan,
    inputs: dict[str, Shape],
    classes: Classes,
    interval: Interval,
    cohorts: list[Cohort],
) -> None:
    """Plan the method, or warn that the deaths have ages which another method leaves unused."""
    deaths = inputs.get("deaths")
    if not deaths or not plan.by_age:
        return
    aged = len(deaths.ages()) > 1
    if not plan.registered_deaths:
        if aged and not plan.by_birthplace:
            plan.warnings.append(
                f"{deaths.name} has ages at death, and only their sum was used. To take each "
                f"cohort's own deaths, which is more accurate, set {METHOD} under [method]."
            )
        return
    plan.deaths_by_age = aged
    plan.deaths_by_sex, plan.deaths_by_subgroup = (
        classes.shared_with(deaths, name) and all(getattr(f, name) != "all" for f in deaths.classes)
        for name in ("sex", "subgroup")
    )
    lines = [LifeLines(cohort, plan.years) for cohort in cohorts]
    _plan_cohorts(plan, lines, "life_table" in inputs)
    if aged:
        _plan_lexis(plan, deaths, interval, lines)
    _plan_coverage(plan, inputs)
    if plan.asked.direction != "forward":
        plan.warnings.append(
            f'direction = "{plan.asked.direction}" was not used: registered deaths already count '
            "the movers who died. The view sensitivity has each direction by the nation's rates."
        )


def lacking_ages(deaths: Shape) -> list[AgeGroup]:
    """The ages that an input of deaths by age has no group for."""
    ends = [0, *(age for group in deaths.ages() for age in bounds(group)), math.inf]
    gaps = [(a, b) for a, b in list(pairwise(ends))[::2] if a < b] if deaths.ages() else []
    return [Cohort(int(lower), upper).group for lower, upper in gaps]


def require_all_ages(deaths: Shape) -> None:
    """Refuse deaths that lack some ages, unless a total says how many those had."""
    lacking = lacking_ages(deaths)
    if lacking and not any(facts.age_start == UNKNOWN_AGE for facts in deaths.classes):
        raise InputError(
            f"{deaths.name} has no deaths at ages {listing(age_label(*g) for g in lacking)}, and "
            f"{METHOD} needs all ages. Add them, or add each area's total at all ages. If the last "
            'age stands for all above it, set last_age = "open" on the input.'
        )


def _plan_cohorts(plan: Plan, lines: list[LifeLines], has_life_table: bool) -> None:
    """Every cohort takes its deaths, so children without a base need theirs expected too."""
    base_from = {row["age_start"]: row["base_from"] for row in plan.tables["cohorts"]}
    ends = [line.cohort.lower for line in lines[:1]] + [line.cohort.upper for line in lines[-1:]]
    unborn = [x.cohort for x in lines if x.cohort.lower not in base_from]
    if ends != [0, math.inf] or any(cohort.lower >= plan.years for cohort in unborn):
        raise InputError(
            f"Ages {plan.ages_left_out} are not estimated, and {METHOD} must share the deaths "
            "among people of all ages. Give those ages in both censuses and in the rates."
        )
    for line in lines:
        has_base = base_from.get(line.cohort.lower) not in (None, "child_woman")
        plan.add(
            "dying",
            cohort=line.cohort.lower,
            has_base=has_base,
            usual_survival=line.survival,
            harsh_survival=line.harsh.survival,
        )
    for cohort in unborn if has_life_table else []:
        upper = min(cohort.upper, plan.years)
        plan.add(
            "life_spans", cohort=cohort.lower, part="born", lower_age=cohort.lower, upper_age=upper
        )
        known = {row["exact_age"] for row in plan.tables["life_ages"]}
        plan.tables["life_ages"] += [{"exact_age": age} for age in {cohort.lower, upper} - known]
    if plan.children != "births" and not has_life_table and not plan.deaths_by_age:
        plan.warnings.append(
            "With neither births nor a life table, children were taken to die at a low modern rate "
            "(6 infants in 1,000). If more die, adults get too many deaths: give a life_table."
        )


def _plan_lexis(plan: Plan, deaths: Shape, interval: Interval, lines: list[LifeLines]) -> None:
    per_day = plan.years / days(interval.span)
    lacking = lacking_ages(deaths)
    for facts in timings(deaths):
        period = period_of(facts, interval)
        if not overlap(period, interval.span):
            continue
        first, last = (min(max(day, interval.start), interval.end) for day in period)
        times = ((first - interval.start).days * per_day, (last - interval.start).days * per_day)
        _add_figure(plan, facts, times, lines, is_lacking=False)
        for start, end in lacking if facts.age_start == UNKNOWN_AGE else []:
            _add_figure(
                plan, facts._replace(age_start=start, age_end=end), times, lines, is_lacking=True
            )
    if lacking:
        plan.warnings.append(
            f"{deaths.name} has no deaths at ages {listing(age_label(*g) for g in lacking)}. They "
            "took their share of the deaths that have no age."
        )


def _add_figure(
    plan: Plan, facts: FactClass, times: Range, lines: list[LifeLines], *, is_lacking: bool
) -> None:
    known = facts.age_start not in (None, UNKNOWN_AGE)
    ages = bounds((facts.age_start or 0, facts.age_end)) if known else (0, math.inf)
    # One year of age in one year goes to its cohorts by area alone: half to each.
    is_square = ages[1] - ages[0] == 1 and times[1] - times[0] < 1.02
    squares = [line.share_of_square(ages, times) if is_square else 0 for line in lines]
    for line, square in zip(lines, squares, strict=True):
        early, late = line.deaths(ages, times)
        if early + late > 0 or square:
            harsh_early, harsh_late = line.harsh.deaths(ages, times)
            plan.add(
                "lexis",
                age_start=facts.age_start,
                age_end=facts.age_end,
                period_start=facts.period_start,
                period_end=facts.period_end,
                is_lacking=is_lacking,
                cohort=line.cohort.lower,
                with_base=early,
                with_count=late,
                harsh_with_base=harsh_early,
                harsh_with_count=harsh_late,
                fixed_share=square / sum(squares) if is_square else None,
            )


def _plan_coverage(plan: Plan, inputs: dict[str, Shape]) -> None:
    immigration = inputs.get("immigration")
    is_closed = plan.asked.national_population != "all" or bool(plan.asked.native_birthplaces)
    plan.removes_coverage = bool(plan.nation and (immigration or is_closed))
    # A profile's split among subgroups is no evidence of where the immigrants are counted.
    observed = not immigration or bool(immigration.labels("subgroup"))
    plan.coverage_by_subgroup = plan.removes_coverage and plan.nation_by_subgroup and observed
    if not plan.removes_coverage and plan.asked.census_error:
        lacking = "the input immigration" if plan.nation else "a nation and its immigration"
        plan.warnings.append(
            "Any change in how completely the censuses count each age is taken for migration, "
            f"since it takes {lacking} to measure it. If the counts are from a population "
            "register, set census_error = 0 under [method]."
        )
