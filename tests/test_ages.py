"""One type serves for an age group, however its open end was stored."""

import pytest

from netmig.ages import ALL_AGES, OPEN, AgeGroup, age_gaps, age_label


@pytest.mark.parametrize(
    ("start", "end", "label"),
    [
        (0, 4, "0-4"),
        (7, 7, "7"),
        (85, None, "85+"),
        (85, 999, "85+"),
        (-1, -1, "unknown"),
        (None, None, "all"),
    ],
)
def test_stored_ages_have_the_label_that_people_write(start, end, label):
    assert age_label(start, end) == label


def test_an_open_group_is_stored_as_it_was_read_and_sorts_last():
    oldest = AgeGroup.between(85, OPEN)
    assert (oldest.stored_end, oldest.end_key) == (None, 999)
    assert AgeGroup.from_stored(85, None) == AgeGroup.from_stored(85, 999) == oldest
    assert AgeGroup(85, 89) < oldest and ALL_AGES.holds(oldest)


def test_the_gaps_are_the_ages_that_no_group_covers():
    gaps = age_gaps([AgeGroup(1, 4), AgeGroup(5, 9), AgeGroup(15, 84)])
    assert list(map(str, gaps)) == ["0", "10-14", "85+"]
    assert age_gaps([ALL_AGES]) == []
