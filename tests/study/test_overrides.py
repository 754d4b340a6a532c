import datetime as dt

import pytest

from cases import HAND
from netmig import InputError
from netmig.study import load_study

STUDY = """name = "x"
start = 2010-04-01
end = 2020-04-01
[inputs]
population_start = { path = "a.csv", url = "http://127.0.0.1/a.csv", otherwise = "z.csv", year = 1 }
population_end = "b.csv"
births = ["c.csv", { path = "d.csv", unit = 10 }]
[method]
open_age = 85
"""


@pytest.fixture
def load(tmp_path):
    (tmp_path / "study.toml").write_text(STUDY)
    return lambda *overrides, **options: load_study(tmp_path, overrides, **options)


def test_values_are_toml_or_bare_text_and_the_last_holds(load):
    study = load(
        *("title=2020", "description=a = b # c", "end=2021-04-01", " method.rate_per = 1000"),
        *("method.direction=average", 'method.direction="reverse"', "method.open_age="),
        *('method.native_birthplaces=["a"]', "method.native_birthplaces=", "name=[draft] 2"),
        *("inputs.population_end.where.area=01001", 'inputs.population_end.labels.age."1.5"=1'),
    )
    assert (study.title, study.description, study.name) == ("2020", "a = b # c", "[draft] 2")
    assert study.end == dt.date(2021, 4, 1)
    assert study.method.model_dump(exclude_unset=True) == {"rate_per": 1000, "direction": "reverse"}
    assert study.inputs.population_end[0].model_dump(exclude_unset=True) == {
        "path": "b.csv",
        "where": {"area": ["01001"]},
        "labels": {"age": {"1.5": "1"}},
    }
    assert study.text == STUDY


def test_an_option_goes_to_every_file_of_an_input_or_to_one_by_number(load):
    births = load("inputs.births.missing=zero", "inputs.births.1.unit=2").inputs.births
    assert [(file.missing, file.unit) for file in births] == [("zero", 2), ("zero", 10)]
    assert [file.path for file in load("inputs.births.1=").inputs.births] == ["d.csv"]
    assert load("inputs.deaths.path=e.csv").inputs.deaths[0].path == "e.csv"


def test_a_new_path_keeps_the_options_but_never_falls_back_to_the_old_file(load):
    (source,) = load("inputs.population_start.path=typo.csv").inputs.population_start
    assert source.model_dump(exclude_unset=True) == {"path": "typo.csv", "year": 1}


def test_a_file_is_looked_for_beside_the_study_and_then_where_it_was_typed(load, tmp_path):
    here = tmp_path / "here"
    here.mkdir()
    for path in (here / "both.csv", here / "own.csv", tmp_path / "both.csv"):
        path.touch()
    study = load('inputs.births=["both.csv", "own.csv"]', typed_in=here)
    assert [file.path for file in study.inputs.births] == ["both.csv", str(here / "own.csv")]


@pytest.mark.parametrize(
    ("override", "words"),
    [
        ("direction", "write KEY=VALUE"),
        ("=1", "write KEY=VALUE"),
        ("direction=reverse", "Write method.direction."),
        ("method.directoin=", "Did you mean 'direction'?"),
        ("inputs.births.1.shet=x", "Did you mean 'sheet'?"),
        ("method.direction=back", "input should be 'forward'"),
        ("method=reverse", "name one of its keys"),
        ("name.first=a", "name is one value"),
        ("name=", "name is missing"),
        ("end=2020", "write a date as"),
        ("end=2000-01-01", "must be after start"),
        ("method.survival=life_table", "needs life_table"),
        ("method.native_birthplaces=a", "write a list as"),
        ("method.borrow=states", "write a table as"),
        ("method.shared_census_error=0.02", "name a scheme of regions"),
        ("inputs.births.where.area=[a,b]", "the shell removes the quotes"),
        ("inputs.births.path=e.csv", "as in inputs.births.1.path"),
        ("inputs.births.3.unit=1", "from 1 to 2"),
        ("inputs.deaths.unit=2", "needs a path"),
    ],
)
def test_a_mistake_names_the_override_and_the_remedy(load, override, words):
    with pytest.raises(InputError) as refusal:
        load(override)
    assert f"--set {override}:" in str(refusal.value) and words in str(refusal.value)


def test_overrides_take_effect_and_are_shown_with_the_run(case):
    per_100 = case.run(HAND).column("net_migration_rate")
    words = (case.write(HAND), "--set", "method.rate_per=1000", "--set", "title=Per mille")
    assert case.command("run", *words).status == 0
    assert case.column("net_migration_rate") == pytest.approx([10 * rate for rate in per_100])
    listed = case.command("runs", "--format", "json").json()
    assert [run["overrides"] for run in listed] == [[], ["method.rate_per=1000", "title=Per mille"]]
    assert "method.rate_per=1000 title=Per mille" in case.command("diff", 1, 2).out
    assert "--set end=1:" in case.command("check", words[0], "--set", "end=1").err
    assert "one name" in case.command("run", "a", "b", "--set", "name=c").err


def test_two_files_of_one_name_are_warned_of(case):
    first = case.write(HAND)
    second = first.with_name("copy.toml")
    second.write_text(first.read_text())
    assert "copy.toml has the same name, 'case'" in case.command("run", first, second).err
    assert "same name" not in case.command("run", first, first).err
