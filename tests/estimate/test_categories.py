"""Inputs whose subgroups differ."""

import pytest

from cases import table


@pytest.mark.parametrize("name", ["race", "subgroup"])
def test_deaths_by_bridged_race_agree_with_the_censuses_in_total(case, name):
    def census(*counts):
        races = zip(("White", "Black", "Two or more"), counts, strict=True)
        return table("area race population", *(("A", *race) for race in races))

    deaths = table("area race deaths", ("A", "White", 1310), ("A", "Black", 190))
    inputs = {
        "population_start": census(17_000, 2400, 600),
        "population_end": census(17_050, 2420, 630),
        "births": table("area births", ("A", 1600)),
    }
    message = case.refusal(inputs | {"deaths": deaths}, areas_are_nation=False)
    assert 'sum_over = ["race"]' in message and "leave" not in message
    case.run(inputs | {"deaths": (deaths, {"sum_over": [name]})}, areas_are_nation=False)
    assert case.rows("select adjusted_net_migration from area_totals") == [(0,)]
