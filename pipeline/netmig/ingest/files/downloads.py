"""Fetches one address into the cache, whole or not at all."""

import json
import os
import tempfile
import time
from pathlib import Path

import httpx

from netmig.errors import NetmigError
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import is_web_page
from netmig.progress import Progress

PAUSES = (0.5, 2.0)
TIMEOUT = httpx.Timeout(60, connect=8)
CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}


class NoAnswerError(Exception):
    """A failure that may pass. `whole_host` says that its other addresses would fail too."""

    def __init__(self, cause: str, whole_host: bool = False) -> None:
        super().__init__(cause)
        self.whole_host = whole_host


class WrongAnswerError(Exception):
    """An answer that is not the file."""


def download(url: str, path: Path, progress: Progress) -> None:
    """Leaves the address's content at `path`. A copy already there is kept if it is current."""
    for pause in (*PAUSES, None):
        try:
            return _attempt(url, path, progress)
        except NoAnswerError:
            if pause is None:
                raise
            time.sleep(pause)
        except OSError as error:
            raise NetmigError(
                f"{path.parent}: the download cannot be saved ({error.strerror}). "
                "Set NETMIG_CACHE to a folder with room."
            ) from None
    return None


def _attempt(url: str, path: Path, progress: Progress) -> None:
    record = path.with_name(f"{path.name}.conditions")
    headers = {"User-Agent": "netmig", **(_conditions(record) if path.is_file() else {})}
    try:
        with httpx.stream(
            "GET", url, headers=headers, follow_redirects=True, timeout=TIMEOUT
        ) as answer:
            status = answer.status_code
            if status == 304 and path.is_file():
                return
            if status != 200:
                failure = NoAnswerError if status >= 500 or status in (408, 429) else None
                raise (failure or WrongAnswerError)(f"the server answered {status}")
            _save(answer, path, progress)
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        raise NoAnswerError(f"no connection ({error})", whole_host=True) from None
    except (httpx.InvalidURL, httpx.UnsupportedProtocol, httpx.TooManyRedirects) as error:
        raise WrongAnswerError(f"the address leads nowhere ({error})") from None
    except httpx.HTTPError as error:
        raise NoAnswerError(f"the download broke off ({error})") from None
    given = answer.headers
    record.write_text(json.dumps({ask: given[n] for n, ask in CONDITIONS.items() if n in given}))


def _conditions(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def _save(answer: httpx.Response, path: Path, progress: Progress) -> None:
    length = answer.headers.get("content-length", "")
    total = int(length) if length.isdecimal() else None
    too_large = WrongAnswerError(f"over the limit of {limits.FILE_BYTES / 1e6:,g} MB")
    if total and total > limits.FILE_BYTES:
        raise too_large
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, name = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "w+b") as file:
            for chunk in answer.iter_bytes(1 << 16):
                file.write(chunk)
                if file.tell() > limits.FILE_BYTES:
                    raise too_large
                progress.transfer(path.name, answer.num_bytes_downloaded, total)
            file.seek(0)
            start = file.read(2048)
            if not start:
                raise WrongAnswerError("the answer is empty")
            if is_web_page(start):
                raise WrongAnswerError("the answer is a web page, not a table")
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)
