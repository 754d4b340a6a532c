"""Subgroups made from a file's categories: chosen, combined, or taken as a difference."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import combinations, product

from netmig.errors import listing, suggestion
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.layouts.bureau import classes_in
from netmig.ingest.parse.formulas import stated_formulas
from netmig.ingest.parse.text import ALL, fold, is_total, same_label, tidy

# For each subgroup, how many times it counts each category.
Recipe = dict[str, dict[str, int]]

# The Census Bureau's races, in the order of the letters of its tables: A is white alone.
RACES = ("WA", "BA", "IA", "AA", "NA", "other race", "TOM")
LETTERS = {
    "H": "H",
    **dict(zip("ABCDEFG", RACES, strict=True)),
    **dict(zip("IJKLMNO", (f"NH{race}" for race in RACES), strict=True)),
    **dict(zip("PQRSTUV", (f"H{race}" for race in RACES), strict=True)),
}
NOT_HISPANIC = re.compile(r"(?i)no[nt][ _-]?hispanic")
RACE_WORDS = re.compile(r"(white|black|asian|african american|american indian)\b")


def subgroup_recipe(inventory: Inventory) -> Recipe:
    """The study's subgroups in terms of the categories in the files; empty if it names none."""
    offered = sorted({key.subgroup for key in inventory.keys.keys() | inventory.set_aside})
    recipe: Recipe = {}
    for subgroup, terms in stated_formulas(inventory.request, offered).items():
        counts: Counter[str] = Counter()
        for name, sign in terms:
            counts[_category(name, offered, inventory)] += sign
        recipe[tidy(subgroup)] = {category: count for category, count in counts.items() if count}
    if not inventory.role.additive:
        return recipe
    inventory.classes = _coded_classes(offered, inventory) | inventory.classes
    if recipe or (inventory.classes and len(offered) > 1):
        _check_overlap(recipe or {name: {name: 1} for name in offered if name != ALL}, inventory)
    if not inventory.classes:
        # The study's name for a subgroup may say what the file's does not.
        counted = {
            subgroup if NOT_HISPANIC.search(subgroup) else category
            for subgroup, terms in recipe.items()
            for category, times in terms.items()
            if times > 0
        }
        _check_names(counted or offered, inventory)
    return recipe


def _category(name: str, offered: list[str], inventory: Inventory) -> str:
    wanted = ALL if is_total(name) else name
    if found := [category for category in offered if same_label(category, wanted)]:
        return wanted if wanted in found else found[0]
    raise inventory.refusal(
        f"subgroups names '{name}', but the categories are "
        f"{listing(offered, 20)}.{suggestion(name, offered)} Put spaces around + and -."
    )


def _check_overlap(recipe: Recipe, inventory: Inventory) -> None:
    used = {category for terms in recipe.values() for category in terms}
    # Where the layout does not know its categories, each is a class of its own.
    classes = {name: inventory.classes.get(name, frozenset([name])) for name in used - {ALL}}
    classes[ALL] = inventory.classes.get("TOT", frozenset().union(*classes.values(), ["the rest"]))
    owners: dict[str, list[str]] = {}
    for subgroup, terms in recipe.items():
        counts: Counter[str] = Counter()
        for category, count in terms.items():
            counts.update(dict.fromkeys(classes[category], count))
        if not terms or (inventory.classes and min(counts.values()) < 0):
            raise inventory.refusal(
                f"subgroup {subgroup} is empty, or subtracts people whom it does not include, or "
                "the same people twice. Subtract categories that do not overlap."
            )
        for name, count in counts.items():
            owners.setdefault(name, []).extend([subgroup] * count)
    taken_away = Counter(
        name for terms in recipe.values() for name, n in terms.items() if n < 0 and ALL not in terms
    )
    for name, subgroups in sorted(owners.items()):
        if len(subgroups) - (0 if inventory.classes else taken_away[name]) > 1:
            raise inventory.refusal(
                f"the categories of {listing(dict.fromkeys(subgroups))} "
                f"overlap, so some people ({name}) would count twice. Choose ones that exclude "
                "each other: Hispanics are of any race, and races 'in combination' share people."
            )


def _coded_classes(offered: list[str], inventory: Inventory) -> dict[str, frozenset[str]]:
    """The smallest classes of people in each category, where all are the Census Bureau's codes."""
    codes = {name: name for name in offered if name != ALL}
    if any("P12" in layout for layout in inventory.reading.layouts):
        codes = {name: LETTERS.get(name.upper(), name) for name in codes}
    classes = {name: classes_in(code, RACES) for name, code in codes.items()}
    return classes if all(classes.values()) and not inventory.classes else {}


def _check_names(counted: Collection[str], inventory: Inventory) -> None:
    """Warns of categories whose names suggest an overlap that no total can show."""
    names = {fold(name): name for name in sorted(counted)}
    if ALL in names:
        return
    any_origin = [
        n for n in names if RACE_WORDS.match(n) and "hispanic" not in n and " nh" not in n
    ]
    hispanic = [n for n in names if re.match(r"hispanic( or latino)?( of)?( any race)?$", n)]
    nonwhite = [n for n in names if n in ("nonwhite", "non white")]
    pairs = [
        *product(hispanic, any_origin),
        *product(nonwhite, (n for n in any_origin if not n.startswith("white"))),
        *combinations((n for n in names if "in combination" in n), 2),
    ]
    for one, other in pairs[:1]:
        inventory.warn(
            f"the subgroups {names[one]} and {names[other]} usually overlap. "
            "If they do here, people are counted twice: choose with subgroups."
        )
