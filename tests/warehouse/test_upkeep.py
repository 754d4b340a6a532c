"""What survives runs, upgrades and pruning."""

import os
import shutil
import sqlite3
import stat

import duckdb
import pytest

import netmig
from netmig import bundled
from netmig.cli import invoke
from netmig.warehouse.connection import revisions
from office import FIRST_TOTAL

ANALYSTS_WORK = """
create schema mine;
create type mine.mood as enum ('good', 'bad');
create sequence mine.ids start 5;
create table mine.visits (id integer primary key default nextval('mine.ids'), mood mine.mood);
create table mine.notes (id integer references mine.visits (id), note text);
insert into mine.visits (mood) values ('good'), ('bad');
insert into mine.notes values (5, 'kept');
create index by_note on mine.notes (note);
create table estimate.my_own as select 1 as run_id;
create macro twice(x) as 2 * x;
create view gains as select area, twice(adjusted_net_migration) as doubled from area_totals;
create table gone (x integer);
create view broken as select x from gone;
drop table gone;
comment on table mine.notes is 'my table';
comment on column mine.notes.note is 'my column';
comment on view gains is 'my view';
"""
COMMENTS = """select comment from (
    select comment from duckdb_tables() union all select comment from duckdb_columns()
    union all select comment from duckdb_views()
) where comment like 'my %' order by 1"""
MIGRATION = """
from alembic import op
revision, down_revision = "9000", "{latest}"
def upgrade():
    op.execute("alter table audit.runs add column reviewed boolean")
    op.execute("{more}")
"""


@pytest.fixture
def next_migration(tmp_path, monkeypatch):
    def add(more="select 1"):
        folder = shutil.copytree(bundled.MIGRATIONS, tmp_path / "migrations")
        text = MIGRATION.format(latest=revisions()[-1], more=more)
        (folder / "versions" / "9000_next.py").write_text(text)
        monkeypatch.setattr(bundled, "MIGRATIONS", folder)

    return add


def command(office, *words):
    return invoke([*words, "--warehouse", str(office.warehouse)])


def test_analysts_work_the_permissions_and_a_link_survive_everything(office, next_migration):
    office.write(ANALYSTS_WORK)
    real = office.warehouse.rename(office.root / "real.duckdb")
    office.warehouse.symlink_to(real)
    real.chmod(0o640)
    group = 12345 if os.getuid() == 0 else os.getgid()
    os.chown(real, -1, group)

    def assert_intact():
        assert office.warehouse.readlink() == real
        assert (stat.S_IMODE(real.stat().st_mode), real.stat().st_gid) == (0o640, group)
        assert office.rows("from mine.visits join mine.notes using (id)") == [(5, "good", "kept")]
        assert office.rows("from estimate.my_own") == [(1,)]
        assert office.rows("select round(doubled) from gains where area = 'a'") == [(680,)]
        assert office.rows(COMMENTS) == [("my column",), ("my table",), ("my view",)]
        assert office.rows("select 1 from duckdb_views() where view_name = 'broken'")
        assert office.rows("select index_name from duckdb_indexes()") == [("by_note",)]

    office.revise(340)
    office.run()
    assert_intact()
    next_migration()
    netmig.read(warehouse=office.warehouse)
    assert office.rows("from audit.alembic_version") == [("9000",)]
    assert_intact()
    assert command(office, "prune", "--keep", "1", "--yes") == 0
    assert office.rows("select run_id from runs where pruned_at is not null") == [(1,)]
    assert_intact()
    assert office.write("insert into mine.visits (mood) values ('good') returning id") == [(7,)]
    with pytest.raises(duckdb.ConstraintException):
        office.write("insert into mine.notes values (99, 'of no visit')")


def test_an_old_warehouse_is_upgraded_on_the_copy(office, next_migration):
    old = revisions()[-1]
    reader = office.analyst("read")
    next_migration()
    assert office.run().outcome == "unchanged"
    assert office.rows("select run_id, reviewed from audit.runs") == [(1, None)]
    assert reader.ask("from audit.alembic_version") == f"[('{old}',)]"
    assert command(office, "verify", "1") == 0


def test_an_upgrade_that_an_analysts_table_obstructs_changes_nothing(office, next_migration):
    office.write("create table reviews as select 1 as mine")
    before = office.warehouse.read_bytes()
    next_migration("create table reviews (run_id integer)")
    with pytest.raises(netmig.NetmigError, match=r"(?s)reviews.*rename it") as refusal:
        office.run()
    assert office.warehouse.read_bytes() == before

    # The error is still held, as in a notebook, and with it all that the failed run had open.
    office.write("alter table reviews rename to my_reviews")
    office.revise(340)
    office.run()
    assert office.total() == 340, refusal


def _newer(office):
    office.write("update audit.alembic_version set version_num = '9999'")


def _foreign(office, sql="create table ledger as select 1 as entry"):
    office.warehouse.unlink()
    office.write(sql)


def _sqlite(office):
    office.warehouse.unlink()
    db = sqlite3.connect(office.warehouse)
    db.execute("create table ledger (entry)")
    db.close()


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (_newer, "newer netmig"),
        (_foreign, "not a netmig warehouse"),
        (lambda office: _foreign(office, "create view runs as select 1"), "not a netmig warehouse"),
        (_sqlite, "cannot be opened"),
        (lambda office: office.warehouse.write_text("area,deaths\n"), "cannot be opened"),
        (lambda office: os.truncate(office.warehouse, 20_000), "cannot be opened"),
    ],
    ids=["newer", "foreign", "only views", "sqlite", "text", "cut short"],
)
def test_a_file_that_is_not_ours_to_write_is_refused_untouched(office, capsys, spoil, cause):
    spoil(office)
    before = office.warehouse.read_bytes()
    for words in (["run", str(office.study), "--force"], ["prune", "--yes"], ["query", "select 1"]):
        assert command(office, *words) == 2
        assert cause in capsys.readouterr().err
    assert office.warehouse.read_bytes() == before
    assert office.leftovers() == set()


def test_prune_shows_first_keeps_the_current_run_and_all_records_and_frees_space(office, capsys):
    for total in (310, 320, FIRST_TOTAL):
        office.revise(total)
        office.run()
    # Run 1 is current again, and run 3 is the latest.
    before = office.warehouse.read_bytes()
    assert command(office, "prune", "--keep", "1", "--dry-run") == 0
    assert "would lose" in capsys.readouterr().out
    assert command(office, "prune", "--keep", "1", "--older-than", "1", "--yes") == 0
    assert "Nothing to prune" in capsys.readouterr().out
    assert office.warehouse.read_bytes() == before

    assert command(office, "prune", "--keep", "1", "--yes") == 0
    assert office.warehouse.stat().st_size < len(before)
    pruned = office.rows("select run_id, pruned_at is not null from runs order by 1")
    assert pruned == [(1, False), (2, True), (3, False)]
    assert office.rows("select distinct run_id from history.estimates order by 1") == [(1,), (3,)]
    assert office.rows("select count(*) from audit.run_files where run_id = 2") == [(4,)]
    # Three inputs that all shared, and the deaths of two runs.
    assert office.rows("select count(distinct dataset_id) from input.facts") == [(5,)]
    assert [command(office, "verify", run) for run in "132"] == [0, 0, 2]
    tags = office.rows("select tags from duckdb_databases() where database_name = 'published'")
    assert tags[0][0]["storage_version"].startswith("v1.0.0")

    office.revise(310)
    assert office.run().run_id == 4
    assert office.total() == 310


def test_prune_goes_ahead_beside_a_table_that_duckdb_cannot_copy(office, capsys):
    office.write(
        """create table tree (id integer primary key, parent integer references tree (id));
        insert into tree values (1, null); insert into tree values (2, 1)"""
    )
    office.run(force=True)
    assert command(office, "prune", "--keep", "1", "--yes") == 0
    assert "cannot shrink" in capsys.readouterr().err
    assert office.rows("select distinct run_id from history.estimates") == [(2,)]
    assert office.rows("from tree") == [(1, None), (2, 1)]
