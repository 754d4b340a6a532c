"""Finding files, and which file on disk is read in place of an address."""

import gzip
import hashlib
import os
import re
import subprocess
import sys

import pytest

from cases import HAND
from ingest.samples import SERVED
from netmig.errors import InputError
from netmig.ingest import locate_all
from netmig.progress import Progress
from netmig.study import Source


def test_data_dir_comes_before_the_studys_folder(find, write):
    write(SERVED, "a.csv")
    assert find("a.csv")[0].sha256 == hashlib.sha256(SERVED).hexdigest()
    write(gzip.compress(SERVED), "data/a.csv.gz")
    assert find("a.csv")[0].name == "a.csv.gz"


def test_glob_is_sorted_and_counts_a_file_once(find, write):
    for name in ("b.csv", "a.csv", "a.csv.gz", "c.csv.gz", "~$a.csv"):
        write(SERVED, name)
    assert [file.name for file in find("*.csv")] == ["a.csv", "b.csv", "c.csv.gz"]


def test_all_missing_files_are_named_together(tmp_path, write):
    write(SERVED, "deaths.csv")
    inputs = {"deaths": [Source(path="death.csv")], "births": [Source(path="."), Source(path="x*")]}
    with pytest.raises(InputError) as caught:
        locate_all(inputs, folder=tmp_path, data_dir=None, progress=Progress())
    first, second, third = str(caught.value).splitlines()
    assert "Did you mean 'deaths.csv'?" in first
    assert "not a file" in second and "x*: no such file" in third


def test_local_files_spare_the_download(find, write, server):
    source = {"path": "own.csv", "otherwise": {"url": server.url, "year_code": 2}}
    write(SERVED, "data/deaths.csv")
    (file,) = find(source)
    assert (file.name, file.source.year_code, file.url) == ("deaths.csv", 2, None)
    write(SERVED, "own.csv")
    assert (find(source)[0].source.year_code, server.asked) == (None, [])


def test_an_earlier_vintage_on_disk_comes_before_a_download_of_the_latest(find, write, server):
    older = {"path": "2024.csv", "year_code": 4, "otherwise": {"path": "2023.csv", "year_code": 3}}
    source = {"path": "2025.csv", "url": server.url, "year_code": 5, "otherwise": older}
    server.answers += [(200, SERVED, None)]
    (file,) = find(source)
    assert (file.url, file.source.year_code) == (server.url, 5)
    for code in (3, 4, 5):
        write(SERVED, f"data/202{code}.csv")
        (file,) = find(source)
        assert (file.name, file.source.year_code) == (f"202{code}.csv", code)


@pytest.mark.parametrize(
    "endings", [("2000/dec/sf1", "2010/dec/sf1"), ("sf1?year=2000", "sf1?year=2010")]
)
def test_addresses_that_end_alike_never_share_a_file(tmp_path, write, server, endings):
    urls = [server.url.replace("deaths.csv", ending) for ending in endings]
    inputs = {"population_start": [Source(url=urls[0])], "population_end": [Source(url=urls[1])]}

    def contents():
        found = locate_all(inputs, folder=tmp_path, data_dir=None, progress=Progress())
        return [file.path.read_bytes() for (file,) in found.values()]

    write(b"either", "sf1")
    server.answers += [(404, b"", None)] * 2
    with pytest.raises(InputError) as caught:
        contents()
    first, _ = re.findall(r"yourself as (\S+),", str(caught.value))
    write(b"first", first)
    server.answers += [(200, b"second", None)]
    assert contents() == [b"first", b"second"]


def test_one_census_on_disk_does_not_stand_for_the_address_of_the_other(tmp_path, write, server):
    write(b"first", "deaths.csv")
    server.answers += [(200, b"second", None)]
    inputs = {
        "population_start": [Source(path="deaths.csv")],
        "population_end": [Source(url=server.url)],
    }
    found = locate_all(inputs, folder=tmp_path, data_dir=None, progress=Progress())
    assert [file.path.read_bytes() for (file,) in found.values()] == [b"first", b"second"]


def test_a_file_taken_for_a_query_by_its_name_alone_is_warned_of(find, write, server):
    write(SERVED, "deaths.csv")
    assert "same ending" not in find(server.url)[0].warning
    warning = find(f"{server.url}?year=2010")[0].warning
    assert "same ending" in warning
    write(SERVED, warning.split()[-1].rstrip("."))
    assert "same ending" not in find(f"{server.url}?year=2010")[0].warning


def test_a_copy_beside_the_study_yields_to_a_refresh_and_stays_outdated(find, tmp_path, server):
    (tmp_path / "deaths.csv").write_bytes(SERVED)
    os.utime(tmp_path / "deaths.csv", (1e9, 1e9))
    assert "in place of" in find(server.url)[0].warning
    server.answers += [(404, b"", None), (200, SERVED + b"B,1\n", None)]
    (copy,) = find(server.url, refresh=True)
    assert copy.size == len(SERVED) and "could not be fetched" in copy.warning
    for refresh in (True, False):
        (file,) = find(server.url, refresh=refresh)
        assert (file.size, file.url, file.warning) == (len(SERVED) + 4, server.url, "")


def test_a_named_copy_is_kept_and_each_refresh_says_what_it_hides(case, server):
    (case.folder / "deaths.csv").write_text("area,deaths\nA,200\nB,160\n")
    study = case.write({**HAND, "deaths": {"path": "deaths.csv", "url": server.url}})
    assert server.url not in case.command("run", study).err
    unchanged = case.command("run", study, "--refresh")
    assert f"in place of {server.url}, which was not checked" in unchanged.err
    assert server.asked == []


def test_locating_imports_no_reader():
    heavy = {"duckdb", "httpx", "pandas", "python_calamine"}
    code = f"import sys, netmig.ingest; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
