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


def test_damped_draws_a_lone_area_towards_survival_alone(case):
    # Nobody dies, and 200 more are counted than were expected at 10-14, 20-24 and 40+.
    start, end = [400] * 9, [400, 400, 600, 400, 600, 400, 400, 400, 1400]
    rates = table("age survival_rate", *((age, 1) for age in ages(9)[2:]))
    inputs = {**censuses({"A": start}, {"A": end}), "survival_rates": rates}
    case.run(inputs, until=2040, areas_are_nation=False)
    # The settled cohorts are 10-14, 35-39 and 40+.
    level = (600 + 400 + 1400 + 100) / (400 + 400 + 1200 + 100)
    school = (2 * 600 + 100 * level) / (2 * 400 + 100)
    students = (600 / level + 100) / (400 + 100)
    oldest = (400 + 2 * 1400 + 100 * level) / (400 + 2 * 1200 + 100)
    assert case.people("year = 2030 and age_start in (10, 20, 40)") == approx(
        [400 * school**0.6, 600 * students * level**0.6, 2200 * oldest**0.6]
    )
    assert case.people("year = 2040 and age_start = 20") == approx(
        [400 * school**0.6 * students * level**0.36]
    )
    assert case.warned("too old to be parents")


def test_damped_compares_areas_with_each_other(case):
    # Two areas of one size. At 10-14 their ratios are 1.5 and 0.5, and at other ages 1.
    start = {"A": [200] * 9, "B": [200] * 9}
    end = {"A": [100, 200, 300, *[200] * 5, 600], "B": [300, 200, 100, *[200] * 5, 600]}
    case.run(censuses(start, end))
    gain, loss = math.log(301 / 201), math.log(101 / 201)
    typical = (math.exp((gain + loss) / 2) + 1) / 2
    stored = "select typical_ratio, turnover from estimate.change_ratios where age_start = 10"
    assert case.rows(stored) == [approx((typical, 0.5))] * 2
    unpooled = []
    for count, source, area_growth in ((300, 100, 2200 / 1800), (100, 300, 2200 / 1800)):
        level = (count + 800 + 100) / (200 * typical + 800 + 100)
        passing = (2 * count + 100 * level) / (2 * 200 * typical + 100)
        steady = 200 * (400 / 400) * area_growth / (4400 / 3600)
        unpooled.append(typical * passing**0.6 * (source + steady) / 2)
    pooling = (400 / sum(unpooled)) ** 0.5
    assert case.people("age_start = 10") == approx([people * pooling for people in unpooled])


@pytest.mark.parametrize("method", METHODS)
def test_a_stationary_population_stays_as_it_is(case, method):
    people = [1000 - 3 * group**2 for group in range(17)] + [500]
    areas = {"A": people, "B": [7 * count for count in people], "C": [0] * 18}
    case.run(censuses(areas, areas), by=method, end="2015-04-01", until=2045)
    assert case.people("true") == approx([n for own in areas.values() for n in own * 6])


def test_where_nobody_moves_damped_is_survival_alone(case):
    start = {"A": [900, 100, 500, 300, 700, 200], "B": [50, 400, 90, 800, 10, 600]}
    rates = [0.9, 0.8, 0.7, 0.5]

    def survived(people):
        sources = [*people[:3], sum(people[3:])]
        return [count * rate for count, rate in zip(sources, rates, strict=True)]

    end = {area: [300, 200, *survived(people)] for area, people in start.items()}
    case.run(censuses(start, end))
    assert case.people("age_start >= 10") == approx(survived(end["A"]) + survived(end["B"]))


def test_a_cell_with_no_base_takes_the_ratio_of_all_areas(case):
    start = {"A": [0, 100, 100, 100], "B": [200, 100, 100, 100]}
    end = {"A": [40, 100, 50, 300], "B": [200, 100, 250, 300]}
    case.run(censuses(start, end), by="hamilton_perry")
    assert case.people("age_start = 10") == approx([40 * 300 / 200, 250])
    assert case.warned("cohort-change ratio of all areas")
    assert "pooled_ratio" in str(case.explained(area="A", age=12, year=2030))


def test_a_runaway_area_is_named_and_damped_holds_it_back(case):
    start = {name: [1000] * 12 for name in "ABCD"}
    end = {name: [1000] * 11 + [3000] for name in "BCD"} | {"A": [2000] * 11 + [6000]}
    case.run(censuses(start, end), by="hamilton_perry", until=2040)
    (repeated,) = case.people(
        "area = 'A' and age = 'all' and year = 2040", view="projection_totals"
    )
    assert case.warned("1 area is projected to more than triple") and case.warned("See area A.")
    case.run(censuses(start, end), until=2040)
    (damped,) = case.people("area = 'A' and age = 'all' and year = 2040", view="projection_totals")
    assert 28_000 < damped < repeated and not case.warned("more than triple")


def test_ranges_come_from_the_past_errors_of_their_own_kind(case):
    with PAST_ERRORS.open() as file:
        errors = {row["age"]: row for row in csv.DictReader(file) if row["method"] == "damped"}
    areas = {"A": [100] * 20, "B": [0] * 20}
    case.run(censuses(areas, areas), until=2040)

    def bounds(people, age):
        shared, chance, power = (float(text) for text in list(errors[age].values())[2:])
        factor = math.exp(shared * 2**power + chance * math.sqrt(2 / (people + 5)))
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
        ("carried_cells", "where step > 0", "where step > 0 and age_start != 5", "complete"),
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
