"""Textbook cases, reshaped to plain tables and run as ordinary studies."""

import csv
import re

import pytest
from pytest import approx

from cases import table

DIRECTIONS = pytest.mark.parametrize("direction", ["forward", "reverse", "average"])


def example(reference, name):
    for part in ("input", "expected"):
        with (reference / "worked-examples" / name / f"{part}.csv").open() as file:
            yield list(csv.DictReader(file))


def younger(label):
    return re.sub(r"\d+", lambda age: str(int(age[0]) - 10), label)


def found(case, keys, value="preliminary_net_migration", view="estimates"):
    return {row[:-1]: row[-1] for row in case.rows(f"select {keys}, {value} from {view}")}


@DIRECTIONS
def test_alabama_by_sex_and_race(case, reference, direction):
    rows, expected = example(reference, "alabama-1970-csr")
    born = [row for row in rows if row["age_1970"] in ("0-4", "5-9")]

    def plain(value, column, rows, age=str):
        cells = (("AL", r["sex"], r["race"], age(r["age_1970"]), r[column]) for r in rows)
        return table(f"area sex subgroup age {value}", *cells)

    inputs = {
        "population_start": plain(
            "population", "pop_1960", [r for r in rows if r not in born], younger
        ),
        "population_end": plain("population", "pop_1970", rows),
        "births": plain("births", "pop_1960", born),
        "survival_rates": [row[1:] for row in plain("survival_rate", "us_census_sr", rows)],
    }
    case.run(inputs, direction=direction, areas_are_nation=False)
    wanted = {(r["sex"], r["race"], r["age_1970"]): float(r[f"net_{direction}"]) for r in expected}
    assert found(case, "sex, subgroup, age") == approx(wanted, abs=0.01)


def test_alabama_vital_statistics(case, reference):
    rows, expected = example(reference, "alabama-1970-vital")
    columns = {
        "population_start": "pop_1960",
        "population_end": "pop_1970",
        "births": "births",
        "deaths": "deaths",
    }
    case.run(
        {
            role: table(
                f"area sex subgroup {role.split('_')[0]}",
                *(("AL", r["sex"], r["race"], r[column]) for r in rows),
            )
            for role, column in columns.items()
        }
    )
    wanted = {(row["sex"], row["race"]): float(row["net"]) for row in expected}
    assert found(case, "sex, subgroup", "adjusted_net_migration") == wanted


def test_ceylon_over_seven_years(case, reference):
    rows, expected = example(reference, "ceylon-1953-vital")
    inputs = {
        "population_start": table(
            "area population", *((r["district"], r["pop_1946"]) for r in rows)
        ),
        "population_end": table("area population", *((r["district"], r["pop_1953"]) for r in rows)),
        "natural_increase": table(
            "area natural_increase", *((r["district"], r["natural_increase"]) for r in rows)
        ),
    }
    case.run(inputs, start="1946-03-19", end="1953-03-20", rate_base="start")
    assert set(
        case.rows("select area, vital_net_migration, round(net_migration_rate, 1) from area_totals")
    ) == {(row["district"], float(row["net"]), float(row["net_rate_pct"])) for row in expected}


@DIRECTIONS
def test_manila_children(case, reference, direction):
    rows, expected = example(reference, "manila-1970-csr-children")
    header = "area sex age population"
    inputs = {
        "population_start": table(
            header, *(("M", "female", younger(r["age_1970"]), r["pop_1960"]) for r in rows[2:])
        ),
        "population_end": table(
            header, *(("M", "female", r["age_1970"], r["pop_1970"]) for r in rows)
        ),
        "survival_rates": table(
            "age survival_rate", *((r["age_1970"], r["phl_census_sr"]) for r in rows[2:])
        ),
    }
    case.run(inputs, direction=direction, children="child_woman").audit()
    wanted = {(row["age_1970"],): float(row[f"net_{direction}"]) for row in expected}
    assert found(case, "age") == approx(wanted, abs=0.01)


@DIRECTIONS
def test_new_england_by_birthplace(case, reference, direction):
    rows, expected = example(reference, "new-england-1960-birthplace")
    inputs = {}
    for side, year in (("start", 1950), ("end", 1960)):
        for role, key, column in (
            ("population", "area", "pop"),
            ("national", "component", "us_pop"),
        ):
            cells = (
                ("New England", r["birthplace"], r[f"age_{year}"], r[f"{column}_{year}"])
                for r in rows
            )
            inputs[f"{role}_{side}"] = table(f"{key} birthplace age population", *cells)
    case.run(inputs, direction=direction).audit()
    gains, losses = {}, {}
    for row in expected:
        side, sign = (losses, -1) if row["birthplace"] == "New England" else (gains, 1)
        side[row["age_1960"],] = side.get((row["age_1960"],), 0) + sign * float(
            row[f"net_{direction}"]
        )
    assert found(case, "age", "net_in_migration", "birthplace_estimates") == approx(gains, abs=0.01)
    assert found(case, "age", "net_out_migration", "birthplace_estimates") == approx(
        losses, abs=0.01
    )


@DIRECTIONS
def test_india_lifetime_migrants(case, reference, direction):
    rows, expected = example(reference, "india-1931-birthplace-totals")

    def stocks(year):
        places = [
            (r["state"], "elsewhere")[:: 1 if r["stock"] == "in_migrants" else -1] for r in rows
        ]
        return table(
            "area birthplace population",
            *((*p, r[f"pop_{year}"]) for p, r in zip(places, rows, strict=True)),
        )

    inputs = {"population_start": stocks(1921), "population_end": stocks(1931)}
    case.run(
        {**inputs, "survival_rates": table("survival_rate", (rows[0]["sr"],))}, direction=direction
    )
    totals = found(case, "area", "adjusted_net_migration", "area_totals where area != 'elsewhere'")
    assert totals == approx(
        {(r["state"],): float(r[f"net_{direction}"]) for r in expected}, abs=0.01
    )
