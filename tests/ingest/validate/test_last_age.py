"""A table's last age is told to be open, or a single year, by its own figures."""

import pytest

from ingest.samples import lines

ROLES = {"population_start": "population", "deaths": "deaths", "life_table": "Lx"}


def table(role, last, times):
    """Figures that fall by 2% a year, with the last one so many times the one before."""
    figures = [round(99_000 * 0.98**age) for age in range(last)]
    rows = enumerate([*figures, round(times * figures[-1])])
    area = [] if role == "life_table" else ["area"]
    return lines([[*area, "age", ROLES[role]], *([*"A" * len(area), *row] for row in rows)])


@pytest.mark.parametrize("role", ROLES)
def test_a_table_that_was_cut_short(read, role):
    warning = "line 92: the last age, 90, is taken as 90+, but its figure is 0.9 times"
    assert warning in read(table(role, 90, 0.9), role).warnings
    assert "times" not in read(table(role, 90, 0.9), role, last_age="open").warnings
    assert "times" not in read(table(role, 90, 4), role).warnings


def test_an_open_group_at_an_unusual_age(read):
    role = "population_start"
    assert 'all older ages, set last_age = "open"' in read(table(role, 84, 6)).warnings
    assert read(table(role, 84, 0.9)).warnings == ""
