import pytest
from pytest import approx

from cases import HAND, LIFE_TABLE, by, census, table

PRELIMINARY = [30, -10, 20, -40]
PROFILE = table("age weight", ("0-4", 1), ("5-9", 0), ("10-14", 3), ("15+", 6))
# The control total of A becomes 220, beyond the cells' absolute sum of 100.
LARGE_GAP = {**HAND, "deaths": table("area deaths", ("A", 400), ("B", 160))}


def shared(gap, weights):
    return approx([m + gap * w / sum(weights) for m, w in zip(PRELIMINARY, weights, strict=True)])


@pytest.mark.parametrize(
    ("method", "inputs", "weights"),
    [
        ({"adjustment": "population"}, {}, [120, 90, 100, 110]),
        ({"adjustment": "population", "population_weight": "start"}, {}, [100, 100, 100, 300]),
        ({"adjustment": "profile"}, {"adjustment_profile": PROFILE}, [1, 0, 3, 6]),
    ],
)
def test_the_gap_is_shared_by_weight(case, method, inputs, weights):
    case.run({**HAND, **inputs}, **method).audit()
    assert case.column("adjusted_net_migration") == shared(20, weights)


def test_plus_minus_falls_back_on_population(case):
    case.run(LARGE_GAP).audit()
    assert case.column("adjusted_net_migration") == shared(220, [120, 90, 100, 110])
    assert {"fallback_population", "large_factor"} <= set(case.column("flags")[0])
    assert "fallback_population" not in case.column("flags", "area = 'B'")[0]
    assert case.warned("fallbacks") and case.warned("large_factors")


def test_plus_minus_can_fall_back_on_translation(case):
    case.run(LARGE_GAP, plus_minus_fallback="translate").audit()
    assert case.column("adjusted_net_migration") == approx([85, 45, 75, 15])
    assert "fallback_translate" in case.column("flags")[0]


def test_pro_rata_is_refused_where_the_estimates_sum_to_zero(case):
    assert "sum to zero" in case.refusal(HAND, adjustment="pro_rata")


def test_pro_rata_multiplies_and_flags_flipped_signs(case):
    ones = table("age survival_rate", ("0-4", 1), ("5-9", 1), ("10-14", 1), ("15+", 1))
    case.run({**HAND, "survival_rates": ones}, adjustment="pro_rata").audit()
    assert case.column("adjusted_net_migration") == approx(
        [m * 20 / -180 for m in (20, -10, 0, -190)]
    )
    assert "sign_flipped" in case.column("flags")[0]


def test_more_out_migrants_than_people_are_flagged(case):
    profile = table("age weight", ("0-4", 0), ("5-9", 1), ("10-14", 0), ("15+", 0))
    deaths = table("area deaths", ("A", 0), ("B", 160))
    case.run({**HAND, "deaths": deaths, "adjustment_profile": profile}, adjustment="profile")
    assert case.column("adjusted_net_migration")[1] == approx(-190)
    assert ["outflow_exceeds_base" in flags for flags in case.column("flags")] == [0, 1, 0, 0]
    assert case.warned("net out-migration that exceeds")


@pytest.mark.parametrize(
    ("direction", "expected"),
    [
        ("reverse", [120 / 0.9 - 100, -10, 25, -80]),
        ("average", [(30 + 120 / 0.9 - 100) / 2, -10, 22.5, -60]),
    ],
)
def test_directions(case, direction, expected):
    case.run({**HAND, "life_table": LIFE_TABLE}, direction=direction).audit()
    assert case.column("preliminary_net_migration") == approx(expected)
    assert case.column("expected_population") == approx([90, 100, 80, 150])
    assert case.column(f"{direction}_net_migration", view="sensitivity") == approx(expected)


def test_a_life_table_shares_the_gap_by_deaths_and_is_compared_with(case):
    case.run({**HAND, "life_table": LIFE_TABLE}, adjustment="deaths").audit()
    dying = [2, 4, 100 * 40 / 490, 300 * 930 / 1830]
    assert case.column("adjusted_net_migration") == shared(20, dying)
    by_table = [22, -6, 100 - 4500 / 49, 110 - 27000 / 183]
    assert case.column("life_table_net_migration", view="sensitivity") == approx(by_table)
    assert case.column("net_migration_range", view="sensitivity")[1] == approx(4)
    apart = [abs(a - b) for a, b in zip(PRELIMINARY, by_table, strict=True)]
    mean = sum(d / people for d, people in zip(apart, [120, 90, 100, 110], strict=True)) / 4
    assert case.rows(
        """select census_per_1000, life_table_per_1000, mean_difference_per_1000
        from survival_comparison where area = 'A'"""
    )[0] == approx((0, 1000 * sum(by_table) / 420, 1000 * mean), abs=1e-9)


@pytest.mark.parametrize(
    ("base", "people", "total"), [("end", 110, 420), ("start", 300, 400), ("mean", 205, 410)]
)
def test_rate_bases(case, base, people, total):
    case.run(HAND, rate_base=base, rate_per=1000)
    assert case.column("net_migration_rate")[-1] == approx(-32_000 / people)
    assert case.column("net_migration_rate", view="area_totals") == approx([20_000 / total])
    case.run(HAND, rate_base=base, rate_per=1000, totals_only=True)
    assert case.column("net_migration_rate", view="area_totals") == approx([20_000 / total])


def test_children_move_with_women(case):
    labels = [f"{age}-{age + 4}" for age in range(0, 55, 5)] + ["55+"]
    start, second = census(A=[80] * 12), census(A=[80, 40, *[100] * 10])
    inputs = {
        "population_start": by("sex", male=start, female=start),
        "population_end": by("sex", male=second, female=second),
        "survival_rates": table("age survival_rate", *((age, 1) for age in labels)),
    }
    # Women of each age gain a fifth of their count, or none at 15-19 over ten years.
    moved = {"2015-04-01": [0.5 * 80 * 0.2], "2020-04-01": [0.25 * 80 * 0.2, 0.75 * 40 * 0.2]}
    for end, expected in moved.items():
        case.run(inputs, end=end, children="child_woman").audit()
        for sex in ("male", "female"):
            where = f"sex = '{sex}' and list_contains(flags, 'child_woman')"
            assert case.column("preliminary_net_migration", where) == approx(expected)
            assert case.column("expected_population", where)[0] == approx(80 - expected[0])
    uneven = table("age survival_rate", *((age, 0.993) for age in labels))
    rounded = {"direction": "average", "rounding": "whole", "children": "child_woman"}
    case.run({**inputs, "survival_rates": uneven}, **rounded).audit()
    assert "5 or 10 years" in case.refusal(inputs, end="2017-04-01", children="child_woman")


def test_totals_alone_over_any_interval(case):
    inputs = {
        "population_start": table("area population", ("A", 1000), ("B", 500)),
        "population_end": table("area population", ("A", 900), ("B", 450)),
        "natural_increase": table("area natural_increase", ("A", 50), ("B", -70)),
    }
    case.run(inputs, end="2013-09-01", rate_base="start", areas_are_nation=False).audit()
    assert case.rows(
        "select adjusted_net_migration, net_migration_rate, growth from area_totals order by area"
    ) == [
        (-150, -15, "shrank by migration"),
        (20, 4, "shrank by natural change"),
    ]


def test_totals_alone_from_files_with_ages(case):
    case.run(HAND, totals_only=True).audit()
    assert case.rows("select age, adjusted_net_migration from estimates") == [("all", 20)] * 2
