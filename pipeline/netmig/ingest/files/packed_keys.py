"""Eurostat's bulk files, whose first column packs several labels with commas between."""

import csv
import re

from netmig.errors import InputError
from netmig.ingest.files.decoding import Text
from netmig.ingest.files.table import Cube, Table

# As in freq,unit,sex,age,geo\TIME_PERIOD: the last name is that of the dimension across.
KEY = re.compile(r"((?:\w+,)*\w+)\\(\w+)")


def unpack_key(table: Table) -> Table:
    """The table with a column for each label of its key, on the same lines; or else as it is."""
    header = next((row for row in table.head[:10] if KEY.fullmatch(row.cells[0])), None)
    if not header or not (key := KEY.fullmatch(header.cells[0])):
        return table
    names = key[1].split(",")
    path, written = table.scratch.new_path(), 0
    with path.open("w", encoding="utf-8", newline="\n") as target:
        writer = csv.writer(target, delimiter="\t", lineterminator="\n")
        for row in table.rows():
            labels = names if row.line == header.line else row.cells[0].split(",")
            if row.line > header.line and len(labels) != len(names) and any(row.cells[1:]):
                raise InputError(
                    f"{table.name} line {row.line}: '{row.cells[0][:60]}' does not have one label "
                    f"for each of {key[1]}. Download the file again."
                )
            target.write("\n" * (row.line - written - 1))
            writer.writerow([*labels, *row.cells[1:]])
            written = row.line + sum(cell.count("\n") for cell in row.cells)
    cube = Cube("Eurostat bulk file", width=len(names), across=key[2], header_line=header.line)
    text = Text(path, written)
    return Table(table.name, table.scratch, text, "\t", decimal=table.decimal, cube=cube)
