"""People who are only inside a total, and deaths that are withheld beside one."""

import pytest

from ingest.samples import lines

AGES = ["0-4", "5-9", "10+"]


def census(totals, ages=AGES):
    rows = [[area, age, 1000] for area in totals for age in ages]
    return "area,age,population\n" + lines([*rows, *([a, "Total", n] for a, n in totals.items())])


def flagged(staged, flag, keys="area"):
    query = f"select {keys}, sum(value) from staged_facts where flag = '{flag}' group by all"
    return {row[:-1] if len(row) > 2 else row[0]: row[-1] for row in staged.rows(query)}


def test_one_total_above_its_ages_is_offered_as_unknown_age(read, refusal):
    content = census({"A": 4000, "B": 3000})
    message = refusal(content)
    assert 'set totals = "remainder"' in message and "would leave out 1,000 people" in message
    staged = read(content, totals="remainder")
    assert staged.sums("area") == {"A": 4000, "B": 3000}
    assert flagged(staged, "remainder", "area, age_start, line") == {("A", -1, 8): 1000}
    assert "1,000 people are in the totals but in none" in read(content, totals="ignore").warnings


def test_unknown_ages_in_many_areas_need_no_option(read, refusal):
    totals = {"A": 3100, "B": 3050, "C": 3020, "D": 3001}
    staged = read(census(totals))
    assert staged.sums("area") == totals and "171 people" in staged.warnings
    assert "parts sum to 3,000" in refusal(census(totals | {"D": 2900}))
    assert "parts sum to 3,000" in refusal(census(totals, ["5-9", "10-14", "15+"]))


def test_unknown_age_and_sex_within_one_table(read):
    content = """area,age,male,female,total
A,0-4,30,10,44
A,5+,50,50,100
A,total,90,60,157
"""
    # Four children have no sex, ten men no age, and three people neither.
    assert read(content, totals="remainder").sums("sex, age_start") == {
        ("male", 0): 33,
        ("female", 0): 11,
        ("male", 5): 50,
        ("female", 5): 50,
        ("male", -1): pytest.approx(10 + 3 * 90 / 150),
        ("female", -1): pytest.approx(3 * 60 / 150),
    }


DEATHS = """area,sex,age_at_death,deaths
A,male,0-4,Suppressed
A,male,5-9,Suppressed
A,male,10+,100
A,female,0-4,12
A,female,5-9,Suppressed
A,female,10+,90
"""


def test_withheld_deaths_take_what_their_total_leaves(read, refusal):
    content = DEATHS + "A,male,total,111\nA,female,total,105\nA,total,total,216\n"
    for options in ({}, {"suppressed": 5}):
        staged = read(content, "deaths", **options)
        assert flagged(staged, "remainder", "sex, age_start") == {
            ("male", -1): 11,
            ("female", -1): 3,
        }
        assert flagged(staged, "withheld", "line") == {2: 0, 3: 0, 6: 0}
    assert "parts sum to 100" in refusal(content.replace("111", "91"), "deaths")
    assert "is suppressed. Give the count, or list a file of" in refusal(DEATHS, "deaths")


def test_a_total_of_both_sexes_serves_where_their_own_are_hidden(read):
    staged = read(DEATHS + "A,total,total,214\n", "deaths")
    assert flagged(staged, "remainder", "sex") == {"all": 12}
    staged = read(DEATHS + "A,male,total,111\nA,female,total,x\nA,total,total,214\n", "deaths")
    assert flagged(staged, "remainder", "sex") == {"male": 11, "female": 1}


def test_a_file_of_yearly_totals_fills_what_the_ages_lack(stage, write):
    ages = "area,start,end,age_at_death,deaths\n" + lines(
        ["A", "2011-01-01", "2012-12-31", *cell] for cell in (("1-44", 20), ("45+", 70))
    )
    totals = "area,year,deaths\n" + lines(
        [area, year, deaths]
        for area, deaths in (("A", 48), ("B", 7))
        for year in (2011, 2012, 2013)
    )
    staged = stage("deaths", write(ages, "ages.csv"), write(totals, "totals.csv"))
    # The totals are counted, and the ages, which cross their years, are only margins.
    assert staged.sums("year(period_end)") == {2011: 55, 2012: 55, 2013: 55}
    assert staged.rows("select sum(lowest) from staged_margins where age_start > 0") == [(90,)]
    assert staged.total == 3 * 55


def test_a_total_for_all_years_holds_the_yearly_ages(stage, write):
    ages = "area,year,age_at_death,deaths\nA,2011,0-4,x\nA,2011,5+,30\nA,2012,0-4,2\nA,2012,5+,40\n"
    totals = "area,start,end,deaths\nA,2011-01-01,2012-12-31,75\n"
    staged = stage("deaths", write(ages, "ages.csv"), write(totals, "totals.csv"))
    assert staged.sums("year(period_start)") == {2011: 33, 2012: 42}


def test_each_files_total_is_of_its_own_ages(stage, write):
    header = "area,age_at_death,deaths\n"
    young = write(header + "A,0-4,x\nA,5-9,12\nA,total,15\n", "young.csv")
    old = write(header + "A,10-64,x\nA,65+,80\nA,total,87\n", "old.csv")
    staged = stage("deaths", young, old)
    assert flagged(staged, "remainder", "file_number") == {0: 3, 1: 7} and staged.total == 102


def test_a_few_deaths_may_lack_an_age_but_not_most(read, refusal):
    content = "area,age_at_death,deaths\nA,0-4,10\nA,5+,90\nA,total,{}\n"
    assert flagged(read(content.format(101), "deaths"), "remainder") == {"A": 1}
    assert 'totals = "remainder"' in refusal(content.format(1000), "deaths")


def test_no_deaths_are_withheld_in_the_years_after_an_area_ends(stage, write):
    rows = [("A", 2010), ("A", 2011), ("B", 2010)]
    aged = "".join(f"{area},{year},0-49,<10\n{area},{year},50+,40\n" for area, year in rows)
    files = (
        write(f"area,year,age_at_death,deaths\n{aged}", "aged.csv"),
        write("area,deaths\nA,86\nB,45\n", "totals.csv"),
    )
    found = stage("deaths", *files, years=(2010, 2012), day=(1, 1)).sums("area, year(period_start)")
    assert found == {("A", 2010): 40, ("A", 2011): 40, ("A", None): 6, ("B", 2010): 45}


def test_sharing_a_remainder_of_unknown_sex_does_not_count_the_totals_beside_it(stage, write):
    yearly = "area,sex,year,deaths\n" + lines(
        ["A", sex, year, deaths]
        for year, other in ((2010, "<10"), (2011, "<10"))
        for sex, deaths in (("male", 30), ("female", 10), ("unknown", other))
    )
    pooled = "area,sex,deaths\nA,male,60\nA,female,20\nA,unknown,8\n"
    files = write(yearly, "yearly.csv"), write(pooled, "pooled.csv")
    assert stage("deaths", *files, years=(2010, 2012), day=(1, 1)).total == 88
