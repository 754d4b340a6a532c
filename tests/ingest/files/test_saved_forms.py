"""A table as people save or type it gives the clean file's cells."""

import datetime as dt
import gzip
import io
import json
import re
import zipfile

import duckdb
import pytest
import xlsxwriter

from ingest.samples import CLEAN, lines
from netmig.errors import InputError, TransientError
from netmig.ingest import read_input
from netmig.ingest.files import limits

HEADER, *ROWS = (line.split(",") for line in CLEAN.splitlines())
CELLS = {(a, sex, int(re.match(r"\d+", age)[0])): int(n) for a, _, sex, age, n in ROWS}
BODY = CLEAN.partition("\n")[2]


def with_numbers(form, separator=","):
    return lines([HEADER, *([*row[:4], form(int(row[4]))] for row in ROWS)], separator)


def with_ages(*labels):
    meant = dict(zip(("0-4", "5-9", "10-14", "15+"), labels, strict=True))
    return lines([HEADER, *([*row[:3], meant[row[3]], row[4]] for row in ROWS)])


def zipped(**members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(f"{name}.csv", text)
    return packed.getvalue()


def workbook(**sheets):
    packed = io.BytesIO()
    with xlsxwriter.Workbook(packed, {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return packed.getvalue()


DATES = {"5-9": dt.date(2024, 5, 9), "10-14": dt.date(2014, 10, 1)}
TYPED = [[int(a), name, sex, DATES.get(age, age), int(n)] for a, name, sex, age, n in ROWS]
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.replace("-", "–").encode("cp1252"),
    "two encodings": CLEAN.encode().replace("ñ".encode(), b"\xf1", 1),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 3),
    "no last line end": CLEAN.strip(),
    "bars": CLEAN.replace(",", "|"),
    "aligned by spaces": CLEAN.replace(",", "   "),
    "spaces after commas": CLEAN.replace(",", " , "),
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "all quoted": lines([f'"{cell}"' for cell in row] for row in [HEADER, *ROWS]),
    "stated separator": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": with_numbers(lambda n: f"{n:_},0".replace("_", "."), ";"),
    "thousands points": with_numbers(lambda n: f"{n:,}".replace(",", "."), ";"),
    "thousands commas": with_numbers(lambda n: f'"{n:,}"'),
    "thousands spaces": with_numbers(lambda n: f"{n:,}".replace(",", "\u202f")),
    "footnote marks": with_numbers(lambda n: f"{n}{['*', '(r123)', '¹', ' [a]'][n % 4]}"),
    "titles and notes": f"People, 2010\n\n{CLEAN}\nSource: Census, 2010\n1. All, made up\n",
    "blank rows": CLEAN.replace("\n39049", "\n\n,,,,\n39049"),
    "headings": " FIPS ,County Name,GENDER,Age  Group,Population (persons)\n" + BODY,
    "heading on two lines": '"area\ncode",area_name,sex,age,population\n' + BODY,
    "sex letters": CLEAN.replace("female", "F").replace("male", "m"),
    "sex words": CLEAN.replace("female", "Women").replace("male", "Men"),
    "ages in words": with_ages("Under 5 years", "5 to 9 years", "10–14", "15 and over"),
    "Eurostat ages": with_ages("Y_LT5", "Y5-9", "Y10-14", "Y_GE15"),
    "ages as dates": with_ages("0-4", "9-May", "Oct-14", "15+"),
    "ages as full dates": with_ages("0-4", "5/9/2024", "2024-10-14", "15+"),
    "lost zeros": CLEAN.replace("01001", "1001"),
    "codes as floats": CLEAN.replace("01001", "1001.0").replace("39049", "39049.0"),
    "codes as formulas": CLEAN.replace("01001", '="01001"'),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(table=CLEAN, readme="About this."),
    "xlsx": workbook(Data=[["Census"], [], HEADER, *TYPED]),
    "JSON rows": json.dumps([HEADER, *ROWS]),
    "JSON records": json.dumps([dict(zip(HEADER, row, strict=True)) for row in ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_form_gives_the_clean_cells(read, form):
    staged = read(FORMS[form])
    assert staged.sums("area, sex, age_start") == CELLS
    assert staged.rows("select area_name from staged_areas order by area") == [
        ("Añil",),
        ("Brook",),
    ]
    assert staged.reading.warnings == []


def test_parquet(stage, write, tmp_path):
    write(CLEAN)
    with duckdb.connect() as db:
        db.sql(f"from '{tmp_path}/table.csv'").write_parquet(str(tmp_path / "t.parquet"))
    assert stage("population_start", "t.parquet").sums("area, sex, age_start") == CELLS


@pytest.mark.parametrize(
    ("content", "line"),
    [
        (CLEAN, 17),
        ("Title\r\n\r\n" + CLEAN.replace("\n", "\r\n"), 19),
        (CLEAN.replace("\n39049", "\n\n39049", 1), 18),
        (CLEAN.replace("Brook", '"Brook\nside"', 1), 18),
        (FORMS["xlsx"], 19),
    ],
    ids=["clean", "title", "blank line", "line break in a cell", "workbook"],
)
def test_facts_keep_their_lines(read, content, line):
    assert read(content).rows("select line from staged_facts where value = 600") == [(line,)]


@pytest.mark.parametrize("in_order", [True, False])
def test_lines_are_right_in_a_file_read_in_parallel(read, connection, in_order):
    connection.execute(f"set preserve_insertion_order = {in_order}")
    rows = (f"a{n // 100},{n % 100},{n + 2},{'x' * 60}\n" for n in range(300_000))
    try:
        staged = read("area,age,population,remark\n" + "".join(rows))
    finally:
        connection.execute("reset preserve_insertion_order")
    assert staged.rows("select count(*) from staged_facts where line = value") == [(300_000,)]


def test_text_stays_text(stage, write):
    name = write("area,subgroup,deaths\nO'Brien; drop table x --,a'b\\,4\n", "it's [1]*.csv")
    assert stage("deaths", name).sums("area, subgroup") == {
        ("O'Brien; drop table x --", "a'b\\"): 4
    }


def test_sheets_and_members_are_chosen(read, refusal):
    book = workbook(About=[["Nothing here"]], Data=[HEADER, *ROWS])
    assert read(book, sheet="data").total == sum(CELLS.values())
    assert "Did you mean 'Data'?" in refusal(book, sheet="Date")
    assert "only the first sheet" in read(workbook(A=[HEADER, *ROWS], B=[[1]])).warnings
    archive = zipped(a=CLEAN, b="area,population\nA,7\n")
    assert "holds a.csv, b.csv" in refusal(archive)
    assert read(archive, member="b.csv").total == 7


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (",".join(HEADER), "line 1: has no rows"),
        (BODY, "no row of headings"),
        ("area,populaton\nA,5\n", "Did you mean 'populaton'?"),
        (CLEAN.replace("population", "deaths"), "no column for population"),
        (CLEAN.replace("area_name", "sex"), "columns 2, 3 could each be sex"),
        (CLEAN.replace("12000", "12,000"), "line 5: more cells than the header"),
        (CLEAN.replace("Brook", '"Brook', 1), "line 10: a quotation mark is not closed"),
        (CLEAN[:-5], "line 17: the value for area 39049, female, age 15+ is missing"),
        (with_ages("0-4", "45422", "10-14", "15+"), "a spreadsheet's number for a date"),
        ("area;population\nA;1.234\nB;5.670\n", "decimals or thousands"),
        ("Towns of five thousand\n" + CLEAN, "set unit = 1000"),
        ("<!DOCTYPE html><html>Invalid key</html>", "a web page"),
        (b"%PDF-1.4", "a PDF"),
        (bytes(range(256)), "not text"),
        (FORMS["gzip"][:-20], "truncated"),
        (FORMS["zip"][:60] + FORMS["zip"][70:], "damaged"),
        (FORMS["xlsx"][:-200], "damaged"),
        (b"\xd0\xcf\x11\xe0 no workbook", "not a readable workbook"),
        (b"PAR1 no table", "not readable as Parquet"),
        ('[["area","population"],["A"', "not valid JSON"),
        ('[{"title":"People","data":{"2010":[{"n":1}]}}]', "Download the table as CSV"),
        ("x" * (2 * limits.LINE_BYTES), "line 1 is over the limit"),
        (gzip.compress(bytes(3 * limits.LINE_BYTES)), "over the limit"),
    ],
    ids=lambda given: given if len(given) < 70 and isinstance(given, str) else "file",
)
def test_bad_file_is_refused_with_its_cause(refusal, content, cause):
    message = refusal(content)
    assert message.startswith("table.csv")
    assert cause in message


def test_options_settle_what_a_file_cannot(read):
    dotted = with_numbers(lambda n: f"{n:,}".replace(",", "."), ";")
    assert read(dotted, decimal=",").sums("area, sex, age_start") == CELLS
    assert "set encoding" in read("area,population\nТверь,5\n".encode("cp1251")).warnings
    polish = "area,population\nŁódź,5\n".encode("cp1250")
    assert read(polish, encoding="cp1250").sums("area") == {"Łódź": 5}
    assert read("area,population\n1001,5\n").sums("area") == {"1001": 5}
    assert read("area,population\n1001,5\n", area_digits=5).sums("area") == {"01001": 5}


@pytest.mark.parametrize(
    ("limit", "form"),
    [
        ("FILE_BYTES", "clean"),
        ("UNPACKED_BYTES", "gzip"),
        ("UNPACKED_BYTES", "zip"),
        ("IN_MEMORY_BYTES", "xlsx"),
    ],
)
def test_size_limits(refusal, monkeypatch, limit, form):
    monkeypatch.setattr(limits, limit, 100)
    assert "over the limit" in refusal(FORMS[form])


def test_file_rewritten_after_it_was_hashed(read, write):
    staged = read(CLEAN)
    write(CLEAN + "\n")
    with pytest.raises(TransientError, match="changed"):
        read_input(staged.db, staged.request)


def test_problems_of_all_files_come_together(stage, write):
    one = write(
        CLEAN.replace("1200\n", "many\n").replace(",25", ",-25").replace("male", "mle", 1), "a.csv"
    )
    with pytest.raises(InputError) as caught:
        stage("population_start", one, write("", "b.csv"))
    assert "a.csv line 2: 'mle' is not a sex" in str(caught.value)
    assert "b.csv: empty" in str(caught.value)
