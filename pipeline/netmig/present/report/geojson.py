"""Reads a GeoJSON file's polygons, keeping only what a map needs."""

import json
import math
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netmig.errors import InputError

MOST_POINTS = 1_000_000
# About a metre, in degrees.
PLACES = 5
EXACT = 17

Polygon = list[list[tuple[float, float]]]


@dataclass(frozen=True)
class Feature:
    """An outline, and those of its properties that could be a code. Its id counts as one."""

    labels: dict[str, str | int]
    polygons: list[Polygon]


@dataclass(frozen=True)
class OutlineLayer:
    """A file's features with polygons, and the coordinate system that it names, if any."""

    features: list[Feature]
    # Whether the coordinates are on a plane rather than in degrees.
    planar: bool
    crs: object


def read_features(path: Path, for_page: bool = True) -> OutlineLayer:
    """A page takes a limited number of points, rounded. An export takes all, as they are."""
    try:
        document = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(
            f"{path} cannot be read: {error.strerror}. Say where it is with --outlines."
        ) from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not GeoJSON: {error}.") from None
    if not isinstance(document, dict) or not isinstance(document.get("features"), list):
        raise InputError(f"{path} is not a GeoJSON FeatureCollection.")
    features = []
    for number, feature in enumerate(document["features"], 1):
        try:
            if polygons := _polygons(feature["geometry"], PLACES if for_page else EXACT):
                features.append(Feature(_labels(feature), polygons))
        except (AttributeError, KeyError, OverflowError, TypeError, ValueError):
            raise InputError(f"{path}: feature {number} is not a valid GeoJSON feature.") from None
    points = [point for f in features for rings in f.polygons for ring in rings for point in ring]
    if not points:
        raise InputError(f"{path} has no polygons.")
    if for_page and len(points) > MOST_POINTS:
        raise InputError(
            f"{path} has {len(points):,} points, and a page holds {MOST_POINTS:,}. Simplify the "
            "outlines first."
        )
    planar = any(abs(x) > 360 or abs(y) > 90 for x, y in points)
    return OutlineLayer(features, planar, document.get("crs"))


def _labels(feature: dict[str, Any]) -> dict[str, str | int]:
    labels: dict[str, str | int] = {}
    for name, value in ({"id": feature.get("id")} | (feature.get("properties") or {})).items():
        if isinstance(value, str):
            labels[name] = value.strip()
        elif type(value) is int or (isinstance(value, float) and value.is_integer()):
            labels[name] = int(value)
    return labels


def _polygons(geometry: dict[str, Any] | None, places: int) -> list[Polygon]:
    if geometry is None:
        return []
    if geometry["type"] == "GeometryCollection":
        return [polygon for part in geometry["geometries"] for polygon in _polygons(part, places)]
    if geometry["type"] not in ("Polygon", "MultiPolygon"):
        return []
    given = geometry["coordinates"]
    polygons = [given] if geometry["type"] == "Polygon" else given
    return [[_ring(ring, places) for ring in rings] for rings in polygons if rings]


def _ring(ring: list[list[float]], places: int) -> list[tuple[float, float]]:
    points = [(round(x, places), round(y, places)) for x, y, *_ in ring]
    if len(points) < 3 or not all(math.isfinite(x + y) for x, y in points):
        raise ValueError("not a ring")
    return points if points[0] == points[-1] else [*points, points[0]]
