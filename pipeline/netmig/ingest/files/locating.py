"""Finds the files of a study: on disk, among the packaged tables, or at an address."""

import glob
import hashlib
import os
import re
import stat
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import unquote, urlsplit

from netmig import bundled
from netmig.errors import InputError, PassingError, suggestion
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.packaged import packaged_source
from netmig.progress import Progress
from netmig.study import Source


class OfflineError(PassingError):
    """An address that did not answer."""


def locate(
    sources: list[Source],
    *,
    folder: Path,
    data_dir: Path | None,
    progress: Progress,
    refresh: bool = False,
) -> list[SourceFile]:
    """The files of one input."""
    inputs = {"": sources}
    found = locate_all(inputs, folder=folder, data_dir=data_dir, progress=progress, refresh=refresh)
    return found[""]


def locate_all(
    inputs: dict[str, list[Source]],
    *,
    folder: Path,
    data_dir: Path | None,
    progress: Progress,
    refresh: bool = False,
) -> dict[str, list[SourceFile]]:
    """The files of each input. All that cannot be had are named in one error."""
    finder = _Finder(folder, data_dir, progress, refresh)
    found: dict[str, list[SourceFile]] = {role: [] for role in inputs}
    failures: list[InputError | OfflineError] = []
    for role, sources in inputs.items():
        for source in sources:
            try:
                found[role] += finder.files(source)
            except (InputError, OfflineError) as error:
                failures.append(error)
    messages = list(dict.fromkeys(map(str, failures)))
    if any(isinstance(failure, InputError) for failure in failures):
        raise InputError.of(messages)
    if failures:
        raise OfflineError("\n".join(messages))
    return found


def cache_folder() -> Path:
    """Where downloads are kept."""
    if named := os.environ.get("NETMIG_CACHE"):
        return Path(named).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "netmig"


@dataclass
class _Finder:
    folder: Path
    data_dir: Path | None
    progress: Progress
    refresh: bool
    hashed: dict[Path, SourceFile] = field(default_factory=dict)
    fetched: set[str] = field(default_factory=set)
    failed: dict[str, InputError | OfflineError] = field(default_factory=dict)
    silent_hosts: dict[str, str] = field(default_factory=dict)

    @property
    def folders(self) -> list[Path]:
        return list(dict.fromkeys(filter(None, (self.data_dir, self.folder))))

    def files(self, source: Source) -> list[SourceFile]:
        if source.table:
            source = packaged_source(source)
            return [self._file(source, bundled.REFERENCE / str(source.path))]
        path, url = source.path, source.url
        if path and re.match(r"https?://", path, re.IGNORECASE):
            path, url = None, path
        for name in filter(None, (path, url and _last_part(url))):
            if paths := self._on_disk(name):
                return [self._file(source, found) for found in paths]
        if source.otherwise:
            return self.files(source.otherwise)
        if url:
            return [self._file(source, self._downloaded(url), url)]
        raise self._not_found(str(path))

    def _on_disk(self, name: str) -> list[Path]:
        name = os.path.expanduser(name)  # noqa: PTH111  Path raises on an unknown ~user.
        for folder in self.folders:
            for spelling in dict.fromkeys((name, name.replace("\\", "/"))):
                for candidate in (spelling, f"{spelling}.gz"):
                    if os.path.exists(folder / candidate):  # noqa: PTH110  Never raises.
                        return [folder / candidate]
            if re.search(r"[*?\[]", name) and "\0" not in name:
                names = set(glob.glob(name, root_dir=folder))  # noqa: PTH207  May be absolute.
                packed = glob.glob(f"{name}.gz", root_dir=folder)  # noqa: PTH207
                names.update(packed)
                # A file beside its own gzip is one file, and ~$ marks Excel's lock files.
                names -= {f"{plain}.gz" for plain in names}
                paths = [folder / n for n in sorted(names) if not Path(n).name.startswith("~$")]
                if paths := [path for path in paths if path.is_file()]:
                    return paths
        return []

    def _not_found(self, name: str) -> InputError:
        if Path(name).is_absolute():
            return InputError(f"{name}: no such file.")
        present = [path.name for folder in self.folders for path in folder.glob("*")]
        places = " or ".join(str(folder) for folder in self.folders)
        remedy = suggestion(name, present) or " Put it there, or name its folder with --data-dir."
        return InputError(f"{name}: no such file in {places}.{remedy}")

    def _downloaded(self, url: str) -> Path:
        name = _last_part(url)
        path = cache_folder() / hashlib.sha256(url.encode()).hexdigest()[:16] / name
        if url in self.failed:
            raise self.failed[url]
        if url in self.fetched or (path.is_file() and not self.refresh):
            return path
        from netmig.ingest.files import downloads

        host = urlsplit(url).netloc
        by_hand = f"Download it yourself and save it as {self.folders[0] / name}"
        if not self.data_dir:
            by_hand = f"Download it yourself as {name}, and name its folder with --data-dir"
        try:
            if host in self.silent_hosts:
                raise downloads.NoAnswerError(self.silent_hosts[host], whole_host=True)
            downloads.download(url, path, self.progress)
        except downloads.NoAnswerError as error:
            if error.whole_host:
                self.silent_hosts[host] = str(error)
            self.failed[url] = OfflineError(f"{url}: {error}. {by_hand}.")
        except downloads.WrongAnswerError as error:
            self.failed[url] = InputError(f"{url}: {error}. {by_hand}.")
        else:
            self.fetched.add(url)
            return path
        raise self.failed[url]

    def _file(self, source: Source, path: Path, url: str | None = None) -> SourceFile:
        path = path.absolute()
        if path not in self.hashed:
            try:
                status = path.stat()
                if not stat.S_ISREG(status.st_mode):
                    raise InputError(f"{path}: not a file. Name a file, or several as dir/*.csv.")
                if status.st_size > limits.FILE_BYTES:
                    raise limits.too_large(path.name, "the file", limits.FILE_BYTES)
                with path.open("rb") as file:
                    digest = hashlib.file_digest(file, "sha256").hexdigest()
            except OSError as error:
                raise InputError(f"{path}: cannot be read ({error.strerror}).") from None
            self.hashed[path] = SourceFile(
                source, path, path.name, digest, status.st_size, status.st_mtime_ns
            )
        return replace(self.hashed[path], source=source, url=url)


def _last_part(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError:
        parts = urlsplit("")
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise InputError(f"{url}: not an http or https address. Give a file on disk as path.")
    name = re.sub(r"[^\w.+ ()-]", "_", unquote(parts.path.rpartition("/")[2]))
    return name.lstrip(".")[-120:] or "download"
