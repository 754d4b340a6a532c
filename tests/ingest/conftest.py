import datetime as dt
from dataclasses import dataclass

import duckdb
import pytest

from netmig import ingest
from netmig.errors import InputError
from netmig.progress import Progress
from netmig.study import Source


@dataclass
class Staged:
    db: duckdb.DuckDBPyConnection
    request: ingest.Request
    reading: ingest.Reading

    def rows(self, query):
        return self.db.execute(query).fetchall()

    def sums(self, keys):
        """The cells by these columns of the facts."""
        rows = self.rows(f"select {keys}, sum(value) from staged_facts group by all")
        return {row[:-1] if len(row) > 2 else row[0]: row[-1] for row in rows}

    @property
    def total(self):
        return self.rows("select sum(value) from staged_facts")[0][0]

    @property
    def notes(self):
        return "\n".join(self.reading.notes)

    @property
    def warnings(self):
        return "\n".join(self.reading.warnings)


@pytest.fixture(scope="session")
def connection():
    with duckdb.connect() as db:
        yield db


@pytest.fixture
def stage(connection, tmp_path):
    """Reads sources as the warehouse does: inside one transaction, which must stay usable."""

    def stage(role, *sources, years=(2010, 2020), day=(4, 1), folder=tmp_path):
        given = [Source.model_validate(source) for source in sources]
        files = ingest.locate(given, folder=folder, data_dir=None, progress=Progress())
        request = ingest.Request(role, files, *(dt.date(year, *day) for year in years))
        return Staged(connection, request, ingest.read_input(connection, request))

    connection.execute("begin")
    yield stage
    ingest.clear(connection)
    left = connection.execute("select table_name from information_schema.tables").fetchall()
    connection.execute("rollback")
    assert left == []


@pytest.fixture
def write(tmp_path):
    def write(content, name="table.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return write


@pytest.fixture
def read(stage, write):
    """Reads one file's content with these options."""

    def read(content, role="population_start", years=(2010, 2020), **options):
        return stage(role, {"path": write(content), **options}, years=years)

    return read


@pytest.fixture
def refusal(read):
    """The message with which a file's content is refused."""

    def refusal(*arguments, **options):
        with pytest.raises(InputError) as caught:
            read(*arguments, **options)
        return str(caught.value)

    return refusal
