"""Sorts an input's keys into details and totals, and says which details each total sums."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from itertools import product
from typing import Any

from netmig.ages import UNKNOWN, AgeGroup
from netmig.errors import Advice, listing
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import OTHER_SEX, WHOLES, Key, Period, overlap, people
from netmig.ingest.extract.timing import life_table_year
from netmig.ingest.parse.ages import finest
from netmig.ingest.parse.text import ALL
from netmig.ingest.validate.subgroups import Recipe, subgroup_recipe

# For each label of a dimension, the details that it sums and how often. None if that is unknown.
Parts = dict[Any, dict[Any, int] | None]


@dataclass
class Structure:
    """How the keys of an input fit together."""

    recipe: Recipe
    details: list[Key] = field(default_factory=list)
    # The keys that every area must have.
    expected: list[Key] = field(default_factory=list)
    # A total, one of its details, how often that counts, and whether the details may fall short.
    sums: list[tuple[Key, Key, int, bool]] = field(default_factory=list)

    def add_details(self, keys: list[Key]) -> None:
        """Counts these keys among the details too."""
        self.details = list(dict.fromkeys([*self.details, *keys]))

    def signs(self, category: str) -> dict[str, int]:
        """The subgroups that a category is a term of. A total that is a term of none stays one."""
        found = {name: terms[category] for name, terms in self.recipe.items() if category in terms}
        return found or ({category: 1} if category == ALL or not self.recipe else {})

    def names_everyone(self, categories: set[str]) -> bool:
        """Whether the subgroups add up to the total of these categories."""
        return all(sum(self.signs(category).values()) == 1 for category in categories - {ALL})


def find_structure(inventory: Inventory) -> Structure:
    """The structure of the keys in an inventory."""
    structure = Structure(subgroup_recipe(inventory))
    scopes = inventory.by_scope()
    if inventory.request.role == "survival_rates":
        _survival_rates(scopes[None], structure, inventory)
        return structure
    if inventory.request.role == "life_table":
        scopes = {scope: _one_year(keys, inventory) for scope, keys in scopes.items()}
    for keys in scopes.values():
        # The total life table is not a sum of the subgroups' tables. It is their fallback.
        apart = [key for key in keys if key.subgroup == ALL and not inventory.role.additive]
        others = [key for key in keys if key.subgroup != ALL or not apart]
        for table in filter(None, (apart, others)):
            _sort(table, structure, inventory)
    if inventory.request.role == "life_table":
        _check_life_tables(structure.details, inventory)
    return structure


def _sort(keys: list[Key], structure: Structure, inventory: Inventory) -> None:
    parts = {name: _parts(name, keys, structure.recipe, inventory) for name in WHOLES}
    details = {
        name: [label for label, sums in labels.items() if sums == {label: 1}]
        for name, labels in parts.items()
    }
    for key in keys:
        sums = [parts[name][getattr(key, name)] for name in WHOLES]
        summed = {name for name in WHOLES if getattr(key, name) not in details[name]}
        if not summed:
            structure.details.append(key)
        elif inventory.role.additive and None not in sums and not summed & inventory.filtered:
            short = bool(structure.recipe) and "subgroup" in summed
            for terms in product(*(labels.items() for labels in sums if labels)):
                part = key._replace(**dict(zip(WHOLES, (t[0] for t in terms), strict=True)))
                structure.sums.append((key, part, terms[2][1], short))
    details["age"] = [age for age in details["age"] if age != UNKNOWN] or details["age"]
    if details["sex"] == [OTHER_SEX]:
        first = next(key for key in keys if key.sex == OTHER_SEX)
        advice = Advice({"sum_over": ["sex"]}, "the sexes are not known")
        raise inventory.refusal("no row is labelled male or female.", first, [advice])
    details["sex"] = [sex for sex in details["sex"] if sex != OTHER_SEX]
    bound = _labels_of_parts(keys)
    for measure in {key.measure for key in keys} - {"lx"}:
        for labels in product(*details.values()):
            named: dict[str, Any] = dict(zip(WHOLES, labels, strict=True))
            if all(named[name] == own[named["part"]] for name, own in bound.items()):
                structure.expected.append(Key(keys[0].scope, measure=measure, **named))


def _labels_of_parts(keys: list[Key]) -> dict[str, dict[str, str]]:
    """The sex or subgroup of each part, where the column that is summed over codes it too."""
    bound = {}
    for name in ("sex", "subgroup"):
        pairs = {(key.part, getattr(key, name)) for key in keys if getattr(key, name) != ALL}
        parts = {key.part for key in keys} - {ALL}
        if len(pairs) == len(dict(pairs)) > 1 and parts and parts <= dict(pairs).keys():
            bound[name] = dict(pairs)
    return bound


def _parts(name: str, keys: list[Key], recipe: Recipe, inventory: Inventory) -> Parts:
    labels = dict.fromkeys(getattr(key, name) for key in keys)
    whole = WHOLES[name]
    details = [label for label in labels if label != whole]
    if not details:
        return {whole: {whole: 1}}
    parts: Parts = {label: {label: 1} for label in details}
    if name == "age":
        parts = _age_parts(details, keys, inventory)
        details = [age for age in details if parts[age] == {age: 1}]
    if name == "period":
        parts |= _period_totals(details, keys)
        details = [period for period in details if parts[period] == {period: 1}]
    if name == "subgroup" and recipe:
        return _category_parts(list(labels), recipe, inventory)
    if whole in labels:
        parts[whole] = dict.fromkeys(details, 1)
        what = "what is summed over" if name == "part" else name
        unchecked = ", nor checked, since some are left out" if name in inventory.filtered else ""
        inventory.note(f"the totals over {what} are not counted beside their parts{unchecked}.")
    return parts


def _period_totals(periods: list[Period], keys: list[Key]) -> Parts:
    """The periods of totals over ages, where the ages are given for other periods within them."""
    aged = {key.period for key in keys if key.age and key.period}
    return {
        period: dict.fromkeys(period.tiled_by(aged), 1) or None
        for period in periods
        if period not in aged and any(overlap(period, other) for other in aged)
    }


def _category_parts(labels: list[str], recipe: Recipe, inventory: Inventory) -> Parts:
    net: Counter[str] = Counter()
    for terms in recipe.values():
        net.update(terms)
    parts: Parts = dict.fromkeys(labels)
    parts |= {category: {category: 1} for category in net}
    if ALL not in net:
        parts[ALL] = {category: count for category, count in net.items() if count}
    if others := [label for label in labels if label not in net and label != ALL]:
        say = inventory.note if ALL in net else inventory.warn
        say(f"no subgroup names the categories {listing(others)}.")
    return parts


def _age_parts(ages: list[AgeGroup], keys: list[Key], inventory: Inventory) -> Parts:
    groups = _finest(ages, keys, inventory)
    parts: Parts = {UNKNOWN: {UNKNOWN: 1}} if UNKNOWN in ages else {}
    for age in set(ages) - {UNKNOWN}:
        inner = [group for group in groups if age.holds(group)]
        fits = inner and (inner[0].start, inner[-1].end) == age
        parts[age] = dict.fromkeys(inner, 1) if fits else None
    if broad := sorted(age for age, sums in parts.items() if sums and age not in sums):
        inventory.note(f"ages {listing(broad)} are totals of finer groups, and not counted again.")
    if odd := sorted(age for age, sums in parts.items() if not sums):
        _check_overlapping_ages(odd, groups[-1], keys, inventory)
    return parts


def _check_overlapping_ages(
    odd: list[AgeGroup], last: AgeGroup, keys: list[Key], inventory: Inventory
) -> None:
    """Groups that cut across the others repeat their people. A lone age, such as 99, may not."""
    sizes = {age: _people_aged(age, keys, inventory) for age in odd}
    for age in odd:
        if age.start == age.end and last.holds(age) and last.is_open and sizes[age]:
            repeated = f"{last} counts its {people(sizes[age])} already"
            raise inventory.refusal(
                f"age {age} lies within {last}, and is probably a code.",
                next(key for key in keys if key.age == age),
                [_unknown_age_advice(age), Advice({"exclude": {"age": str(age)}}, repeated)],
            )
    held = f" ({people(sum(sizes.values()))})" if inventory.role.additive else ""
    inventory.warn(
        f"ages {listing(odd)} overlap the other groups, and are left out as duplicates{held}."
    )


def _unknown_age_advice(age: AgeGroup) -> Advice:
    return Advice({"labels": {"age": {str(age): "unknown"}}}, f"{age} is a code for not stated")


def _people_aged(age: AgeGroup, keys: list[Key], inventory: Inventory) -> float:
    found = [key for key in keys if key.age == age]
    for name in ("sex", "subgroup", "part"):
        found = [key for key in found if getattr(key, name) != ALL] or found
    return inventory.total(found)


def _finest(ages: list[AgeGroup], keys: list[Key], inventory: Inventory) -> list[AgeGroup]:
    try:
        return finest(ages)
    except ValueError as error:
        # The message ends with the group at fault, whose line is the one to look at.
        words = str(error).replace(".", " ").replace(",", " ").split()
        named = [key for key in keys if key.age and str(key.age) in words] or keys
        oldest = max(named, key=lambda key: key.age or UNKNOWN)
        last = max(ages)
        code = last.start == last.end and last.start in (98, 99) and str(last) in words
        advice = [_unknown_age_advice(last)] if code else []
        raise inventory.refusal(f"{error}.", oldest, advice) from None


def _survival_rates(keys: list[Key], structure: Structure, inventory: Inventory) -> None:
    """Rates keep their totals and their alternative open groups."""
    ages = sorted({key.age for key in keys if key.age})
    groups = _finest(ages, keys, inventory)
    for key in keys:
        if key.age and key.age not in groups and not key.age.is_open:
            cause = f"age {key.age} overlaps other groups, or is unknown."
            raise inventory.refusal(f"{cause} Keep one rate for each age.", key)
    structure.details = [key for key in keys if key.age or not ages]
    if len(structure.details) < len(keys):
        inventory.note("the rates for all ages together are skipped.")
    tables = dict.fromkeys(key._replace(age=None) for key in structure.details)
    closed = [age for age in groups if not age.is_open]
    structure.expected = [key._replace(age=age) for key in tables for age in closed]


def _one_year(keys: list[Key], inventory: Inventory) -> list[Key]:
    years = {key.period.start.year for key in keys if key.period}
    if not years:
        return keys
    year = life_table_year(years, inventory.request, None)
    inventory.note(f"the life table for {year} is used.")
    if not inventory.request.start.year <= year <= inventory.request.end.year:
        inventory.warn(f"a life table is for {year}, outside the interval.")
    for key in keys:
        if not key.period:
            cause = "no year, though the other life tables have one."
            raise inventory.refusal(cause, key, [{"constants": {"year": year}}])
    return [key for key in keys if key.period and key.period.start.year == year]


def _check_life_tables(details: list[Key], inventory: Inventory) -> None:
    shapes: dict[str | None, set[tuple[str, AgeGroup | None]]] = defaultdict(set)
    for key in details:
        if key.age in (None, UNKNOWN):
            raise inventory.refusal("a life table needs ages.", key)
        if key.measure != "lx":
            shapes[key.scope].add((key.measure, key.age))
    every = set().union(*shapes.values())
    if len(measures := sorted({measure for measure, _ in every})) > 1:
        remedy = "Choose one that all have, with the option columns."
        raise inventory.refusal(f"the life tables give {' and '.join(measures)}. {remedy}")
    for scope, shape in shapes.items():
        if lacking := sorted(age for _, age in every - shape if age):
            first = next(key for key in details if key.scope == scope)
            cause = f"the life table of {scope or 'the nation'} lacks age {listing(lacking)}"
            raise inventory.refusal(f"{cause}, which another has. All need the same ages.", first)
