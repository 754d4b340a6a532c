"""A Prefect server with a pool of process workers, and a webhook, all on loopback."""

import contextlib
import datetime as dt
import json
import os
import signal
import subprocess
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path
from typing import Any

import httpx

from netmig.progress import Progress

POOL = "states"
DEADLINE_SECONDS = 1200

# When it came, by time.monotonic, its subject and its body.
Message = tuple[float, str, str]


def wait_for(condition: Callable[[], object], what: str) -> None:
    """Return once the condition holds."""
    deadline = time.monotonic() + DEADLINE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise SystemExit(f"Gave up waiting for {what}.")
        time.sleep(1)


@contextlib.contextmanager
def webhook() -> Iterator[tuple[str, list[Message]]]:
    """An address to notify, and the messages that it has been sent."""
    messages: list[Message] = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self) -> None:
            sent = json.loads(self.rfile.read(int(self.headers["Content-Length"])))
            messages.append((time.monotonic(), sent["subject"], sent["body"]))
            self.send_response_only(200)
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}/", messages
        finally:
            server.shutdown()


@dataclass
class WorkPool:
    """The pool's workers, and what the server knows of their runs."""

    api: str
    home: Path
    environment: dict[str, str]
    workers: list[subprocess.Popen[bytes]] = field(default_factory=list)

    def call(self, path: str, **body: object) -> Any:
        """Ask the server. It answers 503 while its SQLite file is busy."""
        while True:
            answer = httpx.post(f"{self.api}/{path}", json=body, timeout=120, trust_env=False)
            if answer.status_code != httpx.codes.SERVICE_UNAVAILABLE:
                return answer.raise_for_status().json()
            time.sleep(1)

    def start_workers(self, count: int) -> None:
        """Each takes one run at a time, so that a kill costs one run."""
        command = [sys.executable, "-m", "prefect", "worker", "start", "--pool", POOL]
        for number in range(count):
            with (self.home / f"worker-{number}.log").open("wb") as log:
                self.workers.append(
                    subprocess.Popen(
                        [*command, "--limit", "1"],
                        env={**os.environ, **self.environment, "PREFECT_API_URL": self.api},
                        cwd=self.home,
                        stdout=log,
                        stderr=log,
                    )
                )
        wait_for(lambda: len(self.call(f"work_pools/{POOL}/workers/filter")) == count, "workers")

    def start_run(self, deployment: str) -> None:
        """Make a run of the deployment fall due now."""
        (found,) = self.call("deployments/filter", deployments={"name": {"any_": [deployment]}})
        self.call(f"deployments/{found['id']}/create_flow_run", state={"type": "SCHEDULED"})

    def kill_worker_of(self, deployment: str) -> None:
        """Kill the worker of a run with all its processes, as a power cut would."""
        (run,) = self.call(
            "flow_runs/filter",
            deployments={"name": {"any_": [deployment]}},
            flow_runs={"state": {"type": {"any_": ["RUNNING"]}}},
        )
        pid = int(run["infrastructure_pid"].rpartition(":")[2])
        (worker,) = (worker for worker in self.workers if pid in _family(worker.pid))
        _kill(worker)

    def count_runs(self) -> Counter[str]:
        """The runs of the deployments by their state, without those of a later date."""
        due = {"expected_start_time": {"before_": dt.datetime.now(dt.UTC).isoformat()}}
        found = self.call("flow_runs/filter", flow_runs=due)
        return Counter(run["state_type"] for run in found if run["deployment_id"])

    def unfinished_flows(self) -> int:
        """How many flow runs, with subflows, the server still takes to be at work."""
        unfinished = {"state": {"type": {"any_": ["PENDING", "RUNNING"]}}}
        return int(self.call("flow_runs/count", flow_runs=unfinished))

    def wait_out_automations(self) -> None:
        """Leave time for any false alarm about the runs that have ended."""
        from netmig.flows.automations import SILENT_SECONDS

        time.sleep(SILENT_SECONDS + 15)

    def reveals(self, secret: str, messages: list[Message]) -> bool:
        """Whether a message, a log or Prefect's database holds the secret."""
        files = [path for path in self.home.iterdir() if path.is_file()]
        return secret in str(messages) or any(secret.encode() in p.read_bytes() for p in files)


@contextlib.contextmanager
def work_pool(folder: Path, environment: dict[str, str]) -> Iterator[WorkPool]:
    """A new server, which this process then uses, and a pool whose workers have these variables."""
    home = folder / "prefect"
    # Prefect reads its settings as it is imported.
    os.environ["PREFECT_HOME"] = str(home)
    from netmig.flows.server import local_server

    with local_server(0, Progress(), with_ui=False) as server, server.in_use():
        pool = WorkPool(server.api, home, environment)
        pool.call("work_pools/", name=POOL, type="process")
        try:
            yield pool
        finally:
            for worker in pool.workers:
                _kill(worker)


def _family(pid: int) -> list[int]:
    """A process and then its descendants."""
    children = []
    for listing in Path(f"/proc/{pid}/task").glob("*/children"):
        with contextlib.suppress(OSError):
            children += listing.read_text().split()
    return [pid, *(member for child in children for member in _family(int(child)))]


def _kill(worker: subprocess.Popen[bytes]) -> None:
    if worker.poll() is None:
        for pid in _family(worker.pid):
            with contextlib.suppress(ProcessLookupError):
                os.kill(pid, signal.SIGKILL)
        worker.wait()
