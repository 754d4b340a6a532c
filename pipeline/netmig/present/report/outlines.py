"""Finds the outlines for the map, and the area that colours each."""

import json
import re
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from netmig.errors import InputError, listing, suggestion
from netmig.estimate.plan.areas.changes import county_changes
from netmig.estimate.plan.inputs import START
from netmig.present.provenance import applied_settings
from netmig.present.report.geojson import Feature, read_features
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, rows, scalar

US_ATLAS = Path(__file__).parent / "vendor" / "us-atlas" / "counties-10m.json"


@dataclass(frozen=True)
class GeoJsonFile:
    """What the command line says of the outlines. The study gives the rest."""

    path: Path | None = None
    area_property: str | None = None


@dataclass
class MapShapes:
    """What the page draws, if anything, and what a reader should know about it."""

    drawing: Row | None = None
    drawn: set[str] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def outlines_for(
    db: Connection, selection: Selection, given: GeoJsonFile | None, for_page: bool = True
) -> MapShapes:
    """Outlines from the command line, else the study's, else those of US counties."""
    given = given or GeoJsonFile()
    selected = selection.area_rows()
    found = db.execute(f"select area, area_name from estimate.areas where {selected} order by area")
    names = dict(found.fetchall())
    every_owner = _owners(db, selection.run_id)
    owners = {code: area for code, area in every_owner.items() if area in names}
    named = _named_in_study(db, selection.run_id)
    path, key = given.path or named.path, given.area_property
    if key and not path:
        raise InputError("--area-property needs a GeoJSON file. Name it with --outlines.")
    outlines, notes = MapShapes(), []
    if path:
        earlier = _earlier_owners(db, selection.run_id, every_owner)
        vintages = [every_owner] if earlier == every_owner else [every_owner, earlier]
        try:
            # The study's property describes the study's file, or a moved copy of it.
            key_or_named = key or named.area_property
            outlines = _from_geojson(path, vintages, set(names), key_or_named, for_page)
        except InputError as error:
            if given.path or key:
                raise
            notes.append(
                f"The study's outlines were not used. {error}".replace(str(path), path.name)
            )
    if for_page and len(names) == 1:
        return MapShapes(
            notes=["One area makes no map, so the outlines were not used."] * bool(path)
        )
    if not outlines.drawing and applied_settings(db, selection.run_id)["us_counties"]:
        outlines = _us_counties(owners, for_page)
    missing = [f"{name} ({area})" for area, name in names.items() if area not in outlines.drawn]
    if missing and (outlines.drawing or outlines.notes):
        notes.append(f"Not on the map, for want of an outline: {listing(missing, 12)}.")
    return MapShapes(outlines.drawing, outlines.drawn, notes + outlines.notes)


def refuse_outlines(db: Connection, run_id: int, given: GeoJsonFile | None, path: Path) -> None:
    """Refuse to write over the file that the outlines come from."""
    for source in (given and given.path, _named_in_study(db, run_id).path):
        if source and _is_file(source) and _is_file(path) and path.samefile(source):
            raise InputError(
                f"{path} holds the outlines, and was left untouched. Give --to another name."
            )


def _owners(db: Connection, run_id: int) -> dict[str, str]:
    """The area of each code. A code that was shared out among other areas has none."""
    found = db.execute(
        """select member, min(area) from estimate.area_members where run_id = $run
        group by member having count(*) = 1""",
        {"run": run_id},
    ).fetchall()
    own = db.execute("select area, area from estimate.areas where run_id = ?", [run_id]).fetchall()
    return dict(found) | dict(own)


def _earlier_owners(db: Connection, run_id: int, owners: dict[str, str]) -> dict[str, str]:
    """The same, with each reused code as the first census meant it."""
    plan = json.loads(scalar(db, "select plan from audit.runs where run_id = ?", [run_id]))
    reused = [row for row in plan["tables"].get("reused", []) if row["role"] == START]
    codes = {row["member"] for row in reused}
    kept = {code: area for code, area in owners.items() if code not in codes}
    return kept | {row["member"]: row["area"] for row in reused if row["weight"] == 1}


def _named_in_study(db: Connection, run_id: int) -> GeoJsonFile:
    (run,) = rows(db, "select settings, study_path from audit.runs where run_id = ?", [run_id])
    named = json.loads(run["settings"])["outlines"]
    if not named:
        return GeoJsonFile()
    beside_study = Path(run["study_path"]).parent / Path(named["path"]).expanduser()
    # --data-dir is not recorded, but the inputs that were found in it are.
    inputs = db.execute("select path from audit.run_files where run_id = ? order by 1", [run_id])
    places = [beside_study, *(Path(path).parent / named["path"] for (path,) in inputs.fetchall())]
    return GeoJsonFile(next(filter(_is_file, places), beside_study), named["area_property"])


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:
        return False


def _us_counties(owners: dict[str, str], for_page: bool) -> MapShapes:
    owners = dict(owners)
    for change in county_changes():
        if change.is_rename:
            codes = change.before | change.after
            for area in [owners[code] for code in sorted(codes) if code in owners]:
                owners = dict.fromkeys(codes, area) | owners
    topology = json.loads(US_ATLAS.read_text(encoding="utf-8"))
    counties = topology["objects"]["counties"]
    states = {code[:2] for code in owners}
    counties["geometries"] = [
        {**county, "properties": {"area": owners.get(county["id"]), "state": county["id"][:2]}}
        for county in counties["geometries"]
        if county["id"][:2] in states
    ]
    topology["objects"] = {"counties": counties}
    drawn = {county["properties"]["area"] for county in counties["geometries"]} - {None}
    if not drawn:
        return MapShapes(notes=["The packaged county outlines are those of 2017."])
    # The usual projection of the United States has no place for the territories.
    offshore = len(states) > 1 and any(state >= "60" for state in states)
    notes = ["Territories are drawn only when the map is zoomed to one."] * (offshore and for_page)
    return MapShapes({"topology": topology}, drawn, notes)


def _from_geojson(
    path: Path, vintages: list[dict[str, str]], shown: set[str], key: str | None, for_page: bool
) -> MapShapes:
    layer = read_features(path, for_page)
    features = layer.features
    keys = sorted({name for feature in features for name in feature.labels})
    if key and key not in keys:
        raise InputError(
            f"{path} has no property '{key}'.{suggestion(key, keys)} It has {listing(keys, 20)}. "
            "Choose one with --area-property."
        )
    tried = [key] if key else keys
    # Where codes were used again, the outlines have those under which they cover more areas.
    owners = max(vintages, key=lambda vintage: _most_covered(features, tried, vintage))
    owners = {code: area for code, area in owners.items() if area in shown}
    matches = {name: _matched(features, name, owners) for name in tried}
    counts = {name: len(set(areas) - {None}) for name, areas in matches.items()}
    most = max(counts.values(), default=0)
    if not most:
        raise InputError(
            f"No outline in {path} has an area's code, such as {min(shown)}, in "
            f"{listing(matches, 20) or 'any property'}."
        )
    best = [name for name in counts if counts[name] == most]
    areas = matches[best[0]]
    if any(matches[name] != areas for name in best):
        raise InputError(
            f"In {path}, each of {listing(best)} could hold the areas' codes. Choose one with "
            "--area-property."
        )
    shapes = [
        {
            "type": "Feature",
            "properties": {"area": area},
            "geometry": {"type": "MultiPolygon", "coordinates": feature.polygons},
        }
        for feature, area in zip(features, areas, strict=True)
    ]
    drawing = {"features": shapes, "planar": layer.planar} | (
        {} if for_page else {"crs": layer.crs}
    )
    return MapShapes(drawing, {area for area in areas if area})


def _most_covered(features: list[Feature], keys: list[str], owners: dict[str, str]) -> int:
    return max((len(set(_matched(features, key, owners)) - {None}) for key in keys), default=0)


def _matched(features: list[Feature], key: str, owners: dict[str, str]) -> list[str | None]:
    """Each feature's area. Either code may have lost its leading zeros, so digits match without."""
    digits = [code for code in owners if code.isascii() and code.isdigit()]
    uses = Counter(map(int, digits))
    by_number = {int(code): owners[code] for code in digits if uses[int(code)] == 1}
    labels = (feature.labels.get(key, "") for feature in features)
    return [
        owners.get(text)
        or (by_number.get(int(text)) if re.fullmatch("[0-9]{1,30}", text) else None)
        for text in map(str, labels)
    ]
