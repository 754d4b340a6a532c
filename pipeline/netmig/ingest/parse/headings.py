"""What column headings mean, and where a table's notes begin."""

import re
from collections.abc import Collection, Iterable, Sequence

from netmig.errors import Advice, InputError, listing, suggestion
from netmig.ingest.files.packaged import reference_table
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row
from netmig.ingest.parse.text import fold, same_label
from netmig.ingest.parse.words import translations
from netmig.study.inputs import ROLES

# The headings of other languages, by their meaning in the table of words.
_TRANSLATED = {name: name for name in ("area", "sex", "age", "value", "births", "deaths")}
_TRANSLATED |= {"year": "time", "age_at_entry": "age", "age_at_death": "age"}
_TRANSLATED |= {"population": "population"}
# A column with no synonyms is found by its own name. Lx is not, since case tells it from lx.
_COLUMNS = [name for role in ROLES.values() for name in (role.measure, *role.columns)]
_OWN_NAMES = {name: name.replace("_", "") for name in _COLUMNS if name != "Lx"}
SYNONYMS = {
    name: words.split(", ")
    + [word.replace(" ", "") for word in translations(_TRANSLATED.get(name, ""))]
    for name, words in (_OWN_NAMES | reference_table("headings")).items()
}
CREDIT = re.compile(r"(?i)\W*((data )?sources?|(foot)?notes?|n\.?b\.?) ?:")
NOTE = re.compile(r"#|--+|```|[*†‡©]|https?:")


def squash(heading: str) -> str:
    """Normalise a heading: no case, spaces, punctuation, or remark in brackets."""
    return fold(re.sub(r"(?<=\w)\s*[(（][^()（）]*[)）]\s*$", "", heading)).replace(" ", "")


def column_named(header: Row, name: str | int, file: str) -> int:
    """The column that an option names, by its heading or by its number from 1."""
    if isinstance(name, int) and not any(same_label(cell, str(name)) for cell in header.cells):
        found = [name - 1] if 1 <= name <= len(header.cells) else []
    else:
        found = columns_named(header, str(name))
    if len(found) == 1:
        return found[0]
    headings = list(filter(None, header.cells))
    remedy = suggestion(str(name), headings) or f" The columns are {listing(headings, 20)}."
    if found:
        remedy = " Give its number in place of its name."
    cause = "more than one column" if found else "no column"
    raise InputError(f"{file} line {header.line}: {cause} '{name}'.{remedy}")


def columns_named(header: Row, name: str) -> list[int]:
    """The columns with this heading: exact matches if there are any, or else normalised ones."""
    exact = [column for column, cell in enumerate(header.cells) if cell == name]
    return exact or [column for column, cell in enumerate(header.cells) if same_label(cell, name)]


def find_columns(
    header: Row, names: Iterable[str], taken: Collection[int], file: str
) -> dict[str, int]:
    """The column for each name that has one. A column under its own name is claimed first."""
    headings = {n: squash(cell) for n, cell in enumerate(header.cells) if n not in taken}
    found: dict[str, int] = {}
    names = list(names)
    own = [(name, SYNONYMS[name][0]) for name in names]
    others = [(name, word) for name in names for word in SYNONYMS[name]]
    for name, word in own + others:
        columns = [column for column, heading in headings.items() if heading == word]
        if name in found or not columns:
            continue
        if len(columns) > 1:
            raise InputError(
                f"{file} line {header.line}: columns {listing(n + 1 for n in columns)} could each "
                f"be {name}.",
                [Advice({"columns": {name: n + 1}}, f"it is column {n + 1}") for n in columns[:4]],
            )
        found[name] = columns[0]
        del headings[columns[0]]
    return found


def first_note_line(tail: Sequence[Row], values: Collection[int], labels: int) -> int | None:
    """The line where the notes below a table begin, given its last rows in order.

    A last row that only lacks its value is not a note: it stays, to be reported as missing.
    """
    begin = None
    for place in reversed(range(len(tail))):
        row = tail[place]
        filled = [cell for cell in row.cells if cell]
        if not filled:
            continue
        credit = CREDIT.match(filled[0])
        if not credit and any(looks_numeric(row.at(column)) for column in values):
            break
        marked = credit or NOTE.match(filled[0])
        apart = place > 0 and (
            tail[place - 1].line < row.line - 1 or not any(tail[place - 1].cells)
        )
        words = len(filled[0].split())
        prose = words > 5 or filled[0].endswith(":") or (words > 1 and (apart or labels > 1))
        if marked or (prose and len(filled) == 1):
            begin = row.line
    return begin
