"""The papers' regional tables, and the 1965 report's less usual steps."""

import math

from pytest import approx

from cases import HAND, LIFE_TABLE, ages, by, census, table

REGIONS = table("scheme region area", ("x", "1", "A"), ("x", "1", "B"), ("y", "2", "B"))


def test_regions_total_their_areas_and_compare_the_methods(case):
    case.run({**HAND, "regions": REGIONS, "life_table": LIFE_TABLE})
    (region,) = case.rows(
        """select population_start, population_end, births, deaths, natural_increase,
        adjusted_net_migration, net_migration_rate, net_migration_high - adjusted_net_migration
        from regional_totals where scheme = 'x' and growth = 'grew by both'"""
    )
    margins = case.column("net_migration_high - adjusted_net_migration", "true", "area_totals")
    assert region == approx((800, 1080, 600, 360, 240, 40, 4000 / 1080, math.hypot(*margins)))

    # B's bases are 300, 100, 300 and 100; by the nation's rates 660 survive, and 660 are counted.
    by_table = 300 * 0.98 + 100 * 0.96 + 300 * 450 / 490 + 100 * 900 / 1830
    compared = """select mean_census_rate, mean_life_table_rate, difference_per_1000,
        percent_difference from regional_comparison where scheme = ? and age = ?"""
    apart = 1000 * (by_table - 660) / 660
    assert case.rows(compared, "y", "all") == [approx((660 / 800, by_table / 800, apart, 100))]
    # At 0-4 B loses 30 by census rates and 54 by the life table.
    assert case.rows(compared, "y", "0-4") == [approx((0.9, 0.98, 100, 100 * 24 / 54))]

    # By census rates B has -30, 10, -20 and 40, and by the life table these.
    by_table = [-54, 14, 220 - 300 * 450 / 490, 90 - 100 * 900 / 1830]
    apart = [abs(a - b) for a, b in zip([-30, 10, -20, 40], by_table, strict=True)]
    percents = [100 * d / abs(m) for d, m in zip(apart, by_table, strict=True)]
    assert [round(percent) for percent in percents] == [44, 29, 64, 2]
    per_1000 = [1000 * d / p for d, p in zip(apart, [240, 110, 220, 90], strict=True)]
    assert case.rows(
        """select pairs, share_under_25_percent, share_25_to_50_percent, share_over_50_percent,
            mean_percent_difference, mean_difference_per_1000
        from difference_distribution where scheme = 'y' and age = 'all'"""
    ) == [approx((4, 0.25, 0.5, 0.25, sum(percents) / 4, sum(per_1000) / 4))]


def test_young_adults_are_compared_as_bands(case):
    people = census(A=[100] * 10, B=[300] * 10)
    lived = table("age Lx", *((age, 500 * 0.9**n) for n, age in enumerate(ages(10))))
    case.run({"population_start": people, "population_end": people, "life_table": lived})
    assert case.rows(
        """select age, base_population, life_table_per_1000 from regional_comparison
        where scheme = 'all' and age_start = 20 order by age_end"""
    ) == [("20-24", 400, approx(190)), ("20-29", 800, approx(190)), ("20-44", 2000, approx(190))]


def test_a_chosen_constant_is_added_before_plus_minus(case):
    deaths = table("area deaths", ("A", 400), ("B", 160))
    case.run({**HAND, "deaths": deaths}, plus_minus_constant=35).audit()
    # 30, -10, 20, -40 become 65, 25, 55, -5; the total is 220, so F = (220 - 140) / 150.
    factor = 80 / 150
    wanted = [m + factor * abs(m) for m in (65, 25, 55, -5)]
    assert case.column("adjusted_net_migration") == approx(wanted)
    assert "fallback_constant" in case.column("flags")[0]
    # Plus-minus needs no help in B.
    assert case.column("adjusted_net_migration", "area = 'B'") == approx([-24, 12, -16, 48])


def test_each_areas_births_are_completed_by_its_own_share(case):
    shares = table("area completeness", ("A", 0.8))
    assert "births of area B" in case.refusal({**HAND, "birth_completeness": shares})
    births = HAND["births"], {"completeness": 0.5}
    case.run({**HAND, "births": births, "birth_completeness": shares}).audit()
    assert case.column("base_population", "age_start < 10") == [125, 125, 600, 200]
    assert case.column("vital_net_migration", view="area_totals") == [-30]


def test_a_component_is_cross_classified_from_its_own_margins(case):
    groups = {
        role: by("subgroup", x=HAND[role], y=HAND[role])
        for role in ("population_start", "population_end")
    }
    inputs = {
        "national_start": by("subgroup", x=census(all=[400] * 4), y=census(all=[100] * 4)),
        "national_end": table("component age population", *(("all", age, 400) for age in ages(4))),
        "national_margins_end": table("subgroup population", ("x", 1200), ("y", 400)),
    }
    inputs["national_start"] = [(row[0], *row[2:]) for row in inputs["national_start"]]
    inputs["national_end"] = [row[1:] for row in inputs["national_end"]]
    case.run({**groups, **inputs}).audit()
    assert case.column("survival_rate", "age = '10-14' and area = 'A'") == approx([0.75, 1])
    assert "cross_classified" in case.column("flags")[0]
