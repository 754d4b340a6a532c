"""Totals, gaps, duplicates, periods and subgroups."""

import datetime as dt

import pytest

from ingest.samples import CLEAN, FIVES, lines

TOTALS = """area,sex,age,population
A,male,0-4,10
A,male,5-9,20
A,male,10+,300
A,male,unknown,4
A,male,0-9,30
A,male,All ages,334
A,female,0-4,11
A,female,5-9,21
A,female,10+,310
A,Both sexes,0-4,21
A,Total,Total,676
"""
RACES = "area,race,population\nA,Total,100\nA,White,60\nA,Black,25\nA,Asian,15\nA,Hispanic,30\n"


def test_totals_are_not_counted_twice(read):
    staged = read(TOTALS)
    assert staged.sums("sex") == {"male": 334, "female": 342}
    assert staged.sums("age_start, age_end") == {
        (0, 4): 21,
        (5, 9): 41,
        (10, None): 610,
        (-1, -1): 4,
    }


@pytest.mark.parametrize(("total", "line"), [(30, 6), (334, 7), (676, 12)])
def test_wrong_total_is_refused(read, refusal, total, line):
    content = TOTALS.replace(f",{total}\n", f",{total + 50}\n")
    assert f"line {line}: the total for area A" in refusal(content)
    assert f"is {total + 50}, but its parts sum to {total}" in refusal(content)
    assert read(content, totals="ignore").total == 676


def test_rounded_total_is_a_warning(read):
    assert "differ from their parts by up to 1" in read(TOTALS.replace("676", "677")).warnings


def test_grand_total_row_with_empty_labels(read, refusal):
    assert read(CLEAN + "Total,,,,32645\n").total == 32645
    assert "parts sum to 32,645" in refusal(CLEAN + "Total,,,,33645\n")


def test_empty_name_beside_a_total_is_no_total(read):
    content = "area,name,sex,deaths\nA,,Total,3\nA,,m,1\nA,,f,2\nB,,m,1\nB,,f,2\n"
    assert read(content, "deaths").sums("area") == {"A": 3, "B": 3}


def test_birthplaces_regain_their_zeros_as_areas_do(read):
    staged = read("area,birthplace,population\n1001,1001,5\n39049,39049,2\n")
    assert staged.sums("area, birthplace") == {("01001", "01001"): 5, ("39049", "39049"): 2}


def test_area_with_only_a_total_is_not_lost(refusal):
    content = TOTALS + "B,total,total,50\n"
    assert "line 13: area B has only totals" in refusal(content, totals="ignore")


@pytest.mark.parametrize("state", ["01", "1", "01000"])
def test_states_among_counties(read, refusal, state):
    content = f"fips,deaths\n{state},300\n01001,100\n01003,200\n"
    assert read(content, "deaths").sums("area") == {"01001": 100, "01003": 200}
    assert "parts sum to 300" in refusal(content.replace(",300", ",390"), "deaths")


def test_odd_codes_among_counties_are_not_taken_for_totals(read):
    content = "fips,deaths\n6001,10\n39049,21\n99999,4\n999,2\n"
    assert read(content, "deaths").sums("area") == {"06001": 10, "39049": 21, "99999": 4, "999": 2}


def test_nested_codes_are_totals_only_if_they_add_up(read):
    content = "area,deaths\nFI1,300\nFI19,100\nFI1B,200\n"
    assert read(content, "deaths").total == 300
    assert read(content.replace("300", "70"), "deaths").total == 370


def test_an_area_that_is_exactly_its_only_part_counts_once(read):
    content = "area,population\n8111,60658\n8111000,60658\n8115003,4600\n8115004,2100\n"
    assert read(content).sums("area") == {"8111000": 60658, "8115003": 4600, "8115004": 2100}


@pytest.mark.parametrize(
    "sizes", [[7, *range(20, 28), 7], [5000] * 10, [4100, *range(5000, 5008), 4100]]
)
def test_the_same_size_does_not_make_area_10_a_part_of_area_1(read, sizes):
    content = lines([["area", "population"], *enumerate(sizes, 1)])
    assert read(content).total == sum(sizes)


@pytest.mark.parametrize("nation", ["", "D,1390\n"])
def test_districts_beside_only_one_of_their_towns(read, refusal, nation):
    content = f"area,deaths\n{nation}D1,300\nD1a,100\nD1b,200\nD2,1000\nD2a,960\nD3,90\nD3a,70\n"
    message = refusal(content, "deaths")
    assert 'larger areas are wanted, set exclude = { area = ["D2a", "D3a"] }' in message
    assert "total_areas = []" not in message
    staged = read(content, "deaths", exclude={"area": ["D2a", "D3a"]})
    assert staged.sums("area") == {"D1a": 100, "D1b": 200, "D2": 1000, "D3": 90}


def test_an_area_is_not_said_to_be_no_total_by_bringing_back_the_others(refusal):
    assert "total_areas = []" in refusal("area,deaths\nA,50\nB,20\nTotal,100\n", "deaths")
    content = "area,deaths\nA1,300\nA11,100\nA12,200\nB,20\nTotal,500\n"
    assert 'not a total, set total_areas = ["A1"]' in refusal(content, "deaths")


def test_duplicates_that_an_option_cures_are_reported_once(refusal):
    rows = ["A,red,1", "A,blue,20", "B,red,300", "B,blue,4000", "C,red,5", "C,blue,60"]
    message = refusal("\n".join(["area,team,deaths", *rows]), "deaths")
    assert message.count("a duplicate of") == 1 and "3 cells have duplicates" in message
    assert 'sum_over = ["team"]' in message
    for team in "red", "blue":
        assert f'If only {team} is wanted, set where = {{ team = "{team}" }}' in message
    repeated = refusal("area,deaths\nA,1\nA,20\nB,300\nB,4000\n", "deaths")
    assert repeated.count("a duplicate of") == 2


def test_nation_under_an_ordinary_code(read):
    content = lines([["area", "deaths"], *([f"r{n}", 100 * n] for n in range(1, 7)), ["x", 2100]])
    assert read(content, "deaths").total == 2100
    assert read(content, "deaths", exclude={"area": "r1"}).total == 2000
    assert read(content, "deaths", total_areas=[]).total == 4200


def test_a_sum_that_may_be_chance_is_left_to_the_study(read):
    content = "area,deaths\nA,30\nB,10\nC,20\n"
    assert 'total_areas = ["A"]' in read(content, "deaths").warnings
    assert read(content, "deaths").total == 60
    assert read(content, "deaths", total_areas="A").total == 30


@pytest.mark.parametrize(
    ("cell", "option", "value", "flag"),
    [
        ("Suppressed", {"suppressed": 3}, 3, "suppressed"),
        ("<10", {"suppressed": "midpoint"}, 5, "suppressed"),
        ("", {"missing": "zero"}, 0, "missing"),
        ("..", {"missing": "zero"}, 0, "missing"),
    ],
)
def test_gaps_are_errors_until_treated(read, refusal, cell, option, value, flag):
    content = CLEAN.replace(",45\n", f",{cell}\n")
    other = {"missing": "zero"} if flag == "suppressed" else {"suppressed": "zero"}
    message = refusal(content, absent="zero", **other)
    assert "line 16" in message and f"area 39049, female, age 10-14 is {flag}" in message
    flagged = read(content, **option).rows(
        "select line, value, flag from staged_facts where flag notnull"
    )
    assert flagged == [(16, value, flag)]


def test_absent_cells(read, refusal):
    content = CLEAN.replace("39049,Brook,male,5-9,30\n", "")
    assert "no row for area 39049, male, age 5-9" in refusal(content, missing="zero")
    query = "select area, sex, age_start, line, value from staged_facts where flag = 'absent'"
    assert read(content, absent="zero").rows(query) == [("39049", "male", 5, None, 0)]
    assert read(CLEAN.replace(",30\n", ",0\n")).rows("from staged_facts where flag notnull") == []


def test_known_parts_may_not_exceed_a_total_with_suppression(read, refusal):
    content = "area,sex,births\nA,male,40\nA,female,Suppressed\nA,total,{}\n"
    assert read(content.format(48), "births", suppressed=5).total == 45
    message = refusal(content.format(30), "births", suppressed=5)
    assert "parts sum to 40. They begin at table.csv line 2." in message


def test_codes_that_differ_only_in_case_are_pointed_out(read):
    assert "line 3: 'ash' and 'Ash'" in read("area,deaths\nAsh,1\nash,2\n", "deaths").warnings


def test_duplicates(read, refusal):
    message = refusal(CLEAN + "39049,Brook,male,5-9,31\n")
    assert "line 18: a duplicate" in message and "30 at table.csv line 11" in message
    staged = read(CLEAN + "39049,Brook,male,5-9,30\n")
    assert staged.total == 32645 and "line 18" in staged.warnings


def test_a_files_problems_come_together_and_are_counted(refusal):
    content = (
        CLEAN.replace("1200\n", "many\n")
        .replace(",25\n", ",-25\n")
        .replace("male,5-9,30", "mle,5-9,30")
    )
    assert sorted(line.split(":")[0] for line in refusal(content).splitlines()) == [
        f"table.csv line {line}" for line in (11, 14, 2)
    ]
    message = refusal(lines([["area", "deaths"], *([f"a{n}", -1] for n in range(50))]), "deaths")
    assert message.count("is negative") == 20 and message.endswith("... and 30 more.")


@pytest.mark.parametrize(
    ("labels", "cause"),
    [
        ("0-5 5-10 10+", "line 3: ages 0-5 and 5-10 overlap"),
        ("0-4 10+", "nothing is given for age 5-9"),
    ],
)
def test_ages_must_fit_together(refusal, labels, cause):
    assert cause in refusal(
        "area,age,population\n" + lines(["A", age, 1] for age in labels.split())
    )


def test_bare_ages(read):
    def groups(ages, **options):
        staged = read("area,age,population\n" + lines(["A", age, 1] for age in ages), **options)
        return sorted(staged.sums("age_start, age_end")), staged.warnings

    ages, warnings = groups([0, 1, *range(5, 85, 5)])
    assert ages[:3] + ages[-1:] == [(0, 0), (1, 4), (5, 9), (80, None)] and "80+" in warnings
    assert groups(range(86), last_age="closed")[0][-1] == (85, 85)
    assert groups(range(43))[0][-1] == (42, 42)
    assert groups(range(43), last_age="open") == ([*((n, n) for n in range(42)), (42, None)], "")


def test_ages_sorted_as_text_raise_a_warning(read):
    sizes = {age: 20_000 - 900 * place for place, age in enumerate(FIVES)}

    def warnings(order):
        rows = (["A", label, sizes[age]] for label, age in zip(FIVES, order, strict=True))
        return read("area,age,population\n" + lines(rows)).warnings

    assert warnings(FIVES) == ""
    assert "line 11: age 45-49" in warnings(sorted(FIVES))


def test_birthplaces_may_be_absent_whole(read):
    staged = read("area,birthplace,population\nA,A,5\nA,B,2\nB,B,7\n")
    assert staged.sums("area, birthplace") == {("A", "A"): 5, ("A", "B"): 2, ("B", "B"): 7}
    assert "birthplaces" in staged.warnings


def test_periods(read, refusal):
    content = "area,year,deaths\nA,2005,Suppressed\nA,2010,4\nA,2011,5\nB,2010,6\nA,total,12\n"
    assert read(content, "deaths").sums("period_start, period_end") == {
        (dt.date(2010, 1, 1), dt.date(2010, 12, 31)): 10,
        (dt.date(2011, 1, 1), dt.date(2011, 12, 31)): 5,
    }
    query = "select area, year(period_start) from staged_facts where flag = 'absent'"
    assert read(content, "deaths", absent="zero").rows(query) == [("B", 2011)]
    assert "no period falls between" in refusal(content, "deaths", years=(1990, 2000))


def test_periods_may_not_overlap_within_a_cell(read, refusal):
    content = "area,start,end,births\nA,2010-04-01,2015-04-01,5\n{},2015-04-01,2020-03-31,6\n"
    assert "line 3: area A, 2015-04-01 to 2020-03-31 overlaps" in refusal(
        content.format("A"), "births"
    )
    assert read(content.format("B"), "births").total == 11
    assert "ends before it starts" in refusal(content.format("B").replace("2020", "2012"), "births")


def test_ages_of_events(read, refusal):
    mothers = "area,{},births\nA,15-29,30\nA,30-44,20\n"
    staged = read(mothers.format("age_of_mother"), "births")
    assert staged.sums("age_start") == {None: 50} and "mothers aged 15-44" in staged.warnings
    assert read(mothers.format("age"), "births").sums("age_start") == {None: 50}
    entries = "year,{},net_immigration\n2011,0-4,-3\n2011,5+,9\n"
    assert read(entries.format("age_at_entry"), "immigration").reading.age_at == "entry"
    assert "both a period and age" in refusal(entries.format("age"), "immigration")
    assert read("area,age_at_death,deaths\nA,0-4,1\nA,5+,2\n", "deaths").reading.age_at == "death"


def test_components_have_their_own_dimensions(read, refusal):
    content = """component,sex,age,population
states,male,0-4,10
states,male,5+,20
states,female,0-4,30
states,female,5+,40
abroad,all,all,7
Total,all,all,{}
"""
    staged = read(content.format(107), "national_start")
    assert staged.sums("area, sex") == {
        ("states", "male"): 30,
        ("states", "female"): 70,
        ("abroad", "all"): 7,
    }
    assert staged.rows("select area, line from staged_areas order by line") == [
        ("states", 2),
        ("abroad", 6),
    ]
    assert "other components sum to 107" in refusal(content.format(150), "national_start")
    assert read("sex,population\nmale,5\n", "national_end").sums("area") == {"all": 5}
    assert read(CLEAN, "national_start").sums("area") == {"01001": 31350, "39049": 1295}
    assert read(CLEAN, "national_start", constants={"component": "x"}).sums("area") == {"x": 32645}


def test_subgroups_combine_and_subtract(read):
    staged = read(RACES, subgroups={"white": "white", "other": ["Black", "Asian"]})
    assert staged.sums("subgroup") == {"white": 60, "other": 40}
    staged = read(RACES, subgroups={"hispanic": "Hispanic", "rest": "Total - Hispanic"})
    assert staged.rows(
        "select line, value from staged_facts where subgroup = 'rest' order by 1"
    ) == [(2, 100), (6, -30)]
    assert "leave out some people" in read(RACES, subgroups={"white": "White"}).warnings


@pytest.mark.parametrize(
    ("subgroups", "cause"),
    [
        ({}, "If categories overlap"),
        ({"a": "White + Black", "b": "Hispanic"}, "parts sum to 115"),
        ({"a": "White", "b": "Total"}, "would count twice"),
        ({"a": "Total - White - Black - Hispanic"}, "subgroup a comes to -15"),
        ({"a": "Whites"}, "Did you mean 'White'?"),
    ],
)
def test_overlapping_subgroups_are_refused(refusal, subgroups, cause):
    assert cause in refusal(RACES, subgroups=subgroups)
