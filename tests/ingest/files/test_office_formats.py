"""PC-Axis, the labelled forms of SDMX-CSV, and what a workbook keeps beside its cells."""

import io

import pytest
import xlsxwriter

from netmig.ingest import locate
from netmig.ingest.files.containers import open_table
from netmig.ingest.reader import workspace
from netmig.progress import Progress
from netmig.study import Source

PX = """CHARSET="ANSI";
CODEPAGE="iso-8859-13";
TITLE="Population 1 January by region; "
"sex and year";
STUB="region","sex";
HEADING="year";
VALUES("region")="Rīga",
"Cēsis";
VALUES("sex")="Men","Women";
VALUES("year")="2010","2020";
CODES("region")="01","02";
DATA=
1 10
2 20
4 40

"-" 80;
"""
CELLS = {("01", "male", 13): 1, ("01", "female", 14): 2, ("02", "male", 15): 4}


def test_pc_axis_keeps_its_lines_and_codepage(read):
    staged = read(PX.encode("iso-8859-13"))
    assert staged.sums("area, sex, line") == CELLS | {("02", "female", 17): 0}
    assert staged.rows("select area_name from staged_areas order by 1") == [("Cēsis",), ("Rīga",)]
    assert "'-' is read as 0" in staged.notes


def test_pc_axis_on_one_line_says_how_lines_are_counted(read):
    staged = read(PX.partition("DATA=")[0] + "DATA=1,10,2,20,4,40,8,80;", "population_end")
    assert staged.sums("line") == {12: 10, 13: 20, 14: 40, 15: 80}
    assert "share lines" in staged.notes


def test_pc_axis_with_several_dimensions_across(read):
    content = PX.replace('"region","sex"', '"region"').replace('G="year"', 'G="sex","year"')
    assert read(content).sums("area, sex")["02", "male"] == 4


WITH_CONTENTS = """MATRIX="x";
STUB="region";
HEADING="what","year";
CONTVARIABLE="what";
VALUES("region")="Ash","Elm";
VALUES("what")="Areal of land","{}";
CODES("what")="Areal","P";
VALUES("year")="2010","2020";
DATA=
7 7 1 2
9 9 20 40;
"""


@pytest.mark.parametrize("options", [{}, {"where": {"what": "Population"}}])
def test_pc_axis_gives_the_population_among_other_contents(read, options):
    staged = read(WITH_CONTENTS.format("Population"), **options)
    assert (staged.sums("area"), staged.warnings) == ({"Ash": 1, "Elm": 20}, "")


def test_pc_axis_asks_which_of_unknown_contents_is_meant(read, refusal):
    content = WITH_CONTENTS.format("Souls")
    message = refusal(content)
    assert 'If it is Areal of land, set where = { what = "Areal of land" }' in message
    assert 'If it is Souls, set where = { what = "Souls" }' in message
    assert read(content, where={"what": "Souls"}).sums("area") == {"Ash": 1, "Elm": 20}


def test_what_a_format_calls_time_is_never_the_areas(refusal):
    content = WITH_CONTENTS.format("Population").replace('"Ash","Elm"', '"2005 - 1","2005 - 2"')
    content = content.replace("DATA=", 'TIMEVAL("region")="a","b";\nDATA=')
    assert "is also divided by region" in refusal(content)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("80;\n", "8", "not the 8 figures"),
        ("80;", "80 5;", "not the 8 figures"),
        ("4 40\n", "", "not the 8 figures"),
        ('"-"', '".."', "line 17, column 2010: '..' for area 02, female is missing"),
        ('"01","02"', '"01"', "VALUES of 'region'"),
        ("HEADING=", "HEADING ", "line 6: not a PC-Axis statement"),
        ("DATA=", 'KEYS("sex")=VALUES;\nDATA=', "KEYS"),
    ],
)
def test_damaged_pc_axis(refusal, old, new, cause):
    assert cause in refusal(PX.replace(old, new))


def test_a_vast_pc_axis_table_is_refused_unread(refusal):
    values = ",".join(f'"{n}"' for n in range(300))
    statements = "".join(f'VALUES("{name}")={values};\n' for name in "abc")
    assert "27,000,000 cells" in refusal(f'MATRIX="x";\nSTUB="a","b","c";\n{statements}DATA=1;')


SDMX = {
    "both": "DATAFLOW,LAST UPDATE,sex,age,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG\n"
    "ESTAT:X(1.0),28/09/23,F: Females,Y_LT5: Less than 5 years,XA1: Ash,2010,1,\n"
    "ESTAT:X(1.0),28/09/23,F: Females,Y_GE5: 5 years or over,XA1: Ash,2010,2,p: provisional\n",
    "headings too": "DATAFLOW,SEX: Sex,AGE: Age,REF_AREA: Region,TIME_PERIOD: Time,OBS_VALUE\n"
    "S:X(1.0),2: Females,A04: 0-4,XA1: Ash,2010,1\nS:X(1.0),2: Females,A5: 5+,XA1: Ash,2010,2\n",
    "columns": "STRUCTURE,STRUCTURE_ID,STRUCTURE_NAME,sex,Sex,age,Age class,geo,Entity,"
    "TIME_PERIOD,Time,OBS_VALUE,Observation value,UNIT_MULT,Multiplier\n"
    "dataflow,S:X(1.0),Population,F,Females,Y_LT5,Less than 5 years,XA1,Ash,2010,,1,,0,Units\n"
    "dataflow,S:X(1.0),Population,F,Females,Y_GE5,5 years or over,XA1,Ash,2010,,2,,0,Units\n",
}


@pytest.mark.parametrize("form", SDMX)
def test_labelled_sdmx(read, form):
    staged = read(SDMX[form])
    cells = {("XA1", "female", 0, 2): 1, ("XA1", "female", 5, 3): 2}
    assert staged.sums("area, sex, age_start, line") == cells
    assert staged.rows("select area_name from staged_areas") == [("Ash",)]


def test_sdmx_that_was_saved_again(read):
    rows = [line.split(",")[::-1] for line in SDMX["both"].splitlines()]
    rows[0] = [heading.title() for heading in rows[0]]
    content = "My download\n" + "\n".join(map(",".join, rows))
    assert read(content).sums("area, line") == {("XA1", 3): 1, ("XA1", 4): 2}


def test_sdmx_attributes_are_not_lost(read, refusal):
    in_thousands = read(SDMX["columns"].replace("0,Units", "3,Thousands")).total
    assert in_thousands == 1000 * read(SDMX["columns"]).total
    assert "suppressed" in refusal(SDMX["both"].replace("2,p: provisional", ",c: confidential"))


def test_a_workbook_is_opened_once_with_its_indents_and_merged_cells(connection, write, tmp_path):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content) as book:
        book.add_worksheet("Cover").write(0, 0, "Contents")
        sheet = book.add_worksheet("Ages & sexes")
        sheet.merge_range(1, 1, 1, 2, "Men")
        sheet.write(2, 0, "0-4", book.add_format({"indent": 2}))
        sheet.write(2, 1, 7, book.add_format({"indent": 1, "align": "right"}))
    source = Source(path=write(content.getvalue(), "book.xlsx"))
    (file,) = locate([source], folder=tmp_path, data_dir=None, progress=Progress())
    with workspace(connection) as scratch:
        table, again = (open_table(file, role, scratch) for role in ("births", "deaths"))
    assert (table.cells[2], table.merged) == (["    0-4", "7"], [(2, 1, 2, 2)])
    assert again.cells is table.cells
