import errno
import shutil
from pathlib import Path

import pytest

from netmig.errors import NetmigError
from netmig.present.destination import replacing


@pytest.mark.parametrize(
    ("name", "to", "message"),
    [
        ("export", "out.txt", "must end in .csv or .parquet or .xlsx"),
        ("report", "out.csv", "must end in .html"),
        ("report", "nowhere/out.html", "There is no folder nowhere"),
        ("export", ".", "is a folder"),
    ],
)
def test_a_bad_destination_is_refused(command, name, to, message):
    refused = command(name, "towns", "--to", to)
    assert refused.status == 2
    assert message in refused.err


@pytest.mark.parametrize(("name", "link"), [("export", "w.csv"), ("report", "w.html")])
def test_the_warehouse_is_never_written_over(command, shown_warehouse, name, link):
    copy = Path(shutil.copy(shown_warehouse, "copy.duckdb"))
    Path(link).symlink_to(copy)
    refused = command(name, "towns", "--to", link, warehouse=copy)
    assert "is the warehouse" in refused.err
    assert copy.read_bytes() == shown_warehouse.read_bytes()


def test_an_input_is_never_written_over(command, shown_warehouse):
    births = shown_warehouse.parent / "towns" / "births.csv"
    before = births.read_bytes()
    assert "is an input of a study" in command("export", "totals", "--to", births).err
    assert births.read_bytes() == before


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(NetmigError, match="cannot be written: No space"), replacing(path) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert (path.read_text(), list(tmp_path.iterdir())) == ("old", [path])


def test_a_replaced_file_keeps_its_permissions(command):
    path = Path("OUT.CSV")
    path.touch(mode=0o600)
    assert command("export", "totals", "--to", path).status == 0
    assert path.read_text().startswith("study,run_id,area")
    assert path.stat().st_mode & 0o777 == 0o600
