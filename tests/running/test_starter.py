"""`init --from` works out a study from a user's files, and guesses nothing silently."""

import csv
import datetime as dt
import re
import tomllib

import pytest

import netmig
from cases import HAND, ages, by, census, table
from ingest import exports
from netmig.cli import invoke
from netmig.ingest.files import containers
from netmig.running.starter import from_files
from netmig.running.starter.censuses import choose_censuses

START, END = HAND["population_start"], HAND["population_end"]


@pytest.fixture
def init(tmp_path, capsys, monkeypatch):
    """Writes files and a study for them. Gives what was printed, and the study's text."""
    monkeypatch.chdir(tmp_path)

    def init(files, folder="mine"):
        for name, content in files.items():
            if isinstance(content, list):
                with (tmp_path / name).open("w", newline="") as file:
                    csv.writer(file).writerows(content)
            elif content:
                (tmp_path / name).write_bytes(content)
        assert invoke(["init", folder, "--from", *map(str, files)]) == 0
        return capsys.readouterr().out, (tmp_path / folder / "study.toml").read_text()

    return init


def answered(text):
    return re.sub(r"(?m)^# ", "", text)


def counting(rows, heading):
    return [(*rows[0][:-1], heading), *rows[1:]]


def test_plain_tables_run_once_their_questions_are_answered(init, tmp_path):
    files = {"b.csv": HAND["births"], "late 2020.csv": END, "early 2010.csv": START}
    said, text = init(files | {"d.csv": HAND["deaths"]})
    assert "population_start is early 2010.csv" in said and "the date in its name" in said
    assert said.count("On which day") == 2 and "whole nation?" in said
    with pytest.raises(netmig.InputError, match="start"):
        netmig.run("mine")
    (tmp_path / "mine/study.toml").write_text(answered(text))
    netmig.run("mine")
    # The control totals, by hand.
    assert netmig.read("area_totals")["adjusted_net_migration"].tolist() == pytest.approx([20, 20])
    assert tomllib.loads(text)["method"] == {"survival": "registered_deaths"}


def test_an_export_gives_its_own_dates_and_serves_both_censuses(init):
    study = tomllib.loads(init({"x.xlsx": exports.workbook(A=exports.statbank())})[1])
    assert (study["start"], study["end"]) == (dt.date(2010, 1, 1), dt.date(2020, 1, 1))
    assert study["inputs"] == {
        role: [{"path": "../x.xlsx"}] for role in ("population_start", "population_end")
    }


def test_sheets_and_names_give_what_the_tables_lack(init):
    book = exports.workbook(**{"2020": END, "2010": START})
    deaths = counting(HAND["deaths"], "value")
    said, text = init({"book.xlsx": book, "deaths_2015.csv": deaths, "what.csv": deaths})
    inputs = tomllib.loads(text)["inputs"]
    assert [inputs[f"population_{census}"][0]["year"] for census in ("start", "end")] == [
        2010,
        2020,
    ]
    assert inputs["deaths"] == [{"path": "../deaths_2015.csv", "constants": {"year": 2015}}]
    assert "taken from its name" in said and "Which input is what.csv?" in said
    assert "A trial run failed" in said


def test_a_file_for_each_sex(init):
    both = by("year", **{"2010": START, "2020": END})
    inputs = tomllib.loads(init({"popF.csv": both, "popM.csv": both})[1])["inputs"]
    assert [(one["constants"]["sex"], one["year"]) for one in inputs["population_end"]] == [
        ("female", 2020),
        ("male", 2020),
    ]


def test_an_option_that_fills_a_figure_is_asked_and_never_set(init):
    deaths = table("area deaths", ("A", 200), ("B", "Suppressed"))
    said, text = init({"p2010.csv": START, "p2020.csv": END, "deaths.csv": deaths})
    assert "deaths.csv line 3" in said
    assert tomllib.loads(text)["inputs"]["deaths"] == [{"path": "../deaths.csv"}]
    assert "suppressed" in tomllib.loads(answered(text))["inputs"]["deaths"][0]


def test_odd_names_stay_text_and_nothing_is_overwritten(init, capsys):
    odd = 'a"\\\n[method]\x7f 2010.csv'
    text = init({odd: START, "2020.csv": END, "notes.txt": b"Nothing here.\n"}, "2024")[1]
    study = tomllib.loads(text)
    assert study["inputs"]["population_start"] == [{"path": f"../{odd}"}]
    assert study["name"] == "study-2024" and "Which input is notes.txt?" in text
    assert invoke(["init", "2024", "--from", "2020.csv"]) == 2
    assert "already has study.toml" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("years", "events", "chosen"),
    [
        (range(1990, 2024), [], (2013, 2023)),
        (range(1990, 2024), [(2001, 2015), (2003, 2019)], (2006, 2016)),
        (range(1990, 2024), [(2012, 2018)], (2014, 2019)),
        ([2010], [], None),
    ],
)
def test_the_censuses_lie_within_the_years_of_events(years, events, chosen):
    spans = [(dt.date(first, 1, 1), dt.date(last, 12, 31)) for first, last in events]
    assert choose_censuses({year: [0] for year in years}, spans) == chosen


@pytest.mark.long
def test_denmarks_three_files(init, reference, tmp_path):
    text = init(dict.fromkeys(sorted((reference / "data/denmark").iterdir())))[1]
    (tmp_path / "mine/study.toml").write_text(answered(text))
    netmig.run("mine")
    totals = netmig.read("area_totals")
    assert totals[["population_start", "population_end"]].sum().tolist() == [5_534_738, 5_822_763]


CENSUSES = {"pop_2010-01-01.csv": START, "pop_2020-01-01.csv": END}


def test_a_range_of_years_in_a_name_is_a_period_unless_it_names_the_censuses(init):
    events = {"deaths_2015-2019.csv": HAND["deaths"], "births 2010-2020.csv": HAND["births"]}
    said, text = init(CENSUSES | events)
    inputs = tomllib.loads(text)["inputs"]
    period = {"start": dt.date(2015, 1, 1), "end": dt.date(2019, 12, 31)}
    assert inputs["deaths"][0]["constants"] == period and "constants" not in inputs["births"][0]
    assert "A trial run failed" in said and "On which day" not in said


def test_departures_are_subtracted_and_rates_are_no_counts(init, tmp_path):
    moves = {"immigration.csv": 7, "emigration.csv": 2}
    files = {n: table("age persons", *((a, x) for a in ages(4))) for n, x in moves.items()}
    rates = {"death_rate.csv": counting(HAND["deaths"], "value")}
    said, text = init(CENSUSES | files | rates)
    (tmp_path / "mine/study.toml").write_text(answered(text))
    netmig.run("mine")
    # The cohorts alive at the first census are 10-14 and 15+.
    assert netmig.read("national_rates")["net_immigration"].tolist() == [5, 5]
    assert "Its name suggests rates" in said


def test_deaths_of_one_sex_or_of_more_areas_are_not_taken_for_the_censuses(init):
    deaths = [*HAND["deaths"], ("Z", 5)]
    text = init(CENSUSES | {"deaths.csv": deaths})[1]
    assert tomllib.loads(answered(text))["inputs"]["deaths"][0]["other_areas"] == "ignore"
    said, _ = init(CENSUSES | {"deaths_F.csv": HAND["deaths"]}, "women")
    assert "counts females" in said and "A trial run failed" in said


def test_a_european_table_is_known_by_its_code_and_asks_for_a_country(init):
    text = (
        exports.eurostat()
        .replace("0114", "AT11")
        .replace("0180", "AT12")
        .replace("2021\t", "SE11\t")
    )
    said, study = init({"demo_r_pjangrp3.tsv": text.encode()})
    assert "Which country? demo_r_pjangrp3.tsv has AT, SE" in said
    assert tomllib.loads(answered(study))["inputs"]["population_end"][0]["where"] == {"area": "AT*"}


UNNAMED = counting(by("year", **{"2010": START, "2020": END}), "value")


def test_ages_at_two_dates_are_a_population_unless_something_says_otherwise(init):
    said, text = init({"77001.csv": UNNAMED})
    assert "taken for a population" in said
    assert [*tomllib.loads(text)["inputs"]] == ["population_start", "population_end"]
    assert "Which input is 77001.csv?" in init(CENSUSES | {"77001.csv": None}, "beside")[0]
    assert "suggests rates" in init({"rates.csv": UNNAMED}, "rates")[0]
    assert "population_start is" not in init({"deaths.csv": UNNAMED}, "deaths")[0]


def test_the_answer_offered_has_the_files_own_label(init):
    rows = [[{"0-4": "little ones"}.get(cell, cell) for cell in row] for row in UNNAMED]
    inputs = tomllib.loads(answered(init({"table.csv": rows})[1]))["inputs"]
    assert inputs["population_start"][0]["labels"] == {"age": {"little ones": "0-4"}}


@pytest.mark.long
@pytest.mark.parametrize(
    ("case", "files", "others"),
    [
        ("init-answer-is-example", ["population.csv"], []),
        ("init-role-from-title", ["77001.csv"], []),
        ("area-heading-unknown", ["population.csv"], []),
        ("mx-periods-across", ["pop.csv", "mx.txt"], ["life_table"]),
        ("sheet-per-year-sex-over-age", ["pop-cantons.xlsx"], []),
    ],
)
def test_tables_as_offices_arrange_them(init, reference, case, files, others):
    said, text = init(dict.fromkeys(reference / "cases/tables" / case / name for name in files))
    study = tomllib.loads(answered(text))
    assert [*study["inputs"]] == ["population_start", "population_end", *others]
    assert (study["start"].year, study["end"].year) == (2010, 2020)
    assert all(one.keys() <= {"path", "year"} for (one,) in study["inputs"].values())
    assert "trial run failed" not in said


def test_a_file_is_decoded_once_for_all_the_inputs_that_it_is_tried_as(init, monkeypatch):
    decoded, decode = [], containers.decode
    monkeypatch.setattr(containers, "decode", lambda *a: decoded.append(a[1]) or decode(*a))
    monkeypatch.setattr(from_files, "_check_by_dry_run", lambda *_: None)
    init({"77001.csv": UNNAMED})
    assert decoded == ["77001.csv"]


def test_a_table_with_no_figures_is_identified(init):
    regions = table(
        "scheme region region_name area", *(("district", "N", "North", area) for area in "AB")
    )
    text = init({"p2010.csv": START, "p2020.csv": END, "places.csv": regions})[1]
    assert tomllib.loads(text)["inputs"]["regions"] == [{"path": "../places.csv"}]


@pytest.mark.parametrize("name", ["estimate 2014-12-31.csv", "by year.csv"])
def test_a_later_estimate_is_offered_for_a_projection(init, tmp_path, name):
    people = census(A=[100] * 12, B=[200] * 12)
    later = table("area population", ("A", 1260), ("B", 2300))
    if name == "by year.csv":
        later = by("year", **{"2013": later, "2015": [*later, ("elsewhere", 7)]})
    said, text = init({"people 2000.csv": people, "people 2010.csv": people, name: later})
    assert f"The population in {name} is not used" in said
    assert "To project through the estimate for 201" in said
    assert "population_latest" not in tomllib.loads(text)["inputs"]
    (tmp_path / "mine/study.toml").write_text(answered(text))
    netmig.run("mine")
    totals = netmig.read("projection_totals").query("age == 'all' and year == 2015")
    assert totals["population"].tolist() == pytest.approx([1260, 2300])


def test_no_projection_is_offered_that_would_be_refused(init):
    said, text = init({"p 1970.csv": START, "p 1980.csv": END, "p 2015.csv": END})
    assert "p 2015.csv is not used" in said and "projection" not in text


def test_a_population_without_areas_is_not_said_to_have_no_dates(init):
    said, _ = init({"nation.csv": table("year population", (2010, 900), (2020, 950))})
    assert "it has 2010, 2020, and no areas or ages were found in it" in said
    assert "no population by area" in said and "no date" not in said


def test_a_files_name_does_not_overrule_a_heading_that_says_otherwise(init):
    said, text = init({"migration background.csv": counting(START, "Population on 1 January")})
    assert "Its name suggests immigration" in said and "[[inputs.immigration]]" not in text
