"""Finds the areas or regions that the latest estimate, controls and group quarters are for."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

from netmig.errors import InputError, listing
from netmig.estimate.plan.areas.edges import NEGLIGIBLE
from netmig.estimate.plan.areas.geography import AreaPlan, Geography
from netmig.estimate.plan.inputs import END, START, StoredInput, StoredInputs
from netmig.estimate.plan.part import Log
from netmig.estimate.plan.projection.years import CONTROLS, LATEST

# The regions that each code or name may mean, by scheme.
Regions = Mapping[str, set[tuple[str, str]]]


class GivenPlace(NamedTuple):
    """Where a code of a file counts. An area has no scheme, and all areas together no place."""

    role: str
    file_number: int
    code: str | None
    scheme: str
    place: str
    weight: float


def given_places(
    log: Log, inputs: StoredInputs, roles: Iterable[str], areas: AreaPlan
) -> tuple[GivenPlace, ...]:
    """Refuse a place that the study lacks."""
    rows = []
    for role in roles:
        stored = inputs[role]
        regions = _regions(inputs, areas) if role == CONTROLS else {}
        codes = stored.db.execute(
            "select distinct file_number, area from input.facts where dataset_id = ? order by all",
            [stored.dataset_id],
        ).fetchall()
        found = [
            GivenPlace(role, number, code, *place)
            for number, code in codes
            for place in _places(stored, code, areas.geography, regions)
        ]
        _refuse_strays(log, stored, stored.areas - {row.code for row in found}, bool(found))
        reached = {row.place for row in found if not row.scheme}
        if role == LATEST and (lacking := sorted(areas.geography.areas - reached)):
            log.warn(
                f"{stored.name} lacks area {listing(lacking)}, which is projected from the census "
                "alone."
            )
        if split := sorted({row.code or "" for row in found if row.weight < 1 - NEGLIGIBLE}):
            together = ", or control them together as a region" if role == CONTROLS else ""
            log.warn(
                f"{stored.name} has area {listing(split)}, which was split. Its figures were "
                "shared by the weights of area_changes, which take no account of how its parts "
                f"differ. Give each part its own figures{together}."
            )
        rows += found
    return tuple(rows)


def _places(
    stored: StoredInput, code: str | None, geography: Geography, regions: Regions
) -> Iterator[tuple[str, str, float]]:
    if code is None:
        yield "", "", 1.0
        return
    # An input whose boundaries were not matched has the second census's codes, or the first's.
    moves = [geography.moves[stored.role]] if stored.role in geography.moves else []
    if not moves and code not in geography.areas:
        moves = [geography.moves[END], geography.moves[START]]
    shares = next(
        (own[code] for own in moves if code in own), {geography.merged.get(code, code): 1}
    )
    if geography.areas.issuperset(shares):
        yield from (("", area, float(weight)) for area, weight in shares.items())
    elif meant := sorted(regions.get(_spelling(code), ())):
        if len(meant) > 1:
            raise InputError(
                f"{stored.area_details([code])[code][0]}: {code} is a region of the schemes "
                f"{listing(scheme for scheme, _ in meant)}. Say which, in a column scheme."
            )
        yield *meant[0], 1.0


def _regions(inputs: StoredInputs, areas: AreaPlan) -> Regions:
    """The regions that have areas of the study, by code and name, with and without the scheme."""
    members = inputs[START].areas | inputs[END].areas
    states = {code[:2] for code in members}
    listed = [(r.scheme, r.region, r.region_name) for r in areas.states if r.state in states]
    if stored := inputs.get("regions"):
        query = "select scheme, region, region_name, area from input.regions where dataset_id = ?"
        rows = stored.db.execute(query, [stored.dataset_id]).fetchall()
        listed += [row[:3] for row in rows if row[3] in members]
    regions = defaultdict(set)
    for scheme, region, name in listed:
        for label in filter(None, (region, name)):
            regions[_spelling(label)].add((scheme, region))
            regions[_spelling(f"{scheme}:{label}")].add((scheme, region))
    return regions


def _spelling(code: str) -> str:
    """Spreadsheets drop the zeros that a code begins with."""
    return ":".join(part.strip().casefold().lstrip("0") for part in code.split(":"))


def _refuse_strays(log: Log, stored: StoredInput, strays: set[str], has_others: bool) -> None:
    if not strays:
        return
    if "ignore" in stored.option("other_areas") and has_others:
        log.note(
            f"{stored.role}: {len(strays):,} places that the study lacks were ignored: "
            f"{listing(sorted(strays), 3)}."
        )
        return
    first = min(strays)
    kind = "area or region" if stored.role == CONTROLS else "area"
    raise InputError(
        f"{stored.area_details([first])[first][0]}: {first} is no {kind} of the study "
        f"({len(strays):,} such). Give it a code that the censuses have, or say in area_changes "
        'what it became. To leave out all such places, set other_areas = "ignore".'
    )
