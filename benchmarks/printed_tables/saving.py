"""Saves the known table in each container, and records the line of every fact."""

import csv
import gzip
import io
import json
import random
from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import xlsxwriter

from benchmarks.printed_tables.arranging import Cell, Figure, Sheet, Text, arrange
from benchmarks.printed_tables.choices import Choices, draw
from benchmarks.printed_tables.known import Fact, KnownTable, Label, positions

SUFFIXES = {"gzip": "csv.gz", "jsonstat": "json", "sdmx": "csv"}
SDMX_NAMES = {"sex": "sex", "age": "age", "area": "geo", "time": "TIME_PERIOD"}
PX_LINE = 200

Lines = dict[Fact | None, set[int]]


@dataclass(frozen=True)
class Printed:
    """A file, the table in it, and the lines that each fact may cite."""

    path: Path
    table: KnownTable
    lines: Lines


def print_table(seed: int, folder: Path) -> Printed:
    """Write the seed's file. Its name says nothing about it."""
    chance = random.Random(seed)
    choices = draw(chance)
    table, container = KnownTable(choices, chance), choices.container
    lines: Lines = defaultdict(set)
    cubes = {"jsonstat": _json_stat, "px": _pc_axis, "sdmx": _sdmx}
    if container in cubes:
        content = cubes[container](table, lines)
    else:
        sheets = arrange(table, chance)
        for sheet in sheets:
            for line, row in enumerate(sheet.rows, 1):
                for figure in (cell for cell in row if isinstance(cell, Figure)):
                    lines[figure.fact].add(line)
        content = _workbook(sheets, choices) if container == "xlsx" else _csv(sheets[0], choices)
    path = folder / f"export.{SUFFIXES.get(container, container)}"
    path.write_bytes(gzip.compress(content, mtime=0) if container == "gzip" else content)
    return Printed(path, table, lines)


def _encoding(text: str, choices: Choices) -> str:
    if choices.encoding != "legacy":
        return str(choices.encoding)
    legacy: str = choices.phrases.get("encoding", "utf-8")
    return legacy if text.encode(legacy, "replace").decode(legacy) == text else "utf-8"


def _shown(cell: Cell, choices: Choices) -> str:
    if isinstance(cell, str):
        return cell
    if isinstance(cell, Text):
        return "    " * cell.indent + cell.text
    value, form = cell.value, choices.number_form
    if not value:
        return "-" if choices.dashes else "0" if value == 0 else ".." if choices.title else ""
    if isinstance(value, float):
        has_point = form in ("point_zero", "exponent")
        return str(value) if has_point else str(value).replace(".", choices.phrases["decimal"])
    if form == "grouped":
        return f"{value:,}".replace(",", choices.phrases["thousands"])
    if form == "exponent" and value >= 10_000:
        return f"{Decimal(value):E}".replace("+", "")
    return str(value) if form == "plain" else f"{value}.0"


def _csv(sheet: Sheet, choices: Choices) -> bytes:
    text = io.StringIO()
    writer = csv.writer(
        text,
        delimiter=str(choices.separator),
        quoting=csv.QUOTE_ALL if choices.quoted else csv.QUOTE_MINIMAL,
        lineterminator="\n" if choices.encoding == "utf-8" else "\r\n",
    )
    width = max(map(len, sheet.rows)) if choices.padded else 0
    for row in sheet.rows:
        writer.writerow([_shown(cell, choices) for cell in row] + [""] * (width - len(row)))
    return text.getvalue().encode(_encoding(text.getvalue(), choices))


def _workbook(sheets: list[Sheet], choices: Choices) -> bytes:
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        day_format = book.add_format({"num_format": "dd.mm.yyyy"})
        grouped = book.add_format({"num_format": "#,##0"})
        for sheet in sheets:
            page = book.add_worksheet(sheet.name)
            for r, row in enumerate(sheet.rows):
                for c, cell in enumerate(row):
                    if isinstance(cell, Text) and cell.span > 1:
                        page.merge_range(r, c, r, c + cell.span - 1, "")
                    if isinstance(cell, Figure) and cell.value:
                        is_grouped = choices.number_form == "grouped" and cell.value % 1 == 0
                        page.write_number(r, c, cell.value, grouped if is_grouped else None)
                    elif isinstance(cell, Text) and cell.day:
                        page.write_datetime(r, c, cell.day, day_format)
                    elif text := _shown(cell, choices):
                        is_number = text.isascii() and text.isdecimal() and text == str(int(text))
                        page.write(r, c, int(text) if is_number else text)
    return content.getvalue()


def _json_stat(table: KnownTable, lines: Lines) -> bytes:
    """JSON has no lines, so netmig counts the values as rows under a header."""
    cells = positions(table.dimensions)
    for number, position in enumerate(cells, 2):
        lines[table.fact(position)].add(number)
    dimensions = {
        dimension.heading: {
            "label": dimension.heading,
            "category": {
                "index": {label.code: n for n, label in enumerate(dimension.labels)},
                "label": {label.code: label.text for label in dimension.labels},
            },
        }
        for dimension in table.dimensions
    }
    dataset: dict[str, Any] = {"version": "2.0", "class": "dataset", "label": table.title}
    dataset["id"] = list(dimensions)
    dataset["size"] = [len(dimension.labels) for dimension in table.dimensions]
    if table.choices.totals_first:
        dataset["role"] = {"time": [table.headings["time"]], "geo": [table.headings["area"]]}
    dataset |= {"dimension": dimensions, "value": [table.figure(cell) for cell in cells]}
    return json.dumps(dataset, ensure_ascii=False).encode()


def _px_list(keyword: str, texts: list[str]) -> list[str]:
    rows = [f"{keyword}="]
    for text in texts:
        if len(rows[-1]) > PX_LINE:
            rows.append("")
        rows[-1] += f'"{text}",'
    return [*rows[:-1], rows[-1].removesuffix(",") + ";"]


def _pc_axis(table: KnownTable, lines: Lines) -> bytes:
    across = 2 if table.choices.other_dimension else 1
    stub, heading = table.dimensions[:-across], table.dimensions[-across:]
    rows = ["DECIMALS=0;", 'MATRIX="T1204";', f'TITLE="{table.title}";']
    rows += [f'CONTENTS="{table.subject}";', f'UNITS="{table.choices.phrases["unit"][1]}";']
    rows += _px_list("STUB", [dimension.heading for dimension in stub])
    rows += _px_list("HEADING", [dimension.heading for dimension in heading])
    for d in table.dimensions:
        rows += _px_list(f'VALUES("{d.heading}")', [label.text for label in d.labels])
    for d in table.dimensions:
        rows += _px_list(f'CODES("{d.heading}")', [label.code for label in d.labels])
    encoding = _encoding("".join(rows), table.choices).replace("utf-16", "utf-8")
    codepage = encoding.replace("cp12", "windows-12").removesuffix("-sig")
    rows = ['CHARSET="ANSI";', 'AXIS-VERSION="2013";', f'CODEPAGE="{codepage}";', *rows, "DATA="]
    for position in positions(stub):
        cells = [position | column for column in positions(heading)]
        rows.append(" ".join(str(table.figure(cell)) for cell in cells) + " ")
        for cell in cells:
            lines[table.fact(cell)].add(len(rows))
    return "\r\n".join([*rows, ";", ""]).encode(encoding)


def _sdmx(table: KnownTable, lines: Lines) -> bytes:
    form = table.choices.sdmx_labels

    def cells(label: Label) -> list[str]:
        both = label.code if label.code == label.text else f"{label.code}: {label.text}"
        forms = {"codes": [label.code], "names": [label.text], "both": [both]}
        return forms.get(str(form), [label.code, label.text])

    present = {dimension.name for dimension in table.dimensions}
    dimensions = [table.dimension(name) for name in SDMX_NAMES if name in present]
    header = [Label("Time frequency", "freq", ()), Label("Unit of measure", "unit", ())]
    header += [Label(d.heading, SDMX_NAMES[d.name], ()) for d in dimensions]
    header.append(Label("Observation value", "OBS_VALUE", ()))
    if form == "columns":
        first = ["dataflow", "XS:DEMO_T(1.0)", table.title]
        rows = [["STRUCTURE", "STRUCTURE_ID", "STRUCTURE_NAME"]]
        rows[0] += [cell for label in header for cell in cells(label)]
    else:
        first = ["XS:DEMO_T(1.0)", "28/09/23 23:00:00"]
        rows = [["DATAFLOW", "LAST UPDATE", *(label.code for label in header), "OBS_FLAG"]]
    for position in positions(dimensions):
        labels = [Label("Annual", "A", ()), Label("Number", "NR", ()), *position.values()]
        figure = str(table.figure(position))
        rows.append([*first, *(cell for label in labels for cell in cells(label)), figure, ""])
        lines[table.fact(position)].add(len(rows))
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode()
