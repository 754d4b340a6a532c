"""The statistical offices' exports give the same people, whole or damaged, or else a refusal."""

import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ingest import exports
from ingest.exports import AREAS, cells, quoted, workbook, zipped
from netmig.errors import InputError
from netmig.ingest.files import limits

KEYS = "area, sex, age_start"
NHGIS, CODEBOOK = exports.nhgis().items()
BY_NAME, BY_FIPS = cells(name=AREAS.get), cells(name=lambda code: f"01{code[1:]}")
TEXTS = {
    "StatBank": (quoted(exports.statbank()), cells()),
    "StatBank in sections": (exports.statbank_sections(), cells()),
    "StatBank's API": (exports.statbank_long(), cells()),
    "Swedish PxWeb": (exports.swedish(), cells()),
    "Finnish PxWeb": (exports.finnish(), cells()),
    "stacked PxWeb": (quoted(exports.pxweb_stacked()), cells()),
    "Eurostat": (exports.eurostat(), cells()),
    "JSON-stat 1": (exports.json_stat(1), cells()),
    "JSON-stat 2": (exports.json_stat(sparse=True), cells()),
    "ONS series": (exports.ons_series(), cells()),
    "table view": (exports.table_view(), BY_NAME),
    "NHGIS": (NHGIS[1], BY_FIPS),
}
SHEETS = {f"UK_{sex}s": exports.ons_sheet(sex) for sex in exports.SEXES}
OTHERS = {
    "StatBank workbook": (workbook(A=exports.statbank()), cells()),
    "PxWeb workbook": (workbook(A=exports.pxweb_stacked()), cells()),
    "PxWeb in Windows-1252": (exports.swedish().encode("cp1252"), cells()),
    "PxWeb JSON": (exports.pxweb_json(), cells()),
    "ONS workbook": (workbook(Terms=[["Crown", "copyright"]], **SHEETS), cells()),
    "survey view": (exports.table_view(("!!Estimate", "!!Margin of Error")), BY_NAME),
    "NHGIS zip": (zipped(exports.nhgis(2020, "a") | exports.nhgis()), BY_FIPS),
}


@pytest.fixture
def census(stage, write):
    """Reads a file as the census of 1 January 2010."""
    write(CODEBOOK[1], "table_codebook.txt")

    def census(content, role="population_start", **options):
        return stage(role, {"path": write(content), **options}, day=(1, 1))

    return census


@pytest.mark.parametrize("name", [*TEXTS, *OTHERS])
def test_an_export_needs_no_options(census, name):
    content, expected = (TEXTS | OTHERS)[name]
    assert census(content).sums(KEYS) == expected


def damaged(text, kind, share):
    rows = text.splitlines(keepends=True)
    line, place = int(share * len(rows)), int(share * len(text))
    edits = {
        "drop": rows[:line] + rows[line + 1 :],
        "repeat": rows[: line + 1] + rows[line:],
        "swap": rows[:line] + rows[line : line + 2][::-1] + rows[line + 2 :],
        "space": [*rows[:line], "\n", *rows[line:]],
        "cut": [text[:place]],
    }
    return "".join(edits.get(kind, [text[:place], kind, text[place:]]))


DAMAGE = st.sampled_from(["drop", "repeat", "swap", "space", "cut", ",", ";", "\t", '"', "\n"])


@pytest.mark.long
@pytest.mark.parametrize("name", TEXTS)
@settings(max_examples=8)
@given(kind=DAMAGE, place=st.integers(1, 996))
def test_damage_changes_no_count_unsaid(census, name, kind, place):
    content, expected = TEXTS[name]
    try:
        staged = census(damaged(content, kind, place * 389 % 997 / 997))
    except InputError as error:
        assert str(error).startswith("table.csv")
        return
    # An area that is lost whole, or renamed, is found when the two censuses are compared.
    found = staged.sums(KEYS)
    if {sex for _, sex, _ in found} == {"all"}:
        # So is a file that is cut off before its first sex. Its totals must still be right.
        expected = {
            (a, "all", x): n + expected[a, "female", x]
            for (a, s, x), n in expected.items()
            if s == "male"
        }
    kept = {area for area, _, _ in found} & {area for area, _, _ in expected}
    assert {key: count for key, count in found.items() if key[0] in kept} == {
        key: count for key, count in expected.items() if key[0] in kept
    }


def test_a_figure_keeps_its_line_and_its_area_its_name(census):
    staged = census(workbook(A=exports.statbank()))
    query = "select line, heading from staged_facts where area = '0180' and sex = 'female'"
    assert sorted(staged.rows(query)) == [(25, "2010"), (26, "2010"), (27, "2010")]
    assert dict(staged.rows("select area, area_name from staged_areas")) == AREAS


def test_the_day_of_the_counts_is_read_or_asked_for(census):
    assert census(exports.finnish()).reading.date == "2009-12-31"
    assert "set year = 2009" in census(exports.swedish()).warnings
    noted = exports.swedish().replace("2010", "2009") + '\n"The tables show December 31st."\n'
    assert census(noted).reading.date == "2009-12-31"


def test_the_title_says_which_input_a_table_is(census):
    deaths = quoted(exports.statbank("Deaths by region, sex, age and time"))
    staged = census(deaths, "deaths")
    both_years = {key: count + cells(2020)[key] for key, count in cells().items()}
    assert (staged.sums(KEYS), staged.reading.age_at) == (both_years, "death")
    with pytest.raises(InputError, match="a table of deaths"):
        census(deaths)
    with pytest.raises(InputError, match="not counts"):
        census(deaths.replace("Units: number", "Units: per cent"), "deaths")
    in_thousands = census(exports.eurostat().replace(",NR,", ",THS,")).total
    assert in_thousands == 1000 * census(exports.eurostat()).total


EVENTS = """Vital statistics by area, information and year

Area,Information,2010,2011
091 Ashby,Live births,50,60
091 Ashby,Deaths,30,31
091 Ashby,Immigration,9,8
091 Ashby,Emigration,2,1
091 Ashby,Population,900,950
"""


@pytest.mark.parametrize(("role", "total"), [("births", 110), ("deaths", 61), ("immigration", 14)])
def test_each_input_takes_its_own_contents(census, role, total):
    assert census(EVENTS, role).sums("area") == {"091": total}


def test_contents_that_cannot_be_told_are_chosen_by_where(census):
    unknown = EVENTS.replace("Live births", "Newcomers")
    with pytest.raises(InputError, match=r'where = \{ Information = "Newcomers"'):
        census(unknown, "births")
    assert census(unknown, "births", where={"Information": "Newcomers"}).total == 110


def test_a_dimension_with_no_total_is_summed_only_when_asked(census):
    table = ",,,2010\nsingle,101,Ashby,1\n,147,Elm,2\nmarried,101,Ashby,4\n,147,Elm,8\n"
    with pytest.raises(InputError, match=r'sum_over = \["column 1"\]'):
        census(table)
    assert census(table, sum_over="column 1").sums("area") == {"101": 5, "147": 10}
    assert census(table, subgroups={"wed": "married"}).sums("subgroup") == {"wed": 12}
    single = "Population by marital status, region and year,,,\n" + table.partition("married")[0]
    assert "counts only column 1: single" in census(single).warnings


def test_codes_that_number_the_age_groups_are_not_ages(census):
    table = ",,,2010\nAshby,0,birinci,1\n,1,ikinci,2\n,2,son,3\n"
    with pytest.raises(InputError, match="areas could be"):
        census(table)


def test_a_eurostat_life_table(census):
    rows = {"PYLIVED": (99000, 7000000), "SURVIVORS": (100000, 98000), "LIFEXP": (80, 79)}
    table = "freq,indic_de,sex,age,geo\\TIME_PERIOD\t2015\n" + "".join(
        f"A,{code},F,{age},SE\t{value}\n"
        for code, values in rows.items()
        for age, value in zip(("Y_LT1", "Y_GE1"), values, strict=True)
    )
    assert census(table, "life_table").sums("measure") == {"Lx": 7099000, "lx": 198000}


def test_json_stat_that_lacks_a_value_or_is_too_large(census, monkeypatch):
    dataset = json.loads(exports.json_stat(sparse=True))
    del dataset["value"]["10"]
    with pytest.raises(InputError, match=r"line 12.*is missing"):
        census(json.dumps(dataset))
    vast = {"category": {"index": list(map(str, range(1000)))}}
    bomb = {"id": [*"abcd"], "size": [1000] * 4, "dimension": dict.fromkeys("abcd", vast)}
    with pytest.raises(InputError, match="1,000,000,000,000 cells, over the limit"):
        census(json.dumps(bomb | {"value": {}}))
    for content in (exports.json_stat(), OTHERS["NHGIS zip"][0]):
        monkeypatch.setattr(limits, "UNPACKED_BYTES", 200)
        with pytest.raises(InputError, match="over the limit"):
            census(content)


def test_too_many_columns_are_refused_before_they_are_read(census, monkeypatch):
    monkeypatch.setattr(limits, "COLUMNS", 20)
    across = range(21)
    for header in ("sex,geo\\time", ""):
        rows = [[header, *(2010 for _ in across)], ["M,A", *(1 for _ in across)]]
        with pytest.raises(InputError, match="limit of 20 columns"):
            census(exports.lines(rows, "\t"))


TABLE = [["area", "population"], ["hill", 1200]]
CONTENTS = [["Contents", "Title"], [1, "People by area"]]


def test_the_visible_sheet_that_holds_a_table(census):
    old = [TABLE[0], ["hill", 7]]
    book = workbook(hidden=["Old"], Old=old, Cover=[["Census"]], Contents=CONTENTS, Table_1=TABLE)
    staged = census(book)
    assert (staged.total, staged.warnings) == (1200, "")
    assert census(book, sheet="Old").total == 7
    with pytest.raises(InputError, match=r'sheets A, B could each be .* sheet = "A"'):
        census(workbook(Contents=CONTENTS, A=TABLE, B=old))
    with pytest.raises(InputError, match=r"None of its sheets \(Contents, A\)"):
        census(workbook(Contents=CONTENTS, A=CONTENTS))


def test_sheets_of_the_sexes_must_have_the_same_rows(census):
    females = [TABLE[0], ["hill", 1300]]
    assert census(workbook(Men=TABLE, Women=females)).sums("sex") == {"male": 1200, "female": 1300}
    with pytest.raises(InputError, match="area hill, female"):
        census(workbook(Men=TABLE, Women=[TABLE[0], ["vale", 1300]]))


def test_the_nation_is_not_counted_again_however_it_is_spaced_or_summed(census):
    text = exports.finnish()
    spaced = text.replace("SSS KOKO MAA", "SSS\xa0KOKO\xa0MAA")
    nation = next(line for line in text.splitlines() if "SSS" in line)
    assert census(spaced).sums(KEYS) == cells()
    assert census(text + nation.replace("SSS KOKO MAA", "Total")).sums(KEYS) == cells()


def test_an_area_as_large_as_the_rest_is_noticed_beside_a_named_total(census):
    rows = "area,population\nA,100\nB,250\nC,400\nX,750\nTotal,1500\n"
    assert "area X is as large as all the others" in census(rows).warnings


def test_a_code_with_an_exponent_is_restored_if_it_has_all_its_digits(census):
    rows = "area,population\n2.1001E+04,100\n2.1E+04,250\n"
    assert census(rows).sums("area") == {"21001": 100, "2.1E+04": 250}


def test_a_time_that_cannot_be_read_is_named_before_its_absence(census):
    with pytest.raises(InputError, match="line 2: '2010W14' is not"):
        census("population,year,area\n5,2010W14,A\n6,2020,A\n")
