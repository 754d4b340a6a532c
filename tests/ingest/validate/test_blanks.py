"""Cells without a figure that their table explains, and those that it does not."""

import pytest

HEADER = "area,0-4,5-9,10+\n"
WITH_TOTALS = "area,0-4,5-9,10+,Total\nAsh,1,20,300,321\n"


@pytest.mark.parametrize("blank", ["", "-", ".", "..", ":"])
def test_an_abolished_area_is_left_out_and_named(read, blank):
    content = f"{HEADER}Ash,1,20,300\nOld,{blank},{blank},{blank}\nElm,4,50,600\n"
    staged = read(content)
    assert staged.sums("area") == {"Ash": 321, "Elm": 654}
    assert "line 3: areas with no figure at all are left out" in staged.warnings
    assert staged.rows("select area from staged_areas order by all") == [("Ash",), ("Elm",)]
    assert read(content, missing="zero").sums("area")["Old"] == 0


@pytest.mark.parametrize("row", ["Old,,,7", "Old,x,x,x", "Old,-,x,-"])
def test_an_area_with_any_figure_or_secret_is_not_abolished(refusal, row):
    assert "line 3" in refusal(f"{HEADER}Ash,1,20,300\n{row}\nElm,4,50,600\n")


def test_a_lone_blank_is_no_abolished_area(refusal):
    assert "line 3: the value for area Old is missing" in refusal("area,population\nA,5\nOld,\nB,6")


def test_a_total_that_holds_a_blank_area_shows_it(refusal):
    content = f"{HEADER}Total,7,100,1300\nAsh,1,20,300\nOld,,,\nElm,4,50,600\n"
    assert "its parts sum to 5" in refusal(content)


def test_a_part_of_the_nation_is_never_left_out(refusal):
    assert "is missing" in refusal(f"{HEADER}Ash,1,20,300\nOld,,,\nElm,4,5,6\n", "national_start")


def test_a_dash_is_nobody_where_the_totals_leave_nothing(read):
    staged = read(f"{WITH_TOTALS}Elm,-,50,600,650\n")
    assert staged.sums("area, age_start")["Elm", 0] == 0
    assert "'-' is read as 0 in 1 cell" in staged.warnings


def test_a_total_of_areas_vouches_for_a_dash_too(read):
    assert read("area,births\nTotal,9\nAsh,4\nElm,-\nOak,5\n", "births").sums("area")["Elm"] == 0


@pytest.mark.parametrize(
    "rows",
    ["Elm,-,50,600,653\n", "Elm,,50,600,650\n", "Elm,-,50,600,650\nOak,3,-,40,45\n"],
    ids=["a total with more", "an empty cell", "one total of two with more"],
)
def test_anything_else_stays_missing(refusal, rows):
    assert "is missing" in refusal(WITH_TOTALS + rows)


def test_one_files_totals_do_not_vouch_for_anothers_dashes(stage, write):
    proved, bare = write(f"{WITH_TOTALS}Elm,-,50,600,650\n", "a.csv"), f"{HEADER}Oak,-,1,2\n"
    with pytest.raises(Exception, match=r"b\.csv line 2.*is missing"):
        stage("population_start", {"path": proved}, {"path": write(bare, "b.csv")})


def test_the_year_that_begins_with_the_second_census_may_be_unfinished(stage, write):
    path = write("area,2018,2019,2020\nAsh,1,20,:\nElm,300,4000,5\n")
    assert stage("deaths", {"path": path}, years=(2018, 2020), day=(1, 1)).total == 4321


def test_one_option_is_not_asked_for_on_every_line(refusal):
    rows = "".join(f"A{n},-,{n},7\n" for n in range(30))
    message = refusal(HEADER + rows)
    assert message.count("is missing") == 3 and message.endswith("... and 27 more.")


def noisy(errors):
    rows = (f"A{n},{100 + n * n},{900 - 7 * n},{1000 + n * n - 7 * n + e}\n" for n, e in errors)
    return "area,male,female,total\n" + "".join(rows)


def test_totals_with_added_noise_get_a_warning(read):
    staged = read(noisy(enumerate([4, -3, 5, -6, 3, -4, 7, -5, 2, -2, 0, 6])))
    assert staged.total == sum(1000 + n * n - 7 * n for n in range(12))
    assert "differ from their parts by up to 7" in staged.warnings


def test_a_misprint_among_noisy_totals_is_refused(refusal):
    message = refusal(noisy(enumerate([4, -3, 5, -6, 3, -4, 7, -5, 2, -2, -90, 6])))
    assert "line 12" in message and "\n" not in message


def test_totals_that_all_fall_short_are_no_noise(refusal):
    assert "its parts sum to" in refusal(noisy(enumerate([-4, -3, -5, -6, -3, -4] * 2)))


def test_a_slipped_column_of_small_counts_is_no_noise(refusal):
    counts = [3, 9, 2, 12, 1, 8, 4, 14, 2, 11, 5, 13, 3]
    rows = "".join(f"A{n},5,{counts[n + 1]},{5 + counts[n]}\n" for n in range(12))
    assert "its parts sum to" in refusal(f"area,male,female,total\n{rows}")


def test_a_dash_that_no_total_holds_stays_missing(refusal):
    assert "is missing" in refusal(f"{WITH_TOTALS}Elm,-,50,600,650\nOak,-,-,-,-\nYew,-,-,7,-\n")
