"""The packaged county studies on the Bureau's files, against an independent calculation."""

import pytest
from pytest import approx

import netmig
from cases import Case, check_working, toml

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("counties")]
STUDIES = ("us-counties-2000-2010", "us-counties-2010-2020", "us-counties-2000-2010-by-origin")
PAPERS = "method.survival=census"


@pytest.fixture(scope="module")
def counties(tmp_path_factory, reference):
    case = Case(tmp_path_factory.mktemp("counties"))
    done = case.process("run", *STUDIES, "--data-dir", reference / "data" / "us")
    assert done.status == 0, done.err
    return case


def warnings(counties, study):
    ((found,),) = counties.rows("select warnings from runs where study = ?", study)
    return " ".join(found)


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


def test_an_earlier_vintage_is_used_with_a_warning_that_its_ages_are_a_blend(counties):
    assert ["blend" in warnings(counties, study) for study in STUDIES] == [False, True, False]


@pytest.mark.parametrize(
    "view", ["area_members", "national_rates", "regional_estimates", "sensitivity"]
)
def test_the_views_of_the_published_method_have_rows_too(counties, view):
    assert set(counties.rows(f"select distinct study from {view}")) == {(s,) for s in STUDIES}


def test_hispanic_net_migration_agrees_with_the_balance_of_births_and_deaths(counties):
    ((hispanic,),) = counties.rows(
        "select sum(adjusted_net_migration) from estimates where subgroup = 'hispanic'"
    )
    assert 6.2e6 < hispanic < 7.5e6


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


def test_one_flag_gives_the_published_method(case, reference):
    data = reference / "data" / "us"
    netmig.run(STUDIES[1], warehouse=case.warehouse, data_dir=data, overrides=[PAPERS])
    # The forward method with the plus-minus adjustment, from the run's own national rates.
    ((cells, worst),) = case.rows(
        """with preliminary as (
            select area, adjusted_net_migration as adjusted,
                e.enumerated_population - e.base_population * n.survival_rate as moved
            from estimates as e join national_rates as n using (sex, age)
        ), factors as (
            select area, (any_value(vital_net_migration) - sum(moved)) / sum(abs(moved)) as factor
            from preliminary join area_totals using (area) group by area
        )
        select count(*), max(abs(adjusted - moved - factor * abs(moved)))
        from preliminary join factors using (area) where area in ('06037', '39049')"""
    )
    assert (cells, worst) == (72, approx(0, abs=1e-6))


def test_each_direction_adjustment_and_region_scheme(case, reference):
    data = reference / "data"
    (case.folder / "profile.csv").write_text("age,weight\n0-19,1\n20-39,3\n40+,1\n")
    schemes = ("Health.Service.Areas.xls", "list1_2020.xls", "Ruralurbancontinuumcodes2023.xlsx")
    inputs = {
        "adjustment_profile": str(case.folder / "profile.csv"),
        "life_table": [f"PerLifeTables_{sex}_Hist_TR2023.xlsx" for sex in "MF"],
        "regions": [str(data / "us-regions" / name) for name in schemes],
    }
    shared = [PAPERS, *(f"inputs.{role}={toml(files)}" for role, files in inputs.items())]
    for method in (
        "direction=reverse adjustment=pro_rata",
        "direction=average adjustment=profile",
        "adjustment=deaths",
    ):
        overrides = [*shared, *(f"method.{choice}" for choice in method.split())]
        summary = netmig.run(
            STUDIES[1], warehouse=case.warehouse, data_dir=data / "us", overrides=overrides
        )
        assert summary.areas == 3133
        assert summary.net_migration == approx(10.63e6, rel=0.003)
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
