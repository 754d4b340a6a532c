"""The schema `audit`: what was run, on what, by whom, and what the checks found."""

import datetime as dt

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Big, Model, Small


class Record(Model):
    __abstract__ = True
    schema = "audit"


class Run(Record):
    """One attempt at a study, published or failed."""

    __tablename__ = "runs"
    grain = ("run_id",)

    run_id: Mapped[int]
    study: Mapped[str]
    title: Mapped[str | None]
    status: Mapped[str]
    census_start: Mapped[dt.date]
    census_end: Mapped[dt.date]
    started_at: Mapped[dt.datetime]
    finished_at: Mapped[dt.datetime]
    run_by: Mapped[str]
    note: Mapped[str | None]
    fingerprint: Mapped[str | None]
    survival: Mapped[str]
    rate_base: Mapped[str]
    rate_per: Mapped[float]
    study_path: Mapped[str]
    study_text: Mapped[str]
    settings: Mapped[str]
    plan: Mapped[str | None]
    code_sha256: Mapped[str]
    versions: Mapped[str]
    prefect_run_id: Mapped[str | None]
    error: Mapped[str | None]
    pruned_at: Mapped[dt.datetime | None]


class Publication(Record):
    """A run became its study's current one. The study's latest publication is in force."""

    __tablename__ = "publications"
    grain = ("publication_id",)

    publication_id: Mapped[int]
    study: Mapped[str]
    run_id: Mapped[int]
    published_at: Mapped[dt.datetime]
    run_by: Mapped[str]
    note: Mapped[str | None]


class Dataset(Record):
    """One input as read: the same files with the same options are read once."""

    __tablename__ = "datasets"
    grain = ("dataset_id",)

    dataset_id: Mapped[int]
    dataset_key: Mapped[str]
    reading: Mapped[str]
    checksums: Mapped[str]


class RunFile(Record):
    """A file that a run read."""

    __tablename__ = "run_files"
    grain = ("run_id", "role", "file_number")

    run_id: Mapped[int]
    role: Mapped[str]
    file_number: Mapped[Small]
    dataset_id: Mapped[int | None]
    file_name: Mapped[str]
    path: Mapped[str]
    url: Mapped[str | None]
    sha256: Mapped[str]
    size_bytes: Mapped[Big]
    layout: Mapped[str | None]
    options: Mapped[str]


class Statement(Record):
    """The text of a step or check, kept so that old runs can be recomputed."""

    __tablename__ = "statements"
    grain = ("sql_sha256",)

    sql_sha256: Mapped[str]
    sql: Mapped[str]


class RunStep(Record):
    """A step of a run, in order."""

    __tablename__ = "steps"
    grain = ("run_id", "position")

    run_id: Mapped[int]
    position: Mapped[int]
    name: Mapped[str]
    kind: Mapped[str]
    sql_file: Mapped[str | None]
    sql_sha256: Mapped[str | None]
    row_count: Mapped[Big | None]
    seconds: Mapped[float]


class CheckResult(Record):
    """A check of a run, and how many rows failed it."""

    __tablename__ = "checks"
    grain = ("run_id", "name")

    run_id: Mapped[int]
    name: Mapped[str]
    severity: Mapped[str]
    description: Mapped[str]
    sql_sha256: Mapped[str]
    row_count: Mapped[Big]
    seconds: Mapped[float]


class OffendingRow(Record):
    """One of the first 1,000 rows that a check returned."""

    __tablename__ = "offending_rows"
    grain = ("run_id", "name", "position")

    run_id: Mapped[int]
    name: Mapped[str]
    position: Mapped[int]
    offending_row: Mapped[str]


class RunMessage(Record):
    """A warning, or a note of something chosen or assumed."""

    __tablename__ = "messages"
    grain = ("run_id", "position")

    run_id: Mapped[int]
    position: Mapped[int]
    level: Mapped[str]
    message: Mapped[str]


class Seal(Record):
    """The digest of one part of a run's record, made when it was written, for `verify`."""

    __tablename__ = "seals"
    grain = ("run_id", "sealed")

    run_id: Mapped[int]
    sealed: Mapped[str]
    seal: Mapped[str]
