"""Tables that a study describes by options, and the tables of rates and regions."""

import datetime as dt
from pathlib import Path

import pytest

from ingest.samples import CLEAN, nchs
from netmig import ingest
from netmig.errors import InputError
from netmig.ingest.files.packaged import reference_table
from netmig.study import Source

CELLS = {("male", 0): 1, ("male", 5): 2, ("female", 0): 3, ("female", 5): 4}
STACKED = "Place,Men,,Women,\n,0-4,5+,0-4,5+\nA,1,2,3,4\n"


@pytest.mark.parametrize(
    ("content", "options"),
    [
        ("area,sex,0-4,5+,Total\nA,male,1,2,3\nA,female,3,4,7\n", {}),
        ("area,age,Males,Females\nA,0-4,1,3\nA,5+,2,4\n", {}),
        ("area,m_0_4,m_5plus,Female 0-4,Female 5+\nA,1,2,3,4\n", {}),
        ("area,sex,age,pop_2000,pop_2010\nA,m,0-4,9,1\nA,m,5+,9,2\nA,f,0-4,9,3\nA,f,5+,9,4\n", {}),
        (STACKED, {"across": ["sex", "age"], "columns": {"area": "Place"}}),
        (
            "area,sex,age,population\nA,male,0-4,1\n,,5+,2\n,female,0-4,3\n,,5+,4\n",
            {"fill_down": True},
        ),
        (
            "age,male,female\n0-4,0.001,0.003\n5+,0.002,0.004\n",
            {"unit": 1000, "constants": {"area": "A"}},
        ),
        (
            "g,k,n\n1,y,1\n1,o,2\n2,y,3\n2,o,4\n",
            {
                "columns": {"sex": "g", "age": 2, "population": "N"},
                "constants": {"area": "A"},
                "labels": {"sex": {"1": "male", "2": "female"}, "age": {"y": "0-4", "o": "5+"}},
            },
        ),
    ],
    ids=["ages", "sexes", "both", "years", "stacked", "merged", "thousands", "codes"],
)
def test_other_shapes(read, content, options):
    assert read(content, **options).sums("sex, age_start") == CELLS


def test_wide_facts_name_their_column(read):
    staged = read(STACKED, across=["sex", "age"], columns={"area": 1})
    assert staged.rows("select line, heading from staged_facts where value = 4") == [
        (3, "Women / 5+")
    ]


def test_unread_columns_are_pointed_out(read):
    assert "not read: elderly" in read("area,0-4,5-9,elderly\nA,1,2,3\n").warnings
    assert "not read: Female" in read("area,Female,Population\nA,2,3\n").warnings
    assert "(young) is not read" in read("area,age at census,population\nA,young,1\n").warnings


def test_filters_and_sums(read, refusal):
    content = "area,residence,population\nA,urban,10\nA,rural,5\nA,total,15\nB,urban,1\nB,rural,2\n"
    assert "differ in 'residence'" in refusal(content)
    assert read(content, sum_over="residence").sums("area") == {"A": 15, "B": 3}
    assert read(content, where={"residence": "Rural"}).sums("area") == {"A": 5, "B": 2}
    assert "Did you mean 'rural'?" in refusal(content, where={"residence": "rurl"})
    assert read(CLEAN, where={"area": "39*", "sex": "F"}).total == 705
    assert "nothing is left" in refusal(CLEAN, exclude={"area": "*"})


def test_census_year_is_chosen(read, refusal):
    content = "area,year,population\nA,2010,5\nA,2019,6\nA,2020,7\n"
    assert [read(content, role).total for role in ("population_start", "population_end")] == [5, 7]
    assert read(content, "population_end", year=2019).total == 6
    assert "nothing for 2000, only for 2010" in refusal(content, years=(2000, 2010))


def test_county_names_take_their_state(read):
    names = read("state,county,deaths\nOhio,Lake,1\nUtah,Lake,2\n", "deaths")
    assert names.sums("area") == {"Lake, Ohio": 1, "Lake, Utah": 2}
    assert read("state,county,deaths\n1,3,5\n", "deaths").sums("area") == {"01003": 5}


@pytest.mark.parametrize(
    "options",
    [
        {"columns": {"sx": "sex"}},
        {"constants": {"sx": "m"}},
        {"labels": {"sx": {}}},
        {"where": {"sx": "m"}},
    ],
)
def test_misspelt_dimension_is_refused(refusal, options):
    assert "Did you mean 'sex'?" in refusal(CLEAN, **options)


def test_life_table_columns_differ_by_case(read, refusal):
    staged = read(
        "x,l(x),5Lx\n0,1000,990\n1,,3900\n5,,4800\n10,,50000\n", "life_table", last_age="open"
    )
    assert staged.sums("measure, age_start, age_end") == {
        ("lx", 0, 0): 1000,
        ("Lx", 0, 0): 990,
        ("Lx", 1, 4): 3900,
        ("Lx", 5, 9): 4800,
        ("Lx", 10, None): 50000,
    }
    assert "lx, the survivors, will not" in refusal("age,lx\n0,1000\n", "life_table")
    assert "differ only in case" in refusal("AGE,LX\n0,1000\n", "life_table")
    assert "too large" in refusal("age,qx\n0,12.5\n1+,1000\n", "life_table")


def test_life_table_of_one_year_for_each_area(read):
    rows = [",all,2011", ",all,2016", "A,all,2015", "A,male,2015", "A,female,2015"]
    content = "area,sex,year,age,qx\n" + "".join(
        f"{row},0-4,0.0{n}\n" for n, row in enumerate(rows, 1)
    )
    assert read(content, "life_table").sums("area, sex") == {
        (None, "all"): 0.02,
        ("A", "male"): 0.04,
        ("A", "female"): 0.05,
    }


def test_nchs_title_says_whom_the_table_is_for(read):
    staged = read(nchs("Hispanic females: Ohio, 2015"), "life_table")
    query = "select distinct area, sex, subgroup from staged_facts"
    assert staged.rows(query) == [("39", "female", "Hispanic")]
    assert staged.sums("measure, age_start, age_end")["Lx", 1, 1] == 98950
    staged = read(nchs("the total population: United States, 2015"), "life_table")
    assert staged.rows(query) == [(None, "all", "all")]


def test_survival_rates_keep_totals_and_open_groups(read, refusal):
    content = "sex,age,survival_rate\nall,70-74,0.7\nall,75+,0.4\nall,70+,0.5\nmale,70-74,0.6\n"
    assert len(read(content, "survival_rates").sums("sex, age_start, age_end")) == 4
    assert read("survival_rate\n0.81\n", "survival_rates").sums("sex, age_start") == {
        ("all", None): 0.81
    }
    assert "Give the value" in refusal(content.replace("0.6", ""), "survival_rates", missing="zero")


@pytest.mark.parametrize("name", reference_table("tables"))
def test_packaged_tables_read_cleanly(stage, name):
    role = "immigration_profile" if "immigration" in name else "survival_rates"
    staged = stage("life_table" if "life" in name else role, {"table": name})
    assert (
        staged.reading.warnings == [] and reference_table("tables")[name]["credit"] in staged.notes
    )


def test_packaged_rates_are_corrected_and_chosen_by_kind_of_births(stage):
    def infants(**options):
        staged = stage("survival_rates", {"table": "us-1950-1960-total", **options})
        return staged.rows(
            "select value, flag from staged_facts "
            "where (age_start, sex, subgroup) = (0, 'male', 'all')"
        )

    assert infants() == [(0.939746, "corrected")]
    assert infants(corrected=False) == [(0.929746, None)]
    assert infants(births_kind="registered") == [(0.951560, None)]
    with pytest.raises(InputError, match="Did you mean 'canada-1931-1941'"):
        stage("survival_rates", {"table": "canada-1931-41"})


def test_correction_is_guarded_by_the_old_value(read, refusal):
    correction = {"line": 2, "was": 1200, "value": 1300, "reason": "a misprint"}
    assert read(CLEAN, corrections=[correction]).total == 32745
    assert "line 2: a correction expects 1100" in refusal(
        CLEAN, corrections=[correction | {"was": 1100}]
    )


def test_regions(read, refusal):
    content = "Regions\nScheme,Region,Region name,Area\ns,1,Bay,1001\ns,2,Hill,39049\n"
    assert read(content + "Source: none, made up, 2020\n", "regions").rows(
        "from staged_regions"
    ) == [
        (0, 3, "s", "1", "Bay", "01001"),
        (0, 4, "s", "2", "Hill", "39049"),
    ]
    assert "line 5: scheme s, area 01001 has region 2 here" in refusal(
        content + "s,2,,01001\n", "regions"
    )
    assert "line 5: area is empty" in refusal(content + "s,2,Hill,\n", "regions")
    staged = read(
        "zone,fips\nx,1\n", "regions", columns={"region": "zone"}, constants={"scheme": "z"}
    )
    assert (
        ingest.describe(staged.db, staged.request, staged.reading)[1]
        == "Scheme z: 1 area in 1 region"
    )


def test_area_changes(read, refusal):
    content = "from_area;to_area;date;weight\nA;B;21.07.2013;0,25\nA;C;;\n"
    assert read(content, "area_changes").rows("from staged_area_changes") == [
        (0, 2, "A", "B", dt.date(2013, 7, 21), 0.25),
        (0, 3, "A", "C", None, None),
    ]
    assert "line 2: '-0,25' is not a weight" in refusal(
        content.replace(";0", ";-0"), "area_changes"
    )


def test_every_option_and_packaged_table_is_documented():
    docs = Path(__file__).parents[3] / "docs"
    page = "".join((docs / name).read_text(encoding="utf-8") for name in ("inputs.md", "tables.md"))
    assert [
        n for n in [*Source.model_fields, *reference_table("tables")] if f"`{n}`" not in page
    ] == []


def test_description_says_what_was_understood(read):
    staged = read("Title\n" + CLEAN)
    assert ingest.describe(staged.db, staged.request, staged.reading) == [
        "table.csv: plain table",
        "  Dimension   Read from                             Values",
        "  area        column 1 (area)                       2: 01001, 39049",
        "  area name   column 2 (area_name)                  Añil, Brook",
        "  sex         column 3 (sex)                        female, male",
        "  age         column 4 (age)                        4 groups: 0-4, 5-9, 10-14, 15+",
        "  population  column 5 (population), lines 3 to 18  32,645 in all",
        "table.csv: the lines above the header, on line 2, are skipped.",
    ]
