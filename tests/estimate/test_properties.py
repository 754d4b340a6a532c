import random
import tempfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cases import Case, census, table

AGES = 6
counts = st.lists(st.integers(0, 5000), min_size=AGES, max_size=AGES)
shares = st.lists(st.floats(0.7, 1.05), min_size=AGES, max_size=AGES)
areas = st.lists(
    st.tuples(counts, counts, st.integers(1, 900), st.integers(0, 900)), min_size=2, max_size=4
)


def study_of(drawn):
    named = {f"a{index}": area for index, area in enumerate(drawn)}
    return {
        "population_start": census(**{name: area[0] for name, area in named.items()}),
        "population_end": census(**{name: area[1] for name, area in named.items()}),
        "births": table("area births", *((name, area[2]) for name, area in named.items())),
        "deaths": table("area deaths", *((name, area[3]) for name, area in named.items())),
    }


@settings(max_examples=8)
@given(
    st.lists(counts, min_size=2, max_size=4),
    shares,
    shares,
    shares,
    st.sampled_from(["forward", "reverse"]),
)
def test_where_nobody_moves_no_migration_is_found(people, survival, first, second, direction):
    start, end = {}, {}
    for index, true in enumerate(people):
        survivors = [count * rate for count, rate in zip(true, survival, strict=True)]
        later = [1, 1, *survivors[:3], sum(survivors[3:])]
        start[f"a{index}"] = [count * seen for count, seen in zip(true, first, strict=True)]
        end[f"a{index}"] = [count * seen for count, seen in zip(later, second, strict=True)]
    with tempfile.TemporaryDirectory() as folder:
        case = Case(folder).run(
            {"population_start": census(**start), "population_end": census(**end)},
            direction=direction,
        )
        found = case.column("preliminary_net_migration", "age_end is not null")
    assert found == approx([0] * 3 * len(people), abs=1e-7)


@settings(max_examples=12)
@given(
    areas,
    st.sampled_from([{}, {"plus_minus_fallback": "translate"}, {"adjustment": "population"}]),
    st.sampled_from(["none", "whole"]),
)
def test_adjusted_estimates_sum_to_their_totals(drawn, method, rounding):
    with tempfile.TemporaryDirectory() as folder:
        case = Case(folder).run(study_of(drawn), rounding=rounding, **method)
        found = case.column("adjusted_net_migration", "true", "area_totals")
        cells = case.column("adjusted_net_migration", "true")
    totals = [sum(end) - sum(start) - births + deaths for start, end, births, deaths in drawn]
    assert found == approx(totals, abs=1e-7)
    assert rounding == "none" or all(cell == round(cell) for cell in cells)


@pytest.mark.long
@settings(max_examples=5)
@given(areas, st.integers(), st.sampled_from(["none", "whole"]))
def test_row_order_changes_nothing(drawn, seed, rounding):
    inputs = study_of(drawn)
    shuffled = {
        role: [rows[0], *random.Random(seed).sample(rows[1:], len(rows) - 1)]
        for role, rows in inputs.items()
    }
    with tempfile.TemporaryDirectory() as folder:
        case = Case(folder)
        first, second = (
            [
                case.run(given, rounding=rounding).column(name, "true")
                for name in ("adjusted_net_migration", "flags")
            ]
            for given in (inputs, shuffled)
        )
    assert second == [approx(first[0], abs=1e-7), first[1]]
