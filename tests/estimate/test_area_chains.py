"""Chains of area changes, and events that are not under the censuses' codes."""

import datetime as dt

import pytest
from pytest import approx

from cases import LIFE_TABLE, ages, by, census, table
from netmig.estimate.plan.areas.chains import explaining, in_rounds, with_usable_weights
from netmig.estimate.plan.areas.changes import Change
from netmig.estimate.plan.part import Log

YEARS = {"start": "2010-01-01", "end": "2020-01-01"}


def totals(start, end, **events):
    counts = {"population_start": start, "population_end": end}
    return {role: table("area population", *given.items()) for role, given in counts.items()} | {
        role: table(f"area {role}", *given.items()) if isinstance(given, dict) else given
        for role, given in events.items()
    }


def moved(case):
    return dict(case.rows("select area, round(adjusted_net_migration, 6) from area_totals"))


def change(year, before, after):
    weights = after if isinstance(after, dict) else {}
    return Change(year and dt.date(year, 1, 1), {before}, set(after), f"line {before}", weights)


HALVED = {"B": 0.5, "D": 0.5}


@pytest.mark.parametrize(
    ("changes", "keeps_weights"),
    [
        ([change(2012, "A", "B"), change(2016, "B", HALVED)], True),
        ([change(2016, "B", HALVED), change(2018, "B", "BC")], True),
        ([change(2012, "A", "BC"), change(2016, "B", HALVED)], False),
        ([change(None, "B", HALVED), change(None, "A", "BC")], False),
        ([change(2011, "A", "XC"), change(2012, "X", "B"), change(2016, "B", HALVED)], False),
        ([change(2012, "A", "B"), change(None, "B", HALVED)], False),
        ([change(2021, "B", HALVED)], False),
    ],
)
def test_weights_are_used_only_where_the_count_that_they_share_is_known(changes, keeps_weights):
    log = Log()
    rounds = with_usable_weights(log, in_rounds(changes, {"A"}), set("BCD"), dt.date(2020, 1, 1))
    assert any(c.weights for together in rounds for c in together) == keeps_weights
    assert bool(log) != keeps_weights


def test_a_code_is_followed_through_its_changes_to_the_censuses():
    chain, other = [change(1990, "A", "B"), change(1995, "B", "C")], change(1995, "X", "Y")
    assert explaining([*chain, other], {"A", "X"}, {"C"}) == chain


def test_a_split_and_then_weights_are_merged(case):
    changes = table(
        "from_area to_area date weight",
        *(("A", "B", "2012-01-01", ""), ("A", "C", "2012-01-01", "")),
        *(("B", "D", "2016-01-01", 0.4), ("B", "B", "2016-01-01", 0.6)),
    )
    end = {"B": 600, "C": 1000, "D": 1400}
    inputs = totals({"A": 2000, "D": 1000}, end, natural_increase=dict.fromkeys(end, 0))
    assert moved(case.run({**inputs, "area_changes": changes})) == {"B+": 0}


@pytest.mark.parametrize("last_code", ["Z", "A"])
def test_events_on_each_years_boundaries_are_refused_until_the_weights_go(case, last_code):
    rows = [("A", "A", "2012-01-01", 0.5), ("A", "B", "2012-01-01", 0.5)]
    rows += [("A", last_code, "2018-01-01", "")] * (last_code != "A")
    yearly = [
        ("A" if y < 2018 else last_code, y, 20 if y < 2012 else 10) for y in range(2010, 2020)
    ]
    yearly += [("B", y, 0 if y < 2012 else 10) for y in range(2010, 2020)]
    events = table("area year natural_increase", *yearly)
    inputs = totals({"A": 2000, "B": 1000}, {last_code: 1100, "B": 2100})
    changes = table("from_area to_area date weight", *rows)
    given = {**inputs, "natural_increase": (events, {"absent": "zero"}), "area_changes": changes}
    assert "Drop the weights" in case.refusal(given, **YEARS)
    unweighted = {"natural_increase": events, "area_changes": [row[:3] for row in changes]}
    assert list(moved(case.run({**inputs, **unweighted}, **YEARS)).values()) == [0]


def test_a_code_that_stops_shows_that_events_are_on_each_years_boundaries(case):
    rows = [("B", "C", "2012-01-01", ""), ("A", "A", "2014-01-01", 0.95)]
    rows += [("A", "C", "2014-01-01", 0.05)]
    yearly = [("A", y, 100 if y < 2014 else 95) for y in range(2010, 2020)]
    yearly += [("B", y, 10) for y in (2010, 2011)]
    yearly += [("C", y, 10 if y < 2012 else 20 if y < 2014 else 25) for y in range(2010, 2020)]
    events = table("area year natural_increase", *yearly)
    start, end = {"A": 10000, "B": 1000, "C": 1000}, {"A": 10450, "C": 2750}
    inputs = totals(start, end, natural_increase=events)
    changes = table("from_area to_area date weight", *rows)
    assert "Drop the weights" in case.refusal({**inputs, "area_changes": changes}, **YEARS)
    unweighted = {**inputs, "area_changes": [row[:3] for row in changes]}
    assert list(moved(case.run(unweighted, **YEARS)).values()) == [0]


def test_a_new_area_that_the_second_census_lacks_is_warned_of(case):
    changes = table("from_area to_area date", ("A", "A", "2012-01-01"), ("A", "N", "2012-01-01"))

    def warnings(end):
        inputs = totals({"A": 2000}, end, natural_increase={"A": 0})
        return " ".join(case.run({**inputs, "area_changes": changes}).summary.warnings)

    assert "does not count the new area N (area_changes.csv line 2)" in warnings({"A": 1500})
    assert "new area" not in warnings({"A": 1500, "N": 500})
    assert list(moved(case).values()) == [0]


def test_events_under_a_code_of_another_date_need_no_option(case):
    people = {"46102": 13000, "02063": 7000, "02066": 3000, "51019": 70000}
    inputs = totals(
        people,
        people,
        births={"46102": 3400, "02063": 900, "02066": 400, "51019": 7000},
        deaths={"46113": 1400, "02261": 600, "51019": 6000, "51515": 900},
    )
    inputs["population_start"] = inputs["population_start"], {"boundaries": "2020-01-01"}
    assert moved(case.run(inputs)) == {"46102": -2000, "02063+": -700, "51019": -100}


def test_events_under_one_member_of_a_merged_area_need_no_option(case):
    inputs = totals(
        {"hill": 1000, "vale": 2000, "tiny": 50},
        {"hill": 1200, "vale": 1900, "tiny": 60},
        births={"hill": 150, "vale": 250},
        deaths={"hill": 100, "vale": 200},
        area_changes=table("from_area to_area", ("tiny", "vale")),
    )
    assert moved(case.run(inputs)) == {"hill": 150, "tiny+": -140}
    assert case.warned("no rows for area tiny, with 60 people")


def test_a_share_of_a_neighbours_events_does_not_stand_for_an_areas_own(case):
    changes = table("from_area to_area weight", ("A", "B", 0.01), ("A", "C", 0.99))
    inputs = totals({"A": 100, "B": 900}, {"B": 901, "C": 99}, natural_increase={"A": 5})
    message = case.refusal({**inputs, "area_changes": changes})
    assert "no rows for area B" in message and "to 901 people" in message


def test_a_misspelt_code_is_suspected_before_any_option_is_named(case):
    people = {"Ashford": 1000, "Birch": 2000}
    inputs = totals(people, people, natural_increase={"Ashfrod": 40, "Birch": 50})
    message = case.refusal(inputs)
    assert "add the row Ashfrod,Ashford to area_changes" in message
    assert "other_areas" not in message and "absent" not in message
    joined = table("from_area to_area", ("Ashfrod", "Ashford"))
    assert moved(case.run({**inputs, "area_changes": joined})) == {"Ashford": -40, "Birch": -50}

    respelt = table("area natural_increase", ("ASHFORD", 40), ("Birch", 50))
    options = {"other_areas": "ignore", "absent": "zero"}
    assert "looks like area Ashford" in case.refusal(
        {**inputs, "natural_increase": (respelt, options)}
    )


def test_ignoring_other_areas_says_how_many_it_drops(case):
    events = table("area natural_increase", ("A", 40), ("elsewhere", 1400))
    inputs = totals({"A": 1000}, {"A": 1000}, natural_increase=events)
    assert '"ignore" leaves out all such areas, with 1,400 natural' in case.refusal(inputs)
    case.run({**inputs, "natural_increase": (events, {"other_areas": "ignore"})})
    assert moved(case) == {"A": -40}


def test_events_are_held_against_the_people_at_risk(case):
    people = {"hill": 100_000, "vale": 1900}
    inputs = totals(people, people, natural_increase={"hill": 50, "vale": -123_456})
    message = case.refusal(inputs)
    assert "natural_increase.csv line 3: area vale, with about 1,900 people" in message
    # One year's deaths, for a decade.
    events = {"births": {"hill": 12000, "vale": 200}, "deaths": {"hill": 900, "vale": 150}}
    assert case.run(totals(people, people, **events)).warned("area hill (900 among 100,000 people)")


@pytest.mark.parametrize(
    ("changes", "end", "area", "rate"),
    [
        # Merged, the larger member's table serves.
        ([("A", "A", ""), ("A", "B", "")], "AB", "A+", 450 / 490),
        ([("B", "A", "")], "A", "A", 450 / 490),
        # A sliver of A does not bring A's table to an area that has none.
        ([("A", "C", 0.01), ("A", "D", 0.99)], "BCD", "C", 0.5),
    ],
)
def test_a_changed_area_takes_the_life_table_of_most_of_its_people(case, changes, end, area, rate):
    def halving(youngest):
        return table("age Lx", *zip(ages(4), [youngest, 400, 245, 100], strict=True))

    sizes = {"A": [10] * 4, "B": [10_000] * 4, "C": [10_000] * 4, "D": [10] * 4}
    tables = {"": halving(490), "A": halving(900), "B": [row[::2] for row in LIFE_TABLE]}
    inputs = {
        "population_start": census(**{code: sizes[code] for code in "ABC"[: 2 + ("C" in end)]}),
        "population_end": census(**{code: sizes[code] for code in end}),
        "life_table": by("area", **tables),
        "area_changes": table("from_area to_area weight", *changes),
    }
    case.run(inputs, survival="life_table")
    assert case.column("survival_rate", f"area = '{area}'")[0] == approx(rate)
    flag = "national_life_table" if area == "C" else "member_life_table"
    assert flag in case.column("flags", f"area = '{area}'")[0]


@pytest.mark.parametrize("named", ["natural_increase", "censuses"])
def test_a_code_with_its_name_is_the_area_of_the_code_alone(case, named):
    codes, labels = ["01", "02"], ["01 Ash", "Elm (02)"]
    counted, of_events = (labels, codes) if named == "censuses" else (codes, labels)
    start, end = (dict(zip(counted, people, strict=True)) for people in ([100, 200], [150, 190]))
    inputs = totals(start, end, natural_increase=dict(zip(of_events, [20, 20], strict=True)))
    assert moved(case.run(inputs)) == dict(zip(counted, [30, -30], strict=True))


@pytest.mark.parametrize("mistyped", ["A.", "\uff21"])
def test_a_mistyped_code_in_the_changes_is_the_censuses(case, mistyped):
    end = {"A": 50, "C": 150}
    inputs = totals({"A": 100, "C": 100}, end, natural_increase=dict.fromkeys(end, 0))
    changes = table("from_area to_area weight", (mistyped, "C", 0.5), (mistyped, "A", 0.5))
    assert moved(case.run({**inputs, "area_changes": changes})) == {"A": 0, "C": 0}


def test_two_labels_with_one_code_are_not_added_up(case):
    events = {"01 Ash": 20, "02 Elm": 20, "02 Elm centre": 5}
    inputs = totals({"01": 100, "02": 200}, {"01": 150, "02": 190}, natural_increase=events)
    assert "02 Elm centre is in neither census" in case.refusal(inputs)
