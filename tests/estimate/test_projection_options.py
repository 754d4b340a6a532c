"""Projections with each of the other options. The run's checks hold their cells and sums."""

import random
import tempfile

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cases import ages, by, census, table
from estimate.projected import Projected

FIVES = ages(14)
TENS = ages(7, 10)
# Nothing parts the fifties, so those aged 60-64 and 65-69 come from one group.
UNEVEN = [*FIVES[:10], "50-59", "60-64", "65-69", "70+"]
LIFE_TABLE = table(
    "age lx Lx", *((age, 100 - 4 * i, 490 - 20 * i) for i, age in enumerate(ages(18)))
)


def made_up(labels=FIVES, later=None, areas="ABC", sexes=("female", "male"), subgroups=(), seed=1):
    """Both censuses, with a few empty cells."""
    chance = random.Random(seed)

    def counts(own):
        people = {a: [chance.choice([0, 3, *range(200, 208)]) for _ in own] for a in areas}
        return census(own, **people | {areas[0]: [chance.randint(300, 400) for _ in own]})

    def of_sexes(own):
        return by("sex", **{sex: counts(own) for sex in sexes}) if sexes else counts(own)

    def whole(own):
        return (
            by("subgroup", **{g: of_sexes(own) for g in subgroups}) if subgroups else of_sexes(own)
        )

    return {"population_start": whole(labels), "population_end": whole(later or labels)}


VITAL = {
    "births": table("area births", ("A", 1400), ("B", 700), ("C", 0)),
    "deaths": table("area deaths", ("A", 900), ("B", 2500), ("C", 10)),
}
MERGER = table("from_area to_area date", ("C", "A", "2015-01-01"))
OPTIONS = {
    "registered deaths": (made_up() | VITAL, {"survival": "registered_deaths"}),
    "life table, one area": (
        made_up(areas="A") | {"life_table": LIFE_TABLE},
        {"survival": "life_table", "areas_are_nation": False},
    ),
    "child-woman, whole people": (made_up(), {"children": "child_woman", "rounding": "whole"}),
    "men alone, five years": (made_up(sexes=["male"]), {"end": "2015-04-01"}),
    "subgroups, no sexes, low open age": (
        made_up(sexes=(), subgroups=["x", "y"]),
        {"open_age": 20},
    ),
    "ten-year groups, twenty years": (made_up(TENS), {"start": "2000-04-01"}),
    "split groups": (
        made_up(later=[*FIVES[:5], "25-34", "35-44", *FIVES[9:]]) | {"life_table": LIFE_TABLE},
        {"broad_groups": "split"},
    ),
    "uneven groups": (made_up(ages(15), UNEVEN), {}),
    "merged areas": (
        made_up()
        | {"population_end": made_up(areas="AB")["population_end"], "area_changes": MERGER},
        {},
    ),
}


@pytest.mark.parametrize(
    "option",
    [pytest.param(o, marks=pytest.mark.long) if n % 3 else o for n, o in enumerate(OPTIONS)],
)
def test_a_projection_works_with_the_option(tmp_path, capsys, option):
    inputs, method = OPTIONS[option]
    case = Projected(tmp_path, capsys).run(inputs, until=2040, **method)
    counted = sum(row[-1] for row in inputs["population_end"][1:])
    assert sum(case.people("year = 2040", "enumerated_population")) == approx(counted)
    bounds = case.people("true", "[population_low, population, population_high]")
    assert all(0 <= low <= people <= high for low, people, high in bounds)
    whole = all(number == round(number) for cell in bounds for number in cell)
    assert whole == ("rounding" in method)
    case.check_working("year = 2040 and age_start in (0, 20, 60) or year = 2030 and age_start = 35")


def test_groups_are_joined_where_one_would_come_from_part_of_another(tmp_path):
    case = Projected(tmp_path).run(made_up(ages(15), UNEVEN, sexes=()), by="hamilton_perry")
    assert case.people("area = 'A' and age_start >= 45", "age") == [
        "45-49",
        "50-59",
        "60-69",
        "70+",
    ]
    assert case.people(column="age", view="projection_totals") == ["all", "5-19"]


counts = st.lists(st.sampled_from([0, 0, 1, 40, 5000]), min_size=8, max_size=8)


@settings(max_examples=6)
@given(
    st.lists(st.tuples(counts, counts), max_size=3),
    st.sampled_from(["damped", "hamilton_perry"]),
    st.sampled_from(["2010-04-01", "2015-04-01"]),
)
def test_no_population_is_negative_and_an_empty_area_stays_empty(drawn, method, start):
    areas = {"A": ([9] * 8, [9] * 8), "B": ([70] * 8, [0] * 8)} | {
        f"c{index}": area for index, area in enumerate(drawn)
    }
    inputs = {
        role: census(**{name: area[side] for name, area in areas.items()})
        for side, role in enumerate(("population_start", "population_end"))
    }
    with tempfile.TemporaryDirectory() as folder:
        case = Projected(folder).run(inputs, by=method, start=start, until=2050)
        assert min(case.people("true")) >= 0
        assert set(case.people("area = 'B'")) == {0}


def test_a_new_process_projects_from_inputs_that_are_all_stored(case):
    people = census(A=[100] * 12, B=[200] * 12)
    study = case.write({"population_start": people, "population_end": people})
    words = ("run", study, "--set", "projection.until=2030", "--force")
    assert [case.command(*words).status, case.process(*words).status] == [0, 0]
