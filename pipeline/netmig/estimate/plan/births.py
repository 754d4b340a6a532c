"""Plans the births: their completeness, their sex and subgroup, and the nation's."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import AreaPlan, Geography
from netmig.estimate.plan.classes import PLURAL
from netmig.estimate.plan.cohorts import CHILD_WOMAN, CohortPlan
from netmig.estimate.plan.design import Design
from netmig.estimate.plan.events import BIRTHS, EventPlan
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.nation import NationPlan
from netmig.estimate.plan.part import Log, Part, Table


class Completeness(NamedTuple):
    """The share of a file's births that were registered."""

    role: str
    file_number: int
    completeness: float
    flag: str = "births_completed"


class AreaCompleteness(NamedTuple):
    """The share of an area's births that were registered, and the input's row that says so."""

    member: str
    sex: str
    subgroup: str
    completeness: float
    table_area: str
    table_sex: str
    table_subgroup: str


class BirthPlan(Part):
    """How registered births become the base of the youngest cohorts."""

    # Whether every birth goes to a cell, so that a check can count them.
    uses_all_births: bool
    # Whether births without a subgroup are split by the children that the censuses count.
    splits_births_by_subgroup: bool
    completeness: Table[Completeness]
    area_completeness: Table[AreaCompleteness]


def plan_births(
    design: Design,
    inputs: StoredInputs,
    areas: AreaPlan,
    nation: NationPlan,
    cohorts: CohortPlan,
    events: EventPlan,
) -> BirthPlan:
    """Plan the births of the areas and of the nation."""
    log, for_children = Log(), design.children == "births"
    given = [inputs[role] for role in BIRTHS if role in inputs]
    completeness = tuple(_file_completeness(log, given))
    by_area: Table[AreaCompleteness] = ()
    if table := inputs.get("birth_completeness"):
        by_area = tuple(_area_completeness(log, table, inputs["births"], areas.geography, events))
        log.note(f"Births were divided by their area's completeness in {table.name}.")
    if for_children and nation.nation == "components" and nation.rates == "census":
        _require_national_births(design, inputs)
    if for_children and not design.registered_deaths and nation.rates != "life_table":
        _warn_of_births_kinds(log, inputs, nation)
    splits_by_subgroup = False
    by_subgroup = {"births": design.by_subgroup, "national_births": nation.nation_by_subgroup}
    for births in given if for_children else []:
        role, ratio = births.role, design.method.sex_ratio_at_birth
        if design.by_sex and any(facts.sex == "all" for facts in births.classes):
            log.note(f"{role} have no sex, and were split by a sex ratio at birth of {ratio:g}.")
        if by_subgroup[role] and any(facts.subgroup == "all" for facts in births.classes):
            splits_by_subgroup = True
            log.note(
                f"{role} have no subgroup. Each cohort's were split by its children at the second "
                "census, less the migrants that the next older children suggest. Differences "
                "between the subgroups' migration at those ages are therefore assumed."
            )
    of_everybody = not cohorts.leaves_ages_out and len(design.classes.sex) != 1
    return BirthPlan(
        uses_all_births=for_children and of_everybody,
        splits_births_by_subgroup=splits_by_subgroup,
        completeness=completeness,
        area_completeness=by_area,
        messages=tuple(log),
    )


def _file_completeness(log: Log, given: list[StoredInput]) -> Iterator[Completeness]:
    for births in given:
        for number, file in enumerate(births.files):
            if completeness := file.source.completeness:
                log.note(
                    f"{file.name}: births were divided by {completeness:g}, their registration "
                    "completeness."
                )
                yield Completeness(births.role, number, completeness)


def _area_completeness(
    log: Log, table: StoredInput, births: StoredInput, geography: Geography, events: EventPlan
) -> Iterator[AreaCompleteness]:
    for dimension in ("sex", "subgroup"):
        if table.labels(dimension) and not births.labels(dimension):
            raise InputError(
                f"{table.name} is by {dimension}, and {births.name} is not. Give the births by "
                f"{dimension}, or the completeness of all {PLURAL[dimension]} together."
            )
    sql = "select area, sex, subgroup, value from input.facts where dataset_id = ?"
    given = {row[:3]: row[3] for row in table.db.execute(sql, [table.dataset_id]).fetchall()}
    if unusable := sorted(key[0] for key, share in given.items() if not 0 < share <= 1):
        raise InputError(
            f"{table.name}: the completeness of area {listing(unusable)} is not a share above 0 "
            "and up to 1. For percentages, set unit = 0.01."
        )
    lacking = set()
    renumbered = _renumbered_codes(log, table, births, geography)
    ignored = {row.member for row in events.ignored}
    for sex, subgroup in births.pairs():
        for code in sorted(births.areas - ignored):
            areas = renumbered.get(code, [code, geography.merged.get(code, code)])
            keys = product(areas, (sex, "all"), (subgroup, "all"))
            if key := next((key for key in keys if key in given), None):
                yield AreaCompleteness(code, sex, subgroup, given[key], *key)
            else:
                lacking.add(code)
    if lacking and not all(file.source.completeness for file in births.files):
        raise InputError(
            f"{table.name} has no completeness for the births of area {listing(sorted(lacking))}. "
            f"Add it, or give {births.name} a `completeness` for the areas that have none."
        )


def _renumbered_codes(
    log: Log, table: StoredInput, births: StoredInput, geography: Geography
) -> dict[str, list[str]]:
    """The table's codes for the births of each area that took or gave up a reused code."""
    touched = {row.area for row in geography.reused.meanings}
    earlier = geography.reused.earlier_in(log, table, table.areas) | geography.reused.retired
    covers = {
        code: set(geography.areas_of(START if code in earlier else END, code))
        for code in sorted(table.areas)
    }
    codes_of = defaultdict(list)
    for code, covered in covers.items():
        for area in covered:
            codes_of[area].append(code)
    found = {}
    for code in births.areas:
        if touched.intersection(areas := geography.areas_of("births", code)):
            fitting = [other for other in codes_of[areas[0]] if covers[other].issuperset(areas)]
            # Of several parts of one area, none can stand for another.
            found[code] = fitting if len(fitting) == 1 else [c for c in fitting if c == code]
    return found


def _require_national_births(design: Design, inputs: StoredInputs) -> None:
    if "national_births" not in inputs:
        remedy = 'children = "none" and adjustment = "none", which leaves the children out'
        if "female" in design.classes.sex and design.years in CHILD_WOMAN:
            remedy = 'children = "child_woman"'
        raise InputError(
            "The children's survival rates need national_births under [inputs], beside "
            f"national_start and national_end. Add it, or set {remedy}."
        )
    for dimension in ("sex", "subgroup"):
        design.classes.shared_with(inputs["national_births"], dimension, more=True)


def _warn_of_births_kinds(log: Log, inputs: StoredInputs, nation: NationPlan) -> None:
    """Registered births need rates for registered births, and adjusted ones for adjusted."""
    births = inputs["births"]
    rated = inputs.get("survival_rates" if nation.rates == "supplied" else "national_births")
    if not rated:
        return
    own = ["adjusted"] if "birth_completeness" in inputs else _births_kinds(births)
    is_completed = "birth_completeness" in inputs or births.option("completeness")
    theirs = _births_kinds(rated)
    if not theirs and is_completed and nation.rates == "census":
        theirs = ["registered"]
    if own and theirs and own != theirs:
        log.warn(
            f"The births are {listing(own)} but the survival rates are for {listing(theirs)} "
            "births, which biases the children's estimates. Give the registered ones a "
            "`completeness`, or use rates for the same kind of births."
        )
    elif theirs and not own:
        log.warn(
            f"The survival rates are for {listing(theirs)} births, and {births.name} "
            "does not say which kind it has. Set its births_kind."
        )


def _births_kinds(stored: StoredInput) -> list[str]:
    kinds = {"adjusted" if f.source.completeness else f.source.births_kind for f in stored.files}
    return sorted(kind for kind in kinds if kind)
