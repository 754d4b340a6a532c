"""Plans which life table each area and class takes, and the ages to read it at."""

import math
from collections import defaultdict

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.common_areas import Geography
from netmig.estimate.plan.classes import Classes, spelling
from netmig.estimate.plan.cohorts import LAST_AGE, bounds, edges
from netmig.estimate.plan.model import Plan
from netmig.estimate.plan.shape import (
    END,
    START,
    FactClass,
    Shape,
    age_label,
    ages_of,
    by_area,
    labels_of,
)

NATION = "nation"
# An interval that is written to one decimal is this near to the true one.
SAME_YEARS = 0.05
# No life table has a smaller share than this alive in its first age group.
FEWEST_ALIVE = 0.4


def estimate_needs_life_table(plan: Plan) -> bool:
    """Whether the estimates rest on it, rather than only the comparisons."""
    return bool(
        plan.asked.survival == "life_table"
        or plan.registered_deaths
        or plan.asked.regional_mortality
        or plan.adjustment == "deaths"
    )


def highest_open_age(shape: Shape) -> float:
    """The oldest open group that all the tables give survival into."""
    return min((start for start, end in shape.ages() if end is None), default=math.inf)


def require_interval(plan: Plan, shape: Shape) -> None:
    """Refuse ready rates of survival that are stated to be over another interval."""
    for years in sorted(shape.option("years")):
        if min(abs(years - plan.years), abs(years - plan.exact_years)) > SAME_YEARS:
            raise InputError(
                f"{shape.name} has rates of survival over {years:g} years, and the censuses are "
                f"{round(plan.years, 2):g} apart. Give rates for that interval, or a life table "
                "with Lx, qx or mx."
            )


def plan_life_tables(
    plan: Plan, inputs: dict[str, Shape], classes: Classes, geography: Geography
) -> None:
    """Plan the tables' use. Only those that some area takes are worked out."""
    shape = inputs["life_table"]
    tables = by_area(shape.classes, NATION)
    for name in _assign(plan, inputs, set(tables), geography):
        _plan_classes(plan, shape, name, tables[name], classes)
        _require_radix(plan, shape, tables[name])
        _require_last_ages(plan, shape, tables[name])
    if any(facts.measure == "survival_rate" for facts in shape.classes):
        require_interval(plan, shape)
        if not shape.option("years") and plan.years != 5:
            plan.warnings.append(
                f"The survival rates in {shape.name} were taken to be over {plan.years:g} years, "
                "though a life table's are usually over five. Say which with `years`."
            )
    plan.warnings[:] = dict.fromkeys(plan.warnings)
    plan.notes[:] = dict.fromkeys(plan.notes)
    for number, file in enumerate(shape.files):
        plan.add("radixes", file_number=number, radix=file.source.radix)
    years = plan.years
    for row in plan.tables["cohorts"]:
        lower, upper = bounds((row["age_start"], row["age_end"]))
        spans: dict[str, tuple[float, float]]
        spans = {"born": (lower, min(upper, years))} if lower < years else {}
        if upper > years:
            spans["after"] = (max(lower, years), upper)
            spans["before"] = (round(max(lower - years, 0), 6), round(upper - years, 6))
        for part, (first, last) in spans.items():
            top = None if math.isinf(last) else last
            plan.add("life_spans", cohort=lower, part=part, lower_age=first, upper_age=top)
    ages = {row[end] for row in plan.tables["life_spans"] for end in ("lower_age", "upper_age")}
    if plan.consistency_open_age:
        ages |= set(range(0, plan.consistency_open_age + 2 * plan.consistency_width, 5))
    plan.tables["life_ages"] = [{"exact_age": age} for age in sorted(ages - {None})]


def _tables_of_members(
    inputs: dict[str, Shape], tables: set[str], geography: Geography
) -> dict[str, dict[str | None, float]]:
    """The people of each changed area, by the table of the member that they live in."""
    found: dict[str, dict[str, dict[str | None, float]]] = {}
    changed = {
        area for role in (START, END) for to in geography.moves[role].values() for area in to
    }
    on_earlier = set()
    for role in (START, END):
        found[role] = defaultdict(lambda: defaultdict(float))
        for code, people in sorted(inputs[role].people.items()):
            for area, weight in geography.moves[role].get(code, {code: 1.0}).items():
                if area in changed:
                    found[role][area][code if code in tables else None] += people * weight
                if code in tables and code not in inputs[END].areas:
                    on_earlier.add(area)
    # Tables under retired codes are for the first census's areas.
    return {area: found[START if area in on_earlier else END][area] for area in changed}


def _assign(
    plan: Plan, inputs: dict[str, Shape], tables: set[str], geography: Geography
) -> list[str]:
    shape, areas = inputs["life_table"], geography.areas
    own, mixed = {}, []
    if tables != {NATION}:
        members = _tables_of_members(inputs, tables, geography)
        renamed = {row["member"]: row["code"] for row in plan.tables["aliases"]}
        for area in sorted(areas):
            people = members.get(area, {})
            is_whole = area in tables and area not in people
            largest = None if is_whole else max(people, key=people.__getitem__, default=None)
            codes = [largest, area, renamed.get(area), area[:2] if plan.us_counties else None]
            if table := next((code for code in codes if code in tables), None):
                own[area] = table
                is_mixed = len(people) > 1 and not is_whole and estimate_needs_life_table(plan)
                mixed += [area] * is_mixed
                flag = "member_life_table" if is_mixed else None
                plan.add("life_tables", area=area, life_table=table, flag=flag)
    if mixed:
        plan.warnings.append(
            f"Area {listing(mixed)} has members with different life tables, and took that of most "
            "of its people. To use another, give a table under the area's own code."
        )
    without = sorted(areas - own.keys())
    if plan.asked.regional_mortality and (NATION not in tables or not own):
        lacking = "the nation's table (rows with no area)" if own else "tables for the areas"
        raise InputError(
            f"regional_mortality needs {lacking} in life_table, and {shape.name} has none."
        )
    if without and NATION not in tables:
        problem = f"{shape.name} has no life table for area {listing(without)}, nor for the nation."
        if estimate_needs_life_table(plan):
            raise InputError(f"{problem} Add one; rows with no area are the nation's.")
        plan.warnings.append(problem)
    elif own and without and estimate_needs_life_table(plan):
        plan.warnings.append(f"Area {listing(without)} took the nation's life table, having none.")
        for area in without:
            plan.add("life_tables", area=area, life_table=NATION, flag="national_life_table")
    if unused := tables - {NATION, *own.values()}:
        plan.notes.append(f"No area takes the life table of {listing(sorted(unused))}.")
    return sorted(tables - unused)


def _plan_classes(
    plan: Plan, shape: Shape, name: str, table: list[FactClass], classes: Classes
) -> None:
    pairs = classes.pairs()
    has_total = any(facts.subgroup == "all" for facts in table)
    if classes.subgroup and has_total and not plan.nation_by_subgroup:
        pairs += [(sex, "all") for sex in sorted(classes.sex) or ["all"]]
    on_total = set()
    for sex, subgroup in pairs:
        taken = _subgroup_taken(plan, shape, table, subgroup)
        own = [facts for facts in table if facts.subgroup == taken]
        for table_sex, weight in _sexes_taken(plan, shape, own, sex).items():
            source = {"table_sex": table_sex, "table_subgroup": taken, "weight": weight}
            plan.add("life_classes", life_table=name, sex=sex, subgroup=subgroup, **source)
        if taken == "all" != subgroup:
            on_total.add(subgroup)
    if len(on_total) > 1 and plan.asked.survival == "life_table":
        plan.pools_subgroup = True
    if on_total and labels_of(table, "subgroup"):
        taken_total = (
            f"{shape.name} has no table for {listing(sorted(on_total))}, which took the total "
            "population's."
        )
        wanted = set(map(spelling, classes.subgroup))
        spare = sorted(n for n in labels_of(table, "subgroup") if spelling(n) not in wanted)
        # Nobody publishes a table for "other".
        if spare and set(map(spelling, on_total)) != {"other"}:
            plan.warnings.append(
                f"{taken_total} If one of its unused tables ({listing(spare)}) is for the same "
                "people, rename that with `labels`."
            )
        else:
            plan.notes.append(taken_total)
    elif len(on_total) > 1:
        plan.warnings.append("One life table serves for all subgroups.")


def _subgroup_taken(plan: Plan, shape: Shape, table: list[FactClass], subgroup: str) -> str:
    """A subgroup takes its own table, however that is spelt, or else the total population's."""
    given = sorted({facts.subgroup for facts in table})
    alike = [name for name in given if spelling(name) == spelling(subgroup)]
    if taken := next((name for name in (subgroup, *alike, "all") if name in given), None):
        return taken
    if subgroup == "all" and len(given) == 1:
        plan.warnings.append(
            f"The life table in {shape.name} is for '{given[0]}', and the censuses name no "
            "subgroup. They were taken to be for the same people."
        )
        return given[0]
    wanted = "the total population" if subgroup == "all" else f"subgroup '{subgroup}'"
    remedy = (
        "Add it, or if the censuses are of one of these, choose that one with `where`."
        if subgroup == "all"
        else "Add it or the total population's, or give its name to one of these with `labels`."
    )
    raise InputError(
        f"{shape.place(table[0])}: there is no life table for {wanted}, only for "
        f"{listing(given)}. {remedy}"
    )


def _sexes_taken(plan: Plan, shape: Shape, table: list[FactClass], sex: str) -> dict[str, float]:
    given = {facts.sex for facts in table}
    if sex in given:
        return {sex: 1.0}
    if "all" in given:
        if len({row["sex"] for row in plan.tables["classes"]}) > 1 or len(given) > 1:
            plan.warnings.append("One life table serves for all sexes.")
        return {"all": 1.0}
    if len(given) == 2 and all(facts.measure != "survival_rate" for facts in table):
        ratio = plan.asked.sex_ratio_at_birth
        return {"male": ratio / (1 + ratio), "female": 1 / (1 + ratio)}
    wanted = "both sexes together" if sex == "all" else f"{sex}s"
    raise InputError(
        f"{shape.place(table[0])}: there is no life table for {wanted}, only for "
        f"{listing(f'{name}s' for name in sorted(given))}. Add the missing table."
    )


def _require_radix(plan: Plan, shape: Shape, table: list[FactClass]) -> None:
    if plan.children != "births" or not estimate_needs_life_table(plan):
        return
    if any(facts.measure == "lx" and facts.age_start == 0 for facts in table):
        return
    for facts in table:
        if facts.measure != "Lx" or facts.age_start != 0 or facts.age_end is None:
            continue
        alive = shape.value(facts) / (facts.age_end + 1)
        radix = shape.files[facts.file_number].source.radix
        if not radix or not FEWEST_ALIVE * radix <= alive <= radix:
            likely = 10 ** math.ceil(math.log10(alive)) if alive > 0 else 100_000
            raise InputError(
                f"{shape.place(facts)}: survival from birth needs the table's radix"
                f"{f', which cannot be {radix:g}' if radix else ''}. Add the column lx, or give "
                f"the input a radix: this figure suggests radix = {likely}."
            )


def _require_last_ages(plan: Plan, shape: Shape, table: list[FactClass]) -> None:
    lived = ages_of(facts for facts in table if facts.measure in ("Lx", "qx", "mx"))
    has_open_cohort = any(row["age_end"] is None for row in plan.tables["cohorts"])
    if (
        lived
        and max(edges(lived)) < LAST_AGE
        and has_open_cohort
        and estimate_needs_life_table(plan)
    ):
        raise InputError(
            f"{shape.name} ends at ages {age_label(*lived[-1])}, and the open group's survival "
            f"needs all ages. If its last row means {lived[-1][0]} and over, set "
            'last_age = "open" on it, and if not, add the older ages.'
        )
