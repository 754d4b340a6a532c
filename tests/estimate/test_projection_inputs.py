"""A later estimate, controls, group quarters and years between steps, alone and in any mix."""

import random
import tempfile
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from cases import ages, by, census, table
from estimate.projected import Projected
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.inputs import END, START
from netmig.estimate.plan.projection.merged_areas import AreaParts

STEADY = {"A": [100] * 12, "B": [300] * 12}
UNCHANGED = {"population_start": census(**STEADY), "population_end": census(**STEADY)}
REGIONS = table("area scheme region", ("A", "half", "north"), ("B", "half", "south"))


@pytest.fixture
def case(tmp_path, capsys):
    return Projected(tmp_path, capsys)


def test_the_projection_passes_through_the_last_estimate_and_goes_on_from_it(case):
    years = [("A", 2023, 1), ("B", 2023, 1), ("A", 2025, 1320), ("B", 2025, 3600)]
    inputs = UNCHANGED | {"population_latest": table("area year population", *years)}
    case.run(inputs, until=2040, projection={"every": 5})
    totals = case.people("area = 'A' and age = 'all'", view="projection_totals")
    assert totals[:2] == approx([1320, 1200 * 1.1**1.3])
    assert totals[2:] == approx([totals[1]] * 2, rel=1e-3)
    assert case.people("area = 'B'") == approx([300] * 48)
    widths = "population_high - population_low"
    assert case.people("area = 'B' and age = 'all'", widths, "projection_totals")[0] == 0
    assert min(case.people("year = 2025", widths)) > 0, "Totals do not give the ages."
    assert "population_latest.csv line 4" in str(case.explained(area="A", age=20, year=2030))


def test_controls_of_two_kinds_are_met_and_the_next_step_starts_from_them(case):
    young_and_old = table("age year population", ("0-29", 2030, 3000), ("30+", 2030, 3000))
    halves = table(
        "scheme region year population",
        ("half", "north", 2030, 2400),
        ("half", "south", 2030, 3600),
    )
    inputs = UNCHANGED | {"regions": REGIONS, "controls": [young_and_old, halves]}
    case.run(inputs, until=2040, by="hamilton_perry")
    assert case.people("area = 'A' and age_start < 55") == approx([200] * 22)
    checked = case.command("check", case.folder / "case.toml")
    assert checked.status == 0 and "controls-1.csv" in checked.out


def test_group_quarters_are_held_and_do_not_age(case):
    # A prison of 500 people aged 20-24 opened in A.
    end = census(A=[*[100] * 4, 600, *[100] * 7], B=STEADY["B"])
    prison = table("area age year population", ("A", "20-24", 2010, 0), ("A", "20-24", 2020, 500))
    case.run(UNCHANGED | {"population_end": end, "group_quarters": prison}, until=2040)
    assert case.people("area = 'A' and year = 2040") == approx([*[100] * 4, 600, *[100] * 7])
    assert case.people("area = 'A' and age_start = 20", "group_quarters") == [500, 500]


def test_between_steps_a_college_keeps_its_peak_and_a_large_cohort_moves_on(case):
    def people(large):
        return [1e4 * (3 if age == 20 else 1.5 if age == large else 1) for age in range(0, 90, 5)]

    inputs = {"population_start": census(A=people(40)), "population_end": census(A=people(50))}
    case.run(inputs, by="hamilton_perry", projection={"every": 5})
    halfway = case.people("year = 2025")
    assert halfway[4] == approx(3e4, rel=0.03)
    assert halfway[11] > 1.3e4 > 1.15e4 > max(halfway[10], halfway[12])


def test_the_bureaus_national_projections_are_read_as_published(case, reference):
    file = reference / "data" / "us-projections" / "np2023_d1_mid.csv.gz"
    people = by("sex", male=census(A=[9e6] * 18), female=census(A=[9e6] * 18))
    inputs = dict.fromkeys(UNCHANGED, people) | {"projection_controls": {"path": str(file)}}
    assert case.run(inputs, until=2040).total(2040) == approx(355_309_062)


@pytest.mark.parametrize(
    ("inputs", "reason"),
    [
        ({"population_latest": table("area population", ("A", 9))}, "needs the year"),
        ({"population_latest": table("area year population", ("A", 2031, 9))}, "after the proj"),
        ({"population_latest": table("area year population", ("Z", 2025, 9))}, "line 2: Z is no"),
        (
            {"controls": [table("date population", ("2030-01-01", 9), ("2030-07-01", 9))]},
            "would stand for 2030",
        ),
        ({"controls": [table("year population", (2035, 9))]}, "takes them for 2030"),
        ({"controls": [table("age year population", ("5-17", 2030, 9))]}, "ends at age 18"),
        ({"controls": [table("sex year population", ("male", 2030, 9))]}, "censuses have none"),
        (
            {
                "controls": [
                    table("year population", (2030, 5000)),
                    table("area year population", ("A", 2030, 1000), ("B", 2030, 3000)),
                ]
            },
            "must agree where they overlap",
        ),
    ],
)
def test_figures_that_cannot_be_used_are_refused_with_the_reason(case, inputs, reason):
    assert reason in case.refusal(UNCHANGED | inputs)


def made_up(chance, areas, labels, subgroups):
    """Rows of area, sex, subgroup, age and people. The first area is large, the others sparse."""
    return [
        (area, sex, subgroup, age, chance.choice([900, 700] if area == "A" else [0, 0, 2, 60]))
        for area in areas
        for sex in ("female", "male")
        for subgroup in subgroups
        for age in labels
    ]


HEADER = ("area", "sex", "subgroup", "age")
GRIDS = [ages(13), ["0", "1-4", *ages(14)[1:]], [*ages(11)[:-1], "50-59", "60-69", "70+"]]


def summed(rows, columns, *constants):
    sums = {}
    for *labels, people in rows:
        key = tuple(label for name, label in zip(HEADER, labels, strict=True) if name in columns)
        sums[key] = sums.get(key, 0) + people
    return [(*key, *constants, people) for key, people in sums.items()]


@settings(max_examples=3)
@given(st.integers(0, 10**6), st.sampled_from(["A", "AB", "ABCD"]), st.sampled_from([2010, 2015]))
def test_identical_censuses_project_to_themselves(seed, areas, start):
    chance = random.Random(seed)
    rows = made_up(chance, areas, ages(13), "xy")
    inputs = {role: [(*HEADER, "population"), *rows] for role in UNCHANGED}
    if chance.random() < 0.5:
        housed = [(*row[:-1], row[-1] * chance.choice([0, 0.3, 1])) for row in rows]
        inputs["group_quarters"] = [(*HEADER, "population"), *housed]
    with tempfile.TemporaryDirectory() as folder:
        case = Projected(folder)
        case.run(inputs, start=f"{start}-04-01", until=2044, projection={"every": 8})
        assert case.people("true") == approx(case.people("true", "enumerated_population"), abs=1e-6)


@pytest.mark.parametrize(
    "seed", [*range(2), *(pytest.param(n, marks=pytest.mark.long) for n in range(2, 24))]
)
def test_controls_and_the_estimate_are_met_with_any_mix_of_options(case, seed):
    chance = random.Random(seed)
    labels, subgroups = chance.choice(GRIDS), chance.choice(["x", "xy"])
    first, second = (made_up(chance, areas, labels, subgroups) for areas in ("ABCD", "ABC"))
    # Figures that can all be met, since they are sums of one population.
    later = [(*row[:-1], row[-1] + chance.randint(1, 50)) for row in second]
    details = [("area",), ("sex", "age"), ("area", "subgroup"), ("age",), HEADER, ()]
    kinds, estimated = chance.sample(details, chance.randint(1, 2)), chance.choice(details[::2])
    latest, years = chance.choice([2023, 2025, 2030]), (2035, 2040)
    inputs = {
        "population_start": [(*HEADER, "population"), *first],
        "population_end": [(*HEADER, "population"), *second],
        "area_changes": table("from_area to_area date", ("D", "B", "2016-01-01")),
        "population_latest": [
            (*estimated, "year", "population"),
            *summed(later, estimated, latest),
        ],
        "controls": [
            [(*kind, "year", "population"), *(r for y in years for r in summed(later, kind, y))]
            for kind in kinds
        ],
    }
    if chance.random() < 0.6:
        housed = [(*row[:-1], row[-1] // 2) for row in second if row[3] in ("15-19", "20-24")]
        inputs["group_quarters"] = [("area", "age", "population"), *summed(housed, ("area", "age"))]
    options = {"every": chance.choice([1, 5]), "migration": chance.choice([0, 0.5, 1])}
    method = chance.choice(["damped", "hamilton_perry"])
    case.run(inputs, until=2040, by=method, projection=options, open_age=chance.choice([50, 60]))
    merged = dict(case.rows("select member, area from area_members"))
    groups = case.rows("select distinct age_start from projections order by all")
    fitted = {
        age: max(g for (g,) in groups if g <= int(age.strip("+").split("-")[0])) for age in labels
    }
    wanted = [(merged[area], sex, group, fitted[age], n) for area, sex, group, age, n in later]
    met = [(year, kind) for year in years for kind in kinds]
    for year, kind in met + [(latest, estimated)] * (latest % options["every"] == 0):
        found = case.rows(
            "select area, sex, subgroup, age_start, population from projections where year = ?",
            year,
        )
        sums = [{row[:-1]: row[-1] for row in summed(rows, kind)} for rows in (found, wanted)]
        assert sums[0] == approx(sums[1], rel=1e-4), (year, kind)
    assert case.command("verify", "case").status == 0
    case.check_working(f"age_start = {chance.choice([0, 20])} and year in (2025, 2030, 2035)")


def test_figures_for_an_area_that_was_split_get_a_warning(case):
    inputs = {
        "population_start": census(A=[400] * 12),
        "population_end": census(B=[100] * 12, C=[300] * 12),
        "area_changes": table("from_area to_area weight", ("A", "B", 0.25), ("A", "C", 0.75)),
        "controls": [table("area year population", ("A", 2030, 6000))],
        "population_latest": table("area year population", ("A", 2025, 5000)),
    }
    case.run(inputs)
    assert case.total(2030, "area = 'B'") == approx(1500)
    for name in ("controls-0", "population_latest"):
        assert case.warned(f"{name}.csv has area A, which was split")


MERGED = {
    "population_start": census(A=[100] * 12, B=[100] * 12, C=[100] * 12, Z=[50] * 12),
    "population_end": census(ABC=[300] * 12, Z=[50] * 12),
    "area_changes": table("from_area to_area", *((code, "ABC") for code in "ABC")),
}


def figures(codes, year=2030):
    return table("area year population", *((code, year, 1300) for code in codes))


@pytest.mark.parametrize(
    "partial",
    [
        {"controls": [figures("BC")]},
        {"population_latest": figures("BCZ", 2025)},
        {"controls": [[*figures("ABC"), *figures("BC", 2040)[1:]]]},
        {"controls": [figures("BC"), by("age", **{"0-29": figures("A")})]},
    ],
    ids=["controls", "the latest estimate", "in one year", "in another detail"],
)
def test_a_figure_for_part_of_a_merged_area_is_refused(case, partial):
    refusal = case.refusal(MERGED | partial, until=2040)
    assert "a part of the study's area ABC, but lacks its part" in refusal


def test_the_parts_of_a_merged_area_add_up_and_need_not_all_have_group_quarters(case):
    quarters = table("area age population", ("A", "20-24", 40))
    case.run(MERGED | {"controls": [figures("A"), figures("BC")], "group_quarters": quarters})
    assert case.total(2030, "area = 'ABC'") == approx(3900)
    assert case.warned("so area B, C is taken to have nobody in group quarters")


@pytest.mark.parametrize(
    ("first", "second", "changes", "given", "lacking"),
    [
        ("ABC", "C", ["ABC>C"], "C", ""),
        ("ABC", "C", ["ABC>C"], "BC", "A"),
        ("A", "XY", ["A>XY"], "A", ""),
        ("A", "XY", ["A>XY"], "X", "Y"),
        # On the boundaries of a date between the censuses.
        ("ABC", "X", ["AB>M", "MC>X"], "MC", ""),
        ("ABC", "X", ["AB>M", "MC>X"], "M", "X"),
        # On later ones.
        ("A", "A", ["A>PQ"], "PQ", ""),
        ("A", "A", ["A>PQ"], "P", "A"),
    ],
)
def test_an_areas_parts_on_any_boundaries(first, second, changes, given, lacking):
    counted = {START: first, END: second}
    inputs = {
        role: SimpleNamespace(areas=set(codes), people=dict.fromkeys(codes, 1))
        for role, codes in counted.items()
    }
    geography = SimpleNamespace(
        moves={role: {code: {"all": 1} for code in codes} for role, codes in counted.items()},
        changes=[Change(None, *map(set, change.split(">")), "") for change in changes],
    )
    assert AreaParts(inputs, geography).lacking("all", set(given), False) == set(lacking)


def test_group_quarters_are_assumed_only_for_an_area_with_none_at_the_first_census(case):
    rows = [("A", "20-24", 2010, 10), ("A", "20-24", 2020, 40)]
    quarters = table("area age year population", *rows, ("B", "20-24", 2020, 70))
    case.run(UNCHANGED | {"group_quarters": quarters})
    bases = """select area, age_start, base_group_quarters from estimate.group_quarters
        where age_start >= 10 and base_group_quarters > 0 order by all"""
    assert case.rows(bases) == [("A", 30, 10), ("B", 30, 70)]
    assert case.warned("See area B. [group_quarters_one_census]")
