"""Made-up crosswalks, in the columns that their publishers describe."""

import datetime as dt

import pytest

from netmig.ingest.scratch import Scratch
from netmig.ingest.survey import survey

OLD, WATER = "01001020100", "01001990000"
NORTH, SOUTH = "01001020101", "01001020102"
SPLIT = [(OLD, NORTH, 0.25), (OLD, SOUTH, 0.75)]
NHGIS = f"""\
tr2010gj,tr2010ge,tr2020gj,tr2020ge,parea,wt_pop,wt_adult,wt_fam,wt_hh,wt_hu,wt_ownhu,wt_renthu
G0100010020100,{OLD},G0100010020101,{NORTH},0.9,0.25,0.2,0.2,0.3,0.3,0.3,0.3
G0100010020100,{OLD},G0100010020102,{SOUTH},0.1,0.75,0.8,0.8,0.7,0.7,0.7,0.7
"""
GEOCORR = """\
"county","tract","county20","tract20","cntyname","pop10","afact2","afact"
"County code","Tract","County code","Tract","County name","Total population (2010)",\
"tract20 to tract allocation factor","tract to tract20 allocation factor"
"01001","0201.00","01001","0201.01","Autauga AL",100,1,0.25 
"01001","0201.00","01001","0201.02","Autauga AL",300,1,0.75 
"""  # noqa: W291
RELATIONSHIP_2020 = f"""\
\ufeffOID_TRACT_20|GEOID_TRACT_20|NAMELSAD_TRACT_20|AREALAND_TRACT_20|AREAWATER_TRACT_20|\
MTFCC_TRACT_20|FUNCSTAT_TRACT_20|OID_TRACT_10|GEOID_TRACT_10|NAMELSAD_TRACT_10|AREALAND_TRACT_10|\
AREAWATER_TRACT_10|MTFCC_TRACT_10|FUNCSTAT_TRACT_10|AREALAND_PART|AREAWATER_PART
1|{NORTH}|Census Tract 201.01|1000|0|G5020|S|7|{OLD}|Census Tract 201|4000|50|G5020|S|1000|0
2|{SOUTH}|Census Tract 201.02|3000|950|G5020|S|7|{OLD}|Census Tract 201|4000|50|G5020|S|3000|50
2|{SOUTH}|Census Tract 201.02|3000|950|G5020|S|8|{WATER}|Census Tract 9900|0|900|G5020|S|0|900
"""
RELATIONSHIP_2010 = f"""\
01,001,020100,{OLD},400,90,P,1000,1000,01,001,020101,{NORTH},100,30,W,900,900,900,900,90,90,\
100,100,100,25,100,30,33.33,100
01,001,020100,{OLD},400,90,P,1000,1000,01,001,020102,{SOUTH},300,60,P,150,100,100,100,10,10,\
66.67,100,300,75,100,60,66.67,100
01,001,990000,{WATER},0,0,W,50,0,01,001,020102,{SOUTH},300,60,P,150,100,50,0,100,0,\
33.33,0,0,0,0,0,0,0
"""
PIECES = "select from_area, to_area, weight from staged_area_changes order by line"


@pytest.fixture
def crosswalk(read):
    return lambda content, **options: read(content, "area_changes", **options)


def test_nhgis_is_weighted_by_population_and_says_so(crosswalk):
    staged = crosswalk(NHGIS)
    assert staged.rows(PIECES) == SPLIT and staged.reading.layouts == ["NHGIS crosswalk"]
    assert "those under wt_pop, by population, and not parea, wt_adult" in staged.warnings
    assert not staged.reading.weighs_land


def test_a_crosswalk_is_not_taken_for_a_table_of_counts(crosswalk, tmp_path):
    staged = crosswalk(NHGIS)
    found = survey(Scratch(staged.db, tmp_path), staged.request.files[0])
    assert [match.role for match in found.matches] == ["area_changes"]


def test_a_study_may_choose_the_weights_and_the_codes(crosswalk):
    staged = crosswalk(NHGIS, columns={"weight": "wt_hh", "from_area": "tr2010gj"})
    assert staged.rows(PIECES)[0] == ("G0100010020100", NORTH, 0.3) and not staged.warnings
    by_land = crosswalk(NHGIS, columns={"weight": "parea"})
    assert "Land area is a poor weight" in by_land.warnings and by_land.reading.weighs_land
    merged = crosswalk(GEOCORR, constants={"weight": ""})
    assert merged.rows(PIECES) == [(OLD, NORTH, None), (OLD, SOUTH, None)] and not merged.warnings


def test_a_crosswalk_that_runs_backwards_is_refused(refusal):
    backwards = NHGIS.replace("2010", "2030", 2)
    assert "Use the crosswalk from 2020 to 2030" in refusal(backwards, "area_changes")


@pytest.mark.parametrize(
    "content",
    [
        GEOCORR,
        GEOCORR.replace(" to ", "-to-"),
        # As a spreadsheet saves it, and with the second row deleted.
        GEOCORR.replace('"01001"', "1001").replace('"0201.00"', "201").replace('"0201.', '"201.'),
        "\n".join(line for number, line in enumerate(GEOCORR.splitlines()) if number != 1),
    ],
)
def test_geocorr_makes_a_tracts_code_from_its_county_and_number(crosswalk, content):
    assert crosswalk(content).rows(PIECES) == SPLIT


def test_geocorrs_second_row_says_what_the_weights_are_shares_of(crosswalk):
    assert "afact, by population" in crosswalk(GEOCORR).notes
    by_land = GEOCORR.replace("Total population (2010)", "Land area (square miles)")
    assert "Land area is a poor weight" in crosswalk(by_land).warnings


def test_the_relationship_file_of_2020_gives_shares_of_land_or_else_of_water(crosswalk):
    staged = crosswalk(RELATIONSHIP_2020)
    assert staged.rows(PIECES) == [*SPLIT, (WATER, SOUTH, 1)]
    assert "AREALAND_PART, by land area" in staged.warnings and "poor" in staged.warnings
    # A piece's share is of the whole tract, though the other pieces are filtered out.
    assert crosswalk(RELATIONSHIP_2020, where={"to_area": NORTH}).rows(PIECES) == SPLIT[:1]


def test_the_relationship_file_of_2010_has_no_header(crosswalk):
    staged = crosswalk(RELATIONSHIP_2010)
    assert staged.rows(PIECES) == [*SPLIT, (WATER, SOUTH, 1)]
    assert "POPPCT00, by the later census's population" in staged.warnings
    assert "AREAPCT00PT stands in where all are zero (1 area)" in staged.notes


def test_crosswalks_of_two_decades_apply_in_turn(stage, write):
    files = write(NHGIS, "later.csv"), write(RELATIONSHIP_2010, "earlier.txt")
    staged = stage("area_changes", *files)
    assert staged.rows("select distinct file_number, date from staged_area_changes order by 1") == [
        (0, dt.date(2020, 1, 1)),
        (1, dt.date(2010, 1, 1)),
    ]


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("afact", "0.25", "0.75"),
        ("wt_pop", "0.25", "0.75"),
        ("Allocation factor", "0.25", "0.75"),
        ("share", "25%", "75%"),
        ("weight", "25", "75"),
    ],
)
def test_weights_in_a_plain_table(crosswalk, heading, first, second):
    staged = crosswalk(f"from,to,{heading}\n{OLD},{NORTH},{first}\n{OLD},{SOUTH},{second}\n")
    assert staged.rows(PIECES) == SPLIT and not staged.warnings


def test_numbers_that_could_be_weights_are_named(crosswalk):
    content = "from_area,to_area,fraction\nA,B,0.25\nA,C,0.75\n"
    assert 'set columns = { weight = "fraction" }' in crosswalk(content).warnings
    assert crosswalk(content, columns={"weight": "fraction"}).rows(PIECES)[0] == ("A", "B", 0.25)


@pytest.mark.parametrize(
    ("weights", "kept"),
    [
        ({"B": [0.25, 0.25], "C": [0.5]}, 3),
        ({"B": [0.1, 0.4], "C": [0.5]}, 3),
        ({"B": [0.5, 0.5], "C": [0.5]}, 2),
        ({"B": ["", ""], "C": [""]}, 2),
    ],
)
def test_a_repeated_row_is_a_piece_unless_the_weights_are_complete_without_it(
    crosswalk, weights, kept
):
    rows = "".join(f"A,{area},{weight}\n" for area, own in weights.items() for weight in own)
    assert len(crosswalk(f"from_area,to_area,weight\n{rows}").rows(PIECES)) == kept
