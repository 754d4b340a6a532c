"""Changes the warehouse by copy and rename, so that a reader or a kill never sees half a change."""

import contextlib
import os
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

import duckdb
from filelock import FileLock, Timeout

from netmig.errors import InputError, NetmigError, PassingError
from netmig.progress import Progress
from netmig.warehouse.connection import SCHEMAS, attach, configuration, revision_of

if TYPE_CHECKING:
    from netmig.warehouse.draft import Draft

FOLDED_LOG = "folded.log"


@contextmanager
def editing(path: Path, progress: Progress, memory_limit: str | None = None) -> Iterator["Draft"]:
    """An upgraded copy of the warehouse, which replaces it when the block ends without error."""
    settings = configuration(memory_limit)
    real = path.resolve()
    _refuse_clashing_name(path)
    work = real.with_name(f"{real.name}.work")
    copy = work / "warehouse.duckdb"
    try:
        with ExitStack() as held:
            real.parent.mkdir(parents=True, exist_ok=True)
            held.enter_context(_one_writer(real, progress))
            _clear(work, real)
            held.callback(_clear, work, real)
            work.mkdir(mode=0o700)
            revision = _copy(real, copy, progress, held) if real.exists() else None

            from netmig.warehouse.draft import Draft

            with contextlib.closing(Draft(copy, settings, revision)) as draft:
                yield draft
                if draft.discarded:
                    return
                draft.finish()
            _replace(real, copy)
    except duckdb.OutOfMemoryException:
        raise NetmigError(
            f"Out of memory; {path} is as it was. Raise --memory-limit, or split the study."
        ) from None
    except (OSError, duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as e:
        raise PassingError(
            f"Could not write {path}, which is as it was: {e}. A run needs leave to write in its "
            "folder, and room there for a second copy."
        ) from None


def refuse_unusable(path: Path) -> None:
    """Raise now for a file that no run could ever write. One that is only busy passes."""
    _refuse_clashing_name(path)
    if path.exists() and not (path.is_file() and path.stat().st_size == 0):
        with contextlib.suppress(PassingError), attach(path, Progress()) as db:
            revision_of(db, path)


def _refuse_clashing_name(path: Path) -> None:
    for name in (path.name, path.resolve().name):
        if (catalog := name.split(".")[0].lower()) in SCHEMAS:
            raise InputError(
                f"{path}: DuckDB would confuse the file's name with the schema '{catalog}' inside "
                f"it. Choose another, such as netmig-{name}."
            )


@contextmanager
def _one_writer(real: Path, progress: Progress) -> Iterator[None]:
    lock = FileLock(f"{real}.lock", mode=0o666)
    try:
        lock.acquire(timeout=1)
    except Timeout:
        progress.notice(f"Waiting for another netmig to finish with {real}.")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _copy(real: Path, copy: Path, progress: Progress, held: ExitStack) -> str | None:
    if real.is_file() and real.stat().st_size == 0:
        return None
    # The reader's lock keeps analysts from writing to a file that is about to be replaced. Closing
    # any handle on the file would drop that lock, so ours stays open too.
    original = held.enter_context(attach(real, progress))
    revision = revision_of(original, real)
    source = held.enter_context(real.open("rb"))
    with copy.open("wb") as target:
        _clone(source, target)
    if _log_of(real).exists():
        shutil.copyfile(_log_of(real), _log_of(copy))
    return revision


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
    # A crashed analyst's log is in the copy now, and must not be replayed on it again.
    if _log_of(real).exists():
        _log_of(real).rename(copy.with_name(FOLDED_LOG))
    copy.replace(real)
    _sync(real.parent)


def _clear(work: Path, real: Path) -> None:
    folded = work / FOLDED_LOG
    if folded.exists() and (work / "warehouse.duckdb").exists() and not _log_of(real).exists():
        folded.rename(_log_of(real))
    shutil.rmtree(work, ignore_errors=True)


def _log_of(database: Path) -> Path:
    return database.with_name(f"{database.name}.wal")


def _sync(path: Path) -> None:
    handle = os.open(path, os.O_RDONLY)
    try:
        os.fsync(handle)
    finally:
        os.close(handle)
