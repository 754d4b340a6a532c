"""An extract as GeoJSON: a feature for each row, with the outline of its area or region."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import asdict
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

from netmig.errors import InputError
from netmig.present.export.extract import Extract
from netmig.present.provenance import provenance_of
from netmig.present.report.geojson import Polygon
from netmig.present.report.outlines import GeoJsonFile, outlines_for
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row

BATCH_ROWS = 10_000
# Of a degree. The packaged outlines are far coarser.
PLACES = 6

# The code of an area, or the scheme and code of a region.
Place = tuple[str, ...]


def write_features(
    db: Connection, extract: Extract, given: GeoJsonFile, path: Path
) -> tuple[int, list[str]]:
    """Write a FeatureCollection, and return its number of features and any warnings."""
    flat = extract.flattened()
    keys = ("area",) if "area" in flat.columns else ("scheme", "region")
    if not flat.columns.keys() >= set(keys):
        raise InputError(f"{flat.table} has no areas or regions to draw. Export it as CSV.")
    # A region is drawn whole, though only one of its areas may have been asked for.
    selection = flat.selection if keys == ("area",) else Selection(flat.selection.run_id)
    shapes = outlines_for(db, selection, given, for_page=False)
    if not shapes.drawing:
        raise InputError(
            " ".join([*shapes.notes, "Name a GeoJSON file of the areas' outlines with --outlines."])
        )
    polygons = _by_area(shapes.drawing)
    if keys != ("area",):
        polygons = _by_region(db, selection.run_id, polygons)
    head = {"type": "FeatureCollection", "netmig": asdict(provenance_of(db, flat.selection))}
    if crs := shapes.drawing.get("crs"):
        head["crs"] = crs
    elif shapes.drawing.get("planar"):
        shapes.notes.append("The outlines are not in degrees. Tell your GIS their projection.")
    count, last, geometry = 0, None, "null"
    with path.open("w", encoding="utf-8") as file:
        file.write(_json(head).removesuffix("}") + ',"features":[')
        for count, row in enumerate(_rows(db, flat), 1):
            # The rows of a place come together, so its outline is encoded once.
            if (place := tuple(row[key] for key in keys)) != last:
                last, geometry = place, _geometry(polygons.get(place))
            file.write(",\n" if count > 1 else "\n")
            file.write(f'{{"type":"Feature","properties":{_json(row)},"geometry":{geometry}}}')
        file.write("\n]}\n")
    return count, shapes.notes


def _json(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=str)


def _rows(db: Connection, extract: Extract) -> Iterator[Row]:
    found = db.execute(extract.sql)
    while batch := found.fetchmany(BATCH_ROWS):
        for values in batch:
            # JSON has no infinity.
            finite = (None if isinstance(v, float) and not math.isfinite(v) else v for v in values)
            yield dict(zip(extract.columns, finite, strict=True))


def _geometry(polygons: list[Polygon] | None) -> str:
    """Always a MultiPolygon, since a GIS makes a layer of each type that it finds."""
    if not polygons:
        return "null"
    return _json({"type": "MultiPolygon", "coordinates": list(map(_wound, polygons))})


def _wound(polygon: Polygon) -> Polygon:
    """With the outer ring anticlockwise and its holes clockwise, as RFC 7946 asks."""
    areas = (sum((x0 - x1) * (y0 + y1) for (x0, y0), (x1, y1) in pairwise(r)) for r in polygon)
    return [
        ring if (area > 0) == (number == 0) else ring[::-1]
        for number, (ring, area) in enumerate(zip(polygon, areas, strict=True))
    ]


def _by_area(drawing: Row) -> dict[Place, list[Polygon]]:
    polygons: dict[Place, list[Polygon]] = defaultdict(list)
    for feature in drawing.get("features", ()):
        polygons[(feature["properties"]["area"],)] += feature["geometry"]["coordinates"]
    if topology := drawing.get("topology"):
        for county in topology["objects"]["counties"]["geometries"]:
            if area := county["properties"]["area"]:
                polygons[(area,)] += _decoded(topology, county)
    return polygons


def _by_region(
    db: Connection, run_id: int, by_area: dict[Place, list[Polygon]]
) -> dict[Place, list[Polygon]]:
    polygons: dict[Place, list[Polygon]] = defaultdict(list)
    sql = "select scheme, region, area from estimate.area_regions where run_id = ? order by all"
    for scheme, region, area in db.execute(sql, [run_id]).fetchall():
        polygons[scheme, region] += by_area.get((area,), [])
    return polygons


def _decoded(topology: Row, geometry: Row) -> Iterator[Polygon]:
    """The polygons of a TopoJSON geometry, without those that were simplified to a line."""
    for rings in [geometry["arcs"]] if geometry["type"] == "Polygon" else geometry["arcs"]:
        polygon = [_ring(topology, arcs) for arcs in rings]
        if len(set(polygon[0])) > 2:
            yield [ring for ring in polygon if len(set(ring)) > 2]


def _ring(topology: Row, arcs: list[int]) -> list[Any]:
    """An arc lists steps on a grid. A negative number means that it is followed backwards."""
    transform = topology["transform"]
    points: list[Any] = []
    for number in arcs:
        steps = zip(*topology["arcs"][max(number, ~number)], strict=True)
        axes = (
            [round(position * scale + origin, PLACES) for position in accumulate(axis)]
            for axis, scale, origin in zip(
                steps, transform["scale"], transform["translate"], strict=True
            )
        )
        arc = list(zip(*axes, strict=True))
        points += (arc[::-1] if number < 0 else arc)[1 if points else 0 :]
    return points
