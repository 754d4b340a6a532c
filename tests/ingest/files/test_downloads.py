"""Downloading from a server on loopback."""

import email.utils
import gzip
import io
import re
import socket
import sys
import time
import zipfile

import pytest

from cases import HAND
from ingest.samples import SERVED, UNSTATED
from netmig.errors import InputError
from netmig.ingest import OfflineError, locate_all
from netmig.ingest.files import downloads, limits
from netmig.progress import Progress
from netmig.study import Source

pytestmark = pytest.mark.usefixtures("cache")


class Recorded(Progress):
    def __init__(self):
        self.transfers = []

    def transfer(self, name, done, total):
        self.transfers.append((name, done, total))


def test_download_is_cached_and_refreshed_on_request(find, server):
    server.answers += [(200, SERVED, None), (304, b"", None), (200, SERVED + b"B,1\n", None)]
    progress = Recorded()
    (file,) = find(server.url, progress)
    assert (file.path.read_bytes(), file.url, file.name) == (SERVED, server.url, "deaths.csv")
    assert progress.transfers[-1] == ("deaths.csv", len(SERVED), len(SERVED))
    assert (
        find({"url": server.url})[0].sha256
        == find(server.url, refresh=True)[0].sha256
        == file.sha256
    )
    assert server.asked == [None, '"one"']
    assert find(server.url, refresh=True)[0].size == len(SERVED) + 4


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
    server.answers += [(429, b"", None), (200, SERVED, None)]
    assert find(server.url)[0].size == len(SERVED)
    assert pauses == [pytest.approx(90, abs=10)]


def test_a_long_retry_after_is_left_to_the_caller(find, server):
    server.retry_after = "3600"
    server.answers += [(503, b"", None)]
    with pytest.raises(OfflineError, match="a pause of 3,600 seconds") as caught:
        find(server.url)
    assert (caught.value.retry_after, len(server.asked)) == (3600, 1)


def test_passing_failures_are_retried(find, server):
    server.answers += [(503, b"", None), (200, SERVED[:5], 100), (200, SERVED, None)]
    assert find(server.url)[0].path.read_bytes() == SERVED


@pytest.mark.parametrize(
    ("answers", "error", "cause"),
    [
        ([(200, SERVED, 100)] * 3, OfflineError, "was interrupted"),
        ([(200, b"\n<!DOCTYPE html><p>Sign in", None)], InputError, "a web page"),
        ([(404, b"", None)], InputError, "answered 404"),
        ([(200, b"", None)], InputError, "empty"),
        ([(200, SERVED, limits.FILE_BYTES + 1)], InputError, "over the limit"),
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
        (gzip.compress(SERVED), ["gzip"]),
        (gzip.compress(SERVED), []),
        (zipped(SERVED), []),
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
    assert find(server.url)[0].path.read_bytes() == (SERVED if codings else whole)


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
    server.answers += [(403, b"", None), (200, SERVED, None)]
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
