"""Codes that stand for one area at the first census and for another at the second."""

import datetime as dt
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from netmig.errors import listing
from netmig.estimate.plan.areas.apportioning import Shares
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log


class CodeMeaning(NamedTuple):
    """A common area that a reused code counts towards at one census."""

    role: str
    member: str
    area: str
    weight: float


class UnmeantArea(NamedTuple):
    """An area that a reused code has stood for, but not in this scheme of regions."""

    scheme: str
    member: str
    area: str


@dataclass(frozen=True)
class ReusedCodes:
    """What each reused code means, and the signs of which meaning a table has."""

    meanings: tuple[CodeMeaning, ...]
    # The day by which each code had left its first area.
    given_up: Mapping[str, dt.date]
    # The codes that only the first census has, and only the second.
    retired: frozenset[str]
    created: frozenset[str]

    def __contains__(self, code: str) -> bool:
        return code in self.given_up

    def earlier_in(self, log: Log, stored: StoredInput, codes: set[str]) -> set[str]:
        """The reused codes that have their first meaning in a table, by its date or its codes."""
        reused = codes & self.given_up.keys()
        if not reused:
            return set()
        if date := stored.boundaries:
            return {code for code in reused if date < self.given_up[code]}
        retired, created = len(codes & self.retired), len(codes & self.created)
        if bool(retired) == bool(created):
            log.warn(
                f"The code {listing(sorted(reused))} stands for different areas at the two "
                f"censuses, and {stored.name} does not show which it means. It was assumed to have "
                f"the {'first' if retired > created else 'second'} census's codes. Give it a "
                "`boundaries` date to say which."
            )
        return reused if retired > created else set()

    def unmeant_by(self, log: Log, regions: StoredInput) -> Iterator[UnmeantArea]:
        """The meanings that each scheme of regions does not have."""
        if not self.meanings:
            return
        schemes = regions.db.execute(
            "select scheme, list(area) from input.regions where dataset_id = ? group by all "
            "order by scheme",
            [regions.dataset_id],
        ).fetchall()
        for scheme, codes in schemes:
            earlier = self.earlier_in(log, regions, set(codes))
            for role, member, area, _ in self.meanings:
                if (role == START) != (member in earlier):
                    yield UnmeantArea(scheme, member, area)


def find_reused(
    placed: StoredInputs, moves: Mapping[str, Shares], changes: list[Change], last: dt.date
) -> ReusedCodes:
    """The codes of both censuses that keep none of their people. `last` dates undated changes."""
    start, end = placed[START].areas, placed[END].areas
    left = {code: c.date or last for c in reversed(changes) for code in c.before}
    meanings, given_up = [], {}
    for code in sorted(end & moves[START].keys()):
        earlier, later = moves[START][code], moves[END].get(code, {code: 1.0})
        if not any(earlier.get(area) for area in later):
            given_up[code] = left.get(code, last)
            for role, shares in ((START, earlier), (END, later)):
                meanings += [CodeMeaning(role, code, *row) for row in shares.items() if row[1]]
    return ReusedCodes(tuple(meanings), given_up, frozenset(start - end), frozenset(end - start))
