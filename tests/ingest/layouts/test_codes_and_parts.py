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


def test_a_shared_label_reaches_a_block_that_is_empty_beside_it(read):
    content = "area,age,deaths,age,deaths\nAsh,0-4,1,15+,20\n,5-9,300,,\n,10-14,0,,\n"
    content += "Elm,0-4,5,,\n,5-9,60,15+,700\n,10-14,0,,\n"
    assert read(content, "deaths").sums("area") == {"Ash": 321, "Elm": 765}


@pytest.mark.parametrize("titles", ["Deaths,,Births,", "2010,,2020,", "All,,of which in towns,"])
def test_tables_under_titles_of_their_own_are_not_joined(refusal, titles):
    content = f"{titles}\narea,deaths,area,deaths\nAsh,10,Fir,3\nElm,20,Yew,4\n"
    assert "could each be" in refusal(content, "deaths")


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


def test_marked_parts_are_not_counted_beside_their_area(read):
    staged = read(MARKED)
    assert "line 3: areas ..Ashby are left out, as parts of Ash" in staged.warnings
    assert 'total_areas = ["Ash", "Elm"]' in staged.warnings
    assert staged.sums("area") == {"Ash": 500, "..Elmton": 70, "Oak": 9}
    assert read(MARKED, exclude={"area": "..Ashby"}).warnings == ""
    assert "Ash" not in read(MARKED, total_areas=["Ash", "Elm"]).sums("area")


def test_marked_parts_may_exceed_their_area_by_rounding(read):
    assert read("area,population\nAsh,100\n..Ashby,60\n..Rest,41\nElm,7\nOak,19\n").total == 127


def test_marks_that_the_figures_belie_get_a_warning(read):
    staged = read("county,population\nAsh,5\n..Elm,60\nOak,700\n")
    assert staged.total == 765
    assert "Ash are smaller than those marked as their parts" in staged.warnings


def test_columns_that_sum_to_one_that_is_read_need_no_warning(read):
    content = "area,age,Single,Widowed,Males,Females\nAsh,0-4,1,2,3,40\nAsh,5+,10,50,60,700\n"
    assert read(content).warnings == ""
    assert "not read: Single, Widowed" in read(content.replace(",50,", ",51,")).warnings


def test_parts_that_could_be_the_sexes_keep_their_warning(read):
    content = "area,Dynion,Menywod,Population\nA,1,2,3\nB,4,5,9\n"
    assert "not read: Dynion, Menywod" in read(content).warnings


def test_a_half_year_is_counted_on_its_first_day(read):
    assert read("area,2010H1,2010H2\nAsh,1,20\nElm,300,4000\n", years=(2010, 2020)).total == 301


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


def test_figures_may_come_first_beside_the_codes_that_sort_the_labels(read):
    rows = ["1,Ash,10,,Males", "20,Ash,10,,Females", "300,Elm,11,,Males", "4000,Elm,11,,Females"]
    staged = read("\n".join(["Data,District,District_SortOrder,District_Hierarchy,Sex", *rows]))
    assert staged.sums("area") == {"Ash": 21, "Elm": 4300}


def test_a_column_called_area_may_give_only_the_kind_of_area(read):
    rows = ["Nation,N92,Northland,65", "Districts,N01,Ash,5", "Districts,N02,Elm,60"]
    staged = read("\n".join(["area,area_code,area_name,population", *rows]), total_areas="N92")
    assert staged.sums("area") == {"N01": 5, "N02": 60}
