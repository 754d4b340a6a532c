"""The guide to tracts, followed word for word on made-up tracts whose moves are known."""

import csv
import json
import re
import shlex
from pathlib import Path

import duckdb
from benchmarks.tracts.made_up import write_city

from netmig.cli import invoke

GUIDE = (Path(__file__).parents[1] / "docs" / "tracts.md").read_text()


def block(language):
    return re.search(rf"^```{language}\n(.*?)^```", GUIDE, re.M | re.S)[1]


def held(cells):
    return sum(low <= moved <= high for moved, low, high in cells) / len(cells)


def test_the_guide_maps_the_known_moves(tmp_path, monkeypatch, capsys):
    write_city(tmp_path)
    monkeypatch.chdir(tmp_path)
    Path("study.toml").write_text(block("toml"))
    for line in block("sh").splitlines():
        assert invoke([*shlex.split(line)[1:], "--warehouse", "city.duckdb"]) == 0
    assert "outline" not in capsys.readouterr().err and Path("city.html").exists()

    with Path("true-moves.csv").open() as file:
        truth = {tuple(row[:3]): int(row[3]) for row in list(csv.reader(file))[1:]}
    with duckdb.connect("city.duckdb", read_only=True) as db:
        found = db.execute(
            """select area, sex, age, net_migration_low, net_migration_high,
                coalesce(list_contains(flags, 'mostly_apportioned'), false) from estimates"""
        ).fetchall()
    assert len(found) == 144 * 2 * 16
    for flagged in (True, False):
        cells = [(truth[row[:3]], *row[3:5]) for row in found if row[5] == flagged]
        assert 0.85 < held(cells) < 0.97

    # Young adults were made to move from the edge of the city to its centre.
    features = json.loads(Path("city.geojson").read_text())["features"]
    rates = {True: [], False: []}
    for feature in features:
        x, y = feature["geometry"]["coordinates"][0][0][0]
        is_central = abs(x + 82.945) < 0.02 and abs(y - 40.055) < 0.02
        rates[is_central].append(feature["properties"]["25-29"])
    centre, edge = (sum(rates[key]) / len(rates[key]) for key in (True, False))
    assert len(features) == 144 * 2 and centre > edge + 30
