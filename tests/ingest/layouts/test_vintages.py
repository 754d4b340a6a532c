"""The YEAR codes of the Bureau's county files, and what is said of their ages."""

import pytest

from ingest.samples import COUNTIES, GEOGRAPHY, lines
from netmig.errors import InputError

BLEND = "ages are a blend"


@pytest.fixture
def vintage(stage, write):
    """Reads a file whose only county has as many men as its YEAR code."""

    def vintage(name, codes, year, day, **options):
        header = [*GEOGRAPHY, "YEAR", "AGE", "TOT_MALE"]
        rows = [[*COUNTIES[0], code, 85, code] for code in range(1, codes + 1)]
        source = {"path": write(lines([header, *rows]), name), **options}
        return stage("population_start", source, years=(year, year + 5), day=day)

    return vintage


@pytest.mark.parametrize(
    ("name", "codes", "year", "month", "code", "blended"),
    [
        ("cc-est2025-syasex-01.csv", 7, 2020, 4, 1, False),
        ("cc-est2025-syasex-01.csv", 7, 2020, 7, 2, False),
        ("cc-est2025-syasex-01.csv", 7, 2025, 7, 7, False),
        ("cc-est2009-alldata-01.csv", 12, 2000, 7, 3, False),
        ("cc-est2009-alldata-01.csv", 12, 2005, 7, 8, False),
        ("cc-est2024-syasex-01.csv", 6, 2020, 4, 1, True),
        ("CC-EST2020-AGESEX-01.csv", 14, 2020, 4, 13, True),
        ("CC-EST2020-AGESEX-01.csv", 14, 2010, 4, 2, False),
        ("cc-est2019-alldata.csv", 12, 2019, 7, 12, False),
        ("cc-est2020int-agesex-all.csv", 12, 2010, 4, 1, False),
        ("cc-est2020int-agesex-all.csv", 12, 2019, 7, 11, False),
        ("cc-est2020int-agesex-all.csv", 12, 2020, 4, 12, False),
    ],
)
def test_the_name_of_a_file_gives_its_codes(vintage, name, codes, year, month, code, blended):
    staged = vintage(name, codes, year, (month, 1))
    assert (staged.total, staged.reading.date) == (code, f"{year}-{month:02}-01")
    assert (BLEND in staged.warnings) == blended
    assert ("Bureau's own model" in staged.notes) == (month == 7)


@pytest.mark.parametrize(("codes", "blended"), [(1, True), (3, True), (6, True), (7, False)])
def test_a_renamed_file_shows_its_vintage_by_its_codes(vintage, codes, blended):
    assert (BLEND in vintage("a.csv", codes, 2020, (4, 1), year_code=1).warnings) == blended


def test_a_code_of_another_year_is_warned_of(vintage):
    staged = vintage("cc-est2025-alldata.csv", 7, 2025, (7, 1), year_code=6)
    assert "YEAR 6 is 2024-07-01" in staged.warnings


@pytest.mark.parametrize("name", ["cc-est2015int-alldata.csv", "cc-est2024-alldata.csv"])
def test_a_header_without_rows_is_refused(vintage, name):
    with pytest.raises(InputError, match="line 1: has no rows"):
        vintage(name, 0, 2010, (4, 1))
