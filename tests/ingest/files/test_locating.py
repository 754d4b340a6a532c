"""Finding files, and downloading them from a server on loopback."""

import email.utils
import gzip
import hashlib
import io
import os
import re
import socket
import subprocess
import sys
import threading
import time
import zipfile
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from cases import HAND
from netmig.errors import InputError
from netmig.ingest import OfflineError, locate, locate_all
from netmig.ingest.files import downloads, limits
from netmig.progress import Progress
from netmig.study import Source

TABLE = b"area,deaths\nA,5\n"
UNSTATED = "no length"


class Recorded(Progress):
    def __init__(self):
        self.transfers = []

    def transfer(self, name, done, total):
        self.transfers.append((name, done, total))


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.headers.get("If-None-Match"))
        self.server.paths.append(self.path)
        status, body, length, *codings = self.server.answers.pop(0)
        self.send_response(status)
        if length != UNSTATED:
            self.send_header("Content-Length", str(length or len(body)))
        for coding in codings:
            self.send_header("Content-Encoding", coding)
        if self.server.retry_after:
            self.send_header("Retry-After", self.server.retry_after)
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
        server.asked, server.paths, server.answers = [], [], []
        server.retry_after = None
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
    assert "same ending" not in find(server.url)[0].warning
    warning = find(f"{server.url}?year=2010")[0].warning
    assert "same ending" in warning
    write(TABLE, warning.split()[-1].rstrip("."))
    assert "same ending" not in find(f"{server.url}?year=2010")[0].warning


def test_a_copy_beside_the_study_yields_to_a_refresh_and_stays_outdated(find, tmp_path, server):
    (tmp_path / "deaths.csv").write_bytes(TABLE)
    os.utime(tmp_path / "deaths.csv", (1e9, 1e9))
    assert "in place of" in find(server.url)[0].warning
    server.answers += [(404, b"", None), (200, TABLE + b"B,1\n", None)]
    (copy,) = find(server.url, refresh=True)
    assert copy.size == len(TABLE) and "could not be fetched" in copy.warning
    for refresh in (True, False):
        (file,) = find(server.url, refresh=refresh)
        assert (file.size, file.url, file.warning) == (len(TABLE) + 4, server.url, "")


def test_a_named_copy_is_kept_and_each_refresh_says_what_it_hides(case, server):
    (case.folder / "deaths.csv").write_text("area,deaths\nA,200\nB,160\n")
    study = case.write({**HAND, "deaths": {"path": "deaths.csv", "url": server.url}})
    assert server.url not in case.command("run", study).err
    unchanged = case.command("run", study, "--refresh")
    assert f"in place of {server.url}, which was not checked" in unchanged.err
    assert server.asked == []


WHOLE = b"area,deaths\nA,5\nB,160\n"


@pytest.mark.parametrize("cuts", [(2,), (6, 0), (0, 6)], ids=["in a figure", "first", "second"])
def test_text_without_a_length_is_kept_once_two_replies_agree(find, server, cuts):
    server.answers += [(200, WHOLE[: len(WHOLE) - cut], UNSTATED) for cut in (*cuts, 0, 0)]
    assert find(server.url)[0].path.read_bytes() == WHOLE
    # Its ETag is not trusted, so a refresh mends even a cut that was made twice.
    server.answers += [(200, WHOLE + b"C,1\n", UNSTATED)] * 2
    assert find(server.url, refresh=True)[0].size == len(WHOLE) + 4
    assert set(server.asked) == {None}


def test_text_that_is_always_cut_within_a_line_is_never_kept(find, server, cache):
    server.answers += [(200, WHOLE[:-2], UNSTATED)] * 3
    with pytest.raises(OfflineError, match="was interrupted"):
        find(server.url)
    assert [path for path in cache.rglob("*") if path.is_file()] == []


@pytest.mark.parametrize("as_date", [False, True])
def test_retry_after_is_honoured(find, server, monkeypatch, as_date):
    pauses = []
    monkeypatch.setattr(downloads.time, "sleep", pauses.append)
    server.retry_after = email.utils.formatdate(time.time() + 100, usegmt=True) if as_date else "90"
    server.answers += [(429, b"", None), (200, TABLE, None)]
    assert find(server.url)[0].size == len(TABLE)
    assert pauses == [pytest.approx(90, abs=10)]


def test_a_long_retry_after_is_left_to_the_caller(find, server):
    server.retry_after = "3600"
    server.answers += [(503, b"", None)]
    with pytest.raises(OfflineError, match="a pause of 3,600 seconds") as caught:
        find(server.url)
    assert (caught.value.retry_after, len(server.asked)) == (3600, 1)


def test_passing_failures_are_retried(find, server):
    server.answers += [(503, b"", None), (200, TABLE[:5], 100), (200, TABLE, None)]
    assert find(server.url)[0].path.read_bytes() == TABLE


@pytest.mark.parametrize(
    ("answers", "error", "cause"),
    [
        ([(200, TABLE, 100)] * 3, OfflineError, "was interrupted"),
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


def zipped(content):
    with zipfile.ZipFile(archive := io.BytesIO(), "w") as book:
        book.writestr("deaths.csv", content)
    return archive.getvalue()


@pytest.mark.parametrize(
    ("whole", "codings"),
    [
        (gzip.compress(TABLE), ["gzip"]),
        (gzip.compress(TABLE), []),
        (zipped(TABLE), []),
        (b'[["area", "deaths"], ["A", "5"], ["B", "6"]]\n', []),
        (b"PAR1 a table and its footer PAR1", []),
    ],
    ids=["sent as gzip", "a gzip file", "zip", "JSON", "Parquet"],
)
def test_a_reply_without_a_length_is_kept_only_if_whole(find, server, cache, whole, codings):
    server.answers += [(200, whole[:-cut], UNSTATED, *codings) for cut in (2, 9, 14)]
    with pytest.raises(OfflineError, match="was interrupted"):
        find(server.url)
    assert [path for path in cache.rglob("*") if path.is_file()] == []
    server.answers += [(200, whole, UNSTATED, *codings)]
    assert find(server.url)[0].path.read_bytes() == (TABLE if codings else whole)


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("SSL_CERT_FILE", "missing.pem", "SSL_CERT_FILE=missing.pem cannot be used"),
        ("SSL_CERT_FILE", __file__, "PEM format"),
        ("ALL_PROXY", "socks5://me:hunter2@{place}", "ALL_PROXY names a SOCKS proxy"),
        ("https_proxy", "socks4://me:hunter2@{place}", "https_proxy.* cannot be used"),
    ],
)
def test_a_bad_network_setting_is_named(find, server, monkeypatch, name, value, cause):
    monkeypatch.setitem(sys.modules, "socksio", None)
    monkeypatch.setenv(name, value.replace("{place}", f"127.0.0.1:{server.server_port}"))
    with pytest.raises(InputError, match=cause) as caught:
        find(server.url)
    assert "hunter2" not in str(caught.value) and "NETMIG_CACHE" not in str(caught.value)


def test_a_key_comes_from_the_environment_and_is_never_shown(find, server, monkeypatch):
    url = f"{server.url}?get=P1&k=${{MY_KEY}}"
    with pytest.raises(InputError, match="MY_KEY is not set"):
        find(url)
    monkeypatch.setenv("MY_KEY", "hunter2")
    server.answers += [(403, b"", None), (200, TABLE, None)]
    with pytest.raises(InputError, match=re.escape(f"{url}: the server answered 403")):
        find(url)
    assert find(url)[0].url == url
    assert server.paths == ["/files/deaths.csv?get=P1&k=hunter2"] * 2


def test_a_key_in_a_study_is_sent_but_neither_stored_nor_shown(case, server):
    url = server.url.replace("//", "//me:hunter2@") + "?get=deaths&key=hunter2"
    server.answers += [(200, b"area,deaths\nA,200\nB,160\n", None), (404, b"", None)]
    study = case.write({**HAND, "deaths": {"url": url}})
    said = [
        case.command("run", study),
        case.command("run", study, "--set", f"inputs.deaths.url={url}&more=1"),
        case.command("run", study, "--set", f"inputs.deaths.unit={url}"),
        case.command("runs", 2, "--format", "json"),
        case.command("diff", 1, 2),
    ]
    assert [done.status for done in said] == [0, 2, 2, 0, 0]
    assert server.paths[0].endswith("key=hunter2")
    tables = case.rows("select table_name from duckdb_tables() where schema_name = 'audit'")
    stored = str([case.rows(f"from audit.{name}") for (name,) in tables])
    assert "hunter2" not in f"{said} {stored}"
    assert "?get=deaths&key=***" in said[1].err and "?get=deaths&key=***" in stored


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
