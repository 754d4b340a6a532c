"""Downloads one URL into the cache, atomically."""

import contextlib
import email.utils
import gzip
import hashlib
import json
import os
import re
import shutil
import tempfile
import time
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

import httpx
import tenacity

from netmig.errors import NetmigError
from netmig.ingest.files import limits
from netmig.ingest.files.decoding import is_web_page
from netmig.ingest.files.network import certificate_remedy, network_settings_errors
from netmig.progress import Progress

PAUSES = (0.5, 2.0)
# A server that asks for a longer pause is left to the next run.
LONGEST_PAUSE = 120
TIMEOUT = httpx.Timeout(60, connect=8)
CONDITIONS = {"etag": "If-None-Match", "last-modified": "If-Modified-Since"}
# Accept only gzip, whose trailer shows whether the download is complete.
HEADERS = {"User-Agent": "netmig", "Accept-Encoding": "gzip"}
ABANDONED_SECONDS = 86_400
_CHUNK = 1 << 16
_CUT_SHORT = "the download was interrupted (its end is missing)"


class NoAnswerError(Exception):
    """A transient failure. `whole_host` means that the host's other URLs would fail too."""

    def __init__(self, cause: str, whole_host: bool = False, retry_after: float = 0) -> None:
        super().__init__(cause)
        self.whole_host, self.retry_after = whole_host, retry_after


class WrongAnswerError(Exception):
    """The server responded, but not with the file."""


def download(url: str, path: Path, progress: Progress) -> None:
    """Save the URL's content at `path`. A copy already there is kept if it is current."""
    with network_settings_errors():
        client = httpx.Client(headers=HEADERS, follow_redirects=True, timeout=TIMEOUT)
    retrying = tenacity.Retrying(
        retry=tenacity.retry_if_exception(
            lambda error: isinstance(error, NoAnswerError) and error.retry_after <= LONGEST_PAUSE
        ),
        stop=tenacity.stop_after_attempt(len(PAUSES) + 1),
        wait=_pause,
        sleep=time.sleep,
        reraise=True,
    )
    try:
        with client:
            retrying(_fetch, client, url, path, progress)
    except OSError as error:
        raise NetmigError(
            f"{path.parent}: the download cannot be saved ({error.strerror}). "
            "Set NETMIG_CACHE to a folder with free space."
        ) from None


def _pause(state: tenacity.RetryCallState) -> float:
    asked = getattr(state.outcome and state.outcome.exception(), "retry_after", 0)
    return max(asked, PAUSES[min(state.attempt_number, len(PAUSES)) - 1])


def _fetch(client: httpx.Client, url: str, path: Path, progress: Progress) -> None:
    """A reply that does not show where it ends is kept only if a second one is the same."""
    if first := _request(client, url, path, progress, None):
        if _request(client, url, path, progress, first):
            raise NoAnswerError("two replies without a length differ, so one was cut short")
        progress.notice(
            f"{path.name} was sent without a length, so only its being the same twice shows "
            "that it is whole."
        )


def _request(
    client: httpx.Client, url: str, path: Path, progress: Progress, earlier: bytes | None
) -> bytes | None:
    """Ask once. Returns the digest of a reply that was not kept, because it may be cut short."""
    record = path.with_name(f"{path.name}.validators")
    try:
        headers = _conditions(record) if path.is_file() and not earlier else {}
        with client.stream("GET", url, headers=headers) as answer:
            if answer.status_code == 304 and headers:
                return None
            _raise_for_status(answer)
            unconfirmed = _save(answer, path, progress, earlier)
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
    if not unconfirmed:
        # Without them, each refresh fetches all of a file whose end was never shown.
        given = {} if earlier else answer.headers
        record.write_text(json.dumps({k: given[n] for n, k in CONDITIONS.items() if n in given}))
    return unconfirmed


def _raise_for_status(answer: httpx.Response) -> None:
    cause = f"the server answered {answer.status_code}"
    if answer.status_code >= 500 or answer.status_code in (408, 429):
        seconds = _retry_after(answer.headers.get("retry-after", "").strip())
        asked = f", and asked for a pause of {seconds:,.0f} seconds" if seconds else ""
        raise NoAnswerError(cause + asked, whole_host=seconds > 0, retry_after=seconds)
    if answer.status_code != 200:
        raise WrongAnswerError(cause)


def _retry_after(header: str) -> float:
    """The header gives seconds or a date."""
    if header.isascii() and header.isdecimal():
        return float(header)
    date = email.utils.parsedate_tz(header)
    return max(0, email.utils.mktime_tz(date) - time.time()) if date else 0


def _conditions(record: Path) -> dict[str, str]:
    try:
        return dict(json.loads(record.read_text()))
    except (OSError, ValueError, TypeError):
        return {}


def _save(
    answer: httpx.Response, path: Path, progress: Progress, earlier: bytes | None
) -> bytes | None:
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
            if not _shows_its_end(answer) and not _format_shows_its_end(file, start):
                file.seek(0)
                if (digest := hashlib.file_digest(file, "sha256").digest()) != earlier:
                    return digest
            file.flush()
            os.fsync(file.fileno())
        Path(name).replace(path)
        return None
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
        with _gunzipped(packed) as unpacked:
            while chunk := unpacked.read(_CHUNK):
                file.write(chunk)
                _refuse_past_limit(file.tell())


@contextlib.contextmanager
def _gunzipped(packed: IO[bytes]) -> Iterator[gzip.GzipFile]:
    try:
        with gzip.open(packed) as unpacked:
            yield unpacked
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise NoAnswerError(_CUT_SHORT) from None


def _shows_its_end(answer: httpx.Response) -> bool:
    """Whether HTTP itself would have noticed a cut: by a length, a last chunk or gzip's trailer."""
    framing = [answer.headers.get(name, "") for name in ("transfer-encoding", "content-encoding")]
    has_length = answer.headers.get("content-length", "").isdecimal()
    return has_length or bool(re.search("(?i)chunked|gzip", " ".join(framing)))


def _format_shows_its_end(file: IO[bytes], start: bytes) -> bool:
    """Whether the content proves the file whole. Content that shows a cut is refused."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - 2048))
    end = file.read().replace(b"\0", b"")
    file.seek(0)
    if start.startswith(b"\x1f\x8b"):
        with _gunzipped(file) as unpacked:
            # Past the limit it will be refused when it is read.
            unpacked.seek(limits.UNPACKED_BYTES + 1)
        return True
    proves = True
    if start.startswith(b"PK\x03\x04"):
        ends_well = zipfile.is_zipfile(file)
    elif start.startswith(b"PAR1"):
        ends_well = end.endswith(b"PAR1")
    elif re.match(rb"\s*\[\s*[\[{]", start):
        ends_well = re.search(rb"[\]}]\s*\]\s*\Z", end) is not None
    else:
        # Text may still have been cut between two lines, and an old workbook has no trailer.
        proves = False
        ends_well = end.endswith((b"\n", b"\r", b"}")) or start.startswith(b"\xd0\xcf")
    if not ends_well:
        raise NoAnswerError(_CUT_SHORT)
    return proves
