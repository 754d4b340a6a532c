"""An input's one declaration serves the study file and the readers."""

import pytest

from netmig.ingest.extract.geography import GEOGRAPHIES
from netmig.study.inputs import ROLES, Inputs

CENSUSES = {"population_start": "a.csv", "population_end": "b.csv"}


def test_every_input_has_a_role_or_lists_areas():
    assert Inputs.model_fields.keys() == ROLES.keys() | GEOGRAPHIES.keys()


@pytest.mark.parametrize("name", ROLES)
def test_a_role_names_only_its_own_columns_and_real_inputs(name):
    assert set(ROLES[name].required) <= set(ROLES[name].columns)
    assert set(ROLES[name].needs) <= Inputs.model_fields.keys()


@pytest.mark.parametrize(
    ("given", "unmet"),
    [
        ("regions", []),
        ("birth_completeness births", []),
        ("birth_completeness", [("birth_completeness", "births")]),
        ("national_end", [("national_end", "national_start")]),
    ],
)
def test_an_input_without_those_that_it_needs_is_named(given, unmet):
    inputs = Inputs.model_validate(CENSUSES | dict.fromkeys(given.split(), "c.csv"))
    assert list(inputs.unmet_needs()) == unmet
