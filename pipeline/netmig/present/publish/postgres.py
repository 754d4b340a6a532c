"""Publishes to PostgreSQL. Rows are replaced and tables never are, so views and grants survive."""

import re
import zlib
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from itertools import takewhile
from urllib.parse import unquote

import psycopg
import sqlalchemy as sa
from psycopg import sql
from sqlalchemy.dialects import postgresql

from netmig.errors import InputError, NetmigError, TransientError
from netmig.present.publish.binary_copy import HEADER, TRAILER, encoded_rows
from netmig.present.publish.contents import ORIGIN, RUNS, Contents, PublishedTable, Receipt
from netmig.study.addresses import HIDDEN, expand, is_variable
from netmig.warehouse.connection import Connection
from netmig.warehouse.glossary import COLUMNS

TYPES: dict[str, sa.types.TypeEngine] = {  # type: ignore[type-arg]
    "VARCHAR": sa.Text(),
    "VARCHAR[]": postgresql.ARRAY(sa.Text()),
    "BOOLEAN": sa.Boolean(),
    "TINYINT": sa.SmallInteger(),
    "SMALLINT": sa.SmallInteger(),
    "INTEGER": sa.Integer(),
    "BIGINT": sa.BigInteger(),
    "DOUBLE": sa.Double(),
    "DATE": sa.Date(),
    "TIMESTAMP": sa.DateTime(),
}
LONGEST_NAME = 63
# The second ends the transaction, and frees the locks, of a publisher whose machine has gone.
TIMEOUTS = {"lock_timeout": "10min", "idle_in_transaction_session_timeout": "10min"}
# People paste passwords with @ or / in them, so a password runs up to the last @.
_PASSWORD = re.compile(r"^([^:]+://[^:/]*):(?!\d+/[^@]*\?)(.*)(@[^@]*)$", re.DOTALL)
_SECRET_OPTIONS = ("password", "sslpassword")
_WRONG_LOGIN = re.compile(r"authentication failed|no password supplied|does not exist|pg_hba")
# About 100 MB, which keeps the server busy while DuckDB prepares its next query.
_CHUNKS_AHEAD = 32


class PostgresTarget:
    """A schema of a PostgreSQL database."""

    keeps_order = False
    _connection: sa.Connection

    def __init__(self, address: str, schema: str) -> None:
        if len(schema.encode()) > LONGEST_NAME or not schema.isprintable():
            raise InputError(f"--schema needs a name of at most {LONGEST_NAME} plain characters.")
        found = _PASSWORD.match(address)
        try:
            url = sa.make_url(expand(found[1] + found[3] if found else address, "The target"))
        except (sa.exc.ArgumentError, ValueError):
            raise InputError("The target must read postgresql://USER@HOST:PORT/DATABASE.") from None
        password = expand(unquote(found[2]), "The target's password") if found else url.password
        given = [password, *(url.query.get(name) for name in _SECRET_OPTIONS)]
        self._secrets = [str(secret) for secret in given if secret]
        self._url = url.set(drivername="postgresql+psycopg", password=password)
        self._schema = schema
        self._password_variable = found[2] if found and is_variable(found[2]) else None

    def __str__(self) -> str:
        url = self._url
        shown = sa.URL.create("postgresql", url.username, None, url.host, url.port, url.database)
        return f"{shown} (schema {self._schema})"

    @property
    def address(self) -> str:
        """With its options, and with no password but one that was given as `${NAME}`."""
        url = self._url.difference_update_query(_SECRET_OPTIONS)
        plain = sa.URL.create(
            "postgresql", url.username, None, url.host, url.port, url.database, url.query
        ).render_as_string()
        if self._password_variable:
            return plain.replace("@", f":{self._password_variable}@", 1)
        return plain

    @contextmanager
    def locked(self, study: str) -> Iterator[None]:
        """One transaction."""
        options = {"connect_timeout": "10", "application_name": "netmig", **self._url.query}
        url = self._url.set(query={**options, "client_encoding": "utf8"})
        # A stricter level would hide what the publisher before this one has just written.
        engine = sa.create_engine(url, poolclass=sa.NullPool, isolation_level="READ COMMITTED")
        try:
            with engine.begin() as self._connection:
                for name, value in TIMEOUTS.items():
                    self._connection.execute(sa.select(sa.func.set_config(name, value, True)))
                self._lock(f"study {study}")
                yield
        except (sa.exc.DBAPIError, psycopg.Error) as error:
            raise self._failure(getattr(error, "orig", error)) from None

    def receipt(self, contents: Contents) -> Receipt | None:
        """The study's row of `runs`. Any tables and columns that are lacking are made first."""
        self._define([*contents.tables, contents.runs])
        runs = self._model(contents.runs).c
        query = sa.select(runs.warehouse, runs.stamp, runs.row_counts)
        row = self._connection.execute(query.where(runs.study == contents.study)).first()
        return Receipt.of(*row) if row else None

    def row_counts(self, contents: Contents) -> dict[str, int]:
        """Counted afresh, so that rows which someone deleted are put back."""
        counts = {}
        for model in map(self._model, contents.tables):
            query = sa.select(sa.func.count()).where(model.c.study == contents.study)
            counts[model.name] = self._connection.execute(query).scalar_one()
        return counts

    def replace(self, db: Connection, contents: Contents) -> None:
        """DELETE and COPY. TRUNCATE would block readers, and take other studies with it."""
        with closing(_read_ahead(_chunks(db, contents.tables))) as chunks:
            counts = {
                table.name: self._load(table, contents.study, takewhile(bool, chunks))
                for table in contents.tables
            }
        runs = contents.receipt(counts)
        self._load(runs, contents.study, encoded_rows(db, runs.sql, runs.columns))

    def _load(self, table: PublishedTable, study: str, chunks: Iterable[memoryview]) -> int:
        model = self._model(table)
        self._connection.execute(model.delete().where(model.c.study == study))
        statement = sql.SQL("copy {} ({}) from stdin (format binary)").format(
            sql.Identifier(self._schema, table.name),
            sql.SQL(", ").join(map(sql.Identifier, table.columns)),
        )
        driver = self._connection.connection.driver_connection
        assert isinstance(driver, psycopg.Connection)
        with driver.cursor() as cursor:
            with cursor.copy(statement) as copy:
                copy.write(HEADER)
                for chunk in chunks:
                    copy.write(chunk)
                copy.write(TRAILER)
            return cursor.rowcount

    def _lock(self, name: str, shared: bool = False) -> None:
        lock = sa.func.pg_advisory_xact_lock_shared if shared else sa.func.pg_advisory_xact_lock
        key = zlib.crc32(f"netmig {self._schema} {name}".encode())
        self._connection.execute(sa.select(lock(sa.cast(key, sa.BigInteger))))

    def _define(self, tables: list[PublishedTable]) -> None:
        """Publishers share the schema, except that one who changes it has it alone."""
        present = self._columns()
        complete = all(table.columns.keys() <= set(present.get(table.name, ())) for table in tables)
        self._lock("tables", shared=complete)
        if not complete:
            if not sa.inspect(self._connection).has_schema(self._schema):
                self._connection.execute(sa.schema.CreateSchema(self._schema))
            present = self._columns()
        for model in map(self._model, tables):
            if model.name in present:
                self._require_own(model, present[model.name])
                self._add_columns(model, set(present[model.name]))
            else:
                model.create(self._connection)

    def _require_own(self, model: sa.Table, present: dict[str, str]) -> None:
        """The types must be netmig's too, or the server would misread the bytes of a number."""
        # An earlier release's table may lack a few columns, but not most of them.
        lacking = model.columns.keys() - present.keys()
        if lacking & set(ORIGIN) or len(lacking) >= len(model.columns) / 2:
            raise InputError(
                f"{self} has a table {model.name} that is not netmig's, and was left "
                "untouched. Choose another schema with --schema."
            )
        for column in model.columns:
            wanted = column.type.compile(self._connection.dialect).lower()
            if (found := present.get(column.name, wanted)) != wanted:
                raise InputError(
                    f"Nothing was published to {self}, as {model.name}.{column.name} has been "
                    f"changed to {found}. Change it back to {wanted}, and cast it in a view."
                )

    def _add_columns(self, model: sa.Table, present: set[str]) -> None:
        dialect = self._connection.dialect
        table = dialect.identifier_preparer.format_table(model)
        for column in model.columns:
            if column.name not in present:
                definition = sa.schema.CreateColumn(column).compile(dialect=dialect)
                self._connection.exec_driver_sql(f"alter table {table} add column {definition}")
                self._connection.execute(sa.schema.SetColumnComment(column))

    def _columns(self) -> dict[str, dict[str, str]]:
        """The type of each column of each table in the schema."""
        query = sa.text(
            """select relname, json_object_agg(attname, format_type(atttypid, atttypmod))
            from pg_attribute
            join pg_class on attrelid = pg_class.oid
            join pg_namespace on relnamespace = pg_namespace.oid
            where nspname = :schema and not attisdropped group by relname"""
        )
        found = self._connection.execute(query, {"schema": self._schema})
        return dict(found.all())

    def _model(self, table: PublishedTable) -> sa.Table:
        columns = [
            sa.Column(name, TYPES[kind], comment=COLUMNS[name])
            for name, kind in table.columns.items()
        ]
        # The other tables have no index, as even the cheapest slows loading by a third or more.
        keys = [sa.PrimaryKeyConstraint("study")] if table.name == RUNS else []
        return sa.Table(
            table.name, sa.MetaData(), *columns, *keys, schema=self._schema, comment=table.comment
        )

    def _failure(self, error: Exception) -> NetmigError:
        cause = " ".join(str(error).strip().splitlines()[:1])
        is_transient = isinstance(error, psycopg.OperationalError | psycopg.InterfaceError)
        is_transient = is_transient and not _WRONG_LOGIN.search(cause)
        for secret in self._secrets:
            cause = re.sub(rf"(?<![\w\"]){re.escape(secret)}(?!\w)", HIDDEN, cause)
        message = f"Nothing was published to {self}: {cause.rstrip('.')}."
        if is_transient:
            return TransientError(f"{message} Check that the server is up, and try again.")
        return InputError(f"{message} Check the address, the password and the user's privileges.")


def _chunks(db: Connection, tables: list[PublishedTable]) -> Iterator[memoryview]:
    """Each table's rows, and then an empty chunk."""
    for table in tables:
        yield from encoded_rows(db, table.sql, table.columns)
        yield memoryview(b"")


def _read_ahead(chunks: Iterator[memoryview]) -> Generator[memoryview, None, None]:
    """Made in another thread, so that DuckDB computes while PostgreSQL loads."""
    pool = ThreadPoolExecutor(1)
    try:
        coming = deque(pool.submit(next, chunks, None) for _ in range(_CHUNKS_AHEAD))
        while (chunk := coming.popleft().result()) is not None:
            coming.append(pool.submit(next, chunks, None))
            yield chunk
    finally:
        pool.shutdown(cancel_futures=True)
