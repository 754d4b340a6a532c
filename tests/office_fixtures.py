"""Fixtures for tests that run netmig as an operator would."""

import contextlib
import shutil

import pytest

from office import Office


@pytest.fixture(scope="session", autouse=True)
def prefect_home(tmp_path_factory):
    """Not the developer's own. The tests share it, as making Prefect's database is slow."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PREFECT_HOME", str(tmp_path_factory.mktemp("prefect")))
        yield


@pytest.fixture
def new_office(tmp_path):
    """A study, and no warehouse yet."""
    with contextlib.closing(Office(tmp_path)) as office:
        yield office


@pytest.fixture(scope="session")
def first_warehouse(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("first"))
    office.run()
    return office.warehouse


@pytest.fixture
def office(new_office, first_warehouse):
    """A study, published once."""
    shutil.copy(first_warehouse, new_office.warehouse)
    return new_office
