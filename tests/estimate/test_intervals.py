"""The 90% intervals, against hand calculations."""

from pytest import approx

from cases import HAND, table

Z = 1.6448536
HALF_WIDTH = "(net_migration_high - net_migration_low) / 2"


def test_a_cell_adds_chance_mortality_the_adjustment_and_coverage(case):
    regions = table("scheme region area", ("x", "1", "A"), ("x", "1", "B"))
    case.run({**HAND, "regions": regions}, census_error=0.02)
    # The open cohort: s = 0.5, and a gap of 20 is shared by plus-minus with F = 0.2.
    in_a = 75 + 7.5**2 + 8**2 + 2.2**2 + 3**2
    in_b = 25 + 2.5**2 + 8**2 + 1.8**2 + 1**2
    assert case.column(HALF_WIDTH, "age = '15+'") == approx([Z * in_a**0.5, Z * in_b**0.5])
    assert case.column("net_migration_low + net_migration_high", "age = '15+'") == approx([-64, 96])
    ((region,),) = case.rows(f"select {HALF_WIDTH} from regional_estimates where age = '15+'")
    assert region == approx(Z * (in_a + in_b) ** 0.5)
    # Registered deaths fix the total, so only coverage is left: 420 counted, 420 survivors.
    assert case.column(HALF_WIDTH, view="area_totals") == approx([Z * 0.02 * 420 * 2**0.5])
    assert case.column("deaths") == case.column("coverage_change") == [None] * 4
    assert case.column("mortality_ratio", view="area_totals") == [None]


def test_a_total_that_no_deaths_fix_keeps_the_errors_of_mortality(case):
    case.run({**HAND, "deaths": None}, census_error=0)
    # D x s is 9, 0, 16 and 75; a cell with no deaths still has the chance of half a death.
    assert case.column(HALF_WIDTH, view="area_totals") == approx([Z * (100.5 + 10**2) ** 0.5])


def test_totals_alone_err_by_coverage(case):
    case.run(HAND, totals_only=True).audit()
    assert case.column(HALF_WIDTH) == approx([Z * 0.01 * (420**2 + 400**2) ** 0.5])


def test_registered_deaths_have_their_own_chance(case):
    case.run(HAND, survival="registered_deaths", census_error=0)
    unsure = 0.5 * case.column("deaths")[-1]
    assert case.column(HALF_WIDTH)[-1] == approx(Z * (unsure + (0.1 * unsure) ** 2) ** 0.5)
    assert case.column(HALF_WIDTH, view="area_totals") == [0]
