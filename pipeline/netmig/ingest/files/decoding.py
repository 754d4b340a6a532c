"""Turns any text file into UTF-8 with one kind of line end, and counts its lines."""

import codecs
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from netmig.errors import InputError
from netmig.ingest.files import limits
from netmig.ingest.files.encodings import USUAL, encoding_of

# No line over the limit fits between two chunk ends unseen.
CHUNK = limits.LINE_BYTES
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@dataclass(frozen=True)
class Text:
    """A UTF-8 file. `lines` leaves out the empty ones at its end."""

    path: Path
    lines: int
    # The encoding that bytes which are not UTF-8 were taken to be in.
    guessed: str = ""
    # Whether it may hold a quotation mark.
    quoted: bool = True


def is_web_page(start: bytes) -> bool:
    """Whether a file that starts so is HTML or XML."""
    opening = rb"(\xef\xbb\xbf)?\s*<(!doctype|!--|\?xml|html|head|body|table|script|meta|div|h1)"
    return bool(re.match(opening, start, re.IGNORECASE))


def decode(path: Path, name: str, encoding: str | None, spare: Path) -> Text:
    """Return the file itself if it is clean UTF-8, or else a clean copy written to `spare`."""
    with path.open("rb") as file:
        encoding = _wide_encoding(file.read(400)) or encoding
    # DuckDB would take these characters in a path for a glob.
    if not encoding and not re.search(r"[*?\[\\]", str(path)) and (text := _scan(path, name)):
        return text
    guessed = ""
    try:
        _transcode(path, encoding or "utf-8", spare)
    except LookupError:
        raise InputError(
            f'{name}: encoding = "{encoding}" is not known. Try "cp1252" or "utf-8".'
        ) from None
    except UnicodeError:
        if encoding:
            raise InputError(f"{name}: not {encoding} text. Correct or set encoding.") from None
        guessed = _transcode_by_guess(path, spare)
    if not (text := _scan(spare, name)):
        raise InputError(f"{name}: not text, nor a workbook, Parquet, gzip or zip. Save it as CSV.")
    return replace(text, guessed=guessed)


def _transcode_by_guess(path: Path, spare: Path) -> str:
    with suppress(UnicodeError):
        if (encoding := encoding_of(next(_chunks(path)))) != USUAL:
            _transcode(path, encoding, spare)
            return encoding
    # Only the bytes at fault are taken for Windows-1252, since files are joined from pieces.
    codecs.register_error("as_windows", _as_windows)
    _transcode(path, "utf-8", spare, "as_windows")
    return USUAL


def _as_windows(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    # The five bytes that Windows-1252 leaves out are Latin-1's.
    return byte.decode("cp1252", "ignore") or byte.decode("latin-1"), error.start + 1


def _wide_encoding(start: bytes) -> str | None:
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 3 and min(even, odd) < len(start) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _chunks(path: Path) -> Iterator[bytes]:
    with path.open("rb") as file:
        while chunk := file.read(CHUNK):
            yield chunk


def _scan(path: Path, name: str) -> Text | None:
    """None unless the file is UTF-8 without NULs, with LF or CRLF throughout."""
    decoder = codecs.getincrementaldecoder("utf-8")()
    feeds = returns = pairs = lines = run = 0
    last, quoted = b"", False
    for chunk in _chunks(path):
        try:
            decoder.decode(chunk[:1] if chunk.isascii() else chunk)
        except UnicodeDecodeError:
            return None
        if b"\0" in chunk:
            return None
        ends = [place for place in (chunk.find(b"\n"), chunk.find(b"\r")) if place >= 0]
        if run + min(ends, default=len(chunk)) > limits.LINE_BYTES:
            raise limits.too_large(name, f"line {feeds + 1}", limits.LINE_BYTES)
        after = len(chunk) - 1 - max(chunk.rfind(b"\n"), chunk.rfind(b"\r"))
        run = after if ends else run + after
        feeds += chunk.count(b"\n")
        if filled := len(chunk.rstrip(b"\r\n")):
            lines = feeds - chunk.count(b"\n", filled) + 1
        if b"\r" in chunk or last == b"\r":
            returns += chunk.count(b"\r")
            pairs += (last + chunk).count(b"\r\n")
        last, quoted = chunk[-1:], quoted or b'"' in chunk
    unfinished = decoder.getstate()[0]
    if unfinished or (returns and not returns == pairs == feeds):
        return None
    return Text(path, lines, quoted=quoted)


def _transcode(path: Path, encoding: str, target: Path, errors: str = "strict") -> None:
    with (
        path.open(encoding=encoding, errors=errors) as given,
        target.open("w", encoding="utf-8", newline="\n") as clean,
    ):
        while text := given.read(CHUNK):
            clean.write(text)
