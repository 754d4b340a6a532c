"""Opens the warehouse for reading, upgraded if need be."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from netmig.errors import InputError, NetmigError
from netmig.progress import Progress
from netmig.warehouse.connection import Connection, attach, revision_of, revisions
from netmig.warehouse.interrupts import interruptible
from netmig.warehouse.publishing import editing


@contextmanager
def reading(
    path: Path, progress: Progress | None = None, *, upgrade: bool = True
) -> Iterator[Connection]:
    """The warehouse, read-only. An older one is upgraded first, unless told not to."""
    progress = progress or Progress()
    if not path.exists():
        raise InputError(
            f"There is no warehouse at {path}. `netmig demo` or `netmig run STUDY` makes one; "
            "--warehouse names another."
        )
    with attach(path, progress) as db, interruptible(db.interrupt):
        revision = revision_of(db, path)
        if revision is None:
            raise InputError(f"{path} is empty. Run a study first, with `netmig run STUDY`.")
        if revision == revisions()[-1] or not upgrade:
            try:
                yield db
            except (duckdb.IOException, duckdb.OutOfMemoryException) as error:
                raise NetmigError(f"{path} could not be read: {error}") from None
            return

    with editing(path, progress):
        progress.notice(f"Upgrading {path} from schema {revision}.")
    with reading(path, progress, upgrade=False) as db:
        yield db
