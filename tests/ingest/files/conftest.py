"""A server on loopback, an empty cache, and a function that finds one entry's files."""

import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from ingest.samples import UNSTATED
from netmig.ingest import locate
from netmig.ingest.files import downloads
from netmig.progress import Progress
from netmig.study import Source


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


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NETMIG_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(downloads, "PAUSES", (0, 0))
    return tmp_path / "cache"


@pytest.fixture
def server(cache):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.paths, server.answers = [], [], []
        server.retry_after = None
        server.url = f"http://127.0.0.1:{server.server_port}/files/deaths.csv"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def find(tmp_path, cache):
    (tmp_path / "data").mkdir()

    def find(source, progress=None, refresh=False):
        places = {"folder": tmp_path, "data_dir": tmp_path / "data"}
        sources = [Source.model_validate(source)]
        return locate(sources, **places, progress=progress or Progress(), refresh=refresh)

    return find
