"""Figures that are added to or taken from others: other sexes, shared labels and departures."""

import pytest

SEXES = "area,sex,age,population\nA,m,0-4,30\nA,f,0-4,10\nA,m,5+,20\nA,f,5+,60\nA,diverse,0-4,4\n"


def test_other_and_unknown_sexes_are_shared_within_their_cell(read):
    staged = read(SEXES + "A,unknown,0-4,8\nA,unknown,unknown,12\nA,total,0-4,52\n")
    # Nobody else is of unknown age, so the area's 50 men and 70 women decide.
    assert staged.sums("sex, age_start") == {
        ("male", 0): 39,
        ("female", 0): 13,
        ("male", 5): 20,
        ("female", 5): 60,
        ("male", -1): 5,
        ("female", -1): 7,
    }
    query = "select distinct line from staged_facts where flag = 'sex_shared' order by 1"
    assert staged.rows(query) == [(6,), (7,), (8,)] and "24 people" in staged.warnings


@pytest.mark.parametrize(
    "content",
    [
        "area,Diverse,Female,Male\nA,10,36,54\n",
        "area,Diverse 0+,Female 0-4,Male 0-4,Diverse 0-4,Female 5+,Male 5+\nA,10,2,3,10,34,51\n",
    ],
)
def test_a_third_sex_across(read, content):
    assert read(content, "deaths").sums("sex") == {"female": 40, "male": 60}


def test_labels_may_add_one_sex_to_another(read, refusal):
    options = {"labels": {"sex": {"diverse": "female"}}}
    assert read(SEXES, **options).sums("sex") == {"male": 50, "female": 74}
    assert "a duplicate" in refusal(SEXES + "A,diverse,0-4,5\n", **options)
    assert read(SEXES + "A,diverse,5+,0\nA,Both sexes,0-4,44\n", sum_over="sex").total == 124


@pytest.mark.parametrize("summed", [[], ["code"]])
def test_one_column_may_code_two_dimensions(read, summed):
    content = "area,code,population\nA,1,1\nA,2,20\nA,3,300\nA,4,4000\n"
    labels = {"sex": {"1": "m", "2": "f", "3": "m", "4": "f"}}
    options = {"columns": {"sex": "code"}, "labels": labels, "sum_over": summed}
    staged = read(content, **options)
    assert staged.sums("sex, flag") == {("male", None): 301, ("female", None): 4020}
    assert staged.warnings == ""
    assert "taken as zero" in read(content + "B,1,5\nB,2,5\nB,4,5\n", **options).warnings


MOVES = "flow,age,net_immigration\nArrivals,0-4,12\nArrivals,5+,30\nDepartures,0-4,10\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (MOVES + "Departures,5+,35\n", {}),
        (MOVES + "Departures,5+,35\n", {"sum_over": "flow"}),
        (MOVES + "Departures,5+,35\nNet,0-4,2\nNet,5+,-5\nTotal,0-4,22\n", {}),
        (MOVES.replace(",10", ",-10") + "Departures,5+,-35\n", {}),
        ("age,immigration,emigration\n0-4,12,10\n5+,30,35\nTotal,42,45\n", {}),
        ("age,in,out,net immigration\n0-4,12,10,2\n5+,30,35,-5\n", {}),
        (
            "kind,age,value\n1,0-4,12\n1,5+,30\n2,0-4,10\n2,5+,35\n",
            {"columns": {"direction": "kind"}, "labels": {"direction": {"1": "in", "2": "out"}}},
        ),
    ],
)
def test_departures_are_subtracted(read, content, options):
    staged = read(content, "immigration", **options)
    assert staged.sums("age_start, measure") == {
        (0, "net_immigration"): 2,
        (5, "net_immigration"): -5,
    }
    assert staged.warnings == ""


def test_arrivals_need_their_departures(read, refusal, stage, write):
    assert "line 3: age 5+ has arrivals but no departures" in refusal(MOVES, "immigration")
    assert read(MOVES, "immigration", absent="zero").total == 32
    assert "only arrivals" in read(MOVES, "immigration", where={"flow": "Arrivals"}).warnings
    files = [
        {
            "path": write(f"year,count\n2011,{count}\n", f"{way}.csv"),
            "constants": {"direction": way},
        }
        for way, count in (("arrivals", 9), ("departures", 4))
    ]
    assert stage("immigration", *files).total == 5
    across = "area,arrivals_2011,departures_2011,arrivals_2012,departures_2012\nA,9,4,1,3\n"
    assert read(across, "immigration").sums("year(period_end)") == {2011: 5, 2012: -2}
