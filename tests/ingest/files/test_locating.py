"""Finding files, and downloading them from a server on loopback."""

import gzip
import hashlib
import re
import socket
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from netmig.errors import InputError
from netmig.ingest import OfflineError, locate, locate_all
from netmig.ingest.files import downloads, limits
from netmig.ingest.files.local_names import doubtful_stand_ins
from netmig.progress import Progress
from netmig.study import Source

TABLE = b"area,deaths\nA,5\n"


class Recorded(Progress):
    def __init__(self):
        self.transfers = []

    def transfer(self, name, done, total):
        self.transfers.append((name, done, total))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.headers.get("If-None-Match"))
        status, body, length = self.server.answers.pop(0)
        self.send_response(status)
        self.send_header("Content-Length", str(length or len(body)))
        self.send_header("ETag", '"one"')
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NETMIG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloads, "PAUSES", (0, 0))
    return tmp_path / "cache"


@pytest.fixture
def server():
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.answers = [], []
        server.url = f"http://127.0.0.1:{server.server_port}/files/deaths.csv"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def find(tmp_path):
    (tmp_path / "data").mkdir()

    def find(source, progress=None, refresh=False):
        places = {"folder": tmp_path, "data_dir": tmp_path / "data"}
        sources = [Source.model_validate(source)]
        return locate(sources, **places, progress=progress or Progress(), refresh=refresh)

    return find


def test_data_dir_comes_before_the_studys_folder(find, write):
    write(TABLE, "a.csv")
    assert find("a.csv")[0].sha256 == hashlib.sha256(TABLE).hexdigest()
    write(gzip.compress(TABLE), "data/a.csv.gz")
    assert find("a.csv")[0].name == "a.csv.gz"


def test_glob_is_sorted_and_counts_a_file_once(find, write):
    for name in ("b.csv", "a.csv", "a.csv.gz", "c.csv.gz", "~$a.csv"):
        write(TABLE, name)
    assert [file.name for file in find("*.csv")] == ["a.csv", "b.csv", "c.csv.gz"]


def test_all_missing_files_are_named_together(tmp_path, write):
    write(TABLE, "deaths.csv")
    inputs = {"deaths": [Source(path="death.csv")], "births": [Source(path="."), Source(path="x*")]}
    with pytest.raises(InputError) as caught:
        locate_all(inputs, folder=tmp_path, data_dir=None, progress=Progress())
    first, second, third = str(caught.value).splitlines()
    assert "Did you mean 'deaths.csv'?" in first
    assert "not a file" in second and "x*: no such file" in third


def test_download_is_cached_and_refreshed_on_request(find, server):
    server.answers += [(200, TABLE, None), (304, b"", None), (200, TABLE + b"B,1\n", None)]
    progress = Recorded()
    (file,) = find(server.url, progress)
    assert (file.path.read_bytes(), file.url, file.name) == (TABLE, server.url, "deaths.csv")
    assert progress.transfers[-1] == ("deaths.csv", len(TABLE), len(TABLE))
    assert (
        find({"url": server.url})[0].sha256
        == find(server.url, refresh=True)[0].sha256
        == file.sha256
    )
    assert server.asked == [None, '"one"']
    assert find(server.url, refresh=True)[0].size == len(TABLE) + 4


def test_local_files_spare_the_download(find, write, server):
    source = {"path": "own.csv", "otherwise": {"url": server.url, "year_code": 2}}
    write(TABLE, "data/deaths.csv")
    (file,) = find(source)
    assert (file.name, file.source.year_code, file.url) == ("deaths.csv", 2, None)
    write(TABLE, "own.csv")
    assert (find(source)[0].source.year_code, server.asked) == (None, [])


def test_an_earlier_vintage_on_disk_comes_before_a_download_of_the_latest(find, write, server):
    older = {"path": "2024.csv", "year_code": 4, "otherwise": {"path": "2023.csv", "year_code": 3}}
    source = {"path": "2025.csv", "url": server.url, "year_code": 5, "otherwise": older}
    server.answers += [(200, TABLE, None)]
    (file,) = find(source)
    assert (file.url, file.source.year_code) == (server.url, 5)
    for code in (3, 4, 5):
        write(TABLE, f"data/202{code}.csv")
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
    write(TABLE, "deaths.csv")
    assert doubtful_stand_ins(find(server.url)) == []
    (warning,) = doubtful_stand_ins(find(f"{server.url}?year=2010"))
    write(TABLE, warning.split()[-1].rstrip("."))
    assert doubtful_stand_ins(find(f"{server.url}?year=2010")) == []


def test_passing_failures_are_retried(find, server):
    server.answers += [(503, b"", None), (200, TABLE[:5], 100), (200, TABLE, None)]
    assert find(server.url)[0].path.read_bytes() == TABLE


@pytest.mark.parametrize(
    ("answers", "error", "cause"),
    [
        ([(200, TABLE, 100)] * 3, OfflineError, "broke off"),
        ([(200, b"\n<!DOCTYPE html><p>Sign in", None)], InputError, "a web page"),
        ([(404, b"", None)], InputError, "answered 404"),
        ([(200, b"", None)], InputError, "empty"),
        ([(200, TABLE, limits.FILE_BYTES + 1)], InputError, "over the limit"),
    ],
)
def test_failed_download_leaves_nothing(find, server, cache, answers, error, cause):
    server.answers += answers
    with pytest.raises(error, match=cause):
        find(server.url)
    assert [path for path in cache.rglob("*") if path.is_file()] == []


def test_offline_lists_each_address_and_tries_the_host_for_one(tmp_path, monkeypatch):
    tried, download = [], downloads.download
    monkeypatch.setattr(
        downloads, "download", lambda *given: (tried.append(given), download(*given))
    )
    # Bound but not listening, so the port is ours and refuses connections.
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        urls = {name: f"http://127.0.0.1:{closed.getsockname()[1]}/{name}.csv" for name in "ab"}
        inputs = {name: [Source(url=url)] for name, url in urls.items()}
        with pytest.raises(OfflineError) as caught:
            locate_all(inputs, folder=tmp_path, data_dir=tmp_path / "data", progress=Progress())
    for (name, url), line in zip(urls.items(), str(caught.value).splitlines(), strict=True):
        assert url in line and str(tmp_path / "data" / f"{name}.csv") in line
    assert len(tried) == 1


def test_locating_imports_no_reader():
    heavy = {"duckdb", "httpx", "pandas", "python_calamine"}
    code = f"import sys, netmig.ingest; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"
