"""Whole studies in which births lack a subgroup, or a cohort has no base."""

from pytest import approx

from cases import HAND, LIFE_TABLE, by, census, table


def test_a_drift_in_the_mix_of_births_is_not_migration(case):
    def people(births):
        """Nobody moves, and everybody dies as in the life table."""
        older, younger = births
        return {
            "population_start": census(A=[490, 480, 450, 900]),
            "population_end": census(A=[0.98 * younger, 0.96 * older, 450, 900]),
        }

    hispanic, other = people((250, 400)), people((750, 600))
    inputs = {role: by("subgroup", hispanic=hispanic[role], other=other[role]) for role in other}
    inputs["births"] = table("area age births", ("A", "0-4", 1000), ("A", "5-9", 1000))
    case.run(inputs | {"life_table": LIFE_TABLE}, survival="life_table").audit()
    assert case.column("adjusted_net_migration") == approx([0] * 8, abs=1e-9)


def test_births_whose_children_all_left_are_split_as_everybody_is(case):
    people = by("subgroup", x=census(A=[0, 10, 10, 10]), y=census(A=[0, 30, 30, 30]))
    births = table("area age births", ("A", "0-4", 8), ("A", "5-9", 40))
    case.run({"population_start": people, "population_end": people, "births": births}).audit()
    assert case.column("base_population", "age = '0-4'") == approx([2, 6])


def test_a_share_of_the_change_in_coverage_is_no_base_for_a_rate(case):
    start = census(A=[0, 100, 100, 100], B=[300, 50, 30, 20])
    regions = table("scheme region area", ("own", "a", "A"), ("own", "b", "B"))
    inputs = HAND | {"population_start": start, "life_table": LIFE_TABLE, "regions": regions}
    case.run(inputs, survival="registered_deaths", national_population="closed").audit()
    cell = "age = '10-14' and base_population = 0"
    for view in ("estimates", "regional_estimates"):
        figures = "expected_population > 1, net_migration_rate, flags"
        assert case.rows(f"select {figures} from {view} where {cell}") == [
            (True, None, ["zero_base"])
        ]
