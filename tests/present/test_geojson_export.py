import json
from itertools import pairwise
from pathlib import Path

import pytest


@pytest.fixture
def exported(command):
    """The features of an export, and what the command said."""

    def features(*words):
        written = command("export", *words, "--to", "out.geojson")
        assert written.status == 0, written.err
        return json.loads(Path("out.geojson").read_text(encoding="utf-8")), written.err

    return features


def surface(feature):
    """By the shoelace formula, which is positive for a ring that runs anticlockwise."""
    rings = (ring for polygon in feature["geometry"]["coordinates"] for ring in polygon)
    return sum(x0 * y1 - x1 * y0 for ring in rings for (x0, y0), (x1, y1) in pairwise(ring)) / 2


def write_outlines(rings, **members):
    features = [
        {"id": code, "geometry": {"type": "Polygon", "coordinates": own}}
        for code, own in rings.items()
    ]
    Path("own.geojson").write_text(json.dumps({"features": features, **members}))


def test_each_row_is_a_feature_with_its_areas_outline(exported, stored):
    layer, _ = exported("towns", "--table", "totals")
    rows = [feature["properties"] for feature in layer["features"]]
    assert [(row["area"], row["area_name"], row["population_end"]) for row in rows] == stored(
        "select area, area_name, population_end from area_totals where study = 'towns' order by 1"
    )
    corners = {
        feature["properties"]["area"]: feature["geometry"]["coordinates"][0][0][0]
        for feature in layer["features"]
    }
    assert (corners["001"], corners["002"], corners["-6"]) == ([10, 45], [11, 45], [12, 46])
    assert layer["type"] == "FeatureCollection" and "Towns" in json.dumps(layer["netmig"])


def test_one_area_may_be_exported_with_a_property_for_each_age(exported):
    layer, _ = exported("towns", "--wide", "--area", "001")
    assert len(layer["features"]) == 4
    assert all("20-24" in one["properties"] and surface(one) == 1 for one in layer["features"])


def test_a_region_has_the_outlines_of_all_its_areas(exported, stored):
    layer, _ = exported("towns", "--table", "regional_totals", "--area", "001")
    sizes = stored(
        """select scheme, region, count(*) from estimate.area_regions
        join audit.runs using (run_id) where study = 'towns' group by all
        having bool_or(area = '001') order by all"""
    )
    assert sizes == [
        (one["properties"]["scheme"], one["properties"]["region"], surface(one))
        for one in layer["features"]
    ]


def test_us_counties_have_the_packaged_outlines(exported):
    layer, _ = exported("old-codes", "--table", "totals", "--area", "46103")
    (pennington,) = layer["features"]
    longitudes, latitudes = zip(*pennington["geometry"]["coordinates"][0][0], strict=True)
    # It reaches from the Wyoming line to 102 degrees west, and covers about 7,200 square km.
    assert (min(longitudes), max(longitudes)) == pytest.approx((-104.05, -102), abs=0.02)
    assert surface(pennington) * 111.1 * 80.1 == pytest.approx(7200, rel=0.03)
    assert latitudes[0] == latitudes[-1]


def test_given_outlines_keep_their_coordinates_and_are_wound_as_the_standard_asks(exported):
    outer = [[0.123456789, 0], [0.123456789, 400], [400, 400], [400, 0], [0.123456789, 0]]
    hole = [[1, 1], [2, 1], [2, 2], [1, 1]]
    crs = {"type": "name", "properties": {"name": "EPSG:3857"}}
    write_outlines({"1": [outer, hole]}, crs=crs)
    layer, said = exported("towns", "--table", "totals", "--outlines", "own.geojson")
    drawn = {one["properties"]["area"]: one["geometry"] for one in layer["features"]}
    assert drawn["001"]["coordinates"] == [[outer[::-1], hole[::-1]]] and layer["crs"] == crs
    assert drawn["002"] is None and "for want of an outline" in said


def test_what_cannot_be_drawn_is_refused(command):
    write_outlines({"001": [[[0, 0], [1, 0], [1, 1], [0, 0]]]})
    before = Path("own.geojson").read_text()
    for words, cause in {
        ("--table", "national_rates", "--to", "out.geojson"): "no areas or regions to draw",
        ("--outlines", "own.geojson", "--to", "out.csv"): "only to a file ending in .geojson",
        ("--outlines", "own.geojson", "--to", "own.geojson"): "holds the outlines",
    }.items():
        refused = command("export", "towns", *words)
        assert refused.status == 2 and cause in refused.err
    assert Path("own.geojson").read_text() == before and not Path("out.geojson").exists()
