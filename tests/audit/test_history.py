import hashlib

import pytest
from pytest import approx

from cases import HAND, table

MORE_DEATHS = {**HAND, "deaths": table("area deaths", ("A", 230), ("B", 160))}


def test_a_run_records_its_study_files_steps_and_versions(case):
    study = case.write(HAND)
    assert case.command("run", study, "--note", "first try").status == 0
    run = case.command("runs", "case", "--format", "json").json()
    assert (run["note"], run["study_text"], run["is_current"]) == (
        "first try",
        study.read_text(),
        True,
    )
    assert {file["file_name"]: file["sha256"] for file in run["files"]} == {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest()
        for path in case.folder.glob("*.csv")
    }
    counts = {step["name"]: step["row_count"] for step in run["steps"]}
    assert (counts["deaths"], counts["national_survival_rates"], counts["migration_rates"]) == (
        2,
        4,
        8,
    )
    assert set(run["versions"]) == {"netmig", "duckdb", "python"}
    assert "people_conserved" in case.command("runs", 1).out
    assert "first try" in case.command("runs").out


def test_an_unchanged_run_is_not_repeated_unless_forced(case):
    study = case.write(HAND)
    case.command("run", study)
    before = case.warehouse.stat().st_mtime_ns
    again = case.command("run", study)
    assert again.status == 0 and "unchanged since run 1" in again.out
    assert case.warehouse.stat().st_mtime_ns == before
    assert "published as run 2" in case.command("run", study, "--force").out
    assert case.rows("select count(*) from audit.datasets") == [(4,)]


def test_returning_to_earlier_inputs_makes_their_run_current_again(case):
    first = case.run(HAND).column("adjusted_net_migration")
    assert case.run(MORE_DEATHS).column("adjusted_net_migration") == approx([45, -5, 30, -20])
    assert case.run(HAND).summary.outcome == "restored"
    assert case.column("adjusted_net_migration") == first
    assert case.rows("select run_id, is_current from runs order by 1") == [(1, True), (2, False)]
    assert case.column(
        "adjusted_net_migration", "area = 'A' and run_id = 2", "history.estimates"
    ) == approx([45, -5, 30, -20])


def test_bad_input_is_recorded_and_leaves_the_estimates_alone(case):
    before = case.run(HAND).rows("select * from estimates order by all")
    bad = {
        "deaths": table("area deaths", ("A", 200), ("B", "many")),
        "births": table("area births", ("A", -1)),
    }
    done = case.command("run", case.write({**HAND, **bad}))
    assert done.status == 2
    assert "deaths.csv line 3" in done.err and "births.csv line 2" in done.err
    assert case.rows("select * from estimates order by all") == before
    assert case.rows("select status, contains(error, 'many') from runs where run_id = 2") == [
        ("failed", True)
    ]
    assert "failed" in case.command("explain", 2, "--area", "A").err


def test_diff_names_the_causes_and_the_cells_that_moved(case):
    case.run(HAND).run(MORE_DEATHS, rate_per=1000, rounding="whole")
    found = case.command("diff", 1, "case", "--format", "json").json()
    assert {(change["kind"], change["name"]) for change in found["changes"]} == {
        ("input", "deaths"),
        ("setting", "method.rate_per"),
        ("setting", "method.rounding"),
        ("sql", "adjusted_migration"),
    }
    assert [(area["area"], area["change"]) for area in found["areas"]] == [("A", 30)]
    assert [(cell["age"], round(cell["change"])) for cell in found["cells"]] == [
        ("15+", 12),
        ("0-4", 9),
        ("10-14", 6),
        ("5-9", 3),
    ]
    assert "4 of the 8 cells" in case.command("diff", 1, 2).out
    assert "area,A," in case.command("diff", 1, 2, "--format", "csv").out


def test_explain_cites_the_file_and_line_of_a_past_run(case):
    case.run(HAND).run(MORE_DEATHS)
    found = case.command("explain", 1, "--area", "A", "--age", "12", "--format", "json").json()
    steps = {step["name"]: step for step in found["steps"]}
    assert (found["age"], found["adjusted_net_migration"]) == ("10-14", approx(24))
    assert steps["survival_rate"]["arithmetic"] == "320 / 400"
    for name, file, line, value in [
        ("base_population", "population_start.csv", 2, 100),
        ("enumerated_population", "population_end.csv", 4, 100),
        ("deaths", "deaths.csv", 2, 200),
    ]:
        assert [(c["file"], c["line"], c["value"]) for c in steps[name]["inputs"]] == [
            (file, line, value)
        ]
    assert "= 20 + 0.2 x 20" in case.command("explain", 1, "--area", "A", "--age", "10 to 14").out


@pytest.mark.parametrize(
    ("words", "status", "answer"),
    [
        (["case", "--area", "dona ana", "--age", "15+"], 0, "Doña Ana County, NM (A)"),
        (["case", "--area", "County", "--age", "15+"], 2, "could be A (Doña Ana County, NM), B"),
        (["case", "--area", "Z", "--age", "15+"], 2, "no area 'Z'. Its areas are A, B."),
        (["case", "--area", "A"], 2, "--age: 0-4, 5-9, 10-14, 15+"),
        (["case", "--area", "A", "--age", "15-19"], 2, "no age '15-19'"),
        (["case", "--area", "A", "--age", "15+", "--sex", "male"], 2, "no sex 'male', only all"),
        (["cass", "--area", "A"], 2, "Did you mean 'case'?"),
    ],
)
def test_explain_finds_an_area_by_name_or_says_what_is_wrong(case, words, status, answer):
    names = {"area": "area_name", "A": "Doña Ana County, NM", "B": "Lea County, NM"}
    named = [(*row, names[row[0]]) for row in HAND["population_end"]]
    done = case.run({**HAND, "population_end": named}).command("explain", *words)
    assert done.status == status and answer in done.out + done.err
