"""The 90% intervals, against hand calculations."""

from math import hypot

import pytest
from pytest import approx

from cases import HAND, census, table

Z, ONE_SIDED = 1.6448536, 1.2815516
HALF_WIDTH = "(net_migration_high - net_migration_low) / 2"


def test_a_cell_adds_chance_mortality_bias_and_coverage(case):
    regions = table("scheme region area", ("x", "1", "A"), ("x", "1", "B"))
    case.run({**HAND, "regions": regions}, census_error=0.02)
    # The open cohort: s = 0.5, and plus-minus takes M from -40 to -32, and from 40 to 48.
    own_a, own_b = 75 + 7.5**2 + 2.2**2 + 3**2, 25 + 2.5**2 + 1.8**2 + 1**2
    bias_a, bias_b = -32 + 40 / 0.5**0.5, 48 - 40 / 0.5**0.5
    assert case.column(HALF_WIDTH, "age = '15+'") == approx(
        [bias_a + ONE_SIDED * own_a**0.5, -bias_b + ONE_SIDED * own_b**0.5]
    )
    assert case.column("net_migration_low + net_migration_high", "age = '15+'") == approx([-64, 96])
    ((region,),) = case.rows(f"select {HALF_WIDTH} from regional_estimates where age = '15+'")
    assert region == approx(bias_a + bias_b + ONE_SIDED * (own_a + own_b) ** 0.5)
    # Registered births and deaths fix the total, so only the two censuses can put it wrong.
    assert case.column(HALF_WIDTH, view="area_totals") == approx([Z * 0.02 * hypot(400, 420)])
    assert case.column("deaths") == case.column("coverage_change") == [None] * 4
    assert case.column("mortality_ratio", view="area_totals") == [None]


def test_a_total_that_no_deaths_fix_keeps_the_errors_of_mortality(case):
    case.run({**HAND, "deaths": None}, census_error=0)
    # D x s is 9, 0, 16 and 75; a cell with no deaths still has the chance of half a death.
    bias = sum(m * (1 / s**0.5 - 1) for m, s in ((30, 0.9), (20, 0.8), (-40, 0.5)))
    margin = -bias + ONE_SIDED * (100.5 + 10**2) ** 0.5
    assert case.column(HALF_WIDTH, view="area_totals") == approx([margin])


def test_totals_alone_err_by_coverage(case):
    case.run(HAND, totals_only=True).audit()
    assert case.column(HALF_WIDTH) == approx([Z * 0.01 * (420**2 + 400**2) ** 0.5])


def test_registered_deaths_have_their_own_chance(case):
    case.run(HAND, survival="registered_deaths", census_error=0)
    unsure = 0.5 * case.column("deaths")[-1]
    margin = Z * (unsure + (0.1 * unsure) ** 2) ** 0.5
    # Deaths count at least once, and at most 1 / sqrt(s) times, as if no total held them.
    assert margin - 1e-6 <= case.column(HALF_WIDTH)[-1] <= margin / 0.5**0.5
    assert case.column(HALF_WIDTH, view="area_totals") == [0]


def test_an_error_in_the_base_counts_in_full_beside_deaths_by_age(case):
    """Nobody moves, and the first census is over by one standard census_error."""
    died = [("A", 2010 + year, age, 0) for year in range(10) for age in range(100)]
    died = [(*row[:3], 750 * (row[2] in range(95, 99))) for row in died]
    inputs = {
        "population_start": census(A=[1010] * 15 + [42420, 0, 0]),
        "population_end": census(A=[1000] * 17 + [12000]),
        "deaths": (
            table("area year age_at_death deaths", *died),
            {"last_age": "open"},
        ),
    }
    case.run(inputs, start="2010-01-01", end="2020-01-01", survival="registered_deaths")
    assert case.column("adjusted_net_migration", "age = '85+'") == approx([-420])
    assert case.column(HALF_WIDTH, "age = '85+'") == approx([Z * 0.01 * hypot(42420, 12000)])


@pytest.mark.parametrize(
    "method", [{"survival": "registered_deaths"}, {"survival": "census"}, {"totals_only": True}]
)
def test_a_total_that_holds_a_change_in_coverage_has_the_truth_in_its_interval(case, method):
    """A closed nation, in which 100 move to A. The first census missed a fifth of the children."""
    inputs = {
        "population_start": census(A=[1600, 2000, 2000, 2000], B=[800, 1000, 1000, 1000]),
        "population_end": census(A=[2000, 2000, 2000, 3100], B=[1000, 1000, 1000, 1400]),
        "births": table("area births", ("A", 4000), ("B", 2000)),
        "deaths": table("area deaths", ("A", 3000), ("B", 1500)),
        "regions": table("scheme region area", ("x", "1", "A"), ("x", "1", "B")),
    }
    case.run(inputs, national_population="closed", **method)
    totals = case.rows("select net_migration_low, adjusted_net_migration from area_totals")
    assert [total for _, total in totals] == approx([500, 100])
    assert totals[0][0] < 100 and totals[1][0] < -100
    ((low,),) = case.rows("select net_migration_low from regional_totals")
    own = 0.01**2 * (7600**2 + 9100**2 + 3800**2 + 4400**2)
    assert low == approx(-ONE_SIDED * own**0.5)


def test_a_shared_error_adds_in_full_within_its_regions_and_in_squares_between_them(case):
    start, end = ({area: [count] * 4 for area in "ABCD"} for count in (100, 200))
    inputs = {
        "population_start": census(**start),
        "population_end": census(**end),
        "survival_rates": table("age survival_rate", ("10-14", 1), ("15+", 1)),
        # D is in no state, so it shares its error with no other area.
        "regions": table(
            "scheme region area",
            *(("state", state, area) for state, area in ("nA", "nB", "sC")),
            *(("nation", "whole", area) for area in "ABCD"),
        ),
    }
    case.run(inputs, census_error=0, shared_census_error={"state": 0.1}).audit()

    def variances(view, where):
        found = case.rows(f"select {HALF_WIDTH} from {view} where {where} order by 1")
        return [(margin / Z) ** 2 for (margin,) in found]

    # Each area has two cohorts of 200, each with the chance of half a death.
    assert variances("estimates", "area = 'A'") == approx([20**2 + 0.5] * 2)
    assert variances("area_totals", "area = 'A'") == approx([40**2 + 1])
    in_regions = [20**2 + 0.5, 40**2 + 1, 40**2 + 20**2 + 20**2 + 2]
    assert variances("regional_estimates", "age = '15+'") == approx(in_regions)
    in_regions = [40**2 + 1, 80**2 + 2, 80**2 + 40**2 + 40**2 + 4]
    assert variances("regional_totals", "true") == approx(in_regions)


def test_a_shared_error_needs_its_scheme(case):
    assert "Add the input regions" in case.refusal(HAND, shared_census_error={"state": 0.02})
    regions = table("scheme region area", ("county", "1", "A"), ("county", "1", "B"))
    refusal = case.refusal({**HAND, "regions": regions}, shared_census_error={"state": 0.02})
    assert "Its schemes are county" in refusal
