"""`netmig publish`: a study's current run, in PostgreSQL or a folder of Parquet.

A target holds one run of each study, from any number of warehouses.
"""

import re
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from netmig.errors import InputError
from netmig.present.publish.contents import Contents, Receipt, contents_of
from netmig.progress import Progress
from netmig.study.addresses import expand, is_variable
from netmig.warehouse.connection import Connection
from netmig.warehouse.opening import reading

DEFAULT_SCHEMA = "netmig"
# Another kind of address, a mistyped one, or libpq's keywords. Any of them may hold a password.
_NOT_A_FOLDER = re.compile(r"://|:.*@|\b(host|dbname|password) *=")


class Target(Protocol):
    """A place to publish to. As text it is its address, without any password."""

    # Whether readers get the rows in the order in which they were written.
    keeps_order: bool

    @property
    def address(self) -> str:
        """An address that names it from any folder, and is safe to store."""

    def locked(self, study: str) -> AbstractContextManager[None]:
        """Keep other publishers from this study. An error inside leaves the target as it was."""

    def receipt(self, contents: Contents) -> Receipt | None:
        """What was last published of the study, if anything."""

    def row_counts(self, contents: Contents) -> dict[str, int]:
        """How many rows each table has of the study."""

    def replace(self, db: Connection, contents: Contents) -> None:
        """Put these contents in place of the study's rows."""


@dataclass(frozen=True)
class Published:
    """What publishing one study did."""

    study: str
    run_id: int
    target: str
    # False where the target was up to date.
    replaced: bool
    warnings: tuple[str, ...] = ()

    def __str__(self) -> str:
        done = "published to" if self.replaced else "is already in"
        return f"{self.study}: run {self.run_id} {done} {self.target}."


def target_at(address: str, schema: str | None = None) -> Target:
    """The target that an address names. A bad one is refused, and nothing is contacted."""
    if is_variable(address := address.strip()):
        address = expand(address)
    if re.match(r"(?i)postgres(ql)?(\+\w+)?://", address):
        try:
            from netmig.present.publish.postgres import PostgresTarget
        except ImportError:
            raise InputError(
                'Publishing to PostgreSQL needs more packages. Run pip install ".[postgres]" in '
                "netmig's folder, to install the extra netmig[postgres]."
            ) from None
        return PostgresTarget(address, schema or DEFAULT_SCHEMA)
    if not address or _NOT_A_FOLDER.search(address):
        raise InputError("The target must be a folder, or postgresql://USER@HOST/DATABASE.")
    if schema:
        raise InputError("--schema applies only to PostgreSQL. Drop it to publish to a folder.")
    from netmig.present.publish.parquet import ParquetTarget

    return ParquetTarget(expand(address))


def current_studies(warehouse: Path, progress: Progress | None = None) -> list[str]:
    """The studies that have a current run."""
    with reading(warehouse, progress) as db:
        found = db.execute("select study from main.runs where is_current order by study")
        return [study for (study,) in found.fetchall()]


def publish_study(
    warehouse: Path, study: str, target: Target, progress: Progress | None = None
) -> Published:
    """Bring the target up to the study's current run."""
    # The lock comes first, so that a publisher who waited cannot put back an older run.
    with target.locked(study), reading(warehouse, progress) as db:
        contents = contents_of(db, warehouse, study, in_order=target.keeps_order)
        earlier = target.receipt(contents)
        is_current = earlier is not None and earlier.stamp == contents.stamp
        if earlier and is_current and earlier.row_counts == target.row_counts(contents):
            return Published(study, contents.run_id, str(target), replaced=False)
        target.replace(db, contents)
    warnings = []
    if earlier and earlier.warehouse != contents.warehouse:
        warnings.append(
            f"This replaced the study {study} that came from {earlier.warehouse}. To keep both, "
            "give them different names."
        )
    return Published(study, contents.run_id, str(target), replaced=True, warnings=tuple(warnings))
