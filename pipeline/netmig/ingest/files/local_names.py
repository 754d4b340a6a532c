"""Decides which local file may be read in place of a URL."""

import contextlib
import hashlib
import re
from collections.abc import Collection, Mapping
from urllib.parse import unquote, urlsplit

from netmig.errors import InputError
from netmig.ingest.contract import SourceFile
from netmig.study import Source
from netmig.study.addresses import conceal


def with_fallbacks(source: Source) -> list[Source]:
    """An entry, and each `otherwise` under it."""
    return [source, *(with_fallbacks(source.otherwise) if source.otherwise else [])]


def path_and_url(source: Source) -> tuple[str | None, str | None]:
    """An entry's file and address. An address may be given as its path."""
    if source.path and re.match(r"https?://", source.path, re.IGNORECASE):
        return None, source.path
    return source.path, source.url


def local_names(url: str, shared_names: Collection[str]) -> list[str]:
    """The names that a manual download may have: one unique to the URL, or the URL's last part."""
    last = last_part(url)
    ending = "-".join(filter(None, urlsplit(url).path.split("/")[-3:]))
    own = f"{hashlib.sha256(url.encode()).hexdigest()[:6]}-{_file_name(ending)}"
    return [own] if last in shared_names else [own, last]


def names_a_file(url: str) -> bool:
    """Whether an address ends in a file's name, unlike a query to an API."""
    return "." in last_part(url) and not urlsplit(url).query


def local_copy_warnings(inputs: Mapping[str, list[SourceFile]]) -> list[str]:
    """The warnings about files on disk that were read in place of an address, each once."""
    warnings = (file.warning for files in inputs.values() for file in files)
    return list(dict.fromkeys(filter(None, warnings)))


def names_in_other_use(role: str, source: Source, inputs: dict[str, list[Source]]) -> set[str]:
    """The file names by which the study means something other than this entry's addresses."""
    own = {path_and_url(entry)[1] for entry in with_fallbacks(source)} - {None}
    names = set()
    for other_role, others in inputs.items() if own else ():
        for other in (e for first in others if first is not source for e in with_fallbacks(first)):
            path, url = path_and_url(other)
            if url in own:
                continue
            if url:
                with contextlib.suppress(InputError):
                    names.add(last_part(url))
            # One file may hold births and deaths, but not two censuses that are read alike.
            if path and _table_read(other_role, other) == _table_read(role, source):
                names.add(path)
    return names


def _table_read(role: str, source: Source) -> tuple[str, str]:
    options = source.model_dump_json(exclude={"path", "url", "otherwise", "boundaries"})
    return role.removesuffix("_start").removesuffix("_end"), options


def last_part(url: str) -> str:
    """The end of an address, as a file's name."""
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(
            f"{conceal(url)}: not an http or https address. Give a file on disk as path."
        )
    return _file_name(parts.path.rpartition("/")[2])


def _file_name(text: str) -> str:
    return re.sub(r"[^\w.+ ()-]", "_", unquote(text)).lstrip(".")[-120:] or "download"
