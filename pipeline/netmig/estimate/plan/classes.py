"""Matches the sexes and subgroups of the other inputs to those of the censuses."""

import re
from collections.abc import Set
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import product

from netmig.errors import InputError, listing
from netmig.estimate.plan.inputs import StoredInput

PLURAL = {"sex": "sexes", "subgroup": "subgroups", "birthplace": "birthplaces"}


@dataclass(frozen=True)
class Classes:
    """The study's sexes and subgroups. A set is empty where the censuses do not tell them apart."""

    sex: Set[str]
    subgroup: Set[str]

    @classmethod
    def of(cls, start: StoredInput, end: StoredInput) -> "Classes":
        """The censuses' classes, which must be the same in both."""
        for dimension in ("sex", "subgroup"):
            first, second = start.labels(dimension), end.labels(dimension)
            if first != second:
                stored, wanted = (end, first) if second - first else (start, second)
                raise InputError(
                    f"The censuses have different {PLURAL[dimension]}: {start.name} has "
                    f"{_worded(first)} and {end.name} has {_worded(second)}. People who changed "
                    f"category would count as migrants. {_remedy(stored, dimension, wanted)}"
                )
        return cls(start.labels("sex"), start.labels("subgroup"))

    def pairs(self) -> list[tuple[str, str]]:
        """Each sex and subgroup."""
        return list(product(sorted(self.sex) or ["all"], sorted(self.subgroup) or ["all"]))

    def shared_with(self, stored: StoredInput, dimension: str, *, more: bool = False) -> bool:
        """Whether an input tells the study's sexes or subgroups apart. It is refused if it has
        others; or, unless it may have `more`, subgroups besides the study's."""
        own, theirs = getattr(self, dimension), stored.labels(dimension)
        if not own and dimension == "sex" and len(theirs) == 1:
            raise InputError(
                f"{stored.name} is for {min(theirs)}s only, and the censuses are for both sexes "
                "together. Add the other sex, or give the censuses by sex."
            )
        if not own or not theirs:
            return False
        if not own <= theirs or (dimension == "subgroup" and own != theirs and not more):
            raise InputError(
                f"{stored.name} has the {PLURAL[dimension]} {_worded(theirs)}, but the censuses "
                f"have {_worded(own)}. {_remedy(stored, dimension, own)}"
            )
        return True

    def divides(self, stored: StoredInput, dimension: str) -> bool:
        """Whether it does so in every figure. What a total leaves over may be for all together."""
        is_shared = self.shared_with(stored, dimension)
        return is_shared and all(getattr(facts, dimension) != "all" for facts in stored.classes)


def spelling(label: str) -> str:
    """A label without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, label.casefold()))


def _remedy(stored: StoredInput, dimension: str, wanted: set[str]) -> str:
    """What to set on an input so that it has the wanted sexes or subgroups, likeliest first."""
    given = stored.labels(dimension)
    spare, lacking = sorted(given - wanted), {spelling(label): label for label in wanted - given}
    twins = {label: get_close_matches(spelling(label), lacking, n=1, cutoff=0.8) for label in spare}
    if dimension == "subgroup" and any(twins.values()):
        pairs = ", ".join(f'"{x}" = "{lacking[near[0]]}"' for x, near in twins.items() if near)
        return (
            f"Some differ only in spelling: set labels.subgroup = {{ {pairs} }} on {stored.name}."
        )
    summing = f'sum_over = ["{_heading(stored, dimension)}"]'
    if not wanted:
        return f"If those of {stored.name} are everybody, each once, set {summing} on it."
    # Whatever its categories, an input that counts everyone agrees with the other in its total.
    is_census = stored.role.startswith("population")
    in_total = "sum both censuses with sum_over" if is_census else f"set {summing} on it"
    if not spare:
        absent = _worded(wanted - given)
        if dimension == "sex" or stored.role.endswith("profile"):
            return f"Add {absent} to {stored.name}, or leave them out of the censuses."
        return (
            f"If {stored.name} counts the people of {absent} under its other subgroups, as bridged "
            f"races do, then only the totals agree: {in_total}. If it does not count them at all, "
            "add them to it."
        )
    if stored.role.endswith("profile"):
        return f"Give a profile that has them, or set {summing} on this one, to use its ages alone."
    size = f"{stored.total(dimension, spare):,.0f} {stored.what}"
    outside = f"leave them out with `where` or `exclude`, which drops {size}"
    if dimension == "sex":
        return f"If the study is of one sex, then in {stored.name} {outside}."
    return (
        f"If the people under {listing(spare)} in {stored.name} are in the other's subgroups, "
        f"rename them with `labels` or add them to those with `subgroups`. If they are spread over "
        f"several, then only the totals agree: {in_total}. Only if the other does not count them "
        f"at all, {outside}."
    )


def _heading(stored: StoredInput, dimension: str) -> str:
    """What the files call a dimension, if they all have it in one column of that name."""
    places = {origins.get(dimension, [""])[0] for origins in stored.reading.origins}
    found = re.fullmatch(r"column \d+ \(([^.]+)\)", min(places)) if len(places) == 1 else None
    return found[1] if found else dimension


def _worded(labels: set[str]) -> str:
    return listing(sorted(labels)) or "none"
