import duckdb
import sqlalchemy

from cases import HAND
from netmig import bundled
from netmig.progress import Progress
from netmig.warehouse.glossary import COLUMNS, FLAGS
from netmig.warehouse.migrating import fresh_snapshot, snapshot_sql
from netmig.warehouse.models import metadata
from netmig.warehouse.publishing import editing


def test_the_migrations_make_the_models_tables(tmp_path):
    def columns(db):
        db.execute(
            """select schema_name, table_name, column_name, data_type, is_nullable
            from duckdb_columns() semi join duckdb_tables() using (table_oid)
            where table_name != 'alembic_version' order by all"""
        )
        return db.fetchall()

    with editing(tmp_path / "new.duckdb", Progress()) as working_copy:
        migrated = columns(working_copy.db)
    with sqlalchemy.create_engine("duckdb:///:memory:").begin() as session:
        for schema in {table.schema for table in metadata.tables.values()}:
            session.exec_driver_sql(f"create schema {schema}")
        metadata.create_all(session)
        assert columns(session.connection.cursor()) == migrated
    assert len(migrated) == sum(len(table.columns) for table in metadata.tables.values())


def test_the_snapshot_is_what_the_migrations_give():
    assert snapshot_sql() == fresh_snapshot(), "Run `make generate`."


def test_plain_duckdb_finds_a_comment_on_everything(case):
    case.run(HAND)
    assert (
        case.rows(
            """select table_name, column_name from duckdb_columns()
        where not internal and comment is null and table_name != 'alembic_version'
        union all select table_name, null from duckdb_tables()
        where comment is null and table_name != 'alembic_version'
        union all select view_name, null from duckdb_views()
        where not internal and comment is null"""
        )
        == []
    )
    used = case.rows("select distinct column_name from duckdb_columns() where not internal")
    case.command("publish", "--to", case.folder / "team")
    published = duckdb.read_parquet(str(case.folder / "team" / "case" / "runs.parquet")).columns
    assert set(COLUMNS) == {*published, *(name for (name,) in used)} - {"version_num"}


def test_the_file_is_in_the_format_of_duckdb_1_0(case):
    case.run(HAND)
    with duckdb.connect(case.warehouse, read_only=True) as db:
        tags = db.sql("select tags from duckdb_databases() where not internal").fetchall()[0][0]
        keys = db.sql("select * from duckdb_constraints() where constraint_type != 'NOT NULL'")
        assert tags["storage_version"].startswith("v1.0.0")
        assert keys.fetchall() == []


def test_the_glossary_has_no_flag_that_nothing_sets():
    files = [*bundled.SQL.rglob("*.sql"), *bundled.PACKAGE.rglob("*.py")]
    code = "".join(path.read_text() for path in files)
    assert [flag for flag in FLAGS if flag.removeprefix("fallback_") not in code] == []


def test_a_run_restores_a_view_that_was_changed_or_dropped(case):
    case.run(HAND).change("drop view sensitivity; create or replace view area_totals as select 1")
    case.run(HAND, rate_per=1000)
    assert case.column("adjusted_net_migration", view="area_totals") == [20]
    assert len(case.column("age", view="sensitivity")) == 4
