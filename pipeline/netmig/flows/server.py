"""Finds the configured Prefect server, or starts one on loopback."""

import contextlib
import os
import socket
import subprocess
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

import httpx
from prefect import get_client
from prefect.logging.configuration import setup_logging
from prefect.settings import (
    PREFECT_API_URL,
    PREFECT_UI_URL,
    get_current_settings,
    temporary_settings,
)

from netmig.errors import InputError, NetmigError, TransientError
from netmig.flows.child_process import child_process
from netmig.ingest.files.network import network_settings_errors
from netmig.progress import Progress
from netmig.study.addresses import conceal

LOOPBACK = "127.0.0.1"
START_SECONDS = 300


@dataclass(frozen=True)
class Server:
    """A Prefect server. It has a `process` if netmig started it."""

    api: str
    ui: str
    process: subprocess.Popen[bytes] | None = None

    @property
    def shown(self) -> str:
        """Its API's address, without a password."""
        return conceal(self.api)

    @contextlib.contextmanager
    def in_use(self) -> Iterator[None]:
        """Send the block's Prefect calls to this server, and turn HTTP errors into messages."""
        with temporary_settings({PREFECT_API_URL: self.api, PREFECT_UI_URL: self.ui}):
            self.check()
            try:
                yield
            except httpx.HTTPError as error:
                raise self._unusable(error) from None

    def check(self) -> None:
        """Raise unless it answers as a Prefect server does."""
        if self.process and self.process.poll() is not None:
            raise NetmigError(f"The Prefect server stopped. Its log is {_log_path()}.")
        try:
            with network_settings_errors():
                client = get_client(sync_client=True)
            with client:
                client.hello().raise_for_status()
                client.raise_for_api_version_mismatch()
        except (httpx.HTTPError, httpx.InvalidURL, RuntimeError, ValueError) as error:
            raise self._unusable(error.__cause__ or error) from None

    def _unusable(self, error: BaseException) -> TransientError:
        cause = conceal(str(error)).partition("\n")[0].rstrip(".") or type(error).__name__
        remedy = (
            f"Its log is {_log_path()}."
            if self.process
            else "Start it, or correct or unset PREFECT_API_URL (`prefect config view` shows it)."
        )
        return TransientError(f"The Prefect API at {self.shown} cannot be used: {cause}. {remedy}")


def quieten_prefect() -> None:
    """Keep Prefect's log for its UI and off the terminal, unless the user has set its level."""
    if "PREFECT_LOGGING_LEVEL" not in os.environ:
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
        os.environ.setdefault("PREFECT_LOGGING_HANDLERS_DEBUG_LEVEL", "CRITICAL")
        setup_logging()


def configured_server() -> Server | None:
    """The server that Prefect's settings name."""
    settings = get_current_settings()
    api = settings.api.url
    return Server(api, conceal(settings.ui_url or api.removesuffix("/api"))) if api else None


@contextlib.contextmanager
def local_server(port: int, progress: Progress, *, with_ui: bool = True) -> Iterator[Server]:
    """Start a full server, which unlike the temporary one runs schedules. Port 0 is any port."""
    _bypass_proxies()
    with contextlib.ExitStack() as held:
        with _listening(port) as listener, _opened_log() as log:
            ui = f"http://{LOOPBACK}:{listener.getsockname()[1]}"
            settings = {
                "PREFECT_SERVER_UI_ENABLED": str(with_ui),
                "PREFECT_SERVER_UI_API_URL": f"{ui}/api",
                "PREFECT_SERVER_UI_SHOW_PROMOTIONAL_CONTENT": "false",
                "PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL": "WARNING",
                # By default Prefect lets any web page call its API, which can start programs.
                "PREFECT_SERVER_CORS_ALLOWED_ORIGINS": f"{ui},{ui.replace(LOOPBACK, 'localhost')}",
            }
            process = held.enter_context(
                child_process(
                    "netmig.flows.server_process",
                    str(listener.fileno()),
                    pass_fds=[listener.fileno()],
                    env={**os.environ, **settings},
                    stdout=log,
                    stderr=log,
                )
            )
        progress.stage("start a Prefect server")
        server = Server(f"{ui}/api", ui, process)
        _await_start(server, process)
        yield server


def _listening(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with "
            "--port. If a Prefect server is there, set "
            f"PREFECT_API_URL=http://{LOOPBACK}:{port}/api."
        ) from None


def _await_start(server: Server, process: subprocess.Popen[bytes]) -> None:
    deadline = time.monotonic() + START_SECONDS
    with httpx.Client(trust_env=False, timeout=10) as client:
        while process.poll() is None and time.monotonic() < deadline:
            with contextlib.suppress(httpx.HTTPError):
                client.get(f"{server.api}/health").raise_for_status()
                return
            time.sleep(0.2)
    raise NetmigError(f"The Prefect server did not start. Its log is {_log_path()}.")


def _bypass_proxies() -> None:
    exempt = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if exempt != "*":
        os.environ["no_proxy"] = f"{exempt},{LOOPBACK}" if exempt else LOOPBACK


def _log_path() -> Path:
    return get_current_settings().home / "netmig-server.log"


def _opened_log() -> BinaryIO:
    path = _log_path()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        return path.open("ab")
    except OSError as error:
        raise InputError(
            f"{path.parent} cannot be written ({error.strerror}). Set PREFECT_HOME to a folder "
            "where Prefect may keep its database."
        ) from None
