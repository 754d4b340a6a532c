"""A life table serves the people, the area and the interval that it is for."""

import math

from pytest import approx

from cases import HAND, LIFE_TABLE, ages, by, census, table

FRAIL = table(
    "age lx Lx", ("0-4", 100, 400), ("5-9", 70, 300), ("10-14", 50, 200), ("15+", 30, 100)
)
PEOPLE = {role: HAND[role] for role in ("population_start", "population_end")}


def test_a_subgroup_takes_its_own_table_and_all_others_the_totals(case):
    tables = {"life_table": by("subgroup", total=LIFE_TABLE, Black=FRAIL)}
    case.run({**PEOPLE, **tables}, survival="life_table")
    assert case.column("survival_rate")[0] == approx(450 / 490)
    groups = {role: by("subgroup", black=rows, white=rows) for role, rows in PEOPLE.items()}
    case.run({**groups, **tables}, survival="life_table").audit()
    assert case.column("survival_rate", "area = 'A' and age = '10-14'") == approx([0.5, 450 / 490])


def test_ready_rates_are_held_to_their_interval(case):
    rates = table("age survival_rate", *((age, 0.98) for age in ages(4)))
    message = case.refusal({**PEOPLE, "life_table": (rates, {"years": 5})}, survival="life_table")
    assert "over 5 years, and the censuses are 10 apart" in message
    case.run({**PEOPLE, "survival_rates": (rates, {"years": 9.5})}, end="2019-10-01")
    assert case.column("survival_rate") == [0.98, 0.98]


def test_a_table_is_built_from_death_rates(case):
    # Infants who die live 0.1 year, and those of 1-4 live 1.5. Later ages are by Reed and Merrell.
    at_five = (1 - 0.01 / 1.009) * (1 - 0.04 / 1.025)
    living = math.exp(-0.05 - 0.0001)
    under_five, ten_to_14 = (1 - at_five) / 0.01, at_five * living * (1 - living) / 0.01
    rates = table("age mx", *((age, 0.01) for age in (0, 1, 5, 10, 15)))
    case.run({**HAND, "life_table": rates}, survival="life_table").audit()
    rates = case.column("survival_rate")
    assert [rates[0], *rates[2:]] == approx([under_five / 5, ten_to_14 / under_five, living**2])


def test_the_radix_that_is_advised_is_the_tables_own(case):
    bare = [(age, years) for age, _, years in LIFE_TABLE]
    for options in ({}, {"radix": 100_000}):
        message = case.refusal({**HAND, "life_table": (bare, options)}, survival="life_table")
        assert message.endswith("suggests radix = 100.")


def test_a_table_that_stops_short_is_refused_with_the_option_that_opens_it(case):
    closed = [*LIFE_TABLE[:-1], ("15-19", 85, 900)]
    assert "last_age" in case.refusal({**PEOPLE, "life_table": closed}, survival="life_table")
    case.run({**PEOPLE, "life_table": (closed, {"last_age": "open"})}, survival="life_table")
    assert case.column("survival_rate")[-1] == approx(900 / 1830)


def test_a_broad_group_is_split_by_the_areas_own_table(case):
    lived = table("age Lx", *zip(ages(6), [500, 500, 450, 300, 200, 100], strict=True))
    inputs = {
        "population_start": census(A=[1800, 200, 0]),
        "population_end": census(["0-9", "10-19", "20+"], A=[5, 1800 * 0.9 + 200 * 0.6, 0]),
        "life_table": by("area", A=lived),
    }
    case.run(inputs, survival="life_table", broad_groups="split").audit()
    assert case.column("enumerated_population") == approx([1620, 120, 0])


def test_ten_year_groups_are_checked_cohort_by_cohort(case):
    # Nobody moves, births come in waves, and both censuses miss a fifth of those under ten.
    lived = [980, 970, 950, 900, 800, 1000]
    waves = [1.2, 0.8, 1.1, 0.9, 1, 1, 1]

    def counted(sizes):
        people = [size * years for size, years in zip(sizes, lived, strict=False)]
        return census(ages(6, 10), A=[people[0] * 0.8, *people[1:]])

    inputs = {
        "population_start": counted(waves[1:]),
        "population_end": counted(waves),
        "life_table": table("age Lx", *zip(ages(6, 10), lived, strict=True)),
    }
    case.run(inputs, survival="life_table", correct_censuses=True).audit()
    assert case.column("initial_factor", "true", "consistency_factors") == approx([1] + [0.8] * 5)
    assert case.column("adjusted_net_migration") == approx([0] * 5, abs=1e-9)
    assert not case.warned("correct_censuses")


def test_correcting_five_year_groups_ten_years_apart_is_warned_of(case):
    sizes = [1.2, 0.8, 0.8, 1.2, 1.1, 0.9, 1, 1, 1, 1, 1]
    nation = {
        f"national_{name}": by(
            "sex", **dict.fromkeys(("male", "female"), census(N=[500 * x for x in own]))
        )
        for name, own in (("start", sizes[2:]), ("end", sizes[:-2]))
    }
    # The study is of one sex, and its nation of both.
    inputs = {
        role.replace("national", "population"): [row for row in rows if row[0] != "male"]
        for role, rows in nation.items()
    }
    inputs |= {**nation, "life_table": table("age Lx", *((age, 500) for age in ages(9)))}
    method = {"survival": "life_table", "correct_censuses": True}
    assert case.run(inputs, **method).warned("set consistency_groups = 10")
    assert max(map(abs, case.column("adjusted_net_migration", "age_start < 30"))) > 10
    case.run(inputs, **method, consistency_groups=10)
    assert case.column("adjusted_net_migration", "age_start < 30") == approx([0] * 4, abs=1e-9)


def test_a_steady_death_rate_is_read_exactly_inside_the_old_age_groups(case):
    def above(age):
        return 1e6 * math.exp(-0.1 * age)

    rows = [(age, f"{above(age) / 10:.6f}", above(age) - above(age + 5)) for age in range(0, 90, 5)]
    rows = [(f"{age}-{age + 4}", alive, f"{lived:.6f}") for age, alive, lived in rows]
    life = table("age lx Lx", *rows, ("90+", f"{above(90) / 10:.6f}", f"{above(90):.6f}"))
    people = census(ages(18), A=[100] * 18)
    inputs = {"population_start": people, "population_end": people, "life_table": life}
    case.run(inputs, survival="life_table", end="2013-04-01").audit()
    assert case.column("survival_rate", "age_start >= 65") == approx([math.exp(-0.3)] * 5)
