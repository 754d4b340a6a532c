"""What `netmig report` accepts and refuses, without a browser."""

import base64
import gzip
import json
import re
from pathlib import Path

import pytest

from netmig.present.report import figures, geojson, packing


def document_of(path):
    packed = re.search(r'id="packed-document">([^<]*)<', Path(path).read_text(encoding="utf-8"))
    return json.loads(gzip.decompress(base64.b64decode(packed[1])))


def drawn_areas(path):
    return [shape["properties"]["area"] for shape in document_of(path)["outlines"]["features"]]


def test_the_page_has_the_licences_but_no_folder_or_user(command, stored, shown_warehouse):
    assert command("report", "towns", "--to", "r.html").status == 0
    page = Path("r.html").read_text(encoding="utf-8")
    assert page.count("Permission to use, copy, modify") == 4
    whole = page + json.dumps(document_of("r.html"))
    assert str(shown_warehouse.parent) not in whole
    assert stored("select run_by from runs")[0][0] not in whole


@pytest.mark.parametrize(("limit", "most"), [("MOST_AREAS", 3), ("MOST_CELLS", 200)])
def test_too_large_a_run_is_refused_but_a_region_of_it_is_not(command, monkeypatch, limit, most):
    monkeypatch.setattr(figures, limit, most)
    refused = command("report", "towns", "--to", "r.html")
    assert refused.status == 2
    assert "would have 6 and 312. Choose a part with --region" in refused.err
    assert not Path("r.html").exists()
    assert command("report", "towns", "--to", "r.html", "--region", "West").status == 0


def test_the_property_with_the_codes_is_found_and_areas_without_outlines_are_named(
    command, squares
):
    squares(Path("o.json"), [{"name": "x", "key": code} for code in ("A", "Z", "C")])
    written = command("report", "totals", "--to", "r.html", "--outlines", "o.json")
    assert drawn_areas("r.html") == ["A", None, "C"]
    assert "for want of an outline: Birch (B), District 0 (D0)" in written.err


def test_two_properties_that_could_be_codes_need_a_choice(command, squares):
    squares(Path("o.json"), [{"row": 1, "code": "002"}, {"row": 2, "code": "001"}])
    words = ("report", "towns", "--to", "r.html", "--outlines", "o.json")
    assert "each of code, row could hold" in command(*words).err
    assert "Did you mean 'code'?" in command(*words, "--area-property", "cod").err
    assert command(*words, "--area-property", "code").status == 0
    assert drawn_areas("r.html") == ["002", "001"]


def collection(geometry):
    return json.dumps({"features": [{"properties": {"code": "X"}, "geometry": geometry}]})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot be read"),
        ("area,name", "is not GeoJSON"),
        ('{"type": "Topology"}', "not a GeoJSON FeatureCollection"),
        (collection({"type": "Point", "coordinates": [1, 2]}), "has no polygons"),
        (collection({"type": "Polygon", "coordinates": [[1, 2]]}), "feature 1 is not a valid"),
        (
            collection({"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [1, 1]]]}),
            "No outline in o.json has an area's code, such as A, in code",
        ),
    ],
)
def test_bad_outlines_are_refused(command, text, message):
    if text:
        Path("o.json").write_text(text)
    refused = command("report", "totals", "--to", "r.html", "--outlines", "o.json")
    assert (refused.status, Path("r.html").exists()) == (2, False)
    assert message in refused.err


def test_too_detailed_outlines_are_refused(command, squares, monkeypatch):
    monkeypatch.setattr(geojson, "MOST_POINTS", 4)
    squares(Path("o.json"), [{"code": "A"}])
    refused = command("report", "totals", "--to", "r.html", "--outlines", "o.json")
    assert "has 5 points, and a page holds 4" in refused.err


def test_a_property_without_a_file_is_refused(command):
    refused = command("report", "totals", "--to", "r.html", "--area-property", "code")
    assert refused.status == 2
    assert "Name it with --outlines" in refused.err


def test_areas_that_a_compared_run_lacks_are_named(command):
    written = command("report", "new-codes", "--compare", "old-codes", "--to", "r.html")
    assert "not compared: Botetourt County (51023)." in written.err


@pytest.mark.parametrize(
    ("others", "message"),
    [
        ("towns", "the report's own run"),
        ("mother", "Did you mean 'mothers'?"),
        ("mothers", "covers none of this report's areas"),
        ("2 3 4 5 6 7", "up to 5 other runs, and --compare names 6"),
    ],
)
def test_a_comparison_that_cannot_be_made_is_refused(command, others, message):
    words = [word for other in others.split() for word in ("--compare", other)]
    refused = command("report", "towns", *words, "--to", "r.html")
    assert (refused.status, Path("r.html").exists()) == (2, False)
    assert message in refused.err


def test_too_many_figures_in_all_are_refused(command, monkeypatch):
    monkeypatch.setattr(packing, "MOST_FIGURES", 1000)
    refused = command("report", "towns", "--to", "r.html")
    assert (refused.status, "A page holds 1,000 figures" in refused.err) == (2, True)
