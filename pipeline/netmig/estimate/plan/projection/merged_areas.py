"""Makes sure that no figure for a part of a merged area is taken for the whole."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.geography import Geography
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log
from netmig.estimate.plan.projection.given import GivenClass
from netmig.estimate.plan.projection.places import GivenPlace
from netmig.estimate.plan.projection.years import GROUP_QUARTERS


class AreaParts:
    """The codes that each changed area is made of, at each census and at other dates."""

    def __init__(self, inputs: StoredInputs, geography: Geography) -> None:
        self._inputs, self._geography = inputs, geography
        self._counted = inputs[START].areas | inputs[END].areas
        self._first, self._second = self._of_census(START), self._of_census(END)

    def lacking(self, area: str, given: set[str], on_other_boundaries: bool) -> set[str]:
        """The parts of an area that these codes leave out."""
        others = given - self._counted
        if area in others:
            return set()
        if not others and given - self._inputs[END].areas:
            return self._first[area] - given
        if others or on_other_boundaries:
            return self._second[area] - self._covered_by(given)
        return self._second[area] - given

    def are_uncounted(self, codes: set[str]) -> bool:
        """Whether any of these codes is from the boundaries of neither census."""
        return bool(codes - self._counted - self._geography.areas)

    def _of_census(self, census: str) -> dict[str, set[str]]:
        parts, moves = defaultdict(set), self._geography.moves[census]
        for code, people in self._inputs[census].people.items():
            for area, weight in moves.get(code, {code: 1.0}).items():
                if people * weight > 0:
                    parts[area].add(code)
        return parts

    @cached_property
    def _links(self) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
        """The codes that each came from, and those that it became."""
        sources, successors = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
        for change in self._geography.changes:
            for code in change.after:
                sources[code] |= change.before
            for code in change.before:
                successors[code] |= change.after
        return sources, successors

    def _covered_by(self, given: set[str]) -> set[str]:
        """A code is covered too if all that it came from is, or all that it became."""
        covered, waiting = set(given), list(given)
        while waiting:
            code = waiting.pop()
            for there, back in (self._links, self._links[::-1]):
                found = {other for other in there[code] - covered if back[other] <= covered}
                covered |= found
                waiting += found
        return covered


def require_whole_areas(
    log: Log,
    inputs: StoredInputs,
    geography: Geography,
    places: Sequence[GivenPlace],
    classes: Sequence[GivenClass],
) -> None:
    """Refuse a figure that covers only part of an area. Most parts have no group quarters."""
    if not places or not geography.changes:
        return
    parts = AreaParts(inputs, geography)
    for role in dict.fromkeys(row.role for row in classes):
        stored, areas_of = inputs[role], defaultdict(set)
        for row in places:
            if row.role == role and row.code and not row.scheme and row.weight:
                areas_of[row.code].add(row.place)
        is_other = bool(stored.boundaries) or parts.are_uncounted(set(areas_of))
        gaps = {}
        for year, codes in _codes_of_figures(stored, classes):
            given = defaultdict(set)
            for code in codes:
                for area in areas_of.get(code, ()):
                    given[area].add(code)
            for area in sorted(given):
                if lacking := parts.lacking(area, given[area], is_other):
                    gaps[area] = (year, sorted(given[area]), sorted(lacking))
        if gaps and role == GROUP_QUARTERS:
            absent = sorted({code for _, _, codes in gaps.values() for code in codes})
            log.warn(
                f"{stored.name} has only part of area {listing(sorted(gaps))}, so area "
                f"{listing(absent)} is taken to have nobody in group quarters at a census that "
                "it has no figure for. Add its figures, with 0 where there was nobody."
            )
        elif gaps:
            area, (year, present, absent) = min(gaps.items())
            place, _ = stored.area_details(present)[present[0]]
            raise InputError(
                f"{place}: a figure for {year} has {listing(present)}, a part of the study's area "
                f"{area}, but lacks its part {listing(absent)} ({len(gaps):,} such). Add "
                f"that in the same detail, or give one figure under the code {area}."
            )


def _codes_of_figures(
    stored: StoredInput, classes: Sequence[GivenClass]
) -> Iterator[tuple[int, frozenset[str]]]:
    """Each set of codes that has figures for one year, sex, subgroup and band of ages."""
    found = stored.db.execute(
        """select file_number, sex, subgroup, age_start, period_start, list(distinct area)
        from input.facts where dataset_id = ? and area is not null group by all""",
        [stored.dataset_id],
    )
    codes_of_facts = {row[:-1]: row[-1] for row in found.fetchall()}
    codes = defaultdict[tuple[int, object], set[str]](set)
    for row in classes:
        if row.role == stored.role and row.age_start >= 0:
            facts = (row.file_number, row.fact_sex, row.fact_subgroup, row.fact_age, row.fact_date)
            # Few ages have people in group quarters, so their other ages need no rows.
            detail = (row.kind_id, row.sex, row.subgroup, row.age_start)
            figure = (row.year, None if row.role == GROUP_QUARTERS else detail)
            codes[figure].update(codes_of_facts.get(facts, ()))
    yield from dict.fromkeys((year, frozenset(own)) for (year, _), own in codes.items())
