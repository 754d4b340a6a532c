"""Subgroups made from a file's categories: chosen, combined, or taken as a difference."""

import re
from collections import Counter
from collections.abc import Collection

from netmig.errors import InputError, listing, suggestion
from netmig.ingest.contract import Request
from netmig.ingest.labels import ALL, fold, is_total, same_label, tidy
from netmig.ingest.ledger import Ledger

# For each subgroup, how many times it counts each category.
Recipe = dict[str, dict[str, int]]


def categories_named(request: Request, offered: Collection[str]) -> list[str]:
    """The categories that the study's subgroups are made of."""
    return [name for terms in _stated(request, offered).values() for name, _ in terms]


def subgroup_recipe(ledger: Ledger) -> Recipe:
    """The study's subgroups in terms of the categories in the files; empty if it names none."""
    offered = sorted({key.subgroup for key in ledger.keys})
    recipe: Recipe = {}
    for subgroup, terms in _stated(ledger.request, offered).items():
        counts: Counter[str] = Counter()
        for name, sign in terms:
            counts[_category(name, offered, ledger)] += sign
        recipe[tidy(subgroup)] = {category: count for category, count in counts.items() if count}
    if recipe:
        _check_overlap(recipe, ledger)
    else:
        _check_names(offered, ledger)
    return recipe


def _stated(request: Request, offered: Collection[str]) -> dict[str, list[tuple[str, int]]]:
    stated = [file.source.subgroups for file in request.files if file.source.subgroups]
    if any(other != stated[0] for other in stated):
        raise InputError(
            f"The files of {request.role} have different subgroups. State them once, on any file."
        )
    return {
        subgroup: [term for text in texts for term in _terms(text, offered)]
        for subgroup, texts in (stated[0] if stated else {}).items()
    }


def _terms(text: str, offered: Collection[str]) -> list[tuple[str, int]]:
    if text.casefold() in map(str.casefold, offered):
        return [(text, 1)]
    pieces = ["+", *re.split(r"\s+([-+−–])\s+", text.strip())]
    signs = (1 if sign == "+" else -1 for sign in pieces[::2])
    return list(zip(pieces[1::2], signs, strict=True))


def _category(name: str, offered: list[str], ledger: Ledger) -> str:
    wanted = ALL if is_total(name) else name
    if found := [category for category in offered if same_label(category, wanted)]:
        return wanted if wanted in found else found[0]
    raise InputError(
        f"{ledger.place(0)}: subgroups names '{name}', but the categories are "
        f"{listing(offered, 20)}.{suggestion(name, offered)} Put spaces around + and -."
    )


def _check_overlap(recipe: Recipe, ledger: Ledger) -> None:
    used = {category for terms in recipe.values() for category in terms}
    # Where the layout does not know its categories, each is a class of its own.
    classes = {name: ledger.classes.get(name, frozenset([name])) for name in used - {ALL}}
    classes[ALL] = ledger.classes.get("TOT", frozenset([*classes, "the rest"]))
    owners: dict[str, list[str]] = {}
    for subgroup, terms in recipe.items():
        counts: Counter[str] = Counter()
        for category, count in terms.items():
            counts.update(dict.fromkeys(classes[category], count))
        if not terms or (ledger.classes and min(counts.values()) < 0):
            raise InputError(
                f"{ledger.place(0)}: subgroup {subgroup} is empty, or takes away people whom it "
                "does not hold, or the same people twice. Subtract categories that do not overlap."
            )
        for name, count in counts.items():
            owners.setdefault(name, []).extend([subgroup] * count)
    taken_away = Counter(
        name for terms in recipe.values() for name, n in terms.items() if n < 0 and ALL not in terms
    )
    for name, subgroups in sorted(owners.items()):
        if len(subgroups) - (0 if ledger.classes else taken_away[name]) > 1:
            raise InputError(
                f"{ledger.place(0)}: the categories of {listing(dict.fromkeys(subgroups))} "
                f"overlap, so some people ({name}) would count twice. Choose ones that exclude "
                "each other: Hispanics are of any race, and races 'in combination' share people."
            )


def _check_names(offered: list[str], ledger: Ledger) -> None:
    words = {fold(name) for name in offered}
    for pair in (("hispanic", "white"), ("nonwhite", "black"), ("non white", "black")):
        if ledger.role.additive and words.issuperset(pair) and ALL not in words:
            ledger.warn(
                f"the subgroups {' and '.join(pair)} usually overlap. "
                "If they do here, people are counted twice: choose with subgroups."
            )
