"""`netmig publish`, to a real PostgreSQL on loopback and to a folder."""

import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import duckdb
import psycopg
import pytest
from sqlalchemy.dialects import postgresql

from benchmarks import postgres
from cases import HAND, Case, table
from netmig.errors import TransientError
from netmig.present.publish import binary_copy, current_studies, parquet, publish_study, target_at
from netmig.present.publish.contents import contents_of
from netmig.present.publish.postgres import TYPES, PostgresTarget
from netmig.warehouse.opening import reading
from netmig.warehouse.views import RESULTS

# With 50 more deaths, A's net migration is 70 in place of 20.
REVISED = {**HAND, "deaths": table("area deaths", ("A", 250), ("B", 160))}
TOTAL = "select sum(adjusted_net_migration) from netmig.estimates where study = 'case'"


@pytest.fixture(scope="module")
def server():
    if not postgres.programs():
        pytest.skip(postgres.MISSING)
    with postgres.postgres_server() as address:
        yield address


@pytest.fixture(scope="module")
def warehouses(tmp_path_factory):
    """Two studies, one named like a folder, and the same after a revision of the other."""
    case = Case(tmp_path_factory.mktemp("published"))
    first = case.run(HAND, name="..").run(HAND).warehouse.read_bytes()
    return {"first": first, "revised": case.run(REVISED).warehouse.read_bytes()}


@pytest.fixture
def case(case, warehouses):
    case.warehouse.write_bytes(warehouses["first"])
    return case


@pytest.fixture
def ask(server):
    """Answers a query, on one connection that stays open as a BI tool's does."""
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute("drop schema if exists netmig cascade")

        def ask(sql):
            cursor = connection.execute(sql)
            return cursor.fetchall() if cursor.description else None

        yield ask


def test_every_view_arrives_typed_commented_and_traceable(command, stored, server, ask):
    assert command("publish", "--to", server).status == 0
    for view in RESULTS:
        sql = "select study, run_id, count(*) from {} group by study, run_id order by run_id"
        assert ask(sql.format(f"netmig.{view}")) == stored(sql.format(view))
    cells = "select * from {} order by run_id, area, sex, subgroup, age_start"
    for view in ("estimates", "sensitivity"):
        assert ask(cells.format(f"netmig.{view}")) == stored(cells.format(view))
    assert ask("select study, fingerprint, warnings from netmig.runs order by run_id") == stored(
        "select study, fingerprint, warnings from runs where is_current"
    )
    assert ask(
        """select count(*) from netmig.estimates
        left join netmig.runs using (study, run_id) where warehouse is null or host is null"""
    ) == [(0,)]
    assert ask(
        """select count(*) from information_schema.columns where table_schema = 'netmig'
        and col_description(format('%I.%I', table_schema, table_name)::regclass, ordinal_position)
            is null"""
    ) == [(0,)]


def test_the_query_of_one_run_gives_that_runs_rows_of_the_view_in_order(shown_warehouse):
    with reading(shown_warehouse) as db:
        for study in current_studies(shown_warehouse):
            contents = contents_of(db, shown_warehouse, study, in_order=True)
            for view in contents.tables[: len(RESULTS)]:
                found = db.execute(view.sql).fetchall()
                assert {name: str(kind) for name, kind, *_ in db.description} == view.columns
                stored = f"select * from history.{view.name} where run_id = {contents.run_id}"
                assert found == db.execute(stored).fetchall(), (study, view.name)


def test_publishing_does_not_wait_for_the_imports_that_read_a_study():
    code = "import sys, netmig.cli, netmig.present.publish; sys.exit('pydantic' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


# In chunks of one or two rows, a column is by turns all null, of one size, and of several.
@pytest.mark.parametrize("chunk_rows", [1, 2, 13])
def test_awkward_values_arrive_as_they_are_in_every_chunk(ask, server, monkeypatch, chunk_rows):
    monkeypatch.setattr(binary_copy, "CHUNK_ROWS", chunk_rows)
    values = {
        "VARCHAR": r"""['', 'Peñalba', '\N', 'a,"b"' || chr(10), repeat('語', 999)]""",
        "VARCHAR[]": r"""[[], ['NULL', null, ''], ['{a}', '\"'], [], [], []]""",
        "BOOLEAN": "[true, false]",
        "TINYINT": "[-128, 127]",
        "SMALLINT": "[-32768, 1]",
        "INTEGER": "[-1, 2147483647, 0]",
        "BIGINT": "[-1, 9223372036854775807]",
        "DOUBLE": "[0.1::double + 0.2, -1e-300, 'inf', 0]",
        "DATE": "['1950-04-01', '2020-02-29']",
        "TIMESTAMP": "['1999-12-31 23:59:59.999999', '2020-04-01']",
    }
    assert values.keys() == TYPES.keys()
    # The subscript past each list's end gives null.
    picks = [
        f'({listed}::{kind}[])[1 + range % (1 + len({listed}::{kind}[]))] as "{kind}"'
        for kind, listed in values.items()
    ]
    query = f"""select range as n, {", ".join(picks)}, null::varchar as nothing,
        []::varchar[] as no_items from range(100)"""
    columns = {"n": "BIGINT", **{kind: kind for kind in values}}
    columns |= {"nothing": "VARCHAR", "no_items": "VARCHAR[]"}
    dialect = postgresql.dialect()
    defined = ", ".join(f'"{n}" {TYPES[kind].compile(dialect)}' for n, kind in columns.items())
    with duckdb.connect() as db, psycopg.connect(server) as connection:
        connection.execute(f"create temp table sent ({defined})")
        with connection.cursor().copy("copy sent from stdin (format binary)") as copy:
            chunks = binary_copy.encoded_rows(db, query, columns)
            copy.write(b"".join([binary_copy.HEADER, *chunks, binary_copy.TRAILER]))
        arrived = connection.execute("select * from sent order by n").fetchall()
        assert arrived == db.execute(query).fetchall()


def test_a_query_that_fails_after_its_first_rows_is_an_error_and_not_their_end():
    query = "select if(range < 900000, 1, error('unreadable')) as n from range(1000000)"
    with duckdb.connect() as db, pytest.raises(duckdb.Error, match="unreadable"):
        list(binary_copy.encoded_rows(db, query, {"n": "INTEGER"}))


def test_a_study_is_replaced_whole_or_not_at_all(case, warehouses, server, ask, monkeypatch):
    case.command("publish", "--to", server)
    ask("create view netmig.mine as select area from netmig.estimates")
    ask("grant select on netmig.estimates to public")
    case.warehouse.write_bytes(warehouses["revised"])
    seen, load = [], PostgresTarget._load

    def watched(target, table, *more):
        count = load(target, table, *more)
        seen.append(ask(TOTAL)[0][0])
        if table.name == "runs" and len(seen) < 2 * len(RESULTS):
            ask(
                """select pg_terminate_backend(pid, 10000) from pg_stat_activity
                where application_name = 'netmig'"""
            )
        return count

    monkeypatch.setattr(PostgresTarget, "_load", watched)
    assert case.command("publish", "case", "--to", server).status == 1
    assert "published to" in case.command("publish", "case", "--to", server).out
    assert seen == pytest.approx([40] * len(seen)) and len(seen) > 2 * len(RESULTS)
    assert ask(TOTAL) == [(pytest.approx(90),)]
    assert ask("select count(*) from netmig.mine") == [(16,)]
    assert ask("select has_table_privilege('public', 'netmig.estimates', 'select')") == [(True,)]


def test_a_target_that_is_behind_catches_up(case, server, ask):
    case.command("publish", "case", "--to", server)
    assert "is already in" in case.command("publish", "case", "--to", server).out
    ask("delete from netmig.estimates where area = 'A'")
    # As if an earlier release had made the table.
    ask("alter table netmig.estimates drop column flags")
    assert "published to" in case.command("publish", "case", "--to", server).out
    assert ask("select count(flags) from netmig.estimates") == [(8,)]
    # A bigint is as wide as a double, so the server would take one's bytes for the other's.
    ask("alter table netmig.estimates alter column deaths type bigint")
    refused = case.command("publish", "--to", server)
    assert refused.status == 2 and "estimates.deaths has been changed to bigint" in refused.err


def test_warehouses_publish_to_a_new_schema_at_once(case, server, ask):
    copy = shutil.copy(case.warehouse, case.folder / "copy.duckdb")
    jobs = [(case.warehouse, "case"), (copy, "case"), (copy, "..")]
    with ThreadPoolExecutor(3) as pool:
        done = list(pool.map(lambda job: publish_study(*job, target_at(server)), jobs))
    counts = """select study, count(*), count(distinct warehouse)
        from netmig.estimates join netmig.runs using (study, run_id) group by 1"""
    assert sorted(ask(counts)) == [("..", 8, 1), ("case", 8, 1)]
    (warning,) = [warning for one in done for warning in one.warnings]
    assert "replaced the study case that came from" in warning


def test_a_schema_is_text_and_a_strangers_table_is_left_alone(case, server, ask):
    ask("create schema netmig; create table netmig.runs (study text, run_id int, mine int)")
    refused = case.command("publish", "--to", server)
    assert refused.status == 2 and "not netmig's" in refused.err
    assert ask("select count(*) from pg_tables where schemaname = 'netmig'") == [(1,)]
    assert case.command("publish", "case", "--to", server, "--schema", 'A %s "b"; :c').status == 0
    assert ask('select count(*) from "A %s ""b""; :c".estimates') == [(8,)]


@pytest.mark.parametrize("password", ["hunter2", "x@hunter2/y", "${SECRET}"])
def test_a_wrong_password_is_never_shown(case, server, monkeypatch, password):
    monkeypatch.setenv("SECRET", "hunter2")
    done = case.command("publish", "--to", server.replace(postgres.PASSWORD, password))
    assert done.status == 2 and "authentication failed" in done.err
    assert "hunter2" not in done.err + done.out


@pytest.mark.parametrize(
    "address",
    [
        "mysql://me:hunter2@127.0.0.1/db",
        "postgresql:/me:hunter2@127.0.0.1/db",
        "host=127.0.0.1 password=hunter2",
        "postgresql://me:hunter2/db",
    ],
)
def test_a_bad_address_is_not_taken_for_a_folder(command, tmp_path, address):
    done = command("publish", "--to", address)
    assert done.status == 2 and "The target must" in done.err and "hunter2" not in done.err
    assert list(tmp_path.iterdir()) == []


def test_a_server_that_is_away_is_a_transient_failure(shown_warehouse):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        target = target_at(f"postgresql://me:hunter2@127.0.0.1:{closed.getsockname()[1]}/db")
        with pytest.raises(TransientError, match="Nothing was published") as caught:
            publish_study(shown_warehouse, "franklin-1950-1960", target)
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("can_exchange", [True, False])
def test_a_folder_of_parquet_is_replaced_whole_or_not_at_all(
    case, warehouses, monkeypatch, can_exchange
):
    if not can_exchange:
        monkeypatch.setattr(parquet, "_RENAME_EXCHANGE", -1)
    folder = case.folder / "team"
    sums = f"""select study, round(sum(adjusted_net_migration))
        from '{folder}/*/estimates.parquet' group by all order by all"""
    case.command("publish", "--to", folder)
    (folder / "case" / "mine.txt").write_text("kept")
    case.warehouse.write_bytes(warehouses["revised"])

    def disk_full(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patched:
        patched.setattr(parquet, "_exchange", disk_full)
        assert "No space left" in case.command("publish", "case", "--to", folder).err
    assert duckdb.sql(sums).fetchall() == [("..", 40), ("case", 40)]
    done = case.command("publish", "--to", folder).out
    assert "..: run 1 is already in" in done and "case: run 3 published to" in done
    assert duckdb.sql(sums).fetchall() == [("..", 40), ("case", 90)]
    assert (folder / "case" / "mine.txt").read_text() == "kept"
    assert len(list(folder.rglob("estimates*"))) == 2
