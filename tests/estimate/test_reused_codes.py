"""K1 becomes K2, and K2 becomes K3. Each table keyed by area may have either set of codes."""

import json

import pytest
from pytest import approx

from cases import LIFE_TABLE, by, census, table
from netmig.present.report.outlines import GeoJsonFile, outlines_for
from netmig.present.selection import Selection
from netmig.warehouse.opening import reading

EARLIER, LATER = ("K1", "K2"), ("K2", "K3")
EITHER = pytest.mark.parametrize(("north", "south"), [EARLIER, LATER])
REGIONS = "select region, population_end, adjusted_net_migration from regional_totals"


def renumbered(later=LATER):
    north, south = later
    return {
        "population_start": table(
            "area area_name population", ("K1", "Hill", 1000), ("K2", "Port", 50_000)
        ),
        "population_end": table("area population", (north, 1100), (south, 48_000)),
        "natural_increase": (
            table("area natural_increase", (north, 20), (south, 500)),
            {"boundaries": "2020-01-01"},
        ),
        "area_changes": table(
            "from_area to_area date weight",
            ("K1", north, "2015-01-01", 1),
            ("K2", south, "2015-01-01", 1),
        ),
    }


def regions(north, south):
    return table("scheme region area", ("part", "North", north), ("part", "South", south))


@EITHER
def test_regions_names_and_outlines_follow_their_areas(case, north, south):
    case.run(renumbered() | {"regions": regions(north, south)})
    assert case.rows(REGIONS) == [("North", 1100, 80), ("South", 48_000, -2500)]
    assert case.summary.warnings == []
    assert case.rows("select member, member_name, area from area_members") == [
        *(("K1", "Hill", "K2"), ("K2", None, "K2"), ("K2", "Port", "K3"), ("K3", None, "K3"))
    ]

    square = {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1], [0, 0]]]}
    features = [
        {"type": "Feature", "properties": {"code": code}, "geometry": square}
        for code in (north, south)
    ]
    path = case.folder / "outlines.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with reading(case.warehouse) as db:
        drawn = outlines_for(db, Selection(case.summary.run_id), GeoJsonFile(path)).drawing
    assert [shape["properties"]["area"] for shape in drawn["features"]] == ["K2", "K3"]


def test_swapped_codes_are_told_by_a_date_or_warned_of(case):
    swapped = renumbered(later=("K2", "K1"))
    case.run(swapped | {"regions": regions("K2", "K1")})
    assert case.rows(REGIONS) == [("North", 1100, 80), ("South", 48_000, -2500)]
    assert case.warned("regions.csv does not show which it means")

    case.run(swapped | {"regions": (regions("K1", "K2"), {"boundaries": "2010-04-01"})})
    assert case.rows(REGIONS) == [("North", 1100, 80), ("South", 48_000, -2500)]
    assert case.summary.warnings == []


@pytest.mark.parametrize(("codes", "of_births"), [(EARLIER, LATER), (LATER, EARLIER)])
def test_life_tables_and_completeness_follow_their_areas(case, codes, of_births):
    north, south = codes
    people = [100, 100, 100, 100]
    case.run(
        {
            "population_start": census(K1=people, K2=people),
            "population_end": census(K2=people, K3=people),
            "births": table("area births", *((code, 160) for code in of_births)),
            "birth_completeness": table("area completeness", (north, 0.8), (south, 1)),
            "life_table": by("area", **{north: LIFE_TABLE, south: LIFE_TABLE}),
            "area_changes": renumbered()["area_changes"],
        },
        survival="life_table",
    )
    assert case.rows("select area, life_table from estimate.areas order by area") == [
        *(("K2", north), ("K3", south))
    ]
    assert case.column("births", "true", "area_totals") == approx([200, 160])
    assert not case.warned("combines areas")


def test_an_area_that_absorbs_a_smaller_one_keeps_its_region(case):
    inputs = renumbered() | {
        "population_end": table("area population", ("K2", 51_000)),
        "natural_increase": table("area natural_increase", ("K2", 0)),
        "area_changes": table("from_area to_area date weight", ("K1", "K2", "2015-01-01", 1)),
        "regions": regions("K1", "K2"),
    }
    assert case.run(inputs).rows(REGIONS) == [("South", 51_000, 0)]
