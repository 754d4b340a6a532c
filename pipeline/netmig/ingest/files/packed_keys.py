"""Eurostat's bulk files, whose first column packs several labels with commas between."""

import re

from netmig.errors import InputError
from netmig.ingest.files.table import Cube, Row, Table, write_rows

# As in freq,unit,sex,age,geo\TIME_PERIOD: the last name is that of the dimension across.
KEY = re.compile(r"((?:\w+,)*\w+)\\(\w+)")


def unpack_key(table: Table) -> Table:
    """The table with a column for each label of its key, on the same lines; or else as it is."""
    header = next((row for row in table.head[:10] if KEY.fullmatch(row.cells[0])), None)
    if not header:
        return table
    key, across = header.cells[0].split("\\")
    names = key.split(",")

    def unpacked(row: Row) -> Row:
        labels = names if row.line == header.line else row.cells[0].split(",")
        if row.line > header.line and len(labels) != len(names) and any(row.cells[1:]):
            raise InputError(
                f"{table.name} line {row.line}: '{row.cells[0][:60]}' does not have one label "
                f"for each of {key}. Download the file again."
            )
        return Row(row.line, [*labels, *row.cells[1:]])

    text = write_rows(map(unpacked, table.rows()), table.scratch)
    cube = Cube("Eurostat bulk file", width=len(names), across=across, header_line=header.line)
    return Table(table.name, table.scratch, text, decimal=table.decimal, cube=cube)
