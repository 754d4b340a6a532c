"""The nation's deaths, against what its counts leave unexplained."""

import pytest

from step_fixture import run_step


@pytest.mark.parametrize(
    ("count", "changes", "found"),
    [(50_000, (-1000, -5000), 1), (50_000, (4000, -3000), 0), (500, (-40, -50), 0)],
    ids=["a state's deaths", "errors that cancel", "a few people"],
)
def test_a_large_imbalance_is_found(count, changes, found):
    cohorts = [
        {"sex": "male", "enumerated_population": count, "deaths": 100, "coverage_change": change}
        for change in changes
    ]
    rows = run_step("../checks/national_deaths_implausible", coverage_changes=cohorts)
    assert len(rows) == found
