import pytest
from pytest import approx

from cases import HAND, census, table


def totals(start, end, **more):
    return {
        "population_start": table("area population", *start.items()),
        "population_end": table("area population", *end.items()),
        "natural_increase": table("area natural_increase", *((area, 0) for area in end)),
        **more,
    }


def counted(case):
    found = case.rows("select area, population_start, population_end from area_totals")
    return {area: (approx(start), end) for area, start, end in found}


def test_changed_areas_are_merged_into_the_smallest_common_area(case):
    changes = table(
        "from_area to_area", ("old", "new"), ("gone", "kept"), ("whole", "p2"), ("whole", "p1")
    )
    start = {"old": 1, "gone": 2, "kept": 4, "whole": 8, "same": 16}
    end = {"new": 1, "kept": 7, "p1": 5, "p2": 4, "same": 16}
    case.run(totals(start, end, area_changes=changes)).audit()
    assert counted(case) == {"new": (1, 1), "kept": (6, 7), "p1+": (8, 9), "same": (16, 16)}
    assert case.rows(
        "select area, area_name from area_totals where 'merged_area' in flags order by 1"
    ) == [
        ("kept", "kept + gone"),
        ("p1+", "p1 + p2"),
    ]
    assert case.rows("select member from area_members where area = 'p1+' order by 1") == [
        ("p1",),
        ("p2",),
        ("whole",),
    ]
    assert (
        case.command("explain", "case", "--area", "p2", "--format", "json").json()["area"] == "p1+"
    )


def test_only_changes_between_the_inputs_boundaries_apply(case):
    changes = table("from_area to_area date", ("A", "B", "2022-01-01"))
    inputs = totals({"A": 1, "B": 2}, {"A": 1, "B": 2}, area_changes=changes)
    assert set(counted(case.run(inputs))) == {"A", "B"}
    assert case.warned("Area changes were not applied")
    inputs["population_end"] = inputs["population_end"], {"boundaries": "2023-01-01"}
    assert counted(case.run(inputs)) == {"A+": (3, 3)}


@pytest.mark.parametrize(
    ("start", "end", "words"),
    [
        (
            {"A": 1, "B": 1},
            {"A": 1},
            "population_start.csv line 3: area B is not in population_end.csv",
        ),
        (
            {"A": 1},
            {"A": 1, "B": 1},
            "population_end.csv line 3: area B is not in population_start.csv",
        ),
        ({"0701": 1}, {"701": 1}, "It is 701 there: set area_digits = 4"),
        # A county that went on is not excused by a neighbour's change.
        ({"51019": 1, "51515": 1, "51001": 1}, {"51001": 1}, "area 51019 is not in"),
        (
            {"08001": 1, "08013": 1},
            {"08001": 1, "08013": 1, "08014": 1},
            "It changed on 2001-11-15",
        ),
    ],
)
def test_an_area_in_one_census_only_is_an_error(case, start, end, words):
    assert words in case.refusal(totals(start, end))


def test_us_county_changes_and_regions_are_built_in(case):
    start = {"46113": 10, "51515": 5, "51019": 20, "51001": 1}
    case.run(totals(start, {"46102": 11, "51019": 27, "51001": 2}))
    assert counted(case) == {"46102": (10, 11), "51019": (25, 27), "51001": (1, 2)}
    assert case.column("flags", "area = '46102'", "area_totals") == [[]]
    assert case.rows(
        "select scheme, region_name, adjusted_net_migration from regional_estimates order by all"
    ) == [
        ("division", "South Atlantic", 3),
        ("division", "West North Central", 1),
        ("region", "Midwest", 1),
        ("region", "South", 3),
        ("state", "South Dakota", 1),
        ("state", "Virginia", 3),
    ]


def test_weights_apportion_the_earlier_counts(case):
    changes = table("from_area to_area weight", ("A", "A", 0.75), ("A", "C", 0.25))
    end = census(A=[90, 60, 70, 80], B=[240, 110, 220, 90], C=[30, 30, 30, 30])
    case.run({**HAND, "population_end": end, "area_changes": changes}).audit()
    assert counted(case) == {"A": (300, 300), "B": (400, 660), "C": (100, 120)}
    assert case.column("base_population", "area = 'C'") == [25, 25, 25, 75]
    assert case.column("deaths", "true", "area_totals") == [150, 160, 50]
    assert "apportioned" in case.column("flags", "area = 'C'")[0]


def test_weights_pass_through_a_chain_of_changes(case):
    changes = table(
        "from_area to_area date weight",
        *(
            ("A", "B", "2011-01-01", ""),
            ("B", "C", "2012-01-01", 0.5),
            ("B", "D", "2012-01-01", 0.5),
        ),
        *(("D", "D", "2013-01-01", 0.8), ("D", "C", "2013-01-01", 0.2)),
    )
    case.run(totals({"A": 100}, {"C": 1, "D": 2}, area_changes=changes))
    assert counted(case) == {"C": (60, 1), "D": (40, 2)}


def test_weights_must_sum_to_one(case):
    changes = table("from_area to_area weight", ("A", "B", 0.5), ("A", "C", 0.3))
    message = case.refusal(totals({"A": 1}, {"B": 1, "C": 1}, area_changes=changes))
    assert "area_changes.csv line 2" in message and "sum to 0.8" in message


def test_events_may_change_code_in_the_interval(case):
    inputs = totals(
        {"old": 100}, {"new": 150}, area_changes=table("from_area to_area", ("old", "new"))
    )
    periods = [("old", "2010-04-01", "2014-12-31", 10), ("new", "2015-01-01", "2020-03-31", 15)]
    case.run({**inputs, "natural_increase": table("area start end natural_increase", *periods)})
    assert case.column("vital_net_migration", "true", "area_totals") == [25]


def test_regions_sum_their_areas_and_take_a_straddling_one_whole(case):
    regions = table(
        "scheme region region_name area",
        *(
            ("x", "1", "One", "A"),
            ("x", "2", "Two", "B"),
            ("x", "1", "One", "C"),
            ("y", "9", "Nine", "C"),
        ),
    )
    people = {"A": 10, "B": 30, "C": 100}
    changes = table("from_area to_area", ("A", "B"))
    case.run(totals(people, {"A": 11, "B": 33, "C": 150}, regions=regions, area_changes=changes))
    assert case.rows(
        """select region_name, adjusted_net_migration, net_migration_rate, flags
        from regional_estimates where scheme = 'x' order by region"""
    ) == [("One", 50, 50, []), ("Two", 4, 10, ["straddling_area"])]
    assert case.warned("straddling_areas") and case.warned("areas out. See scheme y.")


def test_one_state_taken_for_the_nation_is_warned_of(case):
    people = census(**{"12001": [9] * 4, "12003": [7] * 4})
    case.run({"population_start": people, "population_end": people})
    assert case.warned("those of 1 of the states")


def test_events_that_span_a_weighted_change_are_refused(case):
    changes = table("from_area to_area date weight", ("A", "B", "2015-01-01", 0.4))
    inputs = totals({"A": 100}, {"A": 60, "B": 40}, area_changes=changes)
    header = "area start end natural_increase"
    before, after = ("2010-04-01", "2014-12-31"), ("2015-01-01", "2020-03-31")
    events = table(header, ("A", *before, 10), ("A", *after, 6), ("B", *after, 4))
    for options in ({}, {"absent": "zero"}):
        assert "Drop the weights" in case.refusal({**inputs, "natural_increase": (events, options)})

    # Where no code is new, only the files' own dates show it.
    inputs = totals({"A": 100, "B": 1}, {"A": 60, "B": 41}, area_changes=changes)
    path = case.write({**inputs, "natural_increase": None})
    for name, period in (("early", before), ("late", after)):
        rows = [header.split(), ("A", *period, "1"), ("B", *period, "1")]
        (case.folder / f"{name}.csv").write_text("\n".join(map(",".join, rows)))
    files = '[{path="early.csv", boundaries=2010-04-01}, {path="late.csv", boundaries=2020-04-01}]'
    path.write_text(path.read_text().replace("[method]", f"natural_increase = {files}\n[method]"))
    assert "Drop the weights" in case.command("run", path).err
