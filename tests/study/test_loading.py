import pytest

from netmig import InputError
from netmig.study import load_study, packaged_studies

STUDY = """name = "x"
start = 2010-04-01
end = 2020-04-01
[inputs]
population_start = "a.csv"
population_end = "b.csv"
"""


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "study.toml").write_text(text, encoding=encoding)
    return load_study(tmp_path / "study.toml")


@pytest.mark.parametrize(
    ("added", "words"),
    [
        ('birhts = "c.csv"', "line 7: unknown key 'inputs.birhts'. Did you mean 'births'?"),
        ('births = { path = "c.csv", shet = "x" }', "Did you mean 'sheet'?"),
        ('direction = "reverse"', "It belongs under [method]"),
        (
            '[method]\ndirection = "back"',
            "line 8: method.direction = 'back': input should be 'forward'",
        ),
        ("[method]\nrate_per = 0", "greater than 0"),
        ('births = "C:\\data\\b.csv"', "single quotes"),
        ('[method]\nsurvival = "life_table"', "needs life_table"),
        ("[method]\nregional_mortality = true", "needs life_table"),
        ("[method]\ncorrect_censuses = true", "needs life_table"),
        ('[method]\nadjustment = "deaths"', "needs life_table"),
        ('[method]\nadjustment = "profile"', "needs adjustment_profile"),
        ('[method]\nadjustment = "pro_rata"', "needs births and deaths"),
        ('[method]\nchildren = "births"', "needs births"),
        ('[method]\nbroad_groups = "split"', "needs life_table or survival_rates"),
        ('national_start = "n.csv"', "needs national_end"),
        ('immigration_profile = "p.csv"', "needs immigration"),
    ],
)
def test_a_mistake_is_named_before_any_file_is_read(tmp_path, added, words):
    with pytest.raises(InputError) as refusal:
        load(tmp_path, STUDY + added)
    assert "study.toml" in str(refusal.value) and words in str(refusal.value)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2020-04-01", "2000-04-01", "must be after start"),
        ("2020-04-01", "2020", "write a date as 2010-04-01"),
        ("2020-04-01", '"4/1/2020"', "write a date as 2010-04-01"),
        ("2010-04-01", "0", "write a date as 2010-04-01"),
        ("2020-04-01", "9999-12-31", "at most 100 years"),
        ('"x"', '"12"', "run id"),
        ('population_end = "b.csv"', "", "inputs.population_end is missing"),
    ],
)
def test_names_and_dates_are_checked(tmp_path, old, new, words):
    with pytest.raises(InputError, match=words):
        load(tmp_path, STUDY.replace(old, new))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_study_saved_by_notepad_is_read(tmp_path, encoding):
    assert load(tmp_path, STUDY.replace("\n", "\r\n"), encoding).name == "x"


@pytest.mark.parametrize("odd", ["\u00a0", "\u202f", "\u3000", " \u200b", " \ufeff"])
@pytest.mark.parametrize("line_end", ["\n", "\r"])
def test_spaces_pasted_from_a_page_are_spaces_but_text_in_quotes_is_kept(tmp_path, odd, line_end):
    text = f"# it's pasted\ntitle = 'a{odd}b'\n" + STUDY.replace(" ", odd)
    study = load(tmp_path, text.replace("\n", line_end))
    assert (study.title, study.name, study.end.year) == (f"a{odd}b", "x", 2020)


def test_a_character_that_only_looks_right_is_named(tmp_path):
    with pytest.raises(InputError, match=r"line 2.*U\+2013 \(en dash\)"):
        load(tmp_path, STUDY.replace("2010-04", "2010–04"))


def test_packaged_studies_load_under_their_names():
    assert [load_study(name).name for name in packaged_studies()] == packaged_studies()
    with pytest.raises(InputError, match="Did you mean 'us-counties-2010-2020'"):
        load_study("us-counties-2010-202")
