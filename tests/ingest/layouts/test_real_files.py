"""Publishers' files, unedited, against the totals that they or their publishers state."""

import csv
import gzip

import pytest

from netmig.errors import InputError

pytestmark = pytest.mark.long
FINLAND = [{"path": f"finland/pop{sex}.txt", "constants": {"sex": sex}} for sex in "FM"]
INDIA = {
    "path": "other-layouts/DDW-0000C-14.xls",
    "header_row": 2,
    "first_row": 8,
    "across": ["residence", "", "sex"],
    "where": {"residence": "Total"},
    "columns": {"area": "State"},
}
BY_ORIGIN = {"hispanic": "H", "white": "NHWA", "other": "TOT - H - NHWA"}


@pytest.fixture
def real(stage, reference):
    def real(role, *sources, year=2010):
        return stage(role, *sources, years=(year, year + 10), folder=reference / "data")

    return real


@pytest.fixture
def rows_of(reference):
    def rows_of(name, separator=","):
        path = reference / "data" / name
        with (gzip.open if name.endswith(".gz") else open)(path, "rt", encoding="latin-1") as file:
            return list(csv.DictReader(file, delimiter=separator))

    return rows_of


@pytest.mark.parametrize(
    ("source", "year", "areas", "total"),
    [
        ("us/DEC_00_SF1_P012_with_ann.csv", 2000, 3141, 281_421_906),
        ("us/DEC_10_SF1_P12_with_ann.csv", 2010, 3143, 308_745_538),
        ({"path": "us/cc-est2023-agesex-all.csv", "year_code": 1}, 2020, 3144, 331_464_948),
        (
            {
                "path": "us-layouts/cc-est2019-alldata-06.csv",
                "year_code": 1,
                "subgroups": BY_ORIGIN,
            },
            2010,
            58,
            37_253_956,
        ),
        ("us-layouts/co-est00int-alldata-12.csv", 2000, 67, 15_982_571),
        ("us-layouts/co-est00int-alldata-12.csv", 2010, 67, 18_801_310),
        ("us-layouts/CO-EST00INT-AGESEX-5YR_oklahoma.csv", 2010, 77, 3_751_351),
        (
            {"path": "us-layouts/DECENNIALDP2020.DP1-Data*", "exclude": {"area": 72}},
            2020,
            51,
            331_449_281,
        ),
        ("us-layouts/wonder_bridged_race*", 2020, 1, 60_606),
        (INDIA, 2011, 35, 1_210_854_977),
    ],
)
def test_populations(real, source, year, areas, total):
    staged = real("population_start", source, year=year)
    assert (len(staged.sums("area")), staged.total) == (areas, total)
    assert "Check the age labels" not in staged.warnings


@pytest.mark.parametrize(("stem", "year"), [("DEC_00_SF1_P012", 2000), ("DEC_10_SF1_P12", 2010)])
def test_origins_sum_to_the_census(real, stem, year):
    subgroups = {"hispanic": "H", "white": "I", "other": "total - H - I"}
    parts = [{"path": f"us/{stem}{n}_with_ann.csv", "constants": {"subgroup": n}} for n in "HI"]
    staged = real(
        "population_start",
        {"path": f"us/{stem}_with_ann.csv", "subgroups": subgroups},
        *parts,
        year=year,
    )
    expected = {2000: (281_421_906, 35_305_818), 2010: (308_745_538, 50_477_594)}
    assert (staged.total, staged.sums("subgroup")["hispanic"]) == expected[year]


def test_single_ages(real, rows_of):
    name = "us-layouts/cc-est2024-syasex-10.csv"
    total = sum(int(row["TOT_POP"]) for row in rows_of(name) if row["YEAR"] == "1")
    assert real("population_start", {"path": name, "year_code": 1}, year=2020).total == total


@pytest.mark.parametrize("year", [2000, 2010])
@pytest.mark.parametrize(
    ("role", "prefix"),
    [("births", "BIRTHS"), ("deaths", "DEATHS"), ("immigration", "INTERNATIONALMIG")],
)
def test_components_equal_their_state_rows(real, rows_of, year, role, prefix):
    name = f"us/co-est{year + 10}-alldata.csv.gz"
    states = [row for row in rows_of(name) if int(row["COUNTY"]) == 0]
    total = sum(int(row[f"{prefix}{year + n}"]) for row in states for n in range(11))
    assert real(role, name, year=year).total == total


@pytest.mark.parametrize(
    ("name", "role", "year"),
    [
        ("wonder_deaths_county_female_45-84_2019-2023.csv.gz", "deaths", 2015),
        ("wonder_deaths_suppressed_SanDiego_2005-2009.txt", "deaths", 2000),
        ("US_2010-2014_F_HIS.txt", "deaths", 2010),
        ("US_2010-2014_F_NON-ALL.csv", "deaths", 2010),
        ("wonder_natality_county_2007-2010.txt.gz", "births", 2005),
    ],
)
def test_wonder_events(real, rows_of, name, role, year):
    rows = rows_of(f"us-layouts/{name}", "," if ".csv" in name else "\t")
    cells = [row[role.title()] for row in rows if not row["Notes"]]
    staged = real(role, {"path": f"us-layouts/{name}", "suppressed": "midpoint"}, year=year)
    assert staged.total == sum(5 if cell == "Suppressed" else int(cell) for cell in cells)


def test_projected_immigration_gives_the_packaged_profile(real):
    source = {
        "path": "us-layouts/np2014_d4.csv",
        "across": "age_at_entry",
        "where": {"RACE_HISP": 0, "year": 2014},
        "labels": {"sex": {"0": "all", "1": "male", "2": "female"}},
    }
    sums = real("immigration", source).sums("sex, age_start // 5")
    assert sum(sums.values()) == 1_232_060
    assert sums == real("immigration_profile", {"table": "us-immigration-2014"}).sums(
        "sex, age_start // 5"
    )


@pytest.mark.parametrize(
    ("source", "whose", "years_lived"),
    [
        ("us-layouts/nchs_us_2023_Table02.xlsx", (None, "male"), 7_581_780),
        ("us-layouts/nchs_ny_2022_NY2.xlsx", ("36", "male"), 7_686_650),
        ({"path": "us/PerLifeTables_F_*", "year": 1900}, (None, "female"), 4_895_712),
    ],
)
def test_life_tables_sum_to_their_first_tx(real, source, whose, years_lived):
    sums = real("life_table", source).sums("area, sex, measure")
    assert sums[*whose, "Lx"] == pytest.approx(years_lived, abs=10)


def test_finland_without_its_national_rows(real, rows_of):
    rows = [row for source in FINLAND for row in rows_of(source["path"], "\t")]
    staged = real("population_start", *FINLAND)
    assert len(staged.sums("area")) == 19
    assert staged.total == sum(int(row["2010"]) for row in rows if row["reg_code"] == "246")


def test_canada(real):
    areas = real("population_start", "other-layouts/1710*", year=2011).sums("area")
    assert len(areas) == 13 and "Nunavut" in areas
    with pytest.raises(InputError, match="age 90-94 is missing"):
        real("population_start", "other-layouts/1710*", year=1971)


@pytest.mark.parametrize("year", [2000, 2010])
def test_brazilian_ages_raise_an_alarm(real, year):
    assert "age 45-49 has" in real("population_start", "other-layouts/pop_uf*", year=year).warnings


def test_api_table_without_ages(real, rows_of):
    source = {"path": "us-layouts/census_api*", "columns": {"population": "S0101_C01_001E"}}
    assert real("population_start", source).sums("area")["28151"] == 47086


@pytest.mark.parametrize(
    ("name", "scheme", "area", "region"),
    [
        ("Health.Service.Areas.xls", "hsa", "01013", "259"),
        ("list1_2020.xls", "metro_area", "48441", "10180"),
        ("Ruralurbancontinuumcodes2023.xlsx", "metro_status", "01005", "nonmetro"),
    ],
)
def test_regions(real, name, scheme, area, region):
    rows = real("regions", f"us-regions/{name}").rows(
        "select scheme, area, region from staged_regions"
    )
    assert (scheme, area, region) in rows
    assert len({row[:2] for row in rows}) == len(rows) > 3000
