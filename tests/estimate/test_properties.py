import random
import tempfile
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cases import Case, by, census, table

AGES, AREAS, WORLDS = 6, ("a0", "a1", "a2"), 20
counts = st.lists(st.integers(0, 5000), min_size=AGES, max_size=AGES)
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


def drawn_counts(draw):
    """Counts by age, of which many are nobody or next to nobody."""
    sizes = draw.choice([(0, 1), (0, 1, 5000), (5000,)])
    return [draw.randint(0, draw.choice(sizes)) for _ in range(AGES)]


def together(worlds):
    """Several nations as the subgroups of one study, since each subgroup has its own rates."""
    return {
        role: by("subgroup", **{f"w{n:02}": world[role] for n, world in enumerate(worlds)})
        for role in worlds[0]
    }


def still_world(draw):
    """Nobody moves, and every area has the same survival and the same errors of coverage."""
    survival, first, second = ([draw.uniform(0.7, 1.05) for _ in range(AGES)] for _ in range(3))
    start, end = {}, {}
    for area in AREAS:
        true = drawn_counts(draw)
        survivors = [count * rate for count, rate in zip(true, survival, strict=True)]
        later = [1, 1, *survivors[:3], sum(survivors[3:])]
        start[area] = [count * seen for count, seen in zip(true, first, strict=True)]
        end[area] = [count * seen for count, seen in zip(later, second, strict=True)]
    return {"population_start": census(**start), "population_end": census(**end)}


def test_where_nobody_moves_no_migration_is_found(case):
    draw = random.Random(0)
    inputs = together([still_world(draw) for _ in range(WORLDS)])
    for direction in ("forward", "reverse"):
        case.run(inputs, direction=direction)
        found = case.column("preliminary_net_migration", "age_end is not null")
        assert found == approx([0] * 3 * len(AREAS) * WORLDS, abs=1e-7)


def test_adjusted_estimates_sum_to_their_totals(case):
    draw = random.Random(0)
    worlds = [
        [
            (drawn_counts(draw), drawn_counts(draw), draw.randint(1, 900), draw.randint(0, 900))
            for _ in AREAS
        ]
        for _ in range(WORLDS)
    ]
    inputs = together([study_of(world) for world in worlds])
    totals = [
        sum(end) - sum(start) - births + deaths
        for world in worlds
        for start, end, births, deaths in world
    ]
    methods = [{}, {"plus_minus_fallback": "translate"}, {"adjustment": "population"}]
    for method, rounding in product(methods, ["none", "whole"]):
        case.run(inputs, rounding=rounding, **method)
        sums = "select sum(adjusted_net_migration) from estimates group by subgroup, area"
        found = case.rows(f"{sums} order by subgroup, area")
        assert [people for (people,) in found] == approx(totals, abs=1e-7)
        of_areas = [sum(totals[n :: len(AREAS)]) for n in range(len(AREAS))]
        assert case.column("adjusted_net_migration", "true", "area_totals") == approx(of_areas)
        cells = case.column("adjusted_net_migration", "true")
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
