"""Which column names the areas, and which columns and areas are parts of others."""

import pytest

FOLDED = "District,Population,District,Population\nAsh,5,Fir,7\nElm,60,Yew,800\nOak,9000,,\n"
# Each county is followed by those of its towns that are listed.
MARKED = "county,population\nAsh,500\n..Ashby,200\nElm,70\n..Elmton,70\nOak,9\n"


def test_a_table_that_goes_on_beside_itself_keeps_its_lines(read):
    lines = read(FOLDED).rows("select area, line from staged_facts order by area")
    assert lines == [("Ash", 2), ("Elm", 3), ("Fir", 2), ("Oak", 4), ("Yew", 3)]


def test_a_correction_changes_one_of_the_blocks(read):
    correction = {"line": 2, "was": 7, "value": 8, "reason": "misprint"}
    staged = read(FOLDED, corrections=[correction])
    assert staged.sums("area") == {"Ash": 5, "Fir": 8, "Elm": 60, "Yew": 800, "Oak": 9000}


def test_columns_given_by_number_choose_one_block(read):
    staged = read(FOLDED.replace("Oak,9000,,\n", ""), columns={"area": 3, "population": 4})
    assert staged.sums("area") == {"Fir": 7, "Yew": 800}


@pytest.mark.parametrize(
    ("header", "areas"),
    [
        ("region,2010,2020", ["01 Ash", "02 Elm"]),
        ("Population by region and year\nregion,2010,2020", ["01", "02"]),
        ("region,Personer 2010,Personer 2020", ["01", "02"]),
    ],
)
def test_only_an_export_has_its_codes_split_from_the_names(read, header, areas):
    assert sorted(read(f"{header}\n01 Ash,1,2\n02 Elm,30,40\n").sums("area")) == areas


def test_names_are_those_of_the_areas_and_not_of_their_provinces(read):
    content = "Nombre Provincia,Comuna,Nombre Comuna,Población\n"
    content += "North,1101,Ash,1\nNorth,1107,Elm,20\nSouth,1401,Oak,300\nWest,1501,Yew,4000\n"
    names = read(content).rows("select area_name from staged_areas order by area")
    assert names == [("Ash",), ("Elm",), ("Oak",), ("Yew",)]


def test_numbers_that_could_be_surfaces_are_pointed_out(read):
    content = "District,Area,Population\nAsh,1204,5\nElm,877,60\nOak,2310,700\n"
    assert 'If it is their surface, set columns = { area = "District" }' in read(content).warnings
    assert read(content.replace("1204", "301")).warnings == ""


def test_marked_parts_are_not_counted_beside_their_area(read, refusal):
    message = refusal(MARKED)
    assert "line 3: areas ..Ashby are marked as parts of Ash" in message
    assert 'exclude = { area = ["..Ashby"] }' in message
    assert 'total_areas = ["Ash", "Elm"]' in message
    staged = read(MARKED, exclude={"area": "..Ashby"})
    assert staged.sums("area") == {"Ash": 500, "..Elmton": 70, "Oak": 9}


def test_marks_that_the_figures_belie_mean_nothing(read):
    assert read("county,population\nAsh,5\n..Elm,60\nOak,700\n").total == 765


def test_columns_that_sum_to_one_that_is_read_need_no_warning(read):
    content = "area,Single,Widowed,Males,Females\nAsh,1,2,3,40\nElm,10,50,60,700\n"
    assert read(content).warnings == ""
    assert "not read: Single, Widowed" in read(content.replace(",50,", ",51,")).warnings


def test_headings_may_be_given_again_in_another_language(read):
    content = (
        "area,people_m,people_f,people_total\n區域別,人口數-男,人口數-女,人口數\nAsh,1,20,21\n"
    )
    assert read(content).sums("sex") == {"male": 1, "female": 20}


def test_people_in_tenths_may_be_thousands(read):
    content = "state,population\nAsh,452.9\nElm,134.7\n"
    assert "If they are thousands, set unit = 1000" in read(content).warnings
    assert read(content, unit=1).warnings == ""


def test_the_whole_country_may_be_the_only_area(read):
    content = ",,2010,2020\nWhole country,Population,500,600\n,Population density,1.5,1.8\n"
    assert read(content).sums("area") == {"Whole country": 500}
