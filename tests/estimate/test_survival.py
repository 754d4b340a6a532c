import math

import pytest
from pytest import approx

from cases import HAND, LIFE_TABLE, ages, by, census, table

BY_TABLE = [0.98, 0.96, 450 / 490, 900 / 1830]
SEXED = {role: by("sex", male=rows, female=rows) for role, rows in HAND.items()}


def national(case, name="survival_rate", where="true"):
    return case.column(name, where, "national_rates")


def component(rows):
    return [("component" if cell == "area" else cell for cell in rows[0]), *rows[1:]]


def test_immigration_by_cohort_is_taken_from_the_second_census(case):
    immigration = table("age net_immigration", ("0-4", 40), ("5-9", -20), ("10-14", 0), ("15+", 80))
    case.run({**HAND, "immigration": immigration}).audit()
    assert national(case) == approx([0.8, 1.1, 0.8, 0.3])
    assert sum(case.column("preliminary_net_migration", "true")) == approx(100)
    assert not case.warned("not closed")


def test_immigrants_are_aged_from_entry(case):
    entering = table("age_at_entry weight", ("0-4", 1), ("5-9", 0), ("10+", 0))
    case.run(
        {**HAND, "immigration": table("net_immigration", (80,)), "immigration_profile": entering}
    ).audit()
    # Ages even on 0-5 plus stays even on 0-10: a trapezoid of a quarter, a half and a quarter.
    assert national(case, "net_immigration") == approx([20, 40, 20, 0])


def test_immigration_by_period_and_age_at_entry(case):
    immigration = table(
        "start end age_at_entry net_immigration",
        *(("2010-04-01", "2015-03-31", age, n) for age, n in (("0-4", 40), ("5+", 0))),
        *(("2015-04-01", "2020-03-31", age, n) for age, n in (("0-4", 20), ("5+", 0))),
    )
    case.run({**HAND, "immigration": immigration}).audit()
    # Each half of the interval gives a triangle over two cohorts, to within its leap days.
    assert national(case, "net_immigration") == approx([10, 30, 20, 0], abs=0.03)


def test_a_profile_supplies_the_sex_that_immigration_lacks(case):
    immigration = table("age net_immigration", *((age, 40) for age in ages(4)))
    assert "has no sex" in case.refusal({**SEXED, "immigration": immigration})
    profile = table(
        "sex age_at_entry weight",
        *((sex, age, weight) for sex, weight in (("male", 3), ("female", 1)) for age in ages(3)),
    )
    case.run({**SEXED, "immigration": immigration, "immigration_profile": profile}).audit()
    assert national(case, "net_immigration") == approx([10] * 4 + [30] * 4)


def test_immigration_that_exceeds_a_cohort_is_refused(case):
    immigration = table("age net_immigration", *((age, 300) for age in ages(4)))
    assert "age 5-9, survival_rate -0.5" in case.refusal({**HAND, "immigration": immigration})


def test_life_table_rates_from_person_years(case):
    case.run({**HAND, "life_table": LIFE_TABLE}, survival="life_table").audit()
    assert case.column("survival_rate") == approx(BY_TABLE)
    assert national(case) == approx(BY_TABLE)


def test_survival_from_birth_needs_a_radix(case):
    bare = [(age, years) for age, _, years in LIFE_TABLE]
    assert "radix" in case.refusal({**HAND, "life_table": bare}, survival="life_table")
    case.run({**HAND, "life_table": (bare, {"radix": 100})}, survival="life_table")
    assert case.column("survival_rate") == approx(BY_TABLE)


def test_life_table_rates_from_ready_ratios(case):
    ready = table("age survival_rate", *zip(ages(4), BY_TABLE, strict=True))
    case.run({**HAND, "life_table": ready}, survival="life_table").audit()
    assert case.column("survival_rate") == approx(BY_TABLE)


def test_life_table_rates_from_probabilities_of_dying(case):
    # Under a constant hazard every cohort alive at the first census survives at (1 - q)^10.
    dying = table("age qx", *((age, 0.1) for age in range(120)), ("120+", 1))
    case.run({**HAND, "life_table": dying}, survival="life_table").audit()
    assert case.column("survival_rate")[3] == approx(0.9**10, rel=1e-4)
    # Years lived at ages 5 to 10, by trapezoids, over five years of births.
    assert case.column("survival_rate")[1] == approx(0.95 * sum(0.9**x for x in range(5, 10)) / 5)


def test_the_open_group_of_a_table_of_qx_follows_gompertz(case):
    def alive(age):
        return math.exp(-0.00005 / 0.09 * (math.exp(0.09 * age) - 1))

    def years_above(age):
        return sum(alive(age + (step + 0.5) / 20) for step in range(1400)) / 20

    dying = [(label, 1 - alive(5 * i + 5) / alive(5 * i)) for i, label in enumerate(ages(18)[:-1])]
    people = census(A=[100] * 18)
    inputs = {"population_start": people, "population_end": people}
    case.run({**inputs, "life_table": table("age qx", *dying, ("85+", 1))}, survival="life_table")
    assert case.column("survival_rate")[-1] == approx(years_above(85) / years_above(75), rel=0.005)


def test_the_sexes_tables_are_mixed_for_a_study_without_sex(case):
    girls = table("age lx Lx", *((age, 100, 500) for age in ages(4)))
    both = by("sex", male=LIFE_TABLE, female=girls)
    case.run({**HAND, "life_table": both}, survival="life_table", sex_ratio_at_birth=1)
    assert case.column("survival_rate")[:3] == approx([0.99, 0.98, 475 / 495])


def test_regional_mortality_scales_the_census_rate(case):
    own = table(
        "age lx Lx", ("0-4", 100, 441), ("5-9", 90, 432), ("10-14", 80, 360), ("15+", 70, 800)
    )
    tables = by("area", **{"": LIFE_TABLE, "A": own})
    case.run({**HAND, "life_table": tables}, regional_mortality=True).audit()
    assert case.column("survival_rate")[:3] == approx([0.81, 0.9, 0.8 * (360 / 441) / (450 / 490)])
    assert case.column("survival_rate", "area = 'B'") == approx([0.9, 1, 0.8, 0.5])
    assert "national_life_table" in case.column("flags", "area = 'B'")[0]


def test_the_nation_is_the_sum_of_its_components(case):
    inputs = {
        "national_start": component(census(states=[900, 500, 300, 100], abroad=[100, 50, 50, 0])),
        "national_end": component(census(states=[450, 300, 700, 500], abroad=[0, 100, 0, 100])),
        "national_births": table("age births", ("0-4", 500), ("5-9", 500)),
    }
    case.run({**HAND, **inputs}, national_population="closed").audit()
    assert case.column("survival_rate") == approx([0.9, 0.8, 0.7, 0.6])
    assert not case.warned("not closed")
    inputs = {
        role: component(census(states=[9] * 4)) for role in ("national_start", "national_end")
    }
    assert "national_births" in case.refusal({**HAND, **inputs})


def test_a_component_borrows_what_it_lacks(case):
    def nation(men, women, abroad):
        states = by("sex", male=census(states=men), female=census(states=women))
        return component(
            [*states, *(("", "abroad", a, n) for a, n in zip(ages(4), abroad, strict=True))]
        )

    files = {
        "national_start": nation([300, 90, 90, 90], [100, 90, 90, 90], [40, 0, 0, 0]),
        "national_end": nation([9, 9, 250, 90], [9, 9, 50, 90], [0, 0, 60, 0]),
    }
    path = case.write(
        {**SEXED, "births": None, "deaths": None, **files}, borrow={"abroad": "states"}
    )
    text = path.read_text()
    for role in files:
        header, *lines = (case.folder / f"{role}.csv").read_text().splitlines()
        (case.folder / f"{role}.csv").write_text("\n".join([header, *lines[:8]]))
        (case.folder / f"{role}_abroad.csv").write_text(
            "\n".join(x.split(",", 1)[1] for x in [header, *lines[8:]])
        )
        text = text.replace(f'{{ "path" = "{role}.csv" }}', f'["{role}.csv", "{role}_abroad.csv"]')
    path.write_text(text.replace("borrow =", "# borrow ="))
    assert "component 'abroad' has no sex" in case.command("run", path).err
    path.write_text(text)
    assert case.command("run", path).status == 0
    assert national(case, where="age = '10-14'") == approx([60 / 110, 300 / 330])


def test_sample_counts_are_scaled_before_natives_are_chosen(case):
    def sample(native, foreign):
        return component(
            by("birthplace", native=census(states=native), foreign=census(states=foreign))
        )

    inputs = {
        "national_start": sample([16, 5, 5, 5], [4, 5, 5, 5]),
        "national_end": sample([5, 5, 15, 9], [5, 5, 15, 1]),
        "complete_counts_start": table("population", (1000,)),
        "complete_counts_end": table(
            "age population", *zip(ages(4), [99, 99, 576, 200], strict=True)
        ),
    }
    case.run(
        {**HAND, "births": None, "deaths": None, **inputs}, native_birthplaces=["native"]
    ).audit()
    assert national(case) == approx([288 / 320, 180 / 300])
    assert "scaled" in case.column("flags")[0]


def test_registered_births_are_completed_or_warned_of(case):
    supplied = (
        table("age survival_rate", *zip(ages(4), BY_TABLE, strict=True)),
        {"births_kind": "adjusted"},
    )
    registered = HAND["births"], {"births_kind": "registered"}
    assert case.run({**HAND, "births": registered, "survival_rates": supplied}).warned(
        "are registered"
    )
    completed = HAND["births"], {"completeness": 0.8}
    case.run({**HAND, "births": completed, "survival_rates": supplied}).audit()
    assert case.column("base_population")[:2] == [125, 125]
    assert not case.warned("registered")


def test_all_races_rates_are_flagged_where_the_mix_is_unlike_the_nations(case):
    white = census(A=[10] * 4, B=[900] * 4)
    people = by("subgroup", white=white, black=census(A=[90] * 4, B=[100] * 4))
    supplied = table("age survival_rate", ("10-14", 0.99), ("15+", 0.5))
    case.run({"population_start": people, "population_end": people, "survival_rates": supplied})
    assert case.rows("select distinct area from estimates where 'all_races_rates' in flags") == [
        ("A",)
    ]
    assert case.warned("all subgroups")


@pytest.mark.parametrize("direction", ["forward", "average"])
def test_rates_by_birthplace_separate_in_from_out_migration(case, direction):
    labels = ["0-9", "10+"]
    inputs = {
        "population_start": by(
            "birthplace",
            A=census(labels, A=[80, 20], B=[10, 10]),
            B=census(labels, A=[5, 5], B=[40, 50]),
        ),
        "population_end": by(
            "birthplace",
            A=census(labels, A=[9, 70], B=[9, 38]),
            B=census(labels, A=[9, 20], B=[9, 30]),
        ),
    }
    case.run(inputs, direction=direction).audit()
    # Natives of A survive at 108 / 120, and of B at 50 / 100.
    assert case.rows("select survival_rate from national_rates order by birthplace") == [
        (0.9,),
        (0.5,),
    ]
    gain, loss = {"forward": (15, 20), "average": (22.5, (20 + 200 / 9) / 2)}[direction]
    assert case.column("net_in_migration", view="birthplace_estimates") == approx([gain])
    assert case.column("net_out_migration", view="birthplace_estimates") == approx([loss])
    assert case.column("preliminary_net_migration") == approx([gain - loss])


def test_lifetime_migrants_without_ages(case):
    def stocks(arrived, left):
        return table("area birthplace population", ("A", "rest", arrived), ("rest", "A", left))

    inputs = {"population_start": stocks(100, 50), "population_end": stocks(130, 45)}
    case.run({**inputs, "survival_rates": table("survival_rate", (0.8,))}).audit()
    assert case.column("net_in_migration", view="birthplace_estimates") == approx([50])
    assert case.column("net_out_migration", view="birthplace_estimates") == approx([5])
    assert case.column("net_migration_rate") == [None]
    assert "survival_rates" in case.refusal(inputs)


def test_correcting_the_censuses_makes_them_agree_with_the_life_table(case):
    years = [490, 480, 470, 460, 2000]
    life_table = table("age Lx", *zip(ages(5), years, strict=True))
    # A stationary population whose children under five are undercounted by a fifth.
    counted = census(A=[392, *years[1:]])
    inputs = {"population_start": counted, "population_end": counted, "life_table": life_table}
    case.run(inputs, end="2015-04-01", correct_censuses=True).audit()
    assert case.column("initial_factor", "true", "consistency_factors") == approx(
        [1, 0.8, 0.8, 0.8, 0.8]
    )
    assert case.column("final_factor", "true", "consistency_factors")[0] == approx(
        1.25 * 3802 / 3900
    )
    assert national(case)[:2] == approx([480 / 490, 470 / 480])
    assert "census_corrected" in case.column("flags")[0]


def test_a_cohort_that_the_nation_did_not_have_is_warned_of(case):
    start = census(A=[0, 100, 100, 100], B=[0, 50, 30, 20])
    case.run({**HAND, "population_start": start}, adjustment="none")
    assert case.column("adjusted_net_migration", "age = '10-14'") == [100, 220]
    assert case.warned("1 national cohort has people") and case.warned("See age 10-14.")
