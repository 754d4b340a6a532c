"""The checksums that an input's rows are stored with, and verified by."""

from netmig.warehouse.connection import Connection

# DuckDB's hash is ten times as fast as md5 but is not promised to stay the same, so each dataset
# records what it gave for these.
HASH_PROBE = "select hash('netmig', 1::smallint, 2::integer, 0.5::double, date '2020-04-01', null)"


def checksum_of(columns: dict[str, str]) -> str:
    """SQL for the checksum of an input row."""
    typed = ", ".join(f'"{name}"::{kind}' for name, kind in columns.items())
    return f"(hash({typed}) >> 33)::integer"


def totals_of(db: Connection, table: str, dataset_id: int) -> list[int]:
    """The number of a dataset's rows in an input table, and the sum of their checksums."""
    sql = f"select count(*), coalesce(sum(checksum), 0) from input.{table} where dataset_id = ?"
    return list(db.execute(sql, [dataset_id]).fetchall()[0])
