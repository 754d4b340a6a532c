"""Published crosswalks as `area_changes`, and the weights of any list of changes."""

import datetime as dt
import re
from collections import defaultdict
from dataclasses import dataclass, replace
from statistics import median
from typing import Any

from netmig.errors import Advice, Problem, listing
from netmig.ingest.files.packaged import reference_table
from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile
from netmig.ingest.parse.headings import column_named, squash
from netmig.ingest.parse.text import counted, parse_code

Record = dict[str, Any]
SIDES = ("from_area", "to_area")
# No US census with tract crosswalks is older, so a year such as 90 is of the last century.
FIRST_CENSUS = 1970
# How far rounding can take the sum of an area's weights from 1.
ROUNDING = 0.02


@dataclass(frozen=True)
class Weight:
    """A column of weights, as config/reference/crosswalks.toml describes it."""

    column: int
    by: str = ""
    percent: bool = False
    whole: str = ""
    spare: bool = False


def published(opened: OpenedFile) -> Layout | None:
    """The layout of a publisher's crosswalk. What the study says of its columns comes first."""
    source, headless = opened.source, reference_table("crosswalks")["headless"]
    for row in opened.table.head:
        header, names = row, headless["columns"].split()
        is_as_wide = row.at(len(names) - 1) and not any(row.cells[len(names) :])
        if is_as_wide and re.fullmatch(headless["row"], ",".join(row.cells)):
            header = Row(row.line - 1, names)
        if layout := _by_years(opened, header) or _geocorr(opened, header):
            layout.fields |= stated_fields(opened, header)
            layout.constants |= source.constants
            return layout
    return None


def stated_fields(opened: OpenedFile, header: Row) -> dict[str, Field]:
    """The fields whose columns the study names."""
    return {
        name: Field(tuple(column_named(header, column, opened.table.name) for column in columns))
        for name, columns in opened.source.columns.items()
    }


def _by_years(opened: OpenedFile, header: Row) -> Layout | None:
    """A file with a column of codes for each of two years."""
    headings = [squash(cell) for cell in header.cells]
    for publisher in reference_table("crosswalks")["publishers"]:
        columns: dict[int, int] = {}
        for pattern in publisher["codes"]:
            for column, heading in enumerate(headings):
                if found := re.fullmatch(pattern, heading):
                    columns.setdefault(_year(found[1]), column)
        if len(columns) != 2 or publisher.get("beside") not in (None, *headings):
            continue
        first, last = sorted(columns)
        is_backwards = publisher.get("source_first") and columns[first] > columns[last]
        if is_backwards and "from_area" not in opened.source.columns:
            raise opened.refusal(
                f"its weights share out the areas of {last} among those of {first}, and netmig "
                f"apportions the earlier census. Use the crosswalk from {first} to {last}. If "
                "the columns were only moved, name from_area in columns.",
                header.line,
            )
        fields = {
            side: Field((columns[year],), lambda code: code or None, f"no area in {year}")
            for side, year in zip(SIDES, (first, last), strict=True)
        }
        layout = Layout(publisher["name"], header, header.line + 1, fields, [])
        layout.boundaries = dt.date(last, 1, 1)
        return layout
    return None


def _year(digits: str) -> int:
    return int(digits) if len(digits) == 4 else FIRST_CENSUS + (int(digits) - FIRST_CENSUS) % 100


def _geocorr(opened: OpenedFile, header: Row) -> Layout | None:
    """Geocorr lists the source's codes, then the target's. Its second row describes each column."""
    headings = [squash(cell) for cell in header.cells]
    if "afact" not in headings:
        return None
    below = next(opened.table.rows(header.line + 1), header)
    label = below.at(headings.index("afact"))
    named = re.match(r"(\w+)[- ]to[- ](\w+) alloc", label)
    sides = [
        headings.index(n) for n in map(squash, named.groups() if named else ()) if n in headings
    ]
    if len(set(sides)) != 2:
        sides = [n for n, name in enumerate(headings) if re.fullmatch(r"tr(act)?\d*k?", name)]
    if len(sides) != 2:
        return None
    counties = [n for n, name in enumerate(headings) if re.fullmatch(r"county\d*k?", name)]
    fields = {}
    for side, column in zip(SIDES, sides, strict=True):
        fields[side] = Field((column,))
        if counties and headings[column].startswith("tr"):
            county = max((n for n in counties if n < column), default=counties[0])
            fields[side] = Field((county, column), _tract_code)
    return Layout("Geocorr", header, header.line + 1, fields, [])


def _tract_code(county: str, tract: str) -> str:
    """Geocorr writes tract 020100 as 0201.00, which a spreadsheet saves as 201."""
    tract = parse_code(tract)
    if found := re.fullmatch(r"(\d{1,4})(?:[.,](\d\d?))?", tract):
        tract = found[1].zfill(4) + (found[2] or "").ljust(2, "0")
    return parse_code(county).zfill(5) + tract.zfill(6) if 0 < len(tract) <= 6 else tract


def choose_weights(opened: OpenedFile, layout: Layout) -> dict[str, Weight]:
    """Add the fields of the best weight and of a spare one, and say what was taken and what not."""
    header = layout.header
    headings = [squash(cell) for cell in header.cells]
    offered = [
        Weight(column, **kind)
        for pattern, kind in reference_table("crosswalks")["weights"].items()
        for column, heading in enumerate(headings)
        if re.fullmatch(pattern, heading)
    ]
    descriptions = _second_header(opened, layout)
    if "weight" in layout.constants:
        return {}
    if stated := layout.fields.get("weight"):
        column = stated.columns[0]
        offered.insert(0, next((one for one in offered if one.column == column), Weight(column)))
    if not offered:
        _mention_unread(opened, layout)
        return {}
    taken = {"weight": _described_by(descriptions, offered[0])}
    if spare := next((one for one in offered if one.spare and one != offered[0]), None):
        taken["spare"] = spare
    for name, weight in taken.items():
        layout.fields[name] = Field((weight.column,))
        wholes = [n for n, text in enumerate(headings) if text and re.fullmatch(weight.whole, text)]
        if wholes:
            earlier = min(wholes, key=lambda column: _year(headings[column][-2:]))
            layout.fields[f"{name}_whole"] = Field((earlier,))
    rivals = sorted({one.column for one in offered} - {offered[0].column})
    was_guessed = bool(rivals) and "weight" not in opened.source.columns
    others = list(dict.fromkeys(rivals + _unread_numbers(opened, layout)))
    _mention_taken(layout, taken["weight"], others, was_guessed)
    return taken


def _second_header(opened: OpenedFile, layout: Layout) -> list[str]:
    """Skip Geocorr's row that describes the columns, and return it."""
    below = next(opened.table.rows(layout.first_line), layout.header)
    if not any(re.search("(?i)alloc.* factor", cell) for cell in below.cells):
        return []
    layout.first_line = below.line + 1
    return below.cells


def _described_by(descriptions: list[str], weight: Weight) -> Weight:
    """Geocorr's weights are shares of the last column of figures before them."""
    kinds = {r"\bland\b|sq\w* mi": "land area", "housing": "housing units", "pop": "population"}
    before = [text.lower() for text in reversed(descriptions[: weight.column])]
    found = (by for text in before for words, by in kinds.items() if re.search(words, text))
    return replace(weight, by=weight.by or next(found, ""))


def _unread_numbers(opened: OpenedFile, layout: Layout) -> list[int]:
    """The other columns of numbers, in a table that no publisher describes."""
    if layout.name != "plain table":
        return []
    used = {column for field in layout.fields.values() for column in field.columns}
    rows = [row for row in opened.table.head if row.line >= layout.first_line]
    return [
        column
        for column in range(len(layout.header.cells))
        if column not in used and any(looks_numeric(row.at(column).strip("%")) for row in rows)
    ]


def _mention_unread(opened: OpenedFile, layout: Layout) -> None:
    names = [layout.header.at(column) or column + 1 for column in _unread_numbers(opened, layout)]
    if names or layout.name != "plain table":
        unread = f"the numbers under {listing(names)} were not read, and " if names else ""
        cause = f"{unread}no column of weights was found, so areas that share territory are merged."
        options = [Advice({"columns": {"weight": n}}, f"{n} has the weights") for n in names[-2:]]
        options.append(Advice({"constants": {"weight": ""}}, "they are to be merged"))
        layout.warnings.append(Problem(cause, options))


def _mention_taken(layout: Layout, weight: Weight, others: list[int], was_guessed: bool) -> None:
    said = f"the weights are those under {layout.header.at(weight.column)}"
    said += f", by {weight.by}" if weight.by else ""
    if others:
        said += f", and not {listing(map(layout.header.at, others))}"
    if "area" in weight.by:
        layout.warnings.append(
            f"{said}. Land area is a poor weight, since people are not spread evenly over it, and "
            "each person who is misplaced shows as a migrant. Prefer weights by population, such "
            "as wt_pop in NHGIS's crosswalks."
        )
    elif "later" in weight.by:
        layout.warnings.append(
            f"{said}. They give all pieces of an area the same growth, which hides the differences "
            "in their migration. NHGIS's crosswalks weigh by the earlier census."
        )
    elif was_guessed:
        names = map(layout.header.at, [weight.column, *others[:2]])
        options = [Advice({"columns": {"weight": name}}, f"{name} is meant") for name in names]
        layout.warnings.append(Problem(f"{said}.", options))
    else:
        layout.notes.append(f"{said}.")


def to_shares(records: list[Record], taken: dict[str, Weight], layout: Layout) -> None:
    """Turn percentages and amounts into shares of the earlier area."""
    by_source = pieces_by_source(records)
    sums = [sum(piece.get("weight") or 0 for piece in pieces) for pieces in by_source]
    if sums and abs(median(sums) / 100 - 1) < ROUNDING and not taken["weight"].whole:
        if not taken["weight"].percent:
            layout.notes.append("the weights sum to 100, and are read as percentages.")
        taken = taken | {"weight": replace(taken["weight"], percent=True)}
    spared = 0
    for pieces, total in zip(by_source, sums, strict=True):
        if any(piece["weight"] is None for piece in pieces):
            continue
        name = "spare" if not total and any(piece.get("spare") for piece in pieces) else "weight"
        spared += name == "spare"
        whole = 100 if taken[name].percent else 1
        if taken[name].whole:
            amounts = sum(piece[name] or 0 for piece in pieces)
            whole = max(amounts, pieces[0].get(f"{name}_whole") or 0) or 1
        for piece in pieces:
            piece["weight"] = (piece[name] or 0) / whole
    if spared:
        heading = layout.header.at(taken["spare"].column)
        layout.notes.append(f"{heading} stands in where all are zero ({counted(spared, 'area')}).")


def pieces_by_source(records: list[Record]) -> list[list[Record]]:
    """The rows of each earlier area and date."""
    grouped = defaultdict(list)
    for record in records:
        grouped[record["from_area"], record.get("date")].append(record)
    return list(grouped.values())


def without_copies(records: list[Record]) -> list[Record]:
    """Repeated rows are pieces to add up, unless an area's weights are complete without them."""
    kept: list[Record] = []
    for pieces in pieces_by_source(records):
        distinct = {(piece["to_area"], piece.get("weight")): piece for piece in reversed(pieces)}
        added, once = (
            sum(p.get("weight") or 0 for p in own) for own in (pieces, distinct.values())
        )
        kept += distinct.values() if not added or abs(once - 1) < abs(added - 1) else pieces
    return sorted(kept, key=lambda record: (record["file_number"], record["line"]))
