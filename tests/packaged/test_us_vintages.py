"""The packaged studies that rest on Vintage 2025, on made-up files in the Bureau's layouts."""

import pytest
from pytest import approx

import bureau_files as bureau
import netmig
from bureau_files import VILLAGE, YEARLY, counties, newcomers, villages
from cases import Case
from netmig.errors import TransientError
from netmig.ingest.files import downloads
from netmig.ingest.files.locating import locate
from netmig.progress import Progress
from netmig.study import load_study

pytestmark = pytest.mark.xdist_group("vintages")
DECADE, BY_RACE, SINCE = (
    f"us-counties-{name}" for name in ("2010-2020", "2010-2020-by-race", "2020-2025")
)
NATURAL_INCREASE = YEARLY["BIRTHS"] - YEARLY["DEATHS"]
# April to June 2010, nine whole years, and July 2019 to March 2020.
YEARS_OF_THE_DECADE = 1 / 4 + 9 + 275 / 366


@pytest.fixture(scope="module")
def made_up(tmp_path_factory):
    """One run of each study, with an earlier vintage lying beside Vintage 2025."""
    case = Case(tmp_path_factory.mktemp("vintages"))
    nation, states = case.folder / "nation", case.folder / "states"
    nation.mkdir()
    states.mkdir()
    bureau.write_ages(nation / "CC-EST2020-AGESEX-ALL.csv", 2020)
    bureau.write_ages(nation / "cc-est2025-agesex-all.csv", 2025)
    (nation / "cc-est2023-agesex-all.csv").write_text("not to be read")
    for vintage in (2020, 2025):
        bureau.write_components(nation / f"co-est{vintage}-alldata.csv", vintage)
    bureau.write_races(states / "CC-EST2020-ALLDATA.csv", 2020, ("09", "10"))
    bureau.write_races(states / "cc-est2025-alldata.csv", 2025, ("09", "10"))
    bureau.write_components(states / "co-est2020-alldata.csv", 2020, ("09", "10"))
    case.summaries = {
        study: netmig.run(study, warehouse=case.warehouse, data_dir=folder)
        for study, folder in ((DECADE, nation), (SINCE, nation), (BY_RACE, states))
    }
    return case


def net_migration(case, study):
    query = "select area, adjusted_net_migration from area_totals where study = ?"
    return dict(case.rows(query, study))


@pytest.mark.parametrize(("study", "areas"), [(DECADE, 3144 - 8), (BY_RACE, 3 + 1)])
def test_the_decade_runs_from_the_base_of_2010_to_that_of_vintage_2025(made_up, study, areas):
    each = newcomers(2025, 1) - newcomers(2020, 2) - NATURAL_INCREASE * YEARS_OF_THE_DECADE
    moved = net_migration(made_up, study)
    # Connecticut is one area, since its planning regions cut across its counties.
    assert len(moved) == areas
    assert moved["10003"] == approx(villages("10003") * each)
    assert moved["09110+"] == approx(72 * each)


def test_the_decades_projection_passes_through_the_last_year_of_its_vintage(made_up):
    totals = "select year, population from projection_totals where area = '10003' and age = 'all'"
    projected = dict(made_up.rows(totals))
    assert list(projected) == [2025, 2030, 2035, 2040]
    assert projected[2025] == approx(villages("10003") * (VILLAGE + newcomers(2025, 7)))


def test_the_years_since_2020_run_from_july_to_july(made_up):
    each = newcomers(2025, 7) - newcomers(2025, 2) - 5 * NATURAL_INCREASE
    assert len(counties(2025)) == 3144
    assert net_migration(made_up, SINCE) == approx({c: villages(c) * each for c in counties(2025)})


def test_the_years_since_2020_say_that_their_ages_are_modelled():
    assert "own model, not from a count" in load_study(SINCE).description


def test_the_races_are_hispanic_white_and_the_rest(made_up):
    people = """select subgroup, sum(enumerated_population) from estimates
        where study = ? and area = '10003' group by all"""
    everyone = villages("10003") * (VILLAGE + newcomers(2025, 1))
    shares = {"hispanic": 0.2, "white_not_hispanic": 0.5, "other": 0.3}
    assert dict(made_up.rows(people, BY_RACE)) == approx(
        {subgroup: share * everyone for subgroup, share in shares.items()}
    )


@pytest.mark.parametrize("study", [DECADE, BY_RACE, SINCE])
def test_cells_share_the_registered_deaths_and_have_intervals(made_up, study):
    ((deaths, bounded),) = made_up.rows(
        """select sum(deaths), bool_and(coalesce(net_migration_low < net_migration_high, false))
        from estimates where study = ? and area = '10003'""",
        study,
    )
    years = 5 if study == SINCE else YEARS_OF_THE_DECADE
    assert deaths == approx(villages("10003") * YEARLY["DEATHS"] * years)
    assert bounded


def test_vintage_2025_brings_no_warning_of_a_blend_or_a_life_table(made_up):
    warnings = [text for summary in made_up.summaries.values() for text in summary.warnings]
    assert [text for text in warnings if "blend" in text or "life" in text] == []


def second_census(study, folder):
    sources = load_study(study).inputs.population_end
    (file,) = locate(sources, folder=folder, data_dir=folder, progress=Progress())
    return file


@pytest.mark.parametrize(
    ("study", "names"),
    [
        (DECADE, [f"cc-est{vintage}-agesex-all.csv" for vintage in range(2021, 2026)]),
        (BY_RACE, ["cc-est2021-all.csv", "cc-est2022-all.csv", "cc-est2023-alldata.csv"]),
        (BY_RACE, ["cc-est2024-alldata.csv", "cc-est2025-alldata.csv"]),
    ],
)
def test_the_latest_vintage_at_hand_gives_its_april_base(study, names, tmp_path):
    for name in names:
        (tmp_path / name).write_text(name)
        file = second_census(study, tmp_path)
        assert (file.name, file.source.year_code) == (name, 1)
        assert file.source.subgroups == load_study(study).inputs.population_start[0].subgroups


@pytest.mark.parametrize(
    ("study", "name"), [(DECADE, "agesex-all"), (BY_RACE, "alldata"), (SINCE, "agesex-all")]
)
def test_with_no_vintage_at_hand_that_of_2025_is_downloaded(study, name, tmp_path, monkeypatch):
    def offline(*_):
        raise downloads.NoAnswerError("no answer", whole_host=True)

    monkeypatch.setenv("NETMIG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(downloads, "download", offline)
    with pytest.raises(TransientError, match=f"2020-2025/counties/asrh/cc-est2025-{name}.csv"):
        second_census(study, tmp_path)
