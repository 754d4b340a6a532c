"""Publishes to PostgreSQL. Rows are replaced and tables never are, so views and grants survive."""

import re
import tempfile
import zlib
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import unquote

import psycopg
import sqlalchemy as sa
from psycopg import sql
from sqlalchemy.dialects import postgresql

from netmig.errors import InputError, NetmigError, TransientError
from netmig.present.publish.contents import ORIGIN, RUNS, Contents, PublishedTable, Receipt
from netmig.study.addresses import HIDDEN, expand, is_variable
from netmig.warehouse.connection import Connection, literal, scalar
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
_CHUNK = 1 << 20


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
        except OSError as error:
            raise TransientError(
                f"Nothing was published to {self}, as a temporary file could not be written "
                f"({error.strerror}). Free some space, or set TMPDIR."
            ) from None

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
        with tempfile.TemporaryDirectory(prefix="netmig-") as name, ThreadPoolExecutor(1) as pool:
            folder, counts = Path(name), {}
            # DuckDB writes the next tables while PostgreSQL loads this one.
            written = [pool.submit(_write_csv, db, table, folder) for table in contents.tables]
            try:
                for table, rows in zip(contents.tables, written, strict=True):
                    counts[table.name] = rows.result()
                    self._load(table, contents.study, folder)
            finally:
                pool.shutdown(cancel_futures=True)
            _write_csv(db, contents.receipt(counts), folder)
            self._load(contents.runs, contents.study, folder)

    def _load(self, table: PublishedTable, study: str, folder: Path) -> None:
        model = self._model(table)
        self._connection.execute(model.delete().where(model.c.study == study))
        statement = sql.SQL("copy {} ({}) from stdin (format csv)").format(
            sql.Identifier(self._schema, table.name),
            sql.SQL(", ").join(map(sql.Identifier, table.columns)),
        )
        driver = self._connection.connection.driver_connection
        assert isinstance(driver, psycopg.Connection)
        with driver.cursor().copy(statement) as copy, (folder / table.name).open("rb") as file:
            while chunk := file.read(_CHUNK):
                copy.write(chunk)

    def _lock(self, name: str, shared: bool = False) -> None:
        lock = sa.func.pg_advisory_xact_lock_shared if shared else sa.func.pg_advisory_xact_lock
        key = zlib.crc32(f"netmig {self._schema} {name}".encode())
        self._connection.execute(sa.select(lock(sa.cast(key, sa.BigInteger))))

    def _define(self, tables: list[PublishedTable]) -> None:
        """Publishers share the schema, except that one who changes it has it alone."""
        present = self._columns()
        complete = all(table.columns.keys() <= present.get(table.name, set()) for table in tables)
        self._lock("tables", shared=complete)
        if complete:
            return
        if not sa.inspect(self._connection).has_schema(self._schema):
            self._connection.execute(sa.schema.CreateSchema(self._schema))
        present = self._columns()
        for model in map(self._model, tables):
            if model.name not in present:
                model.create(self._connection)
            elif not present[model.name] >= set(ORIGIN):
                raise InputError(
                    f"{self} has a table {model.name} that is not netmig's, and was left "
                    "untouched. Choose another schema with --schema."
                )
            else:
                self._add_columns(model, present[model.name])

    def _add_columns(self, model: sa.Table, present: set[str]) -> None:
        dialect = self._connection.dialect
        table = dialect.identifier_preparer.format_table(model)
        for column in model.columns:
            if column.name not in present:
                definition = sa.schema.CreateColumn(column).compile(dialect=dialect)
                self._connection.exec_driver_sql(f"alter table {table} add column {definition}")
                self._connection.execute(sa.schema.SetColumnComment(column))

    def _columns(self) -> dict[str, set[str]]:
        query = sa.text(
            """select relname, array_agg(attname::text) from pg_attribute
            join pg_class on attrelid = pg_class.oid
            join pg_namespace on relnamespace = pg_namespace.oid
            where nspname = :schema and not attisdropped group by relname"""
        )
        found = self._connection.execute(query, {"schema": self._schema})
        return {table: set(columns) for table, columns in found}

    def _model(self, table: PublishedTable) -> sa.Table:
        columns = [
            sa.Column(name, TYPES.get(kind, sa.Numeric()), comment=COLUMNS[name])
            for name, kind in table.columns.items()
        ]
        # A study's rows lie together, so this kind of index finds them and costs next to nothing.
        key = (
            sa.PrimaryKeyConstraint("study")
            if table.name == RUNS
            else sa.Index(f"{table.name}_study", "study", postgresql_using="brin")
        )
        return sa.Table(
            table.name, sa.MetaData(), *columns, key, schema=self._schema, comment=table.comment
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


def _write_csv(db: Connection, table: PublishedTable, folder: Path) -> int:
    columns = ", ".join(
        _array_literal(f'"{name}"') if kind.endswith("[]") else f'"{name}"'
        for name, kind in table.columns.items()
    )
    path = literal(folder / table.name)
    query = f"copy (select {columns} from ({table.sql})) to {path} (format csv, header false)"
    return int(scalar(db, query))


def _array_literal(column: str) -> str:
    """PostgreSQL quotes and escapes an array's items with backslashes."""
    escaped = r"""'"' || replace(replace(item, '\', '\\'), '"', '\"') || '"'"""
    return f"'{{' || array_to_string([{escaped} for item in {column}], ',') || '}}'"
