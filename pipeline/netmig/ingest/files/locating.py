"""Finds the files of a study: on disk, among the packaged tables, or at an address."""

import glob
import hashlib
import os
import re
import stat
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path
from urllib.parse import urlsplit

from netmig import bundled
from netmig.errors import InputError, TransientError, suggestion
from netmig.ingest.contract import SourceFile
from netmig.ingest.files import limits
from netmig.ingest.files.local_names import (
    last_part,
    local_names,
    names_a_file,
    names_in_other_use,
    path_and_url,
    with_fallbacks,
)
from netmig.ingest.files.packaged import packaged_source
from netmig.progress import Progress
from netmig.study import Source
from netmig.study.addresses import conceal, expand, unexpand


class OfflineError(TransientError):
    """A download failed because its server did not respond."""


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
    """Find the files of each input. All that are missing are reported in one error."""
    finder = _Finder(folder, data_dir, progress, refresh)
    found: dict[str, list[SourceFile]] = {role: [] for role in inputs}
    failures: list[InputError | OfflineError] = []
    for role, sources in inputs.items():
        for source in sources:
            try:
                found[role] += finder.files(source, names_in_other_use(role, source, inputs))
            except (InputError, OfflineError) as error:
                failures.append(error)
    messages = list(dict.fromkeys(map(str, failures)))
    if any(isinstance(failure, InputError) for failure in failures):
        raise InputError.of(messages)
    if failures:
        pause = max(getattr(failure, "retry_after", 0) for failure in failures)
        raise OfflineError("\n".join(messages), pause)
    return found


def cache_folder() -> Path:
    """Where downloads are kept."""
    if named := os.environ.get("NETMIG_CACHE"):
        return Path(named).expanduser()
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "netmig"


def _cached(url: str) -> Path:
    return cache_folder() / hashlib.sha256(expand(url).encode()).hexdigest()[:16] / last_part(url)


def _fetched_after(url: str, copy: SourceFile) -> bool:
    """Whether the cache has a later word from the address, so that the copy is out of date."""
    try:
        return _cached(url).is_file() and _cached(url).parent.stat().st_mtime_ns > copy.modified_ns
    except InputError:
        # The address needs a key that is not set, so it was never fetched here.
        return False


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

    def files(self, source: Source, shared_names: Collection[str]) -> list[SourceFile]:
        """The first of an entry and its fallbacks that is on disk, or else a download."""
        entries = with_fallbacks(source)
        for entry in entries:
            if entry.table:
                entry = packaged_source(entry)
                return [self._file(entry, bundled.REFERENCE / str(entry.path))]
            path, url = path_and_url(entry)
            for name in [*filter(None, [path]), *(local_names(url, shared_names) if url else [])]:
                files = [self._file(entry, found) for found in self._on_disk(name)]
                if files and url:
                    return [self._copy_or_download(file, url, shared_names) for file in files]
                if files:
                    return files
        for entry in reversed(entries):
            if url := path_and_url(entry)[1]:
                return [self._download(entry, url, shared_names)]
        raise self._not_found(conceal(str(entries[-1].path)))

    def _copy_or_download(
        self, copy: SourceFile, url: str, shared_names: Collection[str]
    ) -> SourceFile:
        """A `path` or `--data-dir` comes before an address. A copy that nobody named does not."""
        in_place = f"{copy.name} on disk was read in place of {conceal(url)}"
        own, last = local_names(url, ())
        is_named = bool(path_and_url(copy.source)[0])
        if not is_named and copy.path.parent != (self.data_dir and self.data_dir.absolute()):
            was_fetched_since = _fetched_after(url, copy)
            if self.refresh or was_fetched_since:
                try:
                    return self._download(copy.source, url, shared_names)
                except (InputError, OfflineError):
                    if was_fetched_since:
                        raise
                    return replace(copy, warning=f"{in_place}, which could not be fetched.")
            warning = f"{in_place}. --refresh fetches the address."
        else:
            remedy = "Move the file away to fetch revisions."
            warning = f"{in_place}, which was not checked. {remedy}" if self.refresh else ""
        if not is_named and not names_a_file(url) and copy.name.removesuffix(".gz") == last:
            warning = (
                f"{in_place}, though other addresses have the same ending. If it is that download, "
                f"rename it {own}."
            )
        return replace(copy, warning=warning)

    def _download(self, entry: Source, url: str, shared_names: Collection[str]) -> SourceFile:
        names = local_names(url, shared_names)
        file = self._file(entry, self._downloaded(url, names[-1 if names_a_file(url) else 0]))
        return replace(file, name=names[-1], url=conceal(url))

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

    def _downloaded(self, url: str, name: str) -> Path:
        path = _cached(url)
        if url in self.failed:
            raise self.failed[url]
        if url in self.fetched or (path.is_file() and not self.refresh):
            return path
        from netmig.ingest.files import downloads

        host, shown = urlsplit(url).netloc, conceal(url)
        by_hand = f"Download it yourself and save it as {self.folders[0] / name}"
        if not self.data_dir:
            by_hand = f"Download it yourself as {name}, and name its folder with --data-dir"
        try:
            if host in self.silent_hosts:
                raise downloads.NoAnswerError(self.silent_hosts[host], whole_host=True)
            downloads.download(expand(url), path, self.progress)
        except downloads.NoAnswerError as error:
            if error.whole_host:
                self.silent_hosts[host] = str(error)
            cause = f"{shown}: {unexpand(str(error), url)}. {by_hand}."
            self.failed[url] = OfflineError(cause, error.retry_after)
        except downloads.WrongAnswerError as error:
            self.failed[url] = InputError(f"{shown}: {unexpand(str(error), url)}. {by_hand}.")
        else:
            os.utime(path.parent)
            self.fetched.add(url)
            return path
        raise self.failed[url]

    def _file(self, source: Source, path: Path) -> SourceFile:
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
        return replace(self.hashed[path], source=source)
