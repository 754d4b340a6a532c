"""Figures that must lie within bounds."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

from benchmarks.accuracy.tables import text_table


@dataclass(frozen=True)
class Target:
    """A measured figure, and the least and the most that it may be."""

    label: str
    figure: float
    least: float = -math.inf
    most: float = math.inf
    style: str = ".1f"

    @property
    def met(self) -> bool:
        """A figure that is not a number meets no bound."""
        return self.least <= self.figure <= self.most

    @property
    def bound(self) -> str:
        """The bounds in words."""
        least, most = (format(limit, self.style) for limit in (self.least, self.most))
        if math.isinf(self.least):
            return f"at most {most}"
        if math.isinf(self.most):
            return f"at least {least}"
        return least if least == most else f"{least} to {most}"


# A part reports a series of these: text to print, or targets to hold it to.
Block = str | list[Target]


def verdicts(targets: Iterable[Target]) -> str:
    """A table of each figure beside its bound."""
    return text_table(
        ["Target", "Figure", "Bound", "Verdict"],
        (
            [one.label, format(one.figure, one.style), one.bound, "met" if one.met else "MISSED"]
            for one in targets
        ),
    )
