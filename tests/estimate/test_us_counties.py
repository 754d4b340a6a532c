"""The packaged county studies on the Bureau's files, against an independent calculation."""

import pytest
from pytest import approx

import netmig
from cases import Case, check_working
from netmig import bundled

pytestmark = pytest.mark.xdist_group("counties")
STUDIES = ("us-counties-2000-2010", "us-counties-2010-2020", "us-counties-2000-2010-by-origin")


@pytest.fixture(scope="module")
def counties(tmp_path_factory, reference):
    case = Case(tmp_path_factory.mktemp("counties"))
    done = case.process("run", *STUDIES, "--data-dir", reference / "data" / "us")
    assert done.status == 0, done.err
    return case


@pytest.mark.parametrize(
    ("study", "exact", "vital", "flows", "extremes"),
    [
        (
            STUDIES[0],
            (3135, 281_421_906, 308_745_538),
            (41.43e6, 24.31e6),
            (9.13e6, 10.20e6),
            (379_600, -327_900),
        ),
        (
            STUDIES[1],
            (3133, 308_745_538, 331_464_948),
            (39.07e6, 26.98e6),
            (8.35e6, 10.63e6),
            (365_300, -77_500),
        ),
    ],
)
def test_national_and_county_totals(counties, study, exact, vital, flows, extremes):
    (found,) = counties.rows(
        """select count(*), sum(population_start), sum(population_end), sum(births), sum(deaths),
            (select sum(net_immigration) from national_rates where study = $1),
            sum(adjusted_net_migration)
        from area_totals where study = $1""",
        study,
    )
    assert found[:3] == exact
    assert found[3:5] == approx(vital, rel=0.001)
    assert found[5:] == approx(flows, rel=0.003)
    where = f"study = '{study}' and area in ('04013', '26163')"
    assert counties.column("adjusted_net_migration", where, "area_totals") == approx(
        extremes, rel=0.003
    )


def test_subgroups_sum_to_the_census_totals(counties):
    cells = """select area, sex, age, round(sum(enumerated_population)),
            round(sum(base_population), 4)
        from estimates where study = ? group by all order by all"""
    assert counties.rows(cells, STUDIES[2]) == [
        approx(row) for row in counties.rows(cells, STUDIES[0])
    ]


@pytest.mark.parametrize(
    ("area", "code"), [("Hartford County", "09110+"), ("franklin ohio", "39049")]
)
def test_the_working_of_real_cells_checks_out(counties, area, code):
    for age in ("0-4", "20-24", "85+"):
        found = netmig.explain(
            STUDIES[1], area=area, age=age, sex="male", warehouse=counties.warehouse
        )
        assert found.cell["area"] == code
        check_working(found)


def test_a_plain_query_gives_a_county_in_order_of_age(counties):
    found = counties.rows(
        "select study, sex, subgroup, age_start from estimates where area = '39049'"
    )
    assert len(found) == 36 + 36 + 108
    assert found == sorted(found, key=lambda row: (STUDIES.index(row[0]), row))


def test_a_real_run_verifies(counties):
    assert counties.process("verify", STUDIES[2]).status == 0


def test_each_direction_adjustment_and_region_scheme(case, reference):
    data = reference / "data"
    text = (bundled.STUDIES / f"{STUDIES[1]}.toml").read_text()
    (case.folder / "profile.csv").write_text("age,weight\n0-19,1\n20-39,3\n40+,1\n")
    extra = ["[inputs.adjustment_profile]", 'path = "profile.csv"']
    for sex in "MF":
        extra += ["[[inputs.life_table]]", f'path = "PerLifeTables_{sex}_Hist_TR2023.xlsx"']
    for name in ("Health.Service.Areas.xls", "list1_2020.xls", "Ruralurbancontinuumcodes2023.xlsx"):
        extra += ["[[inputs.regions]]", f"path = '{data / 'us-regions' / name}'"]
    for method in (
        'direction = "reverse"\nadjustment = "pro_rata"',
        'direction = "average"\nadjustment = "population"',
        'adjustment = "profile"',
        'adjustment = "none"\nsurvival = "life_table"',
        'adjustment = "deaths"',
    ):
        (case.folder / "study.toml").write_text("\n".join([text, method, *extra]))
        summary = netmig.run(case.folder, warehouse=case.warehouse, data_dir=data / "us")
        assert summary.areas == 3133
        assert "none" in method or summary.net_migration == approx(10.63e6, rel=0.003)
    sums = dict(
        case.rows("select scheme, sum(adjusted_net_migration) from regional_estimates group by 1")
    )
    in_scheme = """select scheme, sum(adjusted_net_migration) from area_totals
        join estimate.area_regions using (run_id, area) group by 1"""
    assert sums == approx(dict(case.rows(in_scheme)))
    assert len(sums) >= 6
    for scheme in ("state", "division", "region"):
        assert sums[scheme] == approx(summary.net_migration)
    assert all(0.8 < f < 1.3 for f in case.column("final_factor", "true", "consistency_factors"))
