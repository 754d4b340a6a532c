import pytest
from pytest import approx

from cases import HAND, by, census, table


def test_every_step_matches_the_hand_calculation(case):
    case.run(HAND).audit()
    assert case.column("age") == ["0-4", "5-9", "10-14", "15+"]
    assert case.column("age_end") == [4, 9, 14, None]
    assert case.column("base_population") == [100, 100, 100, 300]
    assert case.column("survival_rate") == approx([0.9, 1, 0.8, 0.5])
    assert case.column("expected_population") == approx([90, 100, 80, 150])
    assert case.column("preliminary_net_migration") == approx([30, -10, 20, -40])
    # F = (20 - 0) / 100
    assert case.column("adjusted_net_migration") == approx([36, -8, 24, -32])
    assert case.column("net_migration_rate") == approx([40, -8, 30, -3200 / 150])
    assert case.column("flags")[-1] == ["open_group"]
    assert case.rows(
        """select population_start, population_end, births, deaths, natural_increase,
        vital_net_migration, round(net_migration_rate, 6), growth from area_totals order by area"""
    ) == [
        (400, 420, 200, 200, 0, 20, round(2000 / 420, 6), "grew by migration"),
        (400, 660, 400, 160, 240, 20, round(2000 / 660, 6), "grew by both"),
    ]
    assert case.warned("not closed")


def test_five_year_interval_has_one_birth_cohort(case):
    births = table("area births", ("A", 100), ("B", 300))
    case.run({**HAND, "births": births, "deaths": None}, end="2015-04-01")
    assert case.column("base_population") == [100, 100, 100, 200]
    assert case.column("survival_rate") == approx([360 / 400, 200 / 400, 320 / 150, 200 / 250])
    assert case.column("adjusted_net_migration") == case.column("preliminary_net_migration")
    assert case.warned("implausible_rates")


def test_cohorts_born_in_the_interval_are_left_out_without_births(case):
    case.run({**HAND, "births": None, "deaths": None})
    assert case.column("age") == ["10-14", "15+"]
    assert case.column("population_end", view="area_totals") == [420]


def test_yearly_events_go_to_cohorts_and_the_interval_by_days(case):
    days = {year: 366 if year % 4 == 0 else 365 for year in range(2009, 2022)}
    yearly = [(area, year, count) for area in "AB" for year, count in days.items()]
    births, deaths = table("area year births", *yearly), table("area year deaths", *yearly)
    case.run({**HAND, "births": births, "deaths": deaths}).audit()
    # One a day: April 2015 to April 2020 has two leap days, and the five years before it one.
    assert case.column("base_population")[:2] == approx([1827, 1826])
    assert case.column("deaths", view="area_totals") == approx([3653])


def test_calendar_years_fit_censuses_of_31_december(case):
    births = table("area year births", *((a, y, 20) for a in "AB" for y in range(2011, 2021)))
    case.run({**HAND, "births": births}, start="2010-12-31", end="2020-12-31")
    assert case.column("base_population")[:2] == approx([100, 100])


def test_births_are_split_by_sex_and_by_young_children(case):
    def people(white, other):
        one_sex = by("subgroup", white=census(A=[white, 9, 9, 9]), other=census(A=[other, 9, 9, 9]))
        return by("sex", male=one_sex, female=one_sex)

    inputs = {
        "population_start": people(30, 30),
        "population_end": people(20, 40),
        "births": table("area age births", ("A", "0-4", 500), ("A", "5-9", 0)),
    }
    case.run(inputs, sex_ratio_at_birth=1.5).audit()
    # Girls then boys, other then white: 40% and 60%, of which 40 and 20 in 60.
    assert case.column("base_population", "age = '0-4'") == approx([400 / 3, 200 / 3, 200, 100])
    assert {"births_sex_assumed", "births_subgroup_assumed"} <= set(case.column("flags")[0])


def test_each_sex_has_its_own_total_when_births_and_deaths_have_sex(case):
    inputs = {role: by("sex", male=rows, female=rows) for role, rows in HAND.items()}
    inputs["deaths"] = table(
        "area sex deaths",
        *(("A", "male", 200), ("A", "female", 230), ("B", "male", 160), ("B", "female", 160)),
    )
    case.run(inputs).audit()
    assert case.column("adjusted_net_migration") == approx([45, -5, 30, -20, 36, -8, 24, -32])


def test_a_zero_base_gives_no_rate_and_a_flag(case):
    start = census(A=[0, 100, 100, 100], B=[300, 50, 30, 20])
    case.run({**HAND, "population_start": start}, adjustment="none")
    where = "area = 'A' and age = '10-14'"
    assert case.column("adjusted_net_migration", where) == [100]
    assert case.column("net_migration_rate", where) == [None]
    assert case.column("flags", where) == [["zero_base"]]


def test_whole_rounding_takes_halves_away_from_zero(case):
    supplied = table("age survival_rate", ("0-4", 0.285), ("5-9", 1), ("10-14", 1), ("15+", 1))
    # 100 x 0.285 is a hair under 28.5 in binary.
    case.run({**HAND, "survival_rates": supplied}, rounding="whole", adjustment="none")
    assert case.column("expected_population")[0] == 29


@pytest.mark.parametrize(
    ("inputs", "method", "words"),
    [
        ({}, {"areas_are_nation": False}, ["what its nation is", "areas_are_nation"]),
        ({"deaths": table("area deaths", ("A", 1))}, {}, ["deaths.csv", "no rows for area B"]),
        (
            {"deaths": table("area deaths", ("A", 1), ("B", 1), ("C", 1))},
            {},
            ["deaths.csv line 4", "area C is in neither census"],
        ),
        (
            {
                "deaths": table(
                    "area year deaths", *((a, y, 1) for a in "AB" for y in range(2010, 2020))
                )
            },
            {},
            ["deaths.csv", "2020-01-01 to 2020-03-31"],
        ),
        (
            {
                "deaths": table(
                    "area year deaths",
                    *((a, y, 1) for a in "AB" for y in range(2010, 2021) if (a, y) != ("B", 2014)),
                )
            },
            {},
            ["area B has no deaths for 2014-01-01 to 2014-12-31"],
        ),
        (
            {"deaths": table("area age_at_death deaths", ("A", "45-84", 1), ("B", "45-84", 1))},
            {},
            ["ages 45-84", "all ages"],
        ),
        (
            {"births": table("area age births", ("A", "0-4", 1), ("B", "0-4", 1))},
            {},
            ["2010-04-01 to 2015-03-31"],
        ),
        ({}, {"children": "none"}, ["ages 0-9 are not estimated", 'adjustment = "none"']),
        (
            {
                "population_end": by(
                    "sex", male=HAND["population_end"], female=HAND["population_end"]
                )
            },
            {},
            ["different sexes"],
        ),
        ({"births": by("sex", female=HAND["births"])}, {}, ["females only"]),
    ],
)
def test_inputs_that_do_not_fit_together_are_refused(case, inputs, method, words):
    message = case.refusal({**HAND, **inputs}, **method)
    assert all(word in message for word in words), message


def test_absent_and_other_areas_are_taken_as_the_study_says(case):
    deaths = table("area deaths", ("A", 200), ("C", 5)), {"absent": "zero", "other_areas": "ignore"}
    case.run({**HAND, "deaths": deaths})
    assert case.column("deaths", "true", "area_totals") == [200, 0]
    assert "absent" in case.column("flags", "area = 'B'")[0]
    assert case.rows("select member from area_members order by 1") == [("A",), ("B",)]
