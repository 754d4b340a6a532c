"""Areas and subgroups that are sums of others, under any name."""

import random
from itertools import pairwise

import pytest
from benchmarks.accuracy.country import Conditions
from benchmarks.accuracy.simulation import Simulation

from ingest.samples import FIVES, lines
from netmig.errors import InputError


def hierarchy(branches, cells, seed=1, largest=3000):
    """Rows of a name, a depth and counts: each total, and then the areas in it."""
    draw = random.Random(seed)

    def grow(depth):
        name = "".join(draw.choices("abcdefghij", k=8))
        if depth == len(branches):
            return [(name, depth, [draw.randint(largest // 10, largest) for _ in range(cells)])]
        below = [grow(depth + 1) for _ in range(draw.randint(*branches[depth]))]
        sums = [sum(column) for column in zip(*(rows[0][2] for rows in below), strict=True)]
        return [(name, depth, sums), *(row for rows in below for row in rows)]

    return grow(0)


def wide(rows):
    count = len(rows[0][2])
    ages = [*range(count - 1), f"{count - 1}+"] if count > 1 else ["population"]
    return lines([["area", *ages], *([name, *counts] for name, _, counts in rows)])


def leaves(rows):
    deepest = max(depth for _, depth, _ in rows)
    return {name: sum(counts) for name, depth, counts in rows if depth == deepest}


ORDERS = {
    "above their parts": lambda rows: rows,
    "below their parts": lambda rows: rows[::-1],
    "in blocks by level": lambda rows: sorted(rows, key=lambda row: row[1]),
    "by name": sorted,
}


@pytest.mark.parametrize("order", ORDERS)
@pytest.mark.parametrize("nation", [True, False])
@pytest.mark.parametrize(
    ("branches", "cells"), [([(2, 2), (2, 2)], 8), ([(4, 4), (3, 6), (5, 12)], 30)]
)
def test_subtotals_are_dropped_at_any_depth(read, order, nation, branches, cells):
    rows = hierarchy(branches, cells)
    staged = read(wide(ORDERS[order](rows[not nation :])))
    assert staged.sums("area") == leaves(rows)
    assert staged.warnings == ""


@pytest.mark.parametrize("order", ["above their parts", "in blocks by level"])
def test_subtotals_among_thousands_of_areas(read, order):
    rows = hierarchy([(8, 8), (6, 9), (20, 80)], 4)
    assert read(wide(ORDERS[order](rows))).sums("area") == leaves(rows)


def test_totals_that_cannot_be_found_are_still_suspected(read):
    rows = hierarchy([(60, 60), (1, 12)], 30)[1:]
    staged = read(wide(sorted(rows)))
    assert "a multiple of 2" in staged.warnings or staged.sums("area") == leaves(rows)
    named = [name for name, depth, _ in rows if depth == 1]
    assert read(wide(sorted(rows)), total_areas=named).sums("area") == leaves(rows)


def test_a_hierarchy_of_totals_alone_is_told_by_its_order(read):
    rows = hierarchy([(5, 5), (3, 9)], 1, largest=90_000)
    assert read(wide(rows)).sums("area") == leaves(rows)


def test_regions_of_one_district_and_rounded_regions(read):
    rows = hierarchy([(9, 9), (1, 4)], 12, largest=30_000)
    assert any(one[2] == other[2] for one, other in pairwise(rows))
    assert read(wide(rows)).sums("area") == leaves(rows)
    rows = hierarchy([(5, 5), (3, 6)], 12, largest=30_000)
    rounded = [(name, depth, [n + (depth == 1) for n in counts]) for name, depth, counts in rows]
    assert read(wide(rounded)).sums("area") == leaves(rows)


@pytest.mark.parametrize("step", [50, 100, 1000])
def test_subtotals_are_found_in_a_table_that_is_coarsely_rounded(read, step):
    exact = hierarchy([(4, 4), (3, 6)], 12, largest=30_000)[1:]
    rows = [(name, depth, [round(n / step) * step for n in ns]) for name, depth, ns in exact]
    assert read(wide(rows)).sums("area") == leaves(rows)


def test_a_subtotal_with_a_misprint_is_refused(refusal):
    rows = hierarchy([(5, 5), (3, 6)], 12)[1:]
    rows[0][2][4] += 900
    assert f"line 2, column 4: the total for area {rows[0][0]}, age 4" in refusal(wide(rows))


def test_groupings_that_overlap_the_hierarchy(read):
    rows = hierarchy([(3, 3), (4, 4)], 12)
    some = [counts for _, depth, counts in rows if depth == 2][::2]
    rich = ("High income", 1, [sum(column) for column in zip(*some, strict=True)])
    assert read(wide([*rows, rich])).sums("area") == leaves(rows)
    rows = hierarchy([(8, 8), (12, 12)], 12)
    some = [counts for _, depth, counts in rows if depth == 2][::3]
    rich = ("High income", 1, [sum(column) for column in zip(*some, strict=True)])
    assert 'total_areas = ["High income"]' in read(wide([*rows, rich])).warnings
    assert read(wide([*rows, rich]), total_areas="High income").sums("area") == leaves(rows)


@pytest.mark.parametrize(
    "count",
    [
        lambda area, age: 100,
        lambda area, age: (area + 1) * (731 - 13 * age),
        lambda area, age: round((area + 1) * 0.37 * (731 - 13 * age)),
        lambda area, age: 100 * area + 3 * age + 7,
        lambda area, age: random.Random(area * 99 + age).choice([0, 0, 0, 1, 2]),
    ],
    ids=["equal", "multiples", "rounded multiples", "steps", "sparse"],
)
@pytest.mark.parametrize("areas", [6, 90])
def test_regular_or_tiny_figures_are_not_taken_for_totals(read, count, areas):
    rows = [(f"a{n}", 0, [count(n, age) for age in range(30)]) for n in range(areas)]
    assert read(wide(rows)).sums("area") == leaves(rows)


def test_round_subtotals_are_left_to_the_study(read):
    content = "area,deaths\nNorth,300\na,100\nb,200\nSouth,900\nc,400\nd,500\n"
    assert 'total_areas = ["North", "South"]' in read(content, "deaths").warnings
    assert read(content, "deaths", total_areas=["North", "South"]).total == 1200


def test_round_totals_in_one_pattern_are_named(read):
    sizes = {"N": 100, "R1": 40, "R2": 60, "a": 20, "b": 30, "c": 20, "d": 30}
    rows = [(name, 0, [size * n for n in (20, 20, 20, 140)]) for name, size in sizes.items()]
    assert 'total_areas = ["N", "R1", "R2"]' in read(wide(rows)).warnings
    assert read(wide(rows), total_areas=["N", "R1", "R2"]).total == 20_000


def test_totals_with_members_that_are_not_listed(read):
    rows = hierarchy([(4, 4), (3, 6)], 20, largest=90_000)
    larger = [(name, depth, [n + n // 500 * (depth < 2) for n in ns]) for name, depth, ns in rows]
    for order in ORDERS["above their parts"], ORDERS["in blocks by level"]:
        staged = read(wide(order(larger)))
        assert staged.sums("area") == leaves(rows)
        assert "slightly exceed their listed parts" in staged.warnings
    regions = {name: sum(counts) for name, depth, counts in larger if depth == 1}
    assert read(wide(larger), where={"area": [larger[0][0], *regions]}).sums("area") == regions


def test_areas_that_differ_only_by_chance_are_no_near_sums(read):
    draw = random.Random(1)
    sizes = [draw.randint(2_000, 90_000) for _ in range(300)]
    rows = [
        (f"a{n}", 0, [round(draw.gauss(size, size**0.5)) for _ in range(60)])
        for n, size in enumerate(sizes)
    ]
    staged = read(wide(rows))
    assert (staged.sums("area"), staged.warnings) == (leaves(rows), "")


def test_hundreds_of_cells_that_nearly_agree_by_chance_are_no_proof(read, tmp_path):
    """In this country's yearly deaths, the 76 largest of 400 areas hold three times the rest."""
    Simulation(Conditions(seed=1), tmp_path / "country")
    staged = read((tmp_path / "country" / "deaths_by_age.csv").read_text(), "deaths")
    assert len(staged.sums("area")) == 400


def modelled(seed):
    """Each area is a size times the national ages, less its own multiple of one undercount."""
    draw = random.Random(seed)
    pattern = [(draw.uniform(0.5, 1), draw.uniform(0, 0.07)) for _ in range(36)]
    areas = [(10 ** draw.uniform(2, 5), draw.gauss(1, 0.3)) for _ in range(400)]
    return [[size * n * (1 - missed * u) for n, u in pattern] for size, missed in areas]


@pytest.mark.parametrize("seed", range(6))
def test_modelled_areas_that_differ_in_one_way_are_no_near_sums(read, seed):
    rows = [(f"A{n:03}", 0, [*map(round, area)]) for n, area in enumerate(modelled(seed))]
    staged = read(wide(rows))
    assert staged.sums("area") == leaves(rows)
    assert staged.warnings == ""


@pytest.mark.parametrize("size", [4, 40])
def test_the_rounded_totals_of_modelled_areas_are_still_dropped(read, size):
    areas, rows = modelled(0), []
    for first in range(0, len(areas), size):
        region = areas[first : first + size]
        rows.append((f"R{first:03}", 0, [round(sum(cell)) for cell in zip(*region, strict=True)]))
        rows += [(f"A{n:03}", 1, [*map(round, area)]) for n, area in enumerate(region, first)]
    assert read(wide(rows)).sums("area") == leaves(rows)


@pytest.mark.long
@pytest.mark.parametrize(("year", "thousands"), [(2010, 6_955_737), (2020, 7_793_665)])
def test_the_advice_for_the_world_leaves_its_countries(stage, reference, year, thousands):
    def world(**options):
        files = [
            {"path": f"pop{sex[0].upper()}.txt.gz", "constants": {"sex": sex}, **options}
            for sex in ("female", "male")
        ]
        folder = reference / "data/offices"
        return stage("population_start", *files, years=(year, year + 5), folder=folder)

    with pytest.raises(InputError, match="counted twice") as refused:
        world()
    [advice] = refused.value.problems[0].options
    staged = world(**advice.settings)
    assert (len(staged.sums("area")), round(staged.total)) == (201, thousands)


def test_regions_may_be_chosen_in_place_of_their_districts(read):
    rows = hierarchy([(3, 3), (4, 4)], 12)
    chosen = {name: sum(counts) for name, _, counts in (rows[1], rows[7], rows[8])}
    assert read(wide(rows), where={"area": [*chosen]}).sums("area") == chosen


def test_the_districts_of_the_united_kingdom(stage, reference):
    source = {"path": "other-layouts/MYE2_2013.xls", "sheet": "UK persons"}
    staged = stage("population_start", source, years=(2013, 2023), folder=reference / "data")
    # 326 in England, 22 in Wales, 32 in Scotland and 26 in Northern Ireland.
    assert (len(staged.sums("area")), staged.total) == (406, 64_105_654)


def groups(**counts):
    rows = [
        [area, age, name.replace("_", " "), each[2 * place + half]]
        for name, each in counts.items()
        for place, age in enumerate([*FIVES[:3], "15+"])
        for half, area in enumerate("AB")
    ]
    return lines([["area", "age", "subgroup", "population"], *rows])


@pytest.mark.parametrize(
    "name", ["All_ethnicities", "Both_Hispanic_Origins", "Total_-_Origin", "0"]
)
def test_a_total_subgroup_by_another_name(read, name):
    staged = read(groups(**{name: [400] * 8}, one=[100] * 8, two=[300] * 8))
    assert staged.sums("subgroup") == {"one": 800, "two": 2400}


def test_subtotals_among_subgroups(read, refusal):
    rows = hierarchy([(2, 2), (2, 2)], 8)
    content = groups(**{name: counts for name, _, counts in rows})
    assert read(content).sums("subgroup") == leaves(rows)
    assert read(content.replace(rows[0][0], "Total")).sums("subgroup") == leaves(rows)
    assert read(content, sum_over="subgroup").total == sum(rows[0][2])
    chosen = {f"g{n}": rows[n][0] for n in (1, 2, 3)}
    assert "would count twice" in refusal(content, subgroups=chosen)


def test_a_subgroup_that_may_be_a_total_is_left_to_the_study(read):
    content = groups(white=[400] * 8, one=[100] * 8, two=[300] * 8)
    assert read(content).total == 6400
    assert "its 3,200 people" in read(content).warnings
    assert 'exclude = { subgroup = "white" }' in read(content).warnings
    assert read(content, exclude={"subgroup": "white"}).total == 3200
    partial = groups(All_ethnicities=[400] * 8, one=[100] * 8)
    assert "is named like a total" in read(partial).warnings


def test_subgroups_that_may_be_sums_share_one_warning(read):
    # In shares of 1, 1/2, ... 1/6, a = b + c + f and b = c + f, but for rounding.
    people = {f"{age}-{age + 4}": 1_254_590 - 139 * age * age for age in range(0, 85, 5)}
    rows = [
        f"A,{name},{age},{round(count / part)}\n"
        for part, name in enumerate("abcdef", 1)
        for age, count in (people | {"85+": 188_191}).items()
    ]
    (warning,) = read("area,subgroup,age,population\n" + "".join(rows)).reading.warnings
    assert 'set exclude = { subgroup = ["a", "b"] }' in warning


@pytest.mark.parametrize("zeros", [False, True])
def test_a_retired_code_is_no_total_of_the_successors_that_it_begins(read, zeros):
    births = {"1": (150, 170), "11": (50, 60), "12": (100, 0), "121": (0, 70), "122": (0, 40)}
    rows = [f"{area},{2011 + n},{own[n]}\n" for area, own in births.items() for n in (0, 1)]
    content = "area,year,births\n" + "".join(row for row in rows if zeros or ",0\n" not in row)
    assert read(content, "births").sums("area") == {"11": 110, "12": 100, "121": 70, "122": 40}


def test_the_pieces_of_an_area_as_large_as_another_do_not_make_that_one_a_total(read):
    pattern = [(age, 1000 + 37 * age**0.5) for age in range(20)]
    shares = {"A": 7.3, "B": 1, "C": 0.6, "D": 0.4, "E": 0.13, "F": 2.9}
    rows = (f"{a},{age},{n * share:.9f}\n" for a, share in shares.items() for age, n in pattern)
    staged = read("area,age,population\n" + "".join(rows), decimal=".", last_age="closed")
    assert staged.sums("area").keys() == shares.keys() and "possibly by chance" in staged.warnings
