"""Rows that are no part of the study cannot stop it."""

import pytest

from ingest.samples import CLEAN

WANTED = "area,age,population\nQA,0-4,3\nQA,5+,30\nQA1,0-4,1\nQA1,5+,10\nQA2,0-4,2\nQA2,5+,20\n"


@pytest.mark.parametrize("options", [{"where": {"area": "QA*"}}, {"exclude": {"area": "Z*"}}])
@pytest.mark.parametrize(
    "others",
    [
        "ZB1,0-4,n/a yet\nZB1,5+,-4\n",
        "ZB,0-4,999\nZB1,0-4,5\nZB2,0-4,6\n",
        "ZB1,0-4,5\nZB1,0-4,6\n",
        "ZB1,infants,5\nZB1,0,5\nZB1,1-4,6\nZB1,5-9,6\nZB1,10+,6\n",
        "ZB1,0-4,5\nZB1,5+,5\nZB1,total,999\n",
    ],
)
def test_areas_that_are_dropped_are_not_checked(read, others, options):
    staged = read(WANTED + others, **options)
    assert staged.sums("area") == {"QA1": 11, "QA2": 22} and staged.warnings == ""


@pytest.mark.parametrize("note", ["備考：架空の数値です。,,,,", "注）概数,,,,", "Quelle:Destatis"])
def test_a_note_in_the_last_row(read, note):
    staged = read(f"{CLEAN}{note}\n")
    assert staged.total == 32645 and "from line 18" in staged.notes


@pytest.mark.parametrize("end", ["\n", "\r\n"])
@pytest.mark.parametrize("above", ["", "Deaths\n", "\n\nDeaths,\n\n"])
def test_no_uneven_row_is_lost_by_the_quick_reading(read, refusal, above, end):
    def table(rows):
        return f"{above}area,deaths\nA,1\n{rows}\nC,4\n".replace("\n", end)

    line = above.count("\n") + 3
    assert f"line {line}: more cells" in refusal(table("B,2,000"), "deaths")
    assert f"line {line}: the value for area B is missing" in refusal(table("B"), "deaths")
    lines = {"B,2,": line, "\nB,2": line + 1, " ,\nB,2": line + 1}
    for rows, expected in lines.items():
        facts = read(table(rows), "deaths").sums("area, line")
        assert facts == {("A", line - 1): 1, ("B", expected): 2, ("C", expected + 1): 4}


def test_the_last_areas_of_regions_that_are_filled_down_are_no_notes(read):
    rows = ["zone,North,Ash Vale", ",,Elm Park", ",South,Oak Hill", ",,Yew Tree", "Source: a map"]
    staged = read("\n".join(["scheme,region,area", *rows]), "regions", fill_down=True)
    assert dict(staged.rows("select area, region from staged_regions")) == {
        "Ash Vale": "North",
        "Elm Park": "North",
        "Oak Hill": "South",
        "Yew Tree": "South",
    }
    assert "the notes from line 6 on" in staged.notes
