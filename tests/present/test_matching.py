"""Which areas of several runs are the same land."""

import datetime as dt

from netmig.present.report.matching import RunAreas, territories_of

COUNTIES = "09001 09003 09005 09007 09009 09011 09013 09015"
PLANNING_REGIONS = " ".join(f"091{n}0" for n in range(1, 10))


def run(year, start, end=None, us=False, **moved):
    """A decade's run, whose codes are their own areas unless `moved` gives an area or shares."""
    censuses = {
        dt.date(year, 4, 1): start.split(),
        dt.date(year + 10, 4, 1): (end or start).split(),
    }
    shares = {code: moved.get(code, code) for codes in censuses.values() for code in codes}
    shares = {code: to if isinstance(to, dict) else {to: 1} for code, to in shares.items()}
    names = {area: area for to in shares.values() for area in to}
    return RunAreas(names, shares, {day: set(codes) for day, codes in censuses.items()}, us)


def matched(*runs):
    """Each territory's areas in each run, or None where a run does not cover it."""
    return [
        tuple(" ".join(areas) if covered else None for areas, covered in zip(*both, strict=True))
        for both in ((each.areas, each.is_covered) for each in territories_of(runs))
    ]


def test_areas_that_one_run_merged_are_summed_in_the_others():
    merging = run(2010, "A B D", "C D", A="C", B="C")
    runs = (run(2000, "A B D"), merging, run(2020, "C D"))
    assert matched(*runs) == [("A B", "C", "C"), ("D", "D", "D")]


def test_a_split_lines_up_with_the_parts_that_came_of_it():
    splitting = run(2000, "A", "A B", A="A+", B="A+")
    assert matched(splitting, run(2010, "A B"), run(1990, "A")) == [("A+", "A B", "A")]


def test_a_run_with_only_part_of_a_merged_area_does_not_cover_it():
    splitting, part = run(2000, "A D", "A B D", A="A+", B="A+"), run(2010, "A D")
    assert matched(splitting, part) == [("A+", None), ("D", "D")]
    assert matched(part, splitting) == [("A", None), ("D", "D")]


def test_an_area_that_the_other_run_lacks_is_not_covered():
    assert matched(run(2000, "A B"), run(2010, "B C")) == [("A", None), ("B", "B")]


def test_an_area_shared_out_joins_its_heirs_unless_both_runs_share_it_alike():
    sharing = run(2000, "A B", "B C", A={"B": 0.3, "C": 0.7})
    assert matched(sharing, sharing) == [("B", "B"), ("C", "C")]
    assert matched(sharing, run(2010, "B C")) == [("B", "B"), ("C", "C")]
    assert matched(sharing, run(1990, "A B")) == [("B C", "A B")]


def test_county_changes_between_two_runs_are_followed():
    early = run(2000, f"{COUNTIES} 46113", us=True)
    late = run(2020, f"{PLANNING_REGIONS} 46102", us=True)
    assert matched(early, late) == [(COUNTIES, PLANNING_REGIONS), ("46113", "46102")]
    assert matched(run(2000, "09003 46113", us=True), late) == [("09003", None), ("46113", "46102")]
    assert len(matched(late, late)) == 10
