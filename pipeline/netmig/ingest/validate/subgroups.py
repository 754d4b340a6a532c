"""Subgroups made from a file's categories: chosen, combined, or taken as a difference."""

from collections import Counter

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.parse.formulas import stated_formulas
from netmig.ingest.parse.text import ALL, fold, is_total, same_label, tidy

# For each subgroup, how many times it counts each category.
Recipe = dict[str, dict[str, int]]


def subgroup_recipe(inventory: Inventory) -> Recipe:
    """The study's subgroups in terms of the categories in the files; empty if it names none."""
    offered = sorted({key.subgroup for key in inventory.keys})
    recipe: Recipe = {}
    for subgroup, terms in stated_formulas(inventory.request, offered).items():
        counts: Counter[str] = Counter()
        for name, sign in terms:
            counts[_category(name, offered, inventory)] += sign
        recipe[tidy(subgroup)] = {category: count for category, count in counts.items() if count}
    if recipe:
        _check_overlap(recipe, inventory)
    else:
        _check_names(offered, inventory)
    return recipe


def _category(name: str, offered: list[str], inventory: Inventory) -> str:
    wanted = ALL if is_total(name) else name
    if found := [category for category in offered if same_label(category, wanted)]:
        return wanted if wanted in found else found[0]
    raise InputError(
        f"{inventory.place(0)}: subgroups names '{name}', but the categories are "
        f"{listing(offered, 20)}.{suggestion(name, offered)} Put spaces around + and -."
    )


def _check_overlap(recipe: Recipe, inventory: Inventory) -> None:
    used = {category for terms in recipe.values() for category in terms}
    # Where the layout does not know its categories, each is a class of its own.
    classes = {name: inventory.classes.get(name, frozenset([name])) for name in used - {ALL}}
    classes[ALL] = inventory.classes.get("TOT", frozenset([*classes, "the rest"]))
    owners: dict[str, list[str]] = {}
    for subgroup, terms in recipe.items():
        counts: Counter[str] = Counter()
        for category, count in terms.items():
            counts.update(dict.fromkeys(classes[category], count))
        if not terms or (inventory.classes and min(counts.values()) < 0):
            raise InputError(
                f"{inventory.place(0)}: subgroup {subgroup} is empty, or takes away people whom it "
                "does not hold, or the same people twice. Subtract categories that do not overlap."
            )
        for name, count in counts.items():
            owners.setdefault(name, []).extend([subgroup] * count)
    taken_away = Counter(
        name for terms in recipe.values() for name, n in terms.items() if n < 0 and ALL not in terms
    )
    for name, subgroups in sorted(owners.items()):
        if len(subgroups) - (0 if inventory.classes else taken_away[name]) > 1:
            raise InputError(
                f"{inventory.place(0)}: the categories of {listing(dict.fromkeys(subgroups))} "
                f"overlap, so some people ({name}) would count twice. Choose ones that exclude "
                "each other: Hispanics are of any race, and races 'in combination' share people."
            )


def _check_names(offered: list[str], inventory: Inventory) -> None:
    words = {fold(name) for name in offered}
    for pair in (("hispanic", "white"), ("nonwhite", "black"), ("non white", "black")):
        if inventory.role.additive and words.issuperset(pair) and ALL not in words:
            inventory.warn(
                f"the subgroups {' and '.join(pair)} usually overlap. "
                "If they do here, people are counted twice: choose with subgroups."
            )
