"""Plans what is done to the census counts: unknown ages, and the nation's consistency check."""

from netmig.ages import OPEN, UNKNOWN_AGE, edges, open_age
from netmig.errors import InputError, listing
from netmig.estimate.plan.cohorts import CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.inputs import END, NATION, START, StoredInputs, ages_of, by_area
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part


class CensusPlan(Part):
    """How the counts are checked and revised before cohorts are formed."""

    # What is done with people of unknown age, where there are any.
    prorates_unknown_age: bool = False
    ignores_unknown_age: bool = False
    # The open group of the consistency check, where the inputs allow one, and its groups' width.
    consistency_open_age: int | None = None
    consistency_width: int = 5


def plan_censuses(
    design: Design, inputs: StoredInputs, nation: NationPlan, cohorts: CohortPlan
) -> CensusPlan:
    """Plan both, for a study by age."""
    if not design.by_age:
        return CensusPlan()
    log = Log()
    oldest, width = _consistency_groups(log, design, inputs, nation, cohorts)
    unknown = [
        f"{stored.name} ({stored.total('age_start', [UNKNOWN_AGE]):,.0f})"
        for role in (START, END, "national_start", "national_end")
        if (stored := inputs.get(role)) and stored.has_unknown_age
    ]
    prorated = design.method.unknown_age == "prorate"
    if unknown:
        done = "prorated" if prorated else "left out of the cohorts"
        log.note(f"People of unknown age in {listing(dict.fromkeys(unknown))} were {done}.")
    return CensusPlan(
        prorates_unknown_age=bool(unknown) and prorated,
        ignores_unknown_age=bool(unknown) and not prorated,
        consistency_open_age=oldest,
        consistency_width=width,
        messages=tuple(log),
    )


def _consistency_groups(
    log: Log, design: Design, inputs: StoredInputs, nation: NationPlan, cohorts: CohortPlan
) -> tuple[int | None, int]:
    """The check's open age, if the inputs allow a check, and its groups' width: five, or ten."""
    stored = inputs.get("life_table")
    table = by_area(stored.classes, NATION).get(NATION, []) if stored else []
    counted = [edges(groups) for pair in cohorts.census_grids for groups in pair]
    if "immigration" in inputs:
        counted.append(edges(cohorts.groups))
    highest = min(
        *(max(known - {OPEN}) for known in counted),
        open_age(ages_of(table)),
        design.method.open_age or OPEN,
    )
    asked = design.method.consistency_groups
    widths = [
        width
        for width in ([asked] if asked else [5, 10])
        if highest >= 2 * width
        and all(known >= {*range(0, int(highest) + 1, width), OPEN} for known in counted)
    ]
    needs = {
        "a national life table with Lx, qx or mx": any(
            facts.measure in ("Lx", "qx", "mx") for facts in table
        ),
        "a nation (areas_are_nation, or national_start and national_end)": nation.nation,
        f"age groups of {asked or '5 or 10'} years from birth to an open group": widths,
    }
    if lacking := " and ".join(need for need, met in needs.items() if not met):
        if design.method.correct_censuses or asked:
            option = "correct_censuses" if design.method.correct_censuses else "consistency_groups"
            raise InputError(f"{option} needs {lacking}. Give that, or drop {option}.")
        if stored:
            log.note(f"There is no consistency check, which needs {lacking}.")
        return None, CensusPlan.consistency_width
    width = widths[0]
    if design.method.correct_censuses and design.years != width:
        remedy = "set consistency_groups = 10, which follows each cohort, or " * (
            design.years == 10
        )
        log.warn(
            "correct_censuses mistakes differences in cohort size for census errors where, as "
            f"here, the censuses are {design.years:g} years apart and the age groups {width} years "
            "wide. Waves of births then show as migration. Unless births were steady, "
            f"{remedy}drop the option."
        )
    return int(highest // width * width), width
