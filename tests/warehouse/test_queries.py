import pytest

import netmig

WRITES = [
    "delete from audit.runs",
    "drop view estimates",
    "create table mine as select 1",
    "select 1; delete from audit.runs",
    "explain analyze delete from audit.runs",
    "explain /* why */ (analyze) copy (select 1) to '{file}'",
    "with gone as (delete from audit.runs returning *) select * from gone",
    "copy (select 1) to '{file}'",
    "copy (pivot estimates on area using count(*)) to '{folder}/out.csv'",
    "with out as (copy (select 1) to '{file}.wal') select * from out",
    "export database '{folder}/out'",
    "attach '{file}' as again (read_write)",
    "set enable_external_access = true",
    "checkpoint",
    "",
]


def test_no_statement_changes_the_warehouse_or_writes_beside_it(office):
    before = office.warehouse.read_bytes()
    for sql in WRITES:
        with pytest.raises(netmig.InputError):
            netmig.query(
                sql.format(file=office.warehouse, folder=office.folder), warehouse=office.warehouse
            )
    command = office.start("query", WRITES[0])
    assert command.finish() == 2
    assert "only reads" in command.output
    assert office.warehouse.read_bytes() == before
    assert office.leftovers() == set()


@pytest.mark.parametrize("path", [".tmp/a.csv", "a.csv", "{folder}/.tmp/../a.csv", ".tmp/*"])
def test_a_query_reads_no_file_even_where_duckdb_would_spill(
    first_warehouse, tmp_path, monkeypatch, path
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".tmp").mkdir()
    for name in ("a.csv", ".tmp/a.csv"):
        (tmp_path / name).write_text("private")
    with pytest.raises(netmig.InputError, match="Permission"):
        netmig.query(f"from read_text('{path.format(folder=tmp_path)}')", warehouse=first_warehouse)


@pytest.mark.parametrize(
    ("sql", "rows"),
    [
        ("-- Année\nfrom estimates;", 6),
        ("pivot estimates on area using sum(base_population) group by age", 3),
        ("describe select area, age from estimates", 2),
        ("select count(copy) from (select 1 as copy)", 1),
        ("/* é */ explain analyze select 1", 1),
        ("explain (format json) select 1", 1),
        ("explain(select 1)", 1),
    ],
)
def test_every_way_of_reading_is_allowed(first_warehouse, sql, rows):
    assert len(netmig.query(sql, warehouse=first_warehouse)) == rows
