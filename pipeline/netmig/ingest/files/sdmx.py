"""The labelled forms of SDMX-CSV, in which each code has its text in the same cell or the next."""

import re
from itertools import chain, product

from netmig.errors import InputError
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import MULTIPLES, Cube, Row, Table, write_rows
from netmig.study import Source

# The columns before the dimensions.
FRAME = ("DATAFLOW", "LAST_UPDATE", "STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME", "ACTION")
ATTRIBUTE = re.compile("OBS_|CONF_|COMMENT|UNIT_MULT|DECIMALS")
FLAGS = ("OBS_FLAG", "OBS_STATUS", "CONF_STATUS")


def pair_labels(table: Table, source: Source) -> Table:
    """The table with a column of codes and one of texts for each dimension, on the same lines.

    Any other table stays as it is, as does one whose study names a column that would go.
    """
    header = next((row for row in table.head[:-1] if _is_header(row)), None)
    if not header:
        return table
    names = _names(header)
    value, beside = names.index("OBS_VALUE"), "STRUCTURE_NAME" in names
    codes = [n for n, name in enumerate(names) if name not in FRAME and name][:: 1 + beside]
    # Attributes follow the figure, unless the columns have been moved about.
    own = [n for n in codes if n < value or value < names.index("TIME_PERIOD")]
    columns = [n for n in own if not ATTRIBUTE.match(names[n])]
    named: list[int | str] = [*source.where, *source.exclude, *source.sum_over]
    named += [column for given in source.columns.values() for column in given]
    lost = {*header.cells} - {_split(header.cells[n])[0] for n in columns}
    body = table.head[table.head.index(header) + 1 :]
    labelled = beside or any(_split(row.at(n))[0] != row.at(n) for row in body for n in columns)
    # Where pairs have been parted, some codes' headings are out of step.
    labelled &= not beside or {value, names.index("TIME_PERIOD")} <= {*codes}
    scales = [n for n, name in enumerate(names) if name == "UNIT_MULT"]
    if not labelled or any(isinstance(name, int) or name in lost for name in named):
        for row, column in () if "unit" in source.model_fields_set else product(body, scales):
            if (power := _split(row.at(column))[0].removesuffix(".0")) in [*"123456789"]:
                cause = f"{table.name} line {row.line}: its UNIT_MULT is {power}."
                raise InputError(cause, [{"unit": 10 ** int(power)}])
        return table

    def pairs(row: Row) -> list[str]:
        if beside:
            return [cell for n in columns for cell in (row.at(n), row.at(n + 1) or row.at(n))]
        return [cell for n in columns for cell in _split(row.at(n))]

    flags = [n for n, name in enumerate(names) if name in FLAGS]
    multiples: set[str] = set()

    def paired(row: Row) -> Row:
        if any(row.cells[len(names) :]) or (table.text and len(row.cells) > len(names)):
            cause = "more cells than the header has. Download the file again."
            raise InputError(f"{table.name} line {row.line}: {cause}")
        hidden = any(_split(row.at(n))[0].lower() == "c" for n in flags)
        if looks_numeric(row.at(value)):
            multiples.update(_split(row.at(n))[0].removesuffix(".0") or "0" for n in scales)
        return Row(row.line, [*pairs(row), row.at(value) or (": c" if hidden else "")])

    headings = [f"{text} (text)" if n % 2 else text for n, text in enumerate(pairs(header))]
    rows = chain([Row(header.line, [*headings, "value"])], map(paired, table.rows(header.line + 1)))
    text = write_rows(rows, table.scratch)
    if len(multiples) > 1 or multiples - MULTIPLES.keys():
        raise InputError(f"{table.name}: its UNIT_MULT varies, or is unusual. Export counts.")
    is_eurostat = any(cell.startswith("ESTAT:") for cell in body[0].cells)
    cube = Cube(
        "Eurostat SDMX-CSV" if is_eurostat else "SDMX-CSV",
        title=body[0].at(names.index("STRUCTURE_NAME")) if beside else "",
        about=[MULTIPLES[multiple] for multiple in multiples],
        header_line=header.line,
        paired=True,
    )
    decimal = table.decimal or ("." if table.separator == "," and not source.decimal else None)
    return Table(table.name, table.scratch, text, decimal=decimal, notes=table.notes, cube=cube)


def _names(header: Row) -> list[str]:
    return [_split(cell)[0].partition("[")[0].upper().replace(" ", "_") for cell in header.cells]


def _is_header(row: Row) -> bool:
    names = {*_names(row)}
    return {"OBS_VALUE", "TIME_PERIOD"} <= names and not names.isdisjoint(FRAME)


def _split(cell: str) -> tuple[str, str]:
    """The code and text in 'F: Females'. A cell without both is each of them."""
    code, _, text = cell.partition(": ")
    return (code, text) if text and " " not in code else (cell, cell)
