"""DuckDB's settings, as the environment gives them."""

from contextlib import closing

import duckdb
import pytest

from netmig import InputError
from netmig.warehouse.connection import configuration, scalar
from netmig.warehouse.working_copy import WorkingCopy


def test_the_number_of_threads_can_be_set(monkeypatch):
    monkeypatch.setenv("NETMIG_THREADS", "7")
    with duckdb.connect(config=configuration()) as db:
        assert scalar(db, "select current_setting('threads')") == 7


@pytest.mark.parametrize("threads", ["0", "two", "1.5", "100000"])
def test_another_value_is_refused(monkeypatch, threads):
    monkeypatch.setenv("NETMIG_THREADS", threads)
    with pytest.raises(InputError, match=f"NETMIG_THREADS is '{threads}'"):
        configuration()


def test_a_working_copy_takes_its_settings_for_writing(tmp_path):
    copy = WorkingCopy(tmp_path / "copy.duckdb", configuration(), None)
    with closing(copy):
        assert "FSST" in scalar(copy.db, "select current_setting('disabled_compression_methods')")
