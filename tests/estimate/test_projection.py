"""Projections give what a hand calculation or an identity says, and refuse what they cannot do."""

import csv
import math
import shutil
from typing import get_args

import pytest
from pytest import approx

from cases import HAND, ages, by, census, table
from estimate.projected import Projected
from netmig import bundled
from netmig.estimate.plan.projection.ranges import PAST_ERRORS
from netmig.study.projection import ProjectionMethod

METHODS = get_args(ProjectionMethod)


@pytest.fixture
def case(tmp_path, capsys):
    return Projected(tmp_path, capsys)


def censuses(start, end, labels=None):
    return {"population_start": census(labels, **start), "population_end": census(labels, **end)}


def test_hamilton_perry_repeats_each_ratio_and_children_follow_women(case):
    # Women's ratios are 1.1 at 10-14, 2 at 20-24, 0.5 at 55+ and otherwise 1.
    women = [[100] * 12, [35, 70, 110, 100, 200, 100, 100, 100, 100, 100, 100, 150]]
    men = [[100] * 12, [70, 140, *[100] * 9, 300]]
    inputs = {
        role: by("sex", female=census(A=women[side]), male=census(A=men[side]))
        for side, role in enumerate(("population_start", "population_end"))
    }
    case.run(inputs, by="hamilton_perry", until=2040)
    adults = [38.5, 70, 220, 100, 200, 100, 100, 100, 100, 175]
    # Women aged 15-44 go from 700 to 790, and those aged 20-49 from 700 to 820.
    assert case.people("sex = 'female' and year = 2030") == approx([39.5, 82, *adults])
    assert case.people("sex = 'male' and year = 2030 and age_start < 10") == approx([79, 164])
    assert case.people("sex = 'female' and year = 2040 and age_start between 10 and 30") == approx(
        [39.5 * 1.1, 82, 38.5 * 2, 70, 220]
    )
    assert case.people("sex = 'male' and year = 2040", "enumerated_population") == men[1]
    school_age = case.people("age = '5-19' and year = 2030", view="projection_totals")
    assert school_age == approx([82 + 38.5 + 70 + 164 + 70 + 140])
    assert case.people("year = 2030", "age", "projection_totals") == ["all", "5-19"]
    case.check_working("age_start in (0, 20, 55)")


def test_a_freak_area_moves_no_other(case):
    steady = {f"a{n}": [100 * n + 7 * age for age in range(12)] for n in range(1, 9)}
    start, end = steady | {"new": [0] * 12}, steady | {"new": [9000] * 12}
    case.run(censuses(start, end), until=2050)
    assert case.people("area != 'new' and year = 2050") == approx(
        [n for own in steady.values() for n in own]
    )
    assert case.total(2050, "area = 'new'") == approx(9000 * 12, rel=0.05)


def test_reclassification_is_named_and_not_repeated(case):
    people = [1000 - 2 * group**2 for group in range(17)] + [500]

    def of_races(share):
        counts = {"one": 1 - share, "two": share}
        return by("subgroup", **{g: census(A=[n * s for n in people]) for g, s in counts.items()})

    inputs = {"population_start": of_races(0.02), "population_end": of_races(0.1)}
    case.run(inputs, until=2040)
    assert case.warned("reclassification") and case.warned("See subgroup two.")
    assert case.people("subgroup = 'two' and year = 2040") == approx([n / 10 for n in people])
    assert case.total(2040) == approx(sum(people))
    case.run(inputs, until=2040, by="hamilton_perry")
    assert case.warned("reclassification") and case.total(2040) > 2 * sum(people)


@pytest.mark.parametrize("method", METHODS)
def test_a_stationary_population_stays_as_it_is(case, method):
    people = [1000 - 3 * group**2 for group in range(17)] + [500]
    areas = {"A": people, "B": [7 * count for count in people], "C": [0] * 18}
    case.run(censuses(areas, areas), by=method, end="2015-04-01", until=2045)
    assert case.people("true") == approx([n for own in areas.values() for n in own * 6])


@pytest.mark.parametrize("method", METHODS)
def test_migration_is_the_share_of_the_gap_to_survival_that_goes_on(case, method):
    start, end = (
        {"A": [400] * 9, "B": [90] * 9},
        {"A": [*[400] * 4, 600, *[400] * 4], "B": [70] * 9},
    )
    rates = table("age survival_rate", *((age, 0.9) for age in ages(9)[2:]))
    inputs, found = {**censuses(start, end), "survival_rates": rates}, {}
    for share in (0, 0.5, 1):
        case.run(inputs, by=method, projection={"migration": share}, areas_are_nation=False)
        found[share] = case.people("area = 'A' and age_start >= 10")
    assert found[0] == approx([360, 360, 360, 360, 540, 360, 1080])
    assert found[0.5] == approx(
        [(none + full) / 2 for none, full in zip(found[0], found[1], strict=True)]
    )


def test_a_cell_with_no_base_takes_the_ratio_of_all_areas(case):
    start = {"A": [0, 100, 100, 100], "B": [200, 100, 100, 100]}
    end = {"A": [40, 100, 50, 300], "B": [200, 100, 250, 300]}
    case.run(censuses(start, end), by="hamilton_perry")
    assert case.people("age_start = 10") == approx([40 * 300 / 200, 250])
    assert case.warned("cohort-change ratio of all areas")
    assert "pooled_ratio" in str(case.explained(area="A", age=12, year=2030))


def test_a_runaway_area_is_named_and_damped_holds_it_back(case):
    start = {name: [1000] * 11 + [3000] for name in "ABCD"}
    end = start | {"A": [2500] * 11 + [7500]}
    case.run(censuses(start, end), by="hamilton_perry", until=2040)
    (repeated,) = case.people(
        "area = 'A' and age = 'all' and year = 2040", view="projection_totals"
    )
    assert case.warned("1 area is projected to more than triple") and case.warned("See area A.")
    case.run(censuses(start, end), until=2040)
    (damped,) = case.people("area = 'A' and age = 'all' and year = 2040", view="projection_totals")
    assert 35_000 < damped < repeated and not case.warned("more than triple")


def test_ranges_come_from_the_past_errors_of_their_own_kind(case):
    with PAST_ERRORS.open() as file:
        errors = {row["age"]: row for row in csv.DictReader(file) if row["method"] == "damped"}
    areas = {"A": [100] * 20, "B": [0] * 20}
    case.run(censuses(areas, areas), until=2040)

    def bounds(people, age):
        shared, _, size, power = (float(text) for text in list(errors[age].values())[2:])
        factor = math.exp((shared + size / (people + 5) ** 0.25) * 2**power)
        return [approx([max((people + 5) / factor - 5, 0), (people + 5) * factor - 5])]

    def found(area, age, view="projections"):
        where = f"area = '{area}' and age = '{age}' and year = 2040"
        return case.people(where, "[population_low, population_high]", view)

    assert found("A", "20-24") == bounds(100, "20-24")
    assert found("A", "90-94") == bounds(100, "85+")
    assert found("B", "20-24") == bounds(0, "20-24")
    assert found("A", "65+", "projection_totals") == bounds(700, "65+")
    assert found("A", "all", "projection_totals") == bounds(2000, "all")


TENS = ["0-9", "10-19", "20-29", "30+"]
CLOSED = ["0-4", "5-9", "10-14", "15-19"]
ADULTS = ["15-19", "20-24", "25-29", "30+"]


@pytest.mark.parametrize(
    ("labels", "settings", "reason"),
    [
        (None, {"end": "2017-04-01"}, "multiple of five years"),
        (None, {"until": 2035}, "Choose from 2030, 2040, 2050."),
        (None, {"until": 2020}, "Choose from 2030"),
        (None, {"until": 2060}, "at most 30 years"),
        (TENS, {"end": "2015-04-01"}, "cannot be projected by steps of 5 years"),
        (CLOSED, {}, "cohorts end at 15-19"),
        (ADULTS, {}, "lacks those aged 0-24"),
    ],
)
def test_what_cannot_be_projected_is_refused_with_the_reason(case, labels, settings, reason):
    people = {"A": [100] * 4, "B": [200] * 4}
    assert reason in case.refusal(censuses(people, people, labels), **settings)


def test_totals_alone_cannot_be_projected(case):
    assert "estimates no ages" in case.refusal(HAND, totals_only=True)


@pytest.mark.parametrize(
    ("step", "old", "new", "check"),
    [
        ("carried_population", "where step > 0", "where step > 0 and age_start != 5", "complete"),
        ("change_ratios/hamilton_perry", "1 as passing", "-1 * 1e999 as passing", "complete"),
        ("projection_cohorts", "= 'end'", "= 'end' or terms.age_start = 10", "conserved"),
        ("projected_totals", "sum(projected.population)", "max(projected.population)", "conserved"),
    ],
)
def test_a_faulty_projection_is_not_published(case, monkeypatch, step, old, new, check):
    broken = shutil.copytree(bundled.SQL, case.folder / "sql")
    path = broken / "estimate" / "projection" / f"{step}.sql"
    path.write_text(path.read_text().replace(old, new))
    monkeypatch.setattr(bundled, "SQL", broken)
    done = case.command("run", case.write(HAND, by="hamilton_perry"))
    assert done.status == 1 and f"Check projection_{check} failed" in done.err


def test_a_projection_is_explained_exported_and_verified(case):
    case.run(HAND, by="hamilton_perry", until=2040)
    shown = case.command("explain", "case", "--area", "B", "--age", "12", "--year", 2030).out
    assert "aged 10-14 in 2030" in shown and "not a forecast" in shown
    assert "= 220 / 300" in shown and "population_end.csv line 6" in shown
    wrong_year = case.command("explain", "case", "--area", "B", "--year", 2035)
    assert wrong_year.status == 2 and "only 2030, 2040" in wrong_year.err

    path = case.folder / "projections.csv"
    assert case.command("export", "case", "--table", "projections", "--to", path).status == 0
    rows = {(r["area"], r["age"], r["year"]): r for r in csv.DictReader(path.open())}
    assert len(rows) == 16 and float(rows["B", "10-14", "2030"]["population"]) == approx(176)

    assert case.command("verify", "case").status == 0
    case.change("update estimate.projected_population set population = 177 where population = 176")
    altered = case.command("verify", "case")
    assert altered.status == 1 and "projected_population" in altered.out + altered.err
