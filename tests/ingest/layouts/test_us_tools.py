"""NHGIS, tidycensus, SEER and data.census.gov, and life tables by their titles."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import exports
from ingest.samples import lines, p12_cells
from netmig.errors import InputError

BY_SEX = {"male": 230, "female": 460}


def tidycensus(code, value="value", counts=None):
    cells = enumerate(counts or p12_cells(10), 1)
    rows = [[1001, "Ash County", code.format(n), count] for n, count in cells]
    return lines([["GEOID", "NAME", "variable", value], [1001, "Ash County", "H001001", 9], *rows])


@pytest.mark.parametrize(
    ("code", "value", "year"),
    [
        ("P012{:03}", "value", 2010),
        ("P12_{:03}N", "value", 2020),
        ("B01001_{:03}", "estimate", 2010),
    ],
)
def test_tidycensus_long_tables(read, code, value, year):
    staged = read(tidycensus(code, value), years=(year, year + 10))
    assert (staged.sums("sex"), staged.sums("area")) == (BY_SEX, {"01001": 690})
    assert ("is a sample" in staged.warnings) == (value == "estimate")


def test_single_ages_of_table_pct12(read):
    staged = read(tidycensus("PCT012{:03}", counts=[309, 103, *[1] * 103, 206, *[2] * 103]))
    ages = staged.sums("age_start, age_end")
    assert (staged.total, ages[99, 99], ages[110, None]) == (309, 3, 3)


def test_p12_of_2020_in_its_zip(read, refusal):
    codes = [f"P12_{n:03}N" for n in range(1, 50)]
    rows = [["GEO_ID", "NAME", *codes, ""], ["Geography", "Name", *[" !!Total:"] * 49, ""]]
    data = lines([*rows, ["0500000US01001", "Ash County", *p12_cells(10), ""]])
    members = {"DHC2020.P12-Data.csv": data, "DHC2020.P12-Column-Metadata.csv": "Column,Label\n"}
    assert read(exports.zipped(members), "population_end").sums("sex") == BY_SEX
    assert "2020-04-01" in refusal(data)


def extract(code, counts, join="G0100010"):
    header = ["GISJOIN", "STATE", "COUNTY", *(f"{code}{n + 1:03}" for n in range(len(counts)))]
    return lines([header, [join, "Alabama", "Ash County", *counts]])


def test_nhgis_without_its_codebook(read, refusal):
    assert read(extract("H76", p12_cells(10))).sums("sex") == BY_SEX
    assert read(extract("FMZ", [10] * 23 + [20] * 23)).sums("sex") == BY_SEX
    assert "has no codebook" in read(extract("ZZ9", p12_cells(10))).warnings
    assert "without its codebook" in refusal(extract("ZZ9", [1, 2, 3]))


@pytest.mark.parametrize(
    ("join", "area"),
    [("G010", "01"), ("G0100010020100", "01001020100"), ("G0100015", "G0100015")],
)
def test_gisjoin_gives_the_census_code_unless_the_area_is_extinct(read, join, area):
    assert list(read(extract("H76", p12_cells(10), join)).sums("area")) == [area]


def test_nhgis_time_series_with_a_row_of_descriptions(read):
    cells = [(f"B58A{n}{y}", y, s) for n, s in zip("AB", BY_SEX, strict=True) for y in (2000, 2010)]
    rows = [
        ["GISJOIN", "STATE", *(code for code, _, _ in cells)],
        ["GIS Join Match Code", "State", *(f"{y}: Persons: {sex}" for _, y, sex in cells)],
        ["G010", "Alabama", 1, 230, 2, 460],
        ["G025", "Old Territory", 5, "", 6, ""],
    ]
    staged = read(lines(rows))
    assert (staged.sums("sex"), staged.reading.date) == (BY_SEX, "2010-04-01")


@pytest.mark.parametrize(
    ("last", "registry", "ages"),
    [
        (18, "99", {(1, 4): 16, (85, None): 152}),
        (19, "  ", {(85, 89): 152, (90, None): 160}),
        (85, "99", {(1, 1): 16, (85, None): 688}),
    ],
)
def test_seer_ages(read, last, registry, ages):
    staged = read(exports.seer(last, registry))
    assert ages.items() <= staged.sums("age_start, age_end").items()
    assert staged.sums("area") == dict.fromkeys(("01001", "01003"), 2 * (last + 1) * (last + 2))


@pytest.mark.parametrize(("records", "total"), [(38, 2 * 190), (304, 8 * 190)])
def test_seer_may_end_with_the_mark_of_dos(read, records, total):
    whole = "".join(exports.seer().splitlines(keepends=True)[:records])
    assert read(whole + "\x1a").total == total


def test_seer_has_codes_of_its_own(read):
    records = exports.seer().replace("AL01001", "CO08911").replace("AL01003", "KR99999")
    staged = read(records)
    assert staged.sums("area") == {"08001": 760}
    assert "760 people displaced by hurricanes" in staged.warnings


def test_seer_says_which_counties_it_counts_together(read):
    staged = read(exports.seer().replace("AL01001", "AZ04910"))
    assert staged.sums("area")["04910"] == 760
    assert "La Paz and Yuma Counties (04012, 04027)" in staged.notes


def test_seer_subgroups_and_omitted_zeros(read):
    records = exports.seer(classes=("10", "11", "40")).splitlines(keepends=True)[1:]
    subgroups = {
        "white": ["non_hispanic_white", "hispanic_white"],
        "asian": "non_hispanic_asian_pacific",
    }
    staged = read("".join(records), subgroups=subgroups)
    assert staged.sums("subgroup") == {"white": 8 * 190 - 1, "asian": 4 * 190}
    assert staged.rows("select max(line) from staged_facts") == [(227,)]


@settings(max_examples=12)
@given(place=st.integers(0, 8000), scrap=st.sampled_from(["", "7", " ", "\r\n", ","]))
def test_a_seer_record_of_another_length_is_refused(read, place, scrap):
    whole = exports.seer()
    try:
        staged = read(whole[:place] + scrap + whole[place + (not scrap) :])
    except InputError as error:
        assert str(error).startswith("table.csv")
    else:
        assert staged.total == 8 * 190


HMD = """Freedonia, Life tables (period 5x5), {}\tLast modified: 01 May 2020

  Year        Age       mx      lx       Lx
  2005-2009     0  0.02000  100000    98000
  2005-2009    1+  0.01400   98000  6000000
  2015-2019     0  0.01000  100000    99000
  2015-2019    1+  0.01300   99000  7000000
"""


@pytest.mark.parametrize(
    ("title", "sex"), [("Females", "female"), ("Males", "male"), ("Total", "all")]
)
def test_a_life_table_of_the_hmd(read, title, sex):
    assert read(HMD.format(title), "life_table").sums("sex, measure")[sex, "Lx"] == 7099000


def test_any_life_table_is_for_the_sex_of_its_title(read, refusal):
    table = "Tabla de mortalidad, mujeres\nedad,lx,Lx\n0,100,99\n1+,98,7000\n"
    assert list(read(table, "life_table").sums("sex")) == ["female"]
    assert "cohort life table" in refusal(HMD.replace("period", "cohort"), "life_table")
