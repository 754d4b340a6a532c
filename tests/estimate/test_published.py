"""Figures printed in the papers."""

import csv

import pytest
from pytest import approx

import netmig
from cases import ages, by, census, table

# Current Population Reports P-23 No. 15, Table A, and Young (1978), Table C.
ADJUSTED = [1115, 4293, 5117, 11703, 24101, 19364, 4430, 2270, 2353]
ADJUSTED += [1825, 1443, 374, -219, -1381, -801, -307, 91, -15]
PER_100 = [1.3, 6.6, 9.6, 32.4, 83.5, 61.2, 9.5, 4.8, 5.9]
PER_100 += [5.2, 4.5, 1.3, -0.9, -6.5, -5.0, -3.0, 1.7, -0.5]


def published(reference, name):
    with (reference / "published" / name).open() as file:
        return list(csv.DictReader(file))


def test_franklin_county(case):
    case.summary = netmig.run("franklin-1950-1960", warehouse=case.warehouse)
    assert case.audit().column("adjusted_net_migration", "true") == ADJUSTED
    assert case.column("round(net_migration_rate, 1)", "true") == PER_100
    assert case.rows("select round(factor, 6) from estimate.adjustment_factors") == [(0.021274,)]
    assert case.summary.warnings == []


def test_demo_prints_every_figure_of_the_franklin_table(case, reference):
    lines = case.command("demo").out.replace(",", "").splitlines()
    printed = [line.split() for line in lines]
    for row in published(reference, "franklin-1950-1960.csv"):
        assert [figure for figure in row.values() if figure] in printed


@pytest.mark.parametrize(
    ("study", "file"),
    [
        ("japan-1970-1975", "japan-females-1970-1975.csv"),
        ("thailand-1960-1970", "thailand-1960-1970.csv"),
    ],
)
def test_consistency_factors(case, reference, study, file):
    case.summary = netmig.run(study, warehouse=case.warehouse)
    found = dict(
        case.audit().rows(
            "select age, final_factor from consistency_factors where age_end is not null"
        )
    )
    paper = {row["age"]: row["final_factor"] for row in published(reference, file)}
    assert len(found) >= 19
    assert found == approx({age: float(paper[age]) for age in found}, abs=0.001)


@pytest.mark.parametrize(("corrected", "violations"), [(False, 6), (True, 0)])
def test_the_scanned_rates_have_totals_outside_their_parts(case, corrected, violations):
    people = census(A=[100] * 18)
    births = table("area births", ("A", 200))
    found = set()
    for name in ("total", "native", "black"):
        for kind in ("registered", "adjusted"):
            rates = {"table": f"us-1950-1960-{name}", "births_kind": kind, "corrected": corrected}
            case.run(
                {
                    "population_start": people,
                    "population_end": people,
                    "births": births,
                    "survival_rates": rates,
                }
            )
            offending = case.rows(
                """select offending_row->>'line' from audit.offending_rows
                where run_id = ? and name = 'rates_between_parts'""",
                case.summary.run_id,
            )
            found |= {(name, line) for (line,) in offending}
    assert len(found) == violations


@pytest.mark.parametrize(("groups", "rate"), [(16, 0.452019), (18, 0.241403)])
def test_the_published_rate_of_the_censuses_open_group_is_taken(case, groups, rate):
    people = census(A=[100] * groups)
    case.run(
        {
            "population_start": people,
            "population_end": people,
            "survival_rates": {"table": "us-1950-1960-total"},
        }
    )
    assert case.rows("select age, survival_rate from estimates where age_end is null") == [
        (ages(groups)[-1], rate)
    ]


def test_canadas_missing_open_group_is_left_out_and_said(case):
    people = by("sex", male=census(A=[100] * 18), female=census(A=[100] * 18))
    case.run(
        {
            "population_start": people,
            "population_end": people,
            "survival_rates": {"table": "canada-1941-1951"},
        }
    )
    assert case.column("survival_rate", "age = '70-74'") == [0.77256, 0.70141]
    assert case.warned("Ages 0-9, 75+ at the second census are not estimated")


def test_published_rates_match_subgroups_however_they_are_spelt(case):
    people = by("subgroup", **{"White": census(A=[9] * 16), "Non-white": census(A=[1] * 16)})
    inputs = {"population_start": people, "population_end": people}
    case.run({**inputs, "survival_rates": {"table": "us-1950-1960-total"}})
    assert case.column("survival_rate", "age = '75+'") == [0.427821, 0.453990]
    inputs["population_end"] = by("subgroup", white=census(A=[9] * 16), nonwhite=census(A=[1] * 16))
    assert '"nonwhite" = "Non-white", "white" = "White"' in case.refusal(inputs)


@pytest.mark.parametrize("name", ["us-1950-1960-native", "canada-1951-1961"])
def test_published_rates_are_refused_for_another_interval(case, name):
    people = by("sex", male=census(A=[9] * 18), female=census(A=[9] * 18))
    inputs = {
        "population_start": people,
        "population_end": people,
        "survival_rates": {"table": name},
    }
    assert "over 10 years, and the censuses are 5 apart" in case.refusal(inputs, end="2015-04-01")
