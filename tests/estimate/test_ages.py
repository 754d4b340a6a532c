from pytest import approx

from cases import HAND, ages, census, table


def censuses(start, end):
    return {"population_start": start, "population_end": end}


def singles(count):
    return [*map(str, range(count - 1)), f"{count - 1}+"]


def test_the_open_group_is_the_highest_that_both_censuses_allow(case):
    case.run(censuses(census(A=[1, 2, 4]), census(A=[1, 1, 1, 1, 8, 16, 32])))
    assert case.column("age") == ["10-14", "15-19", "20+"]
    assert case.column("base_population") == [1, 2, 4]
    assert case.column("enumerated_population") == [1, 1, 56]


def test_the_study_can_lower_the_open_group(case):
    case.run(censuses(census(A=[1, 2, 4, 8, 16]), census(A=[1] * 5)), open_age=15)
    assert case.column("base_population") == [1, 30]


def test_finer_ages_are_summed_and_broader_groups_stay_broad(case):
    start = census(["0", "1-4", "5-9", "10-19", "20+"], A=[1, 2, 4, 8, 16])
    end = census(
        ["0-9", "10-14", "15-17", "18-19", "20-24", "25-29", "30+"], A=[1, 2, 3, 4, 5, 6, 7]
    )
    case.run(censuses(start, end)).audit()
    assert case.column("age") == ["10-14", "15-19", "20-29", "30+"]
    assert case.column("base_population") == [3, 4, 8, 16]
    assert case.column("enumerated_population") == [2, 7, 11, 7]


SUPPLIED = table("age survival_rate", ("10-14", 0.9), ("15-19", 0.6), ("20+", 0.5))


def test_a_ten_year_group_is_split_by_expected_survivors(case):
    inputs = censuses(census(A=[100, 50, 10]), census(["0-9", "10-19", "20+"], A=[5, 160, 5]))
    case.run({**inputs, "survival_rates": SUPPLIED}, broad_groups="split").audit()
    # Survivors are 90 and 30.
    assert case.column("enumerated_population") == approx([120, 40, 5])
    assert ["split_group" in flags for flags in case.column("flags")] == [True, True, False]
    assert "10-19" in case.refusal({**inputs, "survival_rates": SUPPLIED})


def test_a_ten_year_group_at_the_first_census_is_split_by_the_revived(case):
    inputs = censuses(census(["0-9", "10+"], A=[300, 10]), census(A=[5, 5, 90, 30, 5]))
    case.run({**inputs, "survival_rates": SUPPLIED}, broad_groups="split").audit()
    assert case.column("base_population") == approx([200, 100, 10])


def test_unknown_ages_are_prorated_or_ignored(case):
    end = [*HAND["population_end"], ("A", "unknown", 42)]
    case.run({**HAND, "population_end": end}).audit()
    assert case.column("enumerated_population") == approx([132, 99, 110, 121])
    assert "unknown_age_prorated" in case.column("flags")[0]
    assert "unknown_age_prorated" not in case.column("flags", "area = 'B'")[0]
    case.run({**HAND, "population_end": end}, unknown_age="ignore").audit()
    assert case.column("enumerated_population") == [120, 90, 100, 110]
    assert case.column("population_end", view="area_totals") == [462]


def test_seven_years_regroup_single_ages_exactly(case):
    births = table(
        "area start end births",
        ("A", "2010-04-01", "2012-03-31", 200),
        ("A", "2012-04-01", "2017-03-31", 500),
    )
    inputs = censuses(census(singles(21), A=list(range(1, 22))), census(A=[9] * 4))
    # Years lived fall by one for each year of age, which a cubic follows exactly.
    life_table = table("age lx Lx", *((age, 100, 100 - age) for age in range(100)))
    case.run(
        {**inputs, "births": births, "life_table": life_table},
        end="2017-04-01",
        survival="life_table",
    ).audit()
    assert case.column("base_population") == approx([500, 200 + 6, 30, sum(range(9, 22))])
    straddling = (200 * (95 + 94) / 200 + 6 * (93 + 92 + 91) / (100 + 99 + 98)) / 206
    assert case.column("survival_rate")[1] == approx(straddling)
    assert not any("interpolated" in flags for flags in case.column("flags"))


def test_twelve_years_interpolate_five_year_groups(case):
    # With the same number at every age, any interpolation must give that number.
    inputs = censuses(census(A=[50] * 5 + [70]), census(A=[9] * 8))
    case.run(inputs, end="2022-04-01").audit()
    assert case.column("age") == ["15-19", "20-24", "25-29", "30-34", "35+"]
    assert case.column("base_population") == approx([50, 50, 50, 50, 90])
    assert "interpolated" in case.column("flags")[0]
    assert case.warned("interpolation")


def test_interpolation_is_the_monotone_cubic(case):
    inputs = censuses(census(A=[0, 100, 0, 0, 10]), census(A=[9] * 6))
    case.run(inputs, end="2019-04-01")
    # Between flat neighbours the cubic is 3u^2 - 2u^3; ages 5 to 6 are u = 0.2.
    assert case.column("base_population") == approx([10.4, 89.6, 0, 10])


def test_interpolation_follows_an_even_fall_in_numbers(case):
    # The years of age have 99, 97, 95 and so on, so ages 6-10 have 415, and ages 11-15 have 365.
    inputs = censuses(census(A=[475, 425, 375, 325, 275, 10]), census(A=[9] * 7))
    case.run(inputs, end="2019-04-01")
    assert case.column("base_population", "age_start in (15, 20)") == approx([415, 365])


def test_an_interval_near_ten_years_is_ten(case):
    case.run(HAND, start="2010-04-25")
    assert case.column("base_population") == [100, 100, 100, 300]
    assert case.column("age") == ages(4)
