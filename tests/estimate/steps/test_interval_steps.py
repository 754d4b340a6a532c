"""The steps of the intervals, each alone, against hand calculations."""

from math import hypot

import pytest

from step_fixture import expect, run_step

ONE_SIDED = 1.2815515655446
Z = 1.6448536269514722
OF_A = {"area": "A", "sex": "all", "subgroup": "all"}
ROUNDED_TOTAL = OF_A | {"population_start": 400, "population_end": 500}
ROUNDED_TOTAL |= {"natural_increase": 70.25, "vital_net_migration": 30}


@pytest.mark.parametrize(
    ("direction", "of_base", "of_count"),
    [("forward", 0.25, 1), ("reverse", 1, 4), ("average", 1.25 / 2, 5 / 2)],
)
def test_errors_count_as_the_derivatives_of_the_direction(direction, of_base, of_count):
    cells = """
        area cell_id base_population enumerated_population survival_rate
        A    1       400             120                   0.25"""
    found = run_step(
        "intervals/estimator_terms/by_rate", {"direction": direction}, rated_cells=cells
    )
    terms = {"start_effect": 400 * of_base, "end_effect": 120 * of_count}
    terms |= {"chance_variance": 75 * of_count**2, "model_error": 7.5 * of_count}
    expect(found, [terms | {"unbiased_net_migration": 20 / 0.5}])


def test_a_rate_of_zero_or_none_leaves_the_forward_terms():
    cells = """
        area cell_id base_population enumerated_population survival_rate
        A    1       10              3                     0
        A    2       0               5                     null"""
    expect(
        run_step("intervals/estimator_terms/by_rate", {"direction": "reverse"}, rated_cells=cells),
        """cell_id start_effect end_effect chance_variance unbiased_net_migration
           1       0            3          0               3
           2       0            5          0.5             5""",
    )


def test_with_deaths_by_age_both_counts_count_once():
    found = run_step(
        "intervals/estimator_terms/by_deaths_with_ages",
        level_errors="cell_id level_error\n1 6",
        cohorts="area cell_id base_population enumerated_population\nA 1 400 120",
        cohort_deaths="cell_id deaths unplaced_deaths\n1 300 20",
        preliminary_migration="cell_id preliminary_net_migration\n1 20",
    )
    expect(found, "start_effect end_effect chance_variance model_error level_error\n400 120 20 2 6")


def test_the_error_of_a_life_tables_level_is_shared_out_by_the_count():
    found = run_step(
        "intervals/level_errors",
        {"coverage_by_subgroup": False},
        cohorts="cell_id sex subgroup age_start enumerated_population\n1 male x 85 120",
        coverage_changes="sex subgroup age_start level_error\nmale all 85 0.05",
    )
    expect(found, "cell_id level_error\n1 6")


def test_the_effects_on_a_shared_total_of_deaths_are_its_numerical_derivatives():
    bases, counts, survival, tilts = (1000, 800), (700, 150), (0.81, 0.25), (1, 0.35)

    def shared(start=1.0, end=1.0):
        roots = [s**0.5 for s in survival]
        cells = zip(bases, counts, roots, strict=True)
        expected = [(1 - h) * (start * base + end * count / h) for base, count, h in cells]
        pairs = list(zip(expected, tilts, strict=True))
        excess = (800 - sum(expected)) / sum(d * tilt for d, tilt in pairs)
        return expected, [d * (1 + tilt * excess) for d, tilt in pairs]

    (expected, deaths), step = shared(), 1e-7
    keys = {"area": "A", "deaths_sex": "all", "deaths_subgroup": "all"}
    found = run_step(
        "intervals/estimator_terms/by_deaths_without_ages",
        expected_deaths=[
            keys
            | {"cell_id": n, "base_population": bases[n], "enumerated_population": counts[n]}
            | {"survival_rate": survival[n], "tilt": tilts[n]}
            for n in (0, 1)
        ],
        cohort_deaths=[
            {"cell_id": n, "deaths": deaths[n], "expected_deaths": expected[n]} for n in (0, 1)
        ],
        preliminary_migration="cell_id preliminary_net_migration\n0 0\n1 0",
        level_errors="cell_id level_error\n1 6",
    )
    derivatives = [
        {
            "start_effect": bases[n] - (shared(start=1 + step)[1][n] - deaths[n]) / step,
            "end_effect": counts[n] + (shared(end=1 + step)[1][n] - deaths[n]) / step,
        }
        for n in (0, 1)
    ]
    expect(found, derivatives, tolerance=1e-3)
    # The old cell's deaths count as its P1 does. The young cell's count once, and never less.
    revived = derivatives[1]["end_effect"] / counts[1]
    variances = [deaths[0] * 0.81, deaths[1] * 0.25 * revived**2]
    expect(found, [{"chance_variance": variance} for variance in variances], tolerance=1e-2)


def test_chance_in_the_deaths_of_a_cohort_that_died_out_counts_more_than_once():
    keys = {"area": "A", "deaths_sex": "all", "deaths_subgroup": "all", "tilt": 1}
    found = run_step(
        "intervals/estimator_terms/by_deaths_without_ages",
        expected_deaths=[
            keys
            | {"cell_id": n, "base_population": base, "enumerated_population": count}
            | {"survival_rate": 0.25}
            for n, (base, count) in enumerate([(4, 0), (24, 6)])
        ],
        cohort_deaths="cell_id deaths expected_deaths\n0 2 2\n1 18 18",
        preliminary_migration="cell_id preliminary_net_migration\n0 0\n1 0",
        level_errors="cell_id level_error\n1 6",
    )
    # A survivor would count 1 / h = 2 times, less the cell's tenth of the total.
    expect(found[:1], [{"cell_id": 0, "chance_variance": 2 * 0.25 * (2 * 0.9) ** 2}])


@pytest.mark.parametrize(("adjustment", "effect"), [("none", 160), ("deaths", 160 * Z / ONE_SIDED)])
def test_a_birthplaces_own_rate_absorbs_the_errors_of_its_home(adjustment, effect):
    keys = {"sex": "all", "subgroup": "all", "age_start": 20}
    natives = keys | {"birthplace": "A", "survival_rate": 1, "forward_net_migration": 0}
    columns = ("base_population", "enumerated_population", "expected_population")
    found = run_step(
        "intervals/estimator_terms/by_birthplace",
        {"rates_by_birthplace": True, "by_age": True, "adjustment": adjustment},
        birthplace_migration=[
            natives | {"area": area} | dict.fromkeys(columns, people)
            for area, people in (("A", 800), ("B", 200))
        ],
        national_survival_rates=[keys | {"birthplace": "A", "base_population": 1000}],
        birthplace_balances=[keys | {"area": "A", "cell_id": 1}],
    )
    from_b = 2**0.5 * 0.8 * 0.01 * hypot(200, 200)
    expect(found, [{"start_effect": effect, "end_effect": effect, "model_error": from_b}])


def test_a_total_alone_is_biased_by_its_share_of_the_change_in_coverage():
    found = run_step(
        "intervals/estimator_terms/by_vital_statistics",
        cohorts=[OF_A | {"cell_id": 1, "base_population": 400, "enumerated_population": 500}],
        control_totals=[ROUNDED_TOTAL],
        national_balance="coverage_rate\n0.02",
    )
    expect(found, "start_effect end_effect unbiased_net_migration\n400 500 19.75")


@pytest.mark.parametrize(("is_known", "rate"), [(True, (90 - 70) / 1000), (False, 0)])
def test_the_nation_gains_only_by_immigration_and_coverage(is_known, rate):
    found = run_step(
        "intervals/national_balance",
        {"knows_national_balance": is_known},
        control_totals="vital_net_migration population_end\n100 600\n-10 400",
        cohort_immigration="net_immigration\n30\n40",
    )
    expect(found, [{"coverage_rate": rate}])


def test_children_take_on_the_errors_of_the_women():
    found = run_step(
        "intervals/error_terms",
        cohorts="""
            area sex    subgroup age_start cell_id enumerated_population
            A    female all      0         1       80
            A    female all      15        2       100
            A    female all      20        3       100""",
        estimator_terms=[
            {"area": "A", "cell_id": cell, "start_effect": 90, "end_effect": 100}
            | {"chance_variance": 5, "model_error": 0, "level_error": 0}
            | {"unbiased_net_migration": moved}
            for cell, moved in ((2, -10), (3, 10))
        ],
        plan_cohorts="age_start mothers_from mothers_to\n0 15 40",
        child_woman_migration="""
            area subgroup age_start cell_id child_share women
            A    all      0         1       0.5         200""",
        preliminary_migration="cell_id preliminary_net_migration\n1 0",
    )
    # There are 0.2 children for each woman, and the women's rates are 10% either way.
    expect(
        [row for row in found if row["cell_id"] == 1],
        "start_effect end_effect chance_variance model_error\n36 40 0.4 4",
    )


@pytest.mark.parametrize(
    ("regrouping", "roughness"),
    [("interpolated", 3**2 / (1.5 * (20**2 + 23**2 + 20**2) / 3)), ("split", 3 * 6**2 / 33225)],
)
@pytest.mark.parametrize(
    ("group", "share", "spread"),
    # Two cohorts of C with independent departures differ by 2 v, and each errs by C / 2 times that.
    [(100, 0.4, 40 * 60), (230, 0.5, (115 / 2) ** 2 * 2)],
    ids=["no wider than a cohort", "two cohorts wide"],
)
def test_a_cut_age_group_errs_as_the_areas_ages_are_rough(
    regrouping, roughness, group, share, spread
):
    counts = {10: 100, 15: 115, 20: 100}
    found = run_step(
        "intervals/regrouping_variances",
        {"regrouping": regrouping},
        cohorts=[
            OF_A
            | {"age_start": age, "cell_id": age}
            | {"base_population": people, "enumerated_population": people}
            for age, people in counts.items()
        ],
        error_terms=[
            {"cell_id": age, "start_effect": people / 2, "end_effect": people}
            | {"unbiased_net_migration": 6}
            for age, people in counts.items()
        ],
        age_groups=[{"age_start": age, "age_end": age + 4} for age in counts],
        regrouping_shares=[
            OF_A
            | {"census": "start", "is_national": False, "age_start": 5, "cohort": 15}
            | {"population": group, "share": share}
        ],
    )
    expect(found, [{"cell_id": 15, "variance": spread * roughness / 4}])


@pytest.mark.parametrize(("bias", "reach", "deviations"), [(-3, 0, Z), (-30, 30, ONE_SIDED)])
@pytest.mark.parametrize("has_regions", [True, False])
def test_a_cells_margin_has_its_own_and_shared_parts_and_reaches_past_a_bias(
    bias, reach, deviations, has_regions
):
    found = run_step(
        "intervals/cell_margins",
        {"shared_census_variance": 0.02**2, "has_regions": has_regions},
        error_terms=[
            {"cell_id": 1, "start_effect": 300, "end_effect": 400, "chance_variance": 5}
            | {"model_error": 2, "level_error": 1, "unbiased_net_migration": 10}
        ],
        cohorts="cell_id births flags\n1 14 births_sex_assumed",
        adjusted_migration=[{"cell_id": 1, "adjusted_net_migration": 10 + bias}],
        regrouping_variances="cell_id variance\n1 4",
        apportioned_cells="cell_id relative_variance shared_variance\n1 0.0001 0.0002",
    )
    chance = 5 + 4 + 14 / 2 + 9
    local = chance + 18 + 2**2 + 3**2 + 4**2
    margins = {"margin": reach + deviations * (local + 8**2 + 1) ** 0.5, "chance_margin": Z * 5}
    parts = {"local_margin": Z * local**0.5, "bias_margin": bias, "end_effect": 400}
    expect(found, [margins | (parts if has_regions else dict.fromkeys(parts))])


@pytest.mark.parametrize(("removes_coverage", "bias"), [(True, 7.25), (False, 10.25)])
def test_a_control_total_errs_by_its_censuses_and_by_the_change_in_coverage(removes_coverage, bias):
    found = run_step(
        "intervals/total_terms/controlled",
        {"removes_coverage": removes_coverage},
        control_totals=[ROUNDED_TOTAL],
        adjustment_factors=[OF_A | {"gap": 7}],
        national_balance="coverage_rate\n0.02",
    )
    expect(found, [{"start_effect": 400, "end_effect": 500, "bias": bias}])


@pytest.mark.parametrize(("registered", "chance", "model"), [(True, 23, 0), (False, 33, 2)])
def test_misplaced_people_cancel_in_a_total_except_at_the_youngest(registered, chance, model):
    found = run_step(
        "intervals/total_terms/of_cells",
        {"registered_deaths": registered},
        error_terms=[
            {"area": "A", "cell_id": cell, "start_effect": 100, "end_effect": 90}
            | {"chance_variance": 5, "model_error": 1, "level_error": 0}
            | {"unbiased_net_migration": 4}
            for cell in (1, 2)
        ],
        cohorts="cell_id age_start births base_population\n1 5 40 100\n2 10 null 100",
        age_groups="age_start base_from\n5 both\n10 census",
        regrouping_variances="cell_id variance\n1 20\n2 50",
        preliminary_migration="cell_id preliminary_net_migration\n1 3\n2 3",
        baseless_children="area cell_id\nA -1",
        cohort_deaths="cell_id deaths\n-1 3",
    )
    terms = {"start_effect": 160, "end_effect": 180, "bias": -2}
    expect(found, [terms | {"chance_variance": chance, "model_error": model}])


def test_an_areas_margin_has_the_same_parts():
    found = run_step(
        "intervals/area_margins",
        {"shared_census_variance": 0.03**2},
        total_terms="""
            area start_effect end_effect chance_variance model_error level_error bias
            A    300          400        0               0           0           0
            B    0            0          9               0           0           0""",
        apportioning_errors="area total_variance\nB 40",
    )
    apportioned = {"margin": 7 * Z, "local_margin": 7 * Z, "end_effect": 0}
    expect(found, [{"margin": 13 * Z, "local_margin": 5 * Z, "end_effect": 400}, apportioned])


def test_a_schemes_margin_is_that_of_its_standard_deviation():
    errors = "scheme shared_census_error\nstate 0.02"
    found = run_step(
        "intervals/shared_margins", plan_shared_errors=errors, area_regions="scheme\nstate"
    )
    expect(found, [{"scheme": "state", "margin_rate": 0.02 * Z}])
