"""Matches the sexes and subgroups of the other inputs to those of the censuses."""

from dataclasses import dataclass
from itertools import product

from netmig.errors import InputError, listing
from netmig.estimate.plan.shape import Shape

PLURAL = {"sex": "sexes", "subgroup": "subgroups", "birthplace": "birthplaces"}


@dataclass(frozen=True)
class Classes:
    """The study's sexes and subgroups. A set is empty where the censuses do not tell them apart."""

    sex: set[str]
    subgroup: set[str]

    @classmethod
    def of(cls, start: Shape, end: Shape) -> "Classes":
        """The censuses' classes, which must be the same in both."""
        for dimension in ("sex", "subgroup"):
            first, second = start.labels(dimension), end.labels(dimension)
            if first != second:
                raise InputError(
                    f"The censuses have different {PLURAL[dimension]}: {start.name} has "
                    f"{_worded(first)} and {end.name} has {_worded(second)}. People who changed "
                    "category would count as migrants. Combine or choose categories so that both "
                    f"have the same.{_remedy(first, second)}"
                )
        return cls(start.labels("sex"), start.labels("subgroup"))

    def pairs(self) -> list[tuple[str, str]]:
        """Each sex and subgroup."""
        return list(product(sorted(self.sex) or ["all"], sorted(self.subgroup) or ["all"]))

    def shared_with(self, shape: Shape, dimension: str, *, more: bool = False) -> bool:
        """Whether an input tells the study's sexes or subgroups apart. It is refused if it has
        others; or, unless it may have `more`, subgroups besides the study's."""
        own, theirs = getattr(self, dimension), shape.labels(dimension)
        if not own and dimension == "sex" and len(theirs) == 1:
            raise InputError(
                f"{shape.name} is for {min(theirs)}s only, and the censuses are for both sexes "
                "together. Add the other sex, or give the censuses by sex."
            )
        if not own or not theirs:
            return False
        if not own <= theirs or (dimension == "subgroup" and own != theirs and not more):
            raise InputError(
                f"{shape.name} has the {PLURAL[dimension]} {_worded(theirs)}, but the censuses "
                f"have {_worded(own)}. Combine, rename or choose categories so that they match."
                f"{_remedy(own, theirs)}"
            )
        return True


def spelling(label: str) -> str:
    """A label without its case, spaces and punctuation."""
    return "".join(filter(str.isalnum, label.casefold()))


def _remedy(wanted: set[str], given: set[str]) -> str:
    by_spelling = {spelling(label): label for label in wanted}
    respelt = [
        f'"{x}" = "{by_spelling[spelling(x)]}"'
        for x in sorted(given - wanted)
        if spelling(x) in by_spelling
    ]
    if respelt:
        return f" Some differ only in spelling: set labels.subgroup = {{ {', '.join(respelt)} }}."
    return " The input's options `subgroups` and `sum_over` do that."


def _worded(labels: set[str]) -> str:
    return listing(sorted(labels)) or "none"
