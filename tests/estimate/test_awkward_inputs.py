"""Empty cells, missing ages and missing subgroups give the right figure, or say why not."""

import pytest
from pytest import approx

from cases import HAND, LIFE_TABLE, ages, by, census, table

ONES = table("age survival_rate", *((age, 1) for age in ages(4)))


def test_groups_that_overlap_after_the_interval_are_not_split(case):
    labels = [*ages(6)[:-1], "25-34", "35-44", "45-54", "55+"]
    people = census(labels, A=[1000] * 5 + [2000] * 4)
    rates = table("age survival_rate", *((age, 1) for age in ages(12)))
    inputs = {"population_start": people, "population_end": people, "survival_rates": rates}
    message = case.refusal(inputs, end="2015-04-01", broad_groups="split")
    assert "cannot split the ages from 25 to 55" in message
    assert "split" not in case.refusal(inputs, end="2015-04-01")


def test_a_group_with_nothing_to_split_it_by_is_flagged(case):
    inputs = {
        "population_start": census(A=[0, 0, 10]),
        "population_end": census(["0-9", "10-19", "20+"], A=[5, 160, 5]),
        "survival_rates": table("age survival_rate", *((age, 1) for age in ages(5))),
    }
    assert case.run(inputs, broad_groups="split").warned("split evenly")
    assert case.column("enumerated_population") == [80, 80, 5]
    assert "split_evenly" in case.column("flags")[0]


def test_a_census_that_lacks_some_ages_gives_no_total(case):
    end = [row for row in HAND["population_end"] if row[1] not in ("0-4", "5-9")]
    inputs = {**HAND, "population_end": end}
    assert "population_end.csv has ages 10-14 to 15+ only" in case.refusal(inputs, totals_only=True)
    case.run(inputs, adjustment="none")
    assert case.rows("select distinct vital_net_migration, growth from area_totals") == [
        (None, None)
    ]


def test_censuses_without_an_open_group_are_told_of_last_age(case):
    closed = {
        role: [(area, "15-19" if age == "15+" else age, n) for area, age, n in HAND[role]]
        for role in ("population_start", "population_end")
    }
    message = case.refusal({**HAND, **closed})
    assert "population_start.csv has ages" in message and 'last_age = "open"' in message
    case.run({**HAND, **{role: (rows, {"last_age": "open"}) for role, rows in closed.items()}})
    assert case.column("adjusted_net_migration") == approx([36, -8, 24, -32])


def test_an_empty_cohort_loses_no_natives(case):
    def people(at_home, away):
        return by("birthplace", A=census(A=at_home, B=away), B=census(A=[0] * 4, B=[100] * 4))

    inputs = {
        "population_start": people([0, 50, 25, 25], [0] * 4),
        "population_end": people([9, 9, 0, 100], [0, 0, 40, 0]),
    }
    case.run({**inputs, "survival_rates": ONES}).audit()
    assert case.column("adjusted_net_migration") == [0, 0]


def test_pro_rata_is_flagged_where_gains_and_losses_nearly_cancel(case):
    inputs = {
        "population_start": census(A=[10000, 5000, 3000, 2000]),
        "population_end": census(A=[1000, 1000, 10300, 9701]),
        "births": table("area age births", ("A", "0-4", 1000), ("A", "5-9", 1000)),
        "deaths": table("area deaths", ("A", 25)),
    }
    assert case.run({**inputs, "survival_rates": ONES}, adjustment="pro_rata").warned("Pro rata")
    assert "large_factor" in case.column("flags")[0]


def test_a_profiles_weight_goes_to_the_people_who_are_there(case):
    def people(counts):
        return by(
            "subgroup",
            black=census(A=[0] * 4),
            x=census(A=counts),
            y=census(A=[3 * n for n in counts]),
        )

    inputs = {
        "population_start": people([100, 50, 30, 20]),
        "population_end": people([100] * 4),
        "births": table("area age births", ("A", "0-4", 400), ("A", "5-9", 400)),
        "deaths": table("area deaths", ("A", 80)),
        "survival_rates": ONES,
        "adjustment_profile": table("age weight", *((age, 1) for age in ages(4))),
    }
    case.run(inputs, adjustment="profile").audit()
    assert case.column("adjusted_net_migration") == approx([0] * 4 + [5] * 4 + [15] * 4)


@pytest.mark.parametrize("by_profile", [True, False])
def test_immigration_without_subgroups_is_shared_by_population(case, by_profile):
    people = by("subgroup", x=census(A=[1000] * 4), y=census(A=[3000] * 4))
    inputs = {"population_start": people, "population_end": people}
    inputs["immigration"] = table(
        "age net_immigration", *zip(ages(4), [0, 100, 300, 100], strict=True)
    )
    if by_profile:
        inputs["immigration"] = table("net_immigration", (500,))
        profile = {"table": "us-immigration-2014"}
        assert 'sum_over = ["subgroup"]' in case.refusal({**inputs, "immigration_profile": profile})
        inputs["immigration_profile"] = profile | {"sum_over": ["subgroup"]}
    assert case.run(inputs, end="2015-04-01").audit().warned("shared among them")
    found = (
        "select sum(net_immigration) from estimate.cohort_immigration group by subgroup order by 1"
    )
    assert [people for (people,) in case.rows(found)] == approx([125, 375])


def test_immigration_is_held_against_the_nation(case):
    immigration = table("age net_immigration", *zip(ages(4), [1, -7654321, 1, 1], strict=True))
    assert "immigration.csv line 3: the nation" in case.refusal(
        {**HAND, "immigration": immigration}
    )


def test_a_subgroup_that_the_censuses_lack_is_counted_in_the_advice(case):
    inputs = {role: by("subgroup", black=rows, white=rows) for role, rows in HAND.items()}
    deaths = by("subgroup", black=HAND["deaths"], white=HAND["deaths"], asian=HAND["deaths"])
    assert "which drops 360 deaths" in case.refusal({**inputs, "deaths": deaths})
    case.run({**inputs, "deaths": (deaths, {"exclude": {"subgroup": "asian"}})})
    assert case.column("vital_net_migration", view="area_totals") == [40]
    misspelt = by("subgroup", blak=HAND["deaths"], white=HAND["deaths"])
    assert '{ "blak" = "black" }' in case.refusal({**inputs, "deaths": misspelt})
    case.run({**inputs, "deaths": (misspelt, {"labels": {"subgroup": {"blak": "black"}}})})
    assert case.column("vital_net_migration", view="area_totals") == [40]


def test_the_views_keep_cohorts_that_are_empty_at_one_census(case):
    inputs = {
        "population_start": census(A=[0, 50, 30, 20], B=[0, 50, 30, 20]),
        "population_end": census(A=[9, 9, 30, 0], B=[9, 9, 30, 400]),
        "life_table": LIFE_TABLE,
    }
    case.run(inputs, direction="average").audit()
    assert case.column("average_net_migration", view="sensitivity")[0] == 30
    flags = case.column("flags", "true", "national_rates")
    assert flags == [["no_survival_rate"], ["implausible_rate"]]
    # A loses the 200 whom the nation's rate of 2 expects, and gains 30, and has 30 people left.
    compared = "select census_per_1000 from survival_comparison where area = 'A'"
    assert case.rows(compared) == [(approx(1000 * -170 / 30),)]


def with_blank_area(rows, area):
    return [*rows, *((area, age, "..") for age in ages(4))]


def test_an_area_that_is_blank_in_both_censuses_changes_nothing(case):
    blank = {role: with_blank_area(HAND[role], "Z") for role in HAND if "population" in role}
    assert case.run(HAND | blank, adjustment="none").warned("as if abolished: Z")
    assert case.column("preliminary_net_migration") == approx([30, -10, 20, -40])


def test_an_area_that_is_blank_in_one_census_is_named_on_its_line(case):
    start = with_blank_area(census(A=[100, 100, 100, 100]), "B")
    message = case.refusal(HAND | {"population_start": start})
    assert message.startswith("population_start.csv line 6: area B has no figure at all")


def test_names_that_were_decoded_two_ways_point_to_the_encoding(case):
    people = "Powiat,Mężczyźni,Kobiety\nGdańsk,5,6\n"
    texts = dict.fromkeys(("population_start", "population_end"), people)
    texts["natural_increase"] = "area,natural_increase\nGdańsk,1\n"
    for role, text in texts.items():
        (case.folder / f"{role}.txt").write_bytes(text.encode("cp1250"))
    message = case.refusal({role: {"path": f"{role}.txt"} for role in texts})
    assert "natural_increase.txt: not UTF-8, so read as Windows-1252" in message
    case.run({role: {"path": f"{role}.txt", "encoding": "cp1250"} for role in texts})
    assert case.column("area", "true", "area_totals") == ["Gdańsk"]
