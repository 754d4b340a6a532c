"""Matches areas across runs: a territory is the smallest unit made of whole areas in each."""

import datetime as dt
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from netmig.estimate.plan.areas.changes import Change, county_changes
from netmig.present.provenance import applied_settings
from netmig.warehouse.connection import Connection, rows


@dataclass(frozen=True)
class RunAreas:
    """A run's areas, the codes that make them up, and the codes that each census had."""

    names: dict[str, str]
    # For each member, its share in each area.
    shares: dict[str, dict[str, float]]
    censuses: dict[dt.date, set[str]]
    us_counties: bool = False


@dataclass(frozen=True)
class Territory:
    """The areas that cover it in each run, and whether they cover what the first run's do."""

    areas: list[list[str]]
    is_covered: list[bool]


def read_areas(db: Connection, run_id: int) -> RunAreas:
    """What the warehouse has of a run's areas."""
    run = f"run_id = {run_id:d}"
    shares: dict[str, dict[str, float]] = defaultdict(dict)
    members = db.execute(f"select member, area, weight from estimate.area_members where {run}")
    for member, area, weight in members.fetchall():
        shares[member][area] = weight
    counted = rows(
        db,
        f"""select if(role = 'population_start', census_start, census_end) as day,
            list(distinct area) as codes
        from audit.run_files join audit.runs using (run_id) join input.areas using (dataset_id)
        where {run} and role in ('population_start', 'population_end') group by day order by day""",
    )
    names = db.execute(f"select area, area_name from estimate.areas where {run} order by area")
    return RunAreas(
        dict(names.fetchall()),
        dict(shares),
        {census["day"]: set(census["codes"]) & set(shares) for census in counted},
        applied_settings(db, run_id)["us_counties"],
    )


def territories_of(runs: Sequence[RunAreas]) -> list[Territory]:
    """Areas that share a member are joined, as are those of a county change between two runs."""
    changes = county_changes() if any(run.us_counties for run in runs) else []
    changes = [change for change in changes if _falls_between(change, runs)]
    leader = _connected_components(
        [*_links(runs), *(change.before | change.after for change in changes)]
    )
    areas: dict[str, list[list[str]]] = defaultdict(lambda: [[] for _ in runs])
    for index, run in enumerate(runs):
        for area in run.names:
            areas[leader[area]][index].append(area)
    gaps = [{leader[area] for area in _uncovered(runs[0], run, runs, changes)} for run in runs]
    return [
        Territory(own, [bool(some) and key not in gap for some, gap in zip(own, gaps, strict=True)])
        for key, own in areas.items()
        if own[0]
    ]


def _falls_between(change: Change, runs: Sequence[RunAreas]) -> bool:
    known = [(change.before | change.after) & run.shares.keys() for run in runs]
    return any(
        one != other and one >= change.before and other >= change.after
        for one, other in product(known, known)
    )


def _links(runs: Sequence[RunAreas]) -> Iterator[set[str]]:
    for run in runs:
        yield from ({area} for area in run.names)
        for member, shares in run.shares.items():
            # What all runs share out in the same way leaves the receiving areas comparable.
            if len(shares) == 1 or any(r.shares.get(member, shares) != shares for r in runs):
                yield {member, *shares}


def _connected_components(links: Iterable[set[str]]) -> dict[str, str]:
    """Map each code to the smallest code that it is linked to, directly or indirectly."""
    groups: dict[str, set[str]] = {}
    for link in links:
        joined = max((groups.setdefault(code, {code}) for code in link), key=len)
        for code in link:
            if code not in joined:
                added = groups[code]
                joined |= added
                groups.update(dict.fromkeys(added, joined))
    distinct = {id(group): group for group in groups.values()}.values()
    return {code: least for group in distinct for least in [min(group)] for code in group}


def _uncovered(
    first: RunAreas, second: RunAreas, runs: Sequence[RunAreas], changes: Sequence[Change]
) -> Iterator[str]:
    """The areas of either run that hold a place which the other lacks.

    Codes come and go within a run, so each is taken at its census that is nearest to the other's.
    """
    days = min(product(first.censuses, second.censuses), key=lambda two: abs(two[0] - two[1]))
    between = [run for run in runs if all(min(days) <= day <= max(days) for day in run.censuses)]
    changes = [*changes, *(change for run in between for change in _changes_within(run))]
    for day, run, other in zip(days, (first, second), (second, first), strict=True):
        known = set(other.shares)
        for change in (*changes, *reversed(changes)):
            if known >= change.before or known >= change.after:
                known |= change.before | change.after
        for code in run.censuses[day] - known:
            yield from run.shares[code]


def _changes_within(run: RunAreas) -> list[Change]:
    """The areas of a run whose codes differ between its censuses."""
    sides: dict[str, tuple[set[str], set[str]]] = defaultdict(lambda: (set(), set()))
    for side, codes in enumerate(run.censuses.values()):
        for code in codes:
            for area in run.shares[code]:
                sides[area][side].add(code)
    return [
        Change(None, old, new, area)
        for area, (old, new) in sides.items()
        if old and new and old != new
    ]
