"""The indentation that an xlsx workbook keeps in its styles, which its reader leaves out."""

import re
import zipfile
from pathlib import Path
from xml.etree import ElementTree

CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]{1,3})([0-9]+)")[^>]*\bs="([0-9]+)"')


def indented_styles(path: Path) -> dict[int, int]:
    """The level of each style that indents its text from the left."""
    if not zipfile.is_zipfile(path):
        return {}
    with zipfile.ZipFile(path) as archive:
        if "xl/styles.xml" not in archive.namelist():
            return {}
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    levels = {}
    for number, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        for alignment in style.iterfind("{*}alignment"):
            if alignment.get("horizontal") != "right" and int(alignment.get("indent", 0)):
                levels[number] = min(int(alignment.attrib["indent"]), 250)
    return levels


def indented_cells(path: Path, sheet: str, styles: dict[int, int]) -> dict[tuple[int, int], int]:
    """The level of each indented cell of a sheet, by its row and column from 0."""
    with zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        (entry,) = (one for one in book.iterfind("{*}sheets/{*}sheet") if one.get("name") == sheet)
        link = next(value for name, value in entry.items() if name.endswith("}id"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        target = next(one.attrib["Target"] for one in links if one.get("Id") == link)
        content = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    return {
        (int(found[2]) - 1, _column(found[1])): styles[int(found[3])]
        for found in CELL.finditer(content)
        if int(found[3]) in styles
    }


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**n for n, letter in enumerate(reversed(letters))) - 1
