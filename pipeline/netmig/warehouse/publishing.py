"""Changes the warehouse by copy and rename, so that a reader or a kill never sees half a change."""

import contextlib
import fcntl
import os
import shutil
import struct
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import duckdb
from filelock import FileLock, Timeout

from netmig.errors import InputError, NetmigError, TransientError
from netmig.progress import Progress
from netmig.warehouse.connection import SCHEMAS, attach, configuration, revision_of
from netmig.warehouse.interrupts import interruptible
from netmig.warehouse.recovery import copy_logs, logs_of, put_logs_back, recover, set_logs_aside

if TYPE_CHECKING:
    from netmig.warehouse.working_copy import WorkingCopy

# Left to itself DuckDB keeps all that it has written in memory, and is hardly faster for it.
RUN_MEMORY_LIMIT = "1500MB"

Stamp = list[tuple[int, int, int]]


@contextmanager
def editing(
    path: Path, progress: Progress, memory_limit: str | None = None
) -> Iterator["WorkingCopy"]:
    """An upgraded copy of the warehouse, which replaces it when the block ends without error."""
    settings = configuration(memory_limit, RUN_MEMORY_LIMIT)
    real = path.resolve()
    _refuse_clashing_name(path)
    work = _work_folder(real)
    copy = work / "warehouse.duckdb"
    working_copy: WorkingCopy | None = None

    def interrupt() -> None:
        if working_copy:
            working_copy.interrupt()

    try:
        with interruptible(interrupt), ExitStack() as held:
            real.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(_holding_writer_lock(real, progress))
            _clear(work, real)
            held.callback(_clear, work, real)
            work.mkdir(mode=0o700)
            revision, copied_stamp = _copy(real, copy, progress, held)
            working_copy = _open_working_copy(path, copy, settings, revision)
            with contextlib.closing(working_copy):
                yield working_copy
                if working_copy.discarded:
                    return
                working_copy.finish()
            if _stamp(real) != copied_stamp:
                raise TransientError(
                    f"Another program made or changed {path} during the run, so it was not "
                    "replaced. Try again."
                )
            _replace(real, copy)
    except duckdb.OutOfMemoryException:
        raise NetmigError(
            f"Out of memory; {path} is unchanged. Raise --memory-limit, or split the study."
        ) from None
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as e:
        raise TransientError(
            f"Could not write {path}, which is unchanged: {e}. A run needs write permission in "
            "its folder, and disk space there for a second copy."
        ) from None


def clear_leftovers(path: Path) -> None:
    """Remove the copy that a killed run left, unless another run is at work."""
    real = path.resolve()
    if _work_folder(real).exists():
        with contextlib.suppress(Timeout, OSError), _writer_lock(real).acquire(timeout=0):
            _clear(_work_folder(real), real)


def refuse_unusable(path: Path) -> None:
    """Raise now if no run could ever write this file. A file that is only busy is accepted."""
    _refuse_clashing_name(path)
    if not _is_new(path):
        with contextlib.suppress(TransientError), attach(path, Progress()) as db:
            revision_of(db, path)


def _refuse_clashing_name(path: Path) -> None:
    for name in (path.name, path.resolve().name):
        if (catalog := name.split(".")[0].lower()) in SCHEMAS:
            raise InputError(
                f"{path}: DuckDB would confuse the file's name with the schema '{catalog}' inside "
                f"it. Choose another, such as netmig-{name}."
            )


@contextmanager
def _holding_writer_lock(real: Path, progress: Progress) -> Iterator[None]:
    lock = _writer_lock(real)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        progress.notice(f"Waiting for another netmig to finish with {real}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _copy(real: Path, copy: Path, progress: Progress, held: ExitStack) -> tuple[str | None, Stamp]:
    """Copy the warehouse, if there is one. Return its revision, and the original's stamp."""
    if _is_new(real):
        return None, _stamp(real)
    recover(real, progress)
    # The reader's lock keeps analysts from writing to a file that is about to be replaced. Closing
    # any handle on the file would drop that lock, so ours stays open too.
    original = held.enter_context(attach(real, progress))
    revision = revision_of(original, real)
    source = held.enter_context(real.open("rb"))
    _lock_by_handle(source)
    stamp = _stamp(real)
    with copy.open("wb") as target:
        _clone(source, target)
    copy_logs(real, copy)
    return revision, stamp


def _open_working_copy(
    path: Path, copy: Path, settings: dict[str, Any], revision: str | None
) -> "WorkingCopy":
    from netmig.warehouse.working_copy import WorkingCopy

    try:
        return WorkingCopy(copy, settings, revision)
    except duckdb.CatalogException as error:
        raise NetmigError(
            f"{path} could not be upgraded, and is unchanged: {error}. If that is a "
            "table or view of your own, rename it."
        ) from None


def _is_new(path: Path) -> bool:
    return not path.exists() or (path.is_file() and path.stat().st_size == 0)


def _lock_by_handle(file: BinaryIO) -> None:
    """On Linux, take a reader's lock that outlasts other threads' closing of the same file."""
    with contextlib.suppress(AttributeError, OSError):
        fcntl.fcntl(file, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", fcntl.F_RDLCK, 0, 0, 0, 0))


def _stamp(real: Path) -> Stamp:
    """Inode, size and time of the file and its logs, to detect a write that no lock prevented."""
    found = [path.stat() for path in (real, *logs_of(real)) if path.exists()]
    return [(status.st_ino, status.st_size, status.st_mtime_ns) for status in found]


def _clone(source: BinaryIO, target: BinaryIO) -> None:
    """Copy in the kernel, which shares blocks where the file system can."""
    with contextlib.suppress(AttributeError, OSError):
        while os.copy_file_range(source.fileno(), target.fileno(), 1 << 30):
            pass
    shutil.copyfileobj(source, target, 1 << 22)


def _replace(real: Path, copy: Path) -> None:
    if real.exists():
        status = real.stat()
        for owner in (status.st_uid, -1):
            with contextlib.suppress(PermissionError):
                os.chown(copy, owner, status.st_gid)
                break
        shutil.copystat(real, copy)
        os.utime(copy)
    _sync(copy)
    set_logs_aside(real, copy)
    copy.replace(real)
    _sync(real.parent)


def _clear(work: Path, real: Path) -> None:
    put_logs_back(real, work / "warehouse.duckdb")
    shutil.rmtree(work, ignore_errors=True)


def _work_folder(real: Path) -> Path:
    return real.with_name(f"{real.name}.work")


def _writer_lock(real: Path) -> FileLock:
    return FileLock(f"{real}.lock", mode=0o666)


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
