"""Downloads one URL into the cache, atomically."""

import contextlib
import gzip
import json
import os
import re
import shutil
import tempfile
import time
import zipfile
import zlib
from pathlib import Path
from typing import IO

import httpx

from netmig.errors import NetmigError
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import is_web_page
from netmig.ingest.files.network import certificate_remedy, network_settings_errors
from netmig.progress import Progress

PAUSES = (0.5, 2.0)
TIMEOUT = httpx.Timeout(60, connect=8)
CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
# Accept only gzip, whose trailer shows whether the download is complete.
HEADERS = {"User-Agent": "netmig", "Accept-Encoding": "gzip"}
ABANDONED_SECONDS = 86_400
_CHUNK = 1 << 16
_CUT_SHORT = "the download was interrupted (its end is missing)"


class NoAnswerError(Exception):
    """A transient failure. `whole_host` means that the host's other URLs would fail too."""

    def __init__(self, cause: str, whole_host: bool = False) -> None:
        super().__init__(cause)
        self.whole_host = whole_host


class WrongAnswerError(Exception):
    """The server responded, but not with the file."""


def download(url: str, path: Path, progress: Progress) -> None:
    """Save the URL's content at `path`. A copy already there is kept if it is current."""
    with network_settings_errors():
        client = httpx.Client(headers=HEADERS, follow_redirects=True, timeout=TIMEOUT)
    with client:
        for pause in (*PAUSES, None):
            try:
                return _attempt(client, url, path, progress)
            except NoAnswerError:
                if pause is None:
                    raise
                time.sleep(pause)
            except OSError as error:
                raise NetmigError(
                    f"{path.parent}: the download cannot be saved ({error.strerror}). "
                    "Set NETMIG_CACHE to a folder with free space."
                ) from None
    return None


def _attempt(client: httpx.Client, url: str, path: Path, progress: Progress) -> None:
    record = path.with_name(f"{path.name}.conditions")
    try:
        headers = _conditions(record) if path.is_file() else {}
        with client.stream("GET", url, headers=headers) as answer:
            status = answer.status_code
            if status == 304 and path.is_file():
                return
            if status != 200:
                failure = NoAnswerError if status >= 500 or status in (408, 429) else None
                raise (failure or WrongAnswerError)(f"the server answered {status}")
            _save(answer, path, progress)
    except (httpx.ConnectError, httpx.ConnectTimeout, httpx.ProxyError) as error:
        if remedy := certificate_remedy(error):
            raise WrongAnswerError(remedy) from None
        raise NoAnswerError(f"no connection ({error})", whole_host=True) from None
    except (
        httpx.InvalidURL,
        httpx.UnsupportedProtocol,
        httpx.TooManyRedirects,
        UnicodeError,
    ) as error:
        raise WrongAnswerError(f"the address cannot be followed ({error})") from None
    except httpx.HTTPError as error:
        raise NoAnswerError(f"the download was interrupted ({error})") from None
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
    _refuse_past_limit(total or 0)
    path.parent.mkdir(parents=True, exist_ok=True)
    _remove_partial_downloads(path.parent)
    handle, name = tempfile.mkstemp(dir=path.parent, suffix=".part")
    try:
        with os.fdopen(handle, "w+b") as file:
            for chunk in answer.iter_raw(_CHUNK):
                file.write(chunk)
                _refuse_past_limit(file.tell())
                progress.transfer(path.name, answer.num_bytes_downloaded, total)
            for coding in reversed(answer.headers.get_list("content-encoding", split_commas=True)):
                _decode(file, coding.strip().lower(), path.parent)
            file.seek(0)
            start = file.read(2048)
            if not start:
                raise WrongAnswerError("the response is empty")
            if is_web_page(start):
                raise WrongAnswerError("the response is a web page, not a table")
            if total is None and not _looks_complete(file, start):
                raise NoAnswerError(_CUT_SHORT)
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
    finally:
        Path(name).unlink(missing_ok=True)


def _refuse_past_limit(size: int) -> None:
    if size > limits.FILE_BYTES:
        raise WrongAnswerError(f"over the limit of {limits.FILE_BYTES / 1e6:,g} MB")


def _remove_partial_downloads(folder: Path) -> None:
    """Remove what killed downloads left."""
    for part in folder.glob("*.part"):
        with contextlib.suppress(OSError):
            if time.time() - part.stat().st_mtime > ABANDONED_SECONDS:
                part.unlink()


def _decode(file: IO[bytes], coding: str, folder: Path) -> None:
    """Decompress a response in place. httpx would accept a truncated one as complete."""
    if coding in ("deflate", "br", "zstd", "compress"):
        raise WrongAnswerError(f"the response is compressed with {coding}, which was not requested")
    if coding not in ("gzip", "x-gzip"):
        return
    with tempfile.TemporaryFile(dir=folder) as packed:
        file.seek(0)
        shutil.copyfileobj(file, packed)
        packed.seek(0)
        file.seek(0)
        file.truncate()
        try:
            with gzip.open(packed) as unpacked:
                while chunk := unpacked.read(_CHUNK):
                    file.write(chunk)
                    _refuse_past_limit(file.tell())
        except (EOFError, gzip.BadGzipFile, zlib.error):
            raise NoAnswerError(_CUT_SHORT) from None


def _looks_complete(file: IO[bytes], start: bytes) -> bool:
    """Whether a file sent without a Content-Length is complete, as far as its format shows."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - 2048))
    end = file.read()
    file.seek(0)
    if start.startswith(b"PK\x03\x04"):
        return zipfile.is_zipfile(file)
    if start.startswith(b"PAR1"):
        return end.endswith(b"PAR1")
    if re.match(rb"\s*\[\s*[\[{]", start):
        return re.search(rb"[\]}]\s*\]\s*\Z", end) is not None
    if start.startswith(b"\x1f\x8b"):
        try:
            with gzip.open(file) as unpacked:
                # Past the limit it will be refused when it is read.
                unpacked.seek(limits.UNPACKED_BYTES + 1)
        except (EOFError, gzip.BadGzipFile, zlib.error):
            return False
    return True
