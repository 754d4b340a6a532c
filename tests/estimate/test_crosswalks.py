"""A study's part of a crosswalk. The planner is run alone, except where the SQL has a part."""

import datetime as dt
from types import SimpleNamespace

import duckdb
import pytest
from pytest import approx

from cases import census, table
from netmig.errors import InputError
from netmig.estimate.plan.areas.common_areas import plan_areas
from netmig.estimate.plan.inputs import END, START, StoredInput
from netmig.ingest.contract import Reading
from netmig.study import Source

STUDY = SimpleNamespace(geography="other", start=dt.date(2010, 4, 1), end=dt.date(2020, 4, 1))
TABLES = """
create schema input;
create table input.numbers (dataset_id int, area text, value double);
create view input.areas as select *, 0 as file_number, 2 as line, null::text as area_name
    from input.numbers;
create view input.facts as select *, null::date as period_start, null::date as period_end,
    null::text as flag from input.numbers;
create table input.area_changes (dataset_id int, date date, from_area text, to_area text,
    weight double, file_number int, line int)"""


@pytest.fixture
def planned():
    """Each area's people at the first census and its births, and the warnings and notes."""
    db = duckdb.connect(config={"threads": 1})

    def plan(start, end, pieces, published=False, **events):
        db.execute(f"drop schema if exists input cascade; {TABLES}")
        counts, inputs = {START: start, END: end, **events}, {}
        for number, role in enumerate([*counts, "area_changes"]):
            file = SimpleNamespace(name=f"{role}.csv", source=Source(path="any"))
            reading = Reading([], [], lists_every_piece=published)
            inputs[role] = StoredInput(db, role, number, [file], reading)
            for area, value in counts.get(role, {}).items():
                db.execute(f"insert into input.numbers values ({number}, '{area}', {value})")
        for line, piece in enumerate(pieces.split(", "), 2):
            source, target, weight = piece.split()
            row = f"{number}, null, '{source}', '{target}', {weight}, 0, {line}"
            db.execute(f"insert into input.area_changes values ({row})")
        areas = plan_areas(STUDY, SimpleNamespace(by_birthplace=False), inputs)
        return SimpleNamespace(
            **{role: dict(areas.geography.summed(role, own)) for role, own in counts.items()},
            flagged={row.area for row in areas.areas},
            warnings=[text for level, text in areas.messages if level == "warning"],
            notes=" ".join(text for level, text in areas.messages if level == "note"),
        )

    yield plan
    db.close()


def refusal(planned, *arguments, **more):
    with pytest.raises(InputError) as caught:
        planned(*arguments, **more)
    return str(caught.value)


def test_the_pieces_of_one_pair_are_added_up(planned):
    plan = planned({"A": 100}, {"B": 1, "C": 1}, "A B 0.15, A B 0.15, A C 0.5, A B 0.2")
    assert plan.population_start == approx({"B": 50, "C": 50})
    assert "A to B (area_changes.csv line 2 and line 3)" in plan.notes


def test_tracts_that_keep_their_codes_exchange_territory_all_at_once(planned):
    plan = planned({"A": 100, "B": 200}, {"A": 1, "B": 1}, "A A 0.7, A B 0.3, B B 0.9, B A 0.1")
    assert plan.population_start == approx({"A": 90, "B": 210})


def test_the_rest_of_a_states_crosswalk_is_ignored_whatever_its_weights(planned):
    state = "A B 0.25, A C 0.75, X Y 0.2, X Z 0.3, Y Y 0, Z A 0"
    plan = planned({"A": 100}, {"B": 1, "C": 1}, state)
    assert plan.population_start == {"B": 25, "C": 75} and plan.warnings == []


def test_a_piece_that_leaves_does_not_come_back_with_the_neighbours_own(planned):
    plan = planned({"A": 1000}, {"A": 1}, "A A 0.9, A Z 0.1, Z Z 0.8, Z A 0.2")
    arrival, departure = plan.warnings
    assert plan.population_start == {"A": 900}
    assert "line 3: 0.1 of area A, with 100 people, went to Z" in departure
    assert "line 5: 0.2 of Z went to A" in arrival and "add it to population_start.csv" in arrival
    advised = planned({"A": 1000, "Z": 50}, {"A": 1}, "A A 0.9, A Z 0.1, Z Z 0.8, Z A 0.2")
    assert advised.population_start == {"A": 910} and "140 people" in advised.warnings[0]


def test_what_a_published_crosswalk_does_not_list_has_left(planned):
    plan = planned({"A": 1000}, {"A": 1, "B": 1}, "A A 0.6, A B 0.3", published=True)
    assert plan.population_start == {"A": 600, "B": 300}
    assert "100 people, went to an area that the file does not list" in plan.warnings[0]


def test_an_area_that_wholly_leaves_or_arrives_is_refused(planned):
    message = refusal(planned, {"A": 9, "B": 5}, {"A": 1}, "B Z 1")
    assert "line 2: 1 of area B, with 5.0 people, went to Z" in message
    message = refusal(planned, {"A": 9}, {"A": 1, "N": 5}, "Z N 0.5, Z Z 0.5")
    assert "It came from area Z (area_changes.csv line 2)" in message


@pytest.mark.parametrize(("counted", "listed"), [("0", ""), ("", "0")])
def test_codes_match_whichever_file_lost_its_leading_zeros(planned, counted, listed):
    expected = {f"{counted}11": 25, f"{counted}12": 75, f"{counted}20": 7}
    pieces = f"{listed}10 {listed}11 0.25, {listed}10 {listed}12 0.75, {listed}20 {listed}20 1"
    plan = planned({f"{counted}10": 100, f"{counted}20": 7}, expected, pieces)
    assert plan.population_start == expected and "only in leading zeros" in plan.notes


def test_a_tracts_code_matches_with_or_without_its_publishers_prefix(planned):
    start, end = {"G0100010020100": 8}, {"1400000US01001020101": 1, "1400000US01001020102": 1}
    plan = planned(start, end, "01001020100 01001020101 0.25, 01001020100 01001020102 0.75")
    assert plan.population_start == dict(zip(end, (2, 6), strict=True))


def test_a_piece_of_weight_zero_matters_only_to_an_area_that_has_no_other(planned):
    plan = planned({"A": 100, "B": 50}, {"A": 1, "B": 1, "N": 9}, "A A 1, A B 0, A N 0, A Z 0")
    assert plan.population_start == {"A": 100, "B": 50, "N": 0}
    assert plan.flagged == {"N"} and plan.warnings == []
    assert "sum to 0" in refusal(planned, {"A": 5}, {"B": 1, "C": 1}, "A B 0, A C 0")


def test_rounded_weights_are_scaled(planned):
    plan = planned({"A": 90}, dict.fromkeys("BCD", 1), "A B 0.33, A C 0.33, A D 0.33")
    assert plan.population_start == approx(dict.fromkeys("BCD", 30)) and "scaled" in plan.notes
    assert "sum to 0.99" in refusal(planned, {"A": 9}, {"B": 1, "C": 1}, "A B 0.495, A C 0.495")


def test_births_show_their_boundaries_by_any_of_their_codes(planned):
    censuses = {"A": 100, "B": 100, "C": 100}, dict.fromkeys(["A1", "A2", "A3", "B", "C"], 1)
    pieces = "A A1 0.5, A A2 0.4, A A3 0.1, B B 0.5, B C 0.5"
    earlier = planned(*censuses, pieces, births={"A": 10, "B": 10, "C": 10})
    assert earlier.births == {"A1": 5, "A2": 4, "A3": 1, "B": 5, "C": 15}
    # A3 had none.
    births = {"A1": 1, "A2": 2, "B": 3, "C": 4}
    later = planned(*censuses, pieces, births=births)
    assert later.births == births and earlier.warnings == later.warnings == []


def test_a_crosswalk_of_other_areas_or_the_other_direction_is_refused(planned):
    censuses = {"A": 9, "B": 9}, {"C": 1}
    assert "runs the other way" in refusal(planned, *censuses, "C A 0.5, C B 0.5")
    message = refusal(planned, *censuses, "A1 C 1, A2 C 1, B1 C 1", published=True)
    assert "its codes are like A1, and the census's like A" in message


def test_a_sliver_outside_and_water_tracts_in_a_whole_run(case):
    nobody = [0, 0, 0]
    rows = [("A", "A1", 0.15), ("A", "A1", 0.15), ("A", "A2", 0.3), ("A", "B", 0.4)]
    rows += [("B", "B", 0.999), ("B", "Z9", 0.001), ("lake", "pond", 0), ("bay", "gulf", 1)]
    start = {"A": [700, 800, 8500], "B": [371, 424, 4505]}
    end = {"A1": [217, 248, 2635], "A2": [259, 296, 3145], "B": [693, 792, 8415]}
    inputs = {
        "population_start": census(**start, lake=nobody, bay=nobody, sea=nobody),
        "population_end": census(**end, pond=nobody, ocean=nobody),
        "survival_rates": table("age survival_rate", ("10+", 0.9)),
        "area_changes": table("from_area to_area afact", *rows),
    }
    case.run(inputs, areas_are_nation=False).audit()
    counted = dict(case.rows("select area, population_start from area_totals"))
    assert counted == approx({"A1": 3000, "A2": 3000, "B": 9294.7, "pond": 0})
    assert case.warned("area_changes.csv line 7: 0.001 of area B, with 5.3 people, went to Z9")
    flagged = "select area from estimates where list_contains(flags, 'mostly_apportioned')"
    assert sorted(case.rows(flagged)) == [("A1",), ("A2",)]


def test_the_censuses_show_which_of_two_spellings_is_meant(case):
    births = [("hilll", "male", 77), ("hill", "female", 73)]
    births += [("vale", "male", 128), ("vale", "female", 122)]
    inputs = {
        "population_start": table("area population", ("hill", 1000), ("vale", 2000)),
        "population_end": table("area population", ("hill", 1200), ("vale", 1900)),
        "births": table("area sex births", *births),
        "deaths": table("area deaths", ("hill", 100), ("vale", 200)),
    }
    message = case.refusal(inputs)
    assert "'hilll' (at births.csv line 2)" in message and "Add it" not in message
    assert message.endswith("Area 'hilll' is in neither census, so 'hill' is meant. Correct it.")


def test_new_areas_own_events_follow_their_shares_of_a_split_one(case):
    def inputs(first_day):
        events = [("A", "2010-04-01", "2014-12-31", 40)]
        events += [("B", "2015-01-01", "2020-03-31", 1), ("C", first_day, "2020-03-31", 2)]
        rows = [("A", "B", "2015-01-01", 0.25), ("A", "C", "2015-01-01", 0.75)]
        return {
            "population_start": table("area population", ("A", 400)),
            "population_end": table("area population", ("B", 111), ("C", 332)),
            "natural_increase": table("area start end natural_increase", *events),
            "area_changes": table("from_area to_area date weight", *rows),
        }

    assert case.run(inputs("2015-01-01")).column("vital_net_migration", "true", "area_totals") == [
        0,
        0,
    ]
    assert "area C has no natural increase for" in case.refusal(inputs("2016-01-01"))
