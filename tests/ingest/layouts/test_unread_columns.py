"""What a plain table shows but is not read, and the forms of its values."""

import pytest


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        ("area,Infants,Female,Male\nA,1,2,3\n", "not read: Infants"),
        ("area,,Female,Male\nA,1,2,3\n", "not read: number 2"),
        ("area,deaths,late registrations\nA,5,1\nB,6,2\n", "not read: late registrations"),
        ("area,deaths,deaths_2011,deaths_2012\nA,5,1,2\n", 'across = ["year"]'),
        ("area,registered,deaths\nA,2015,5\nB,2015,6\n", 'columns = { year = "registered" }'),
        ("Deaths in 2015\narea,deaths\nA,5\n", "taken for the whole interval"),
        ("area,mayor,deaths\nA,Woman,5\nB,Man,6\n", 'columns = { sex = "mayor" }'),
        ("area,band,deaths\nA,65+,5\nB,70+,6\n", "column 'band' (65+, 70+) is not read"),
    ],
)
def test_what_could_change_the_answer_gets_a_warning(read, content, warning):
    assert warning in read(content, "deaths").warnings


@pytest.mark.parametrize(
    "content",
    [
        "area,state code,remark,population,births,death rate,deaths\nA,7,new,900,12,5.5,5\n",
        "area,births_2011,deaths_2011,births_2012,deaths_2012,population_2012\nA,1,2,3,3,900\n",
        "Deaths, 2010 to 2020\narea,deaths\nA,5\n",
        ",area,sex,elevation,deaths\n0,A,m,310,2\n1,A,f,310,3\n",
    ],
)
def test_what_could_not_gets_none(read, content):
    staged = read(content, "deaths")
    assert (staged.total, staged.warnings) == (5, "")


def test_coded_headings_may_be_labelled_for_sex_and_age(read, refusal):
    content = "area,H1,H2,H3,H4\nA,1,20,300,4000\n"
    labels = {
        "sex": {"H1": "m", "H2": "m", "H3": "f", "H4": "f"},
        "age": {"H1": "0-4", "H2": "5+", "H3": "0-4", "H4": "5+"},
    }
    assert "say what each means with labels" in refusal(content, across="sex age")
    assert read(content, across="sex age", labels=labels).sums("sex, age_start") == {
        ("male", 0): 1,
        ("male", 5): 20,
        ("female", 0): 300,
        ("female", 5): 4000,
    }


def test_a_life_table_of_death_rates(read, refusal):
    content = "age,mx\n0,0.02\n1,0.002\n5,0.001\n10,0.03\n"
    assert read(content, "life_table").sums("measure, age_start, age_end") == {
        ("mx", 0, 0): 0.02,
        ("mx", 1, 4): 0.002,
        ("mx", 5, 9): 0.001,
        ("mx", 10, None): 0.03,
    }
    assert "Name it as mx" in refusal(content, "life_table", columns={"Lx": "mx"})
    assert set(read("age,mx,qx\n0-4,0.1,0.4\n5+,0.2,1\n", "life_table").sums("measure")) == {"qx"}


def test_everyones_life_table_stays_beside_those_of_subgroups(read):
    content = "subgroup,sex,age,Lx\ntotal,all,0-4,1\ntotal,all,5+,2\n" + "".join(
        f"black,{sex},{age},5\n" for sex in "mf" for age in ("0-4", "5+")
    )
    assert read(content, "life_table").sums("subgroup") == {"all": 3, "black": 20}
