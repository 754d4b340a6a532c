"""Each cohort loses its area's own deaths, in whatever detail they come."""

import pytest
from pytest import approx

import netmig
from cases import HAND, LIFE_TABLE, ages, by, census, check_working, table

DEATHS = {"survival": "registered_deaths"}
FIVE_YEARS = {"start": "2010-01-01", "end": "2015-01-01", **DEATHS}
# In the hand case the nation's rates are 0.9, 1, 0.8 and 0.5.
A_BASE, A_COUNT = [100, 100, 100, 300], [120, 90, 100, 110]
B_BASE, B_COUNT = [300, 100, 300, 100], [240, 110, 220, 90]


def expected(bases, counts, rates):
    return [(1 - s**0.5) * (b + p / s**0.5) for b, p, s in zip(bases, counts, rates, strict=True)]


def still(labels, **deaths):
    """One area of 1,000 in each group at both censuses, with these deaths by age."""
    people = census(labels, A=[1000] * len(labels))
    return {
        "population_start": people,
        "population_end": people,
        "births": table("area births", ("A", 1000)),
        **deaths,
    }


def test_total_deaths_are_shared_as_expected_and_the_cohorts_balance(case):
    case.run(HAND, **DEATHS).audit()
    rates = [0.9, 1, 0.8, 0.5]
    own, other = expected(A_BASE, A_COUNT, rates), expected(B_BASE, B_COUNT, rates)
    deaths = [200 * d / sum(own) for d in own]
    moved = [p - b + d for p, b, d in zip(A_COUNT, A_BASE, deaths, strict=True)]
    assert case.column("deaths") == approx(deaths)
    assert case.column("adjusted_net_migration") == approx(moved)
    assert case.column("coverage_change") == [0] * 4
    assert case.column("survival_rate") == approx(
        [(b - d) / b for b, d in zip(A_BASE, deaths, strict=True)]
    )
    ratio = 200 / (sum(own) * 360 / sum(own + other))
    assert case.column("mortality_ratio", view="area_totals") == approx([ratio])
    assert case.warned("census_error = 0")
    # The nation's rates are still there to compare with.
    assert case.column("survival_rate", "true", "national_rates") == approx(rates)
    assert case.column("forward_net_migration", view="sensitivity") == approx([30, -10, 20, -40])


def test_local_mortality_fades_with_age_and_no_deaths_are_negative(case):
    labels, registered = ages(18), {"A": 900, "B": 100, "C": 0}
    people = census(labels, **dict.fromkeys(registered, [1000] * 18))
    inputs = {
        "population_start": people,
        "population_end": people,
        "births": table("area births", *((area, 1000) for area in registered)),
        "deaths": table("area deaths", *registered.items()),
        "survival_rates": table(
            "age survival_rate", *((age, 0.81 if age[:2] in ("20", "85") else 1) for age in labels)
        ),
    }
    case.run(inputs, **FIVE_YEARS, areas_are_nation=False).audit()
    young, old = 0.1 * (1000 + 1000 / 0.9), 0.1 * (2000 + 1000 / 0.9)
    for area, deaths in registered.items():
        excess = (deaths - young - old) / (young + 0.35 * old)
        want = [young * (1 + excess), old * (1 + 0.35 * excess)] if excess > -1 else [0, deaths]
        assert case.column("deaths", f"area = '{area}' and age_start in (20, 85)") == approx(want)
        check_working(netmig.explain(1, area=area, age="20-24", warehouse=case.warehouse))


def test_one_year_of_age_in_one_year_goes_half_to_each_cohort(case):
    # Aged 12 in 2012, they were born in 1999 or in 2000, and are 15 or 14 on 1 January 2015.
    rows = [
        ("A", age, year, 40 * ((age, year) == (12, 2012)) + 6 * ((age, year) == (7, 2014)))
        for age in [*range(20), "20+"]
        for year in range(2010, 2015)
    ]
    case.run(still(ages(5), deaths=table("area age_at_death year deaths", *rows)), **FIVE_YEARS)
    assert case.column("deaths") == approx([0, 6, 20, 20, 0], abs=0.05)
    case.audit()


def test_deaths_at_an_open_age_stay_in_the_open_cohort(case):
    people = census(ages(9), A=[1000] * 9)
    deaths = table(
        "area age_at_death deaths", *(("A", age, 700 * (age == "40+")) for age in ages(9))
    )
    inputs = still(ages(9), deaths=deaths) | {"population_start": people}
    case.run(inputs, **FIVE_YEARS, census_error=0)
    assert case.column("adjusted_net_migration") == approx([0] * 8 + [-300])
    assert case.column("net_migration_high - net_migration_low") == approx([0] * 9, abs=1e-6)
    assert case.summary.warnings == [w for w in case.summary.warnings if "coverage" not in w]
    case.run(inputs, start="2010-01-01", end="2015-01-01")
    assert case.warned("only their sum was used") and case.warned('"registered_deaths"')


def test_the_nations_change_in_coverage_is_shared_by_the_count(case):
    arrived = [10, 0, -20, 5]
    immigration = table("age net_immigration", *zip(ages(4), arrived, strict=True))
    case.run({**HAND, "immigration": immigration, "life_table": LIFE_TABLE}, **DEATHS).audit()
    sums = case.rows(
        "select sum(preliminary_net_migration) from estimates group by age_start order by age_start"
    )
    assert [people for (people,) in sums] == approx(arrived)
    shares = [case.column("coverage_change / enumerated_population", f"area = '{a}'") for a in "AB"]
    assert shares[0] == approx(shares[1]) and 0 not in shares[0]
    assert case.column("adjusted_net_migration", "true", "area_totals") == approx([20, 20])
    assert not case.warned("census_error")


@pytest.mark.parametrize("observed", [False, True])
def test_coverage_is_pooled_unless_immigration_was_observed_by_subgroup(case, observed):
    inputs = {role: by("subgroup", x=rows, y=rows) for role, rows in HAND.items()}
    inputs["life_table"] = LIFE_TABLE
    given = {name: [(age, size) for age in ages(4)] for name, size in (("x", 9), ("y", 1))}
    if observed:
        inputs["immigration"] = by(
            "subgroup", **{k: table("age net_immigration", *v) for k, v in given.items()}
        )
    else:
        inputs["immigration"] = table("net_immigration", (40,))
        inputs["immigration_profile"] = by(
            "subgroup", **{k: table("age weight", *v) for k, v in given.items()}
        )
    case.run(inputs, **DEATHS).audit()
    sums = case.rows(
        "select sum(preliminary_net_migration) from estimates group by subgroup order by subgroup"
    )
    assert [people for (people,) in sums] == approx([36, 4] if observed else [20, 20])
    assert case.warned("the same change in census coverage") != observed


def test_one_county_needs_a_life_table_but_no_nation_and_no_births(case):
    county = {role: [row for row in rows if row[0] != "B"] for role, rows in HAND.items()}
    del county["births"]
    alone = {**DEATHS, "areas_are_nation": False}
    assert "life_table" in case.refusal(county, **alone)
    case.run({**county, "life_table": LIFE_TABLE}, **alone).audit()
    rates = [0.98, 0.96, 450 / 490, 900 / 1830]
    own = expected([120 / 0.98, 90 / 0.96, 100, 300], A_COUNT, rates)
    assert case.column("deaths") == approx([200 * d / sum(own) for d in own[2:]])


def test_movers_deaths_can_take_the_expected_population_below_zero(case):
    # Nobody of the oldest cohort lived in A at the first census; 10 came, and 4 of them died.
    people = {
        "population_start": census(A=[0, 0, 0, 0]),
        "population_end": census(A=[0, 0, 0, 6]),
        "births": table("area births", ("A", 0)),
        "deaths": table("area deaths", ("A", 4)),
        "life_table": LIFE_TABLE,
    }
    case.run(people, **DEATHS, areas_are_nation=False).audit()
    ((moved, people, survival, rate, flags),) = case.rows(
        """select adjusted_net_migration, expected_population, survival_rate, net_migration_rate,
        flags from estimates where age = '15+'"""
    )
    assert (moved, people, survival, rate) == (approx(10), 0, None, None)
    assert "expected_below_zero" in flags


@pytest.mark.parametrize(
    "method",
    [
        {"children": "child_woman", "rounding": "whole"},
        {"end": "2017-04-01", "adjustment": "deaths"},
    ],
)
def test_deaths_by_age_meet_other_options_and_changed_areas(case, method):
    labels = ages(12)
    people = census(labels, A=range(900, 300, -50), B=[200] * 12, C=[0] * 11 + [3])
    deaths = table(
        "area age_at_death deaths",
        *((a, x, n) for a in "ABC" for x, n in (("0-14", 2), ("15-44", 5), ("45+", 70))),
    )
    life = table(
        "age qx", *((age, 0.01 * (i + 1)) for i, age in enumerate(labels[:-1])), ("55+", 1)
    )
    inputs = {
        "population_start": by("sex", male=people, female=people),
        "population_end": by("sex", **dict.fromkeys(("male", "female"), people[:25])),
        "births": table("area births", ("A", 3000), ("B", 700), ("C", 0)),
        "deaths": deaths,
        "life_table": life,
        "area_changes": table("from_area to_area", ("C", "B")),
    }
    case.run(inputs, **DEATHS, **method).audit()
    assert case.rows("select sum(deaths) from estimates group by area order by area") == [
        (approx(77),),
        (approx(154),),
    ]


def test_what_the_method_cannot_do_is_refused(case):
    partial = table("area age_at_death deaths", ("A", "5+", 200), ("B", "5+", 160))
    assert "no deaths at ages 0-4" in case.refusal({**HAND, "deaths": partial}, **DEATHS)
    assert "needs deaths" in case.refusal({**HAND, "deaths": None}, **DEATHS)
    with pytest.raises(netmig.InputError, match="Drop one"):
        case.run({**HAND, "life_table": LIFE_TABLE}, **DEATHS, regional_mortality=True)


def test_what_a_total_leaves_goes_to_the_suppressed_ages(case):
    given = dict.fromkeys(ages(9), 0) | {"20-24": "Suppressed", "40+": 700, "Total": 708}
    deaths = table("area age_at_death deaths", *(("A", *row) for row in given.items()))
    case.run(still(ages(9), deaths=deaths), **FIVE_YEARS).audit()
    found = case.column("deaths")
    # Those who died aged 20-24 would be 20-24 or 25-29 at the end, about half each.
    assert found[:4] + found[6:] == approx([0] * 6 + [700])
    assert sum(found[4:6]) == approx(8) and found[4] == approx(4, abs=0.5)
    check_working(netmig.explain(1, area="A", age="20-24", warehouse=case.warehouse))
