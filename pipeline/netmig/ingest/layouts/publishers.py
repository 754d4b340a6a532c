"""Reads the tables that config/reference/publishers.toml describes, whose head gives its keys."""

import datetime as dt
import re
from collections.abc import Callable, Iterator
from copy import deepcopy
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from netmig.ingest.files.packaged import reference_table, us_states
from netmig.ingest.files.table import Row
from netmig.ingest.layouts import bureau, vintages
from netmig.ingest.layouts.general import units
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.text import parse_code

HEADER_ROWS, TITLE_ROWS = 20, 5


@dataclass(frozen=True)
class Publisher:
    """One entry of the file."""

    name: str = ""
    header: list[str] = field(default_factory=list)
    labels: dict[str, str | list[str]] = field(default_factory=dict)
    figures: dict[str, dict[str, str]] = field(default_factory=dict)
    codes: dict[str, str] = field(default_factory=dict)
    only: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)
    title: str = ""
    measures: list[str] = field(default_factory=list)
    refusal: str = ""
    known: dict[str, Any] = field(default_factory=dict)

    def meaning(self, dimension: str, code: str) -> str:
        """What a code of one of its dimensions means. Raises ValueError if it cannot be one."""
        if dimension not in self.codes:
            return code
        meanings = reference_table("publishers-codes")[self.codes[dimension]]
        bare = re.sub(r"^0+(?=\d)", "", parse_code(code))
        if bare not in meanings and "others" in meanings:
            raise ValueError(meanings["others"])
        return str(meanings.get(bare, code))


@cache
def _publishers() -> list[Publisher]:
    entries: dict[str, dict[str, Any]] = {}
    for key, own in reference_table("publishers").items():
        entry = entries[key] = dict(entries[own["like"]] if "like" in own else {})
        for name, value in own.items():
            if isinstance(value, str) or name not in entry:
                entry[name] = value
            else:
                entry[name] = (
                    entry[name] + value if isinstance(value, list) else entry[name] | value
                )
        entry.pop("like", None)
    return [Publisher(**entry) for entry in entries.values() if "name" in entry]


def recognise(opened: OpenedFile) -> Layout | None:
    """A table of figures under coded headings."""
    publisher, layout = next((pair for pair in _fitting(opened) if pair[0].figures), (None, None))
    if not publisher or not layout:
        return None
    layout.values = [*_figures(opened, publisher, layout.header)]
    opened.expect(layout.name, [values.labels["measure"] for values in layout.values])
    for step in publisher.steps:
        STEPS[step](opened, layout)
    layout.values = [v for v in layout.values if v.labels.pop("measure") == opened.role.measure]
    dated = {v.heading: v for v in layout.values if "date" in v.labels}
    if dated:
        days = {name: dt.date.fromisoformat(v.labels["date"]) for name, v in dated.items()}
        heading = opened.nearest(days)
        layout.values, layout.date = [Values(dated[heading].column, heading)], days[heading]
        layout.notes.append(f"column {heading}.")
    return layout


def regions(opened: OpenedFile) -> list[Layout]:
    """A layout for each scheme in a publisher's list of regions; none for any other file."""
    found = () if opened.source.columns else _fitting(opened)
    return [layout for publisher, layout in found if not publisher.figures]


def _headings(header: Row) -> list[str]:
    return [re.sub(r"[\W_]+", "_", cell.upper()).strip("_") for cell in header.cells]


def _columns(headings: list[str], patterns: str | list[str]) -> tuple[int, ...]:
    """The first column that matches each pattern, of those that any column matches."""
    found = (
        next((n for n, heading in enumerate(headings) if re.fullmatch(pattern, heading)), None)
        for pattern in ([patterns] if isinstance(patterns, str) else patterns)
    )
    return tuple(column for column in found if column is not None)


def _fitting(opened: OpenedFile) -> Iterator[tuple[Publisher, Layout]]:
    """The entries whose header the file has, each with the labels of its rows."""
    for header in opened.table.head[:HEADER_ROWS]:
        headings = _headings(header)
        for publisher in _publishers():
            if publisher.header and all(_columns(headings, one) for one in publisher.header):
                fields, known = _fields(publisher, headings), deepcopy(publisher.known)
                yield publisher, Layout(publisher.name, header, header.line + 1, fields, **known)


def _fields(publisher: Publisher, headings: list[str]) -> dict[str, Field]:
    fields = {}
    if publisher.only:
        heading, pattern, others = publisher.only
        fields["selected"] = Field(
            _columns(headings, heading), lambda c: "" if re.fullmatch(pattern, c) else None, others
        )
    for name, patterns in publisher.labels.items():
        if not (columns := _columns(headings, patterns)):
            continue
        if name in publisher.codes:
            fields[name] = Field(columns, lambda code, name=name: publisher.meaning(name, code))
        elif name == "area" and len(columns) == 2:
            fields[name] = Field(columns, bureau.county_code)
        else:
            fields[name] = Field(columns)
    return fields


def _figures(opened: OpenedFile, publisher: Publisher, header: Row) -> Iterator[Values]:
    """The columns of all the measures that a table has."""
    headings = _headings(header)
    for pattern, stated in publisher.figures.items():
        for column, heading in enumerate(headings):
            if not (found := re.fullmatch(pattern, heading)):
                continue
            if headings.count(heading) > 1:
                raise opened.refusal(f"has {header.cells[column]} twice. Keep one.", header.line)
            try:
                labels = {n: publisher.meaning(n, code) for n, code in found.groupdict().items()}
            except ValueError:
                continue
            labels |= {name: text.format(**labels) for name, text in stated.items()}
            yield Values(column, header.cells[column], labels)


def add_unsaid(opened: OpenedFile, layout: Layout) -> None:
    """Completes the layout of a table whose title is a known publisher's."""
    above = [row for row in opened.table.head[:TITLE_ROWS] if row.line <= layout.header.line]
    lines = [*(" ".join(row.cells) for row in above), *layout.titles]
    text = "\n".join(" ".join(line.split()) for line in lines)
    for publisher in _publishers():
        if not publisher.title or not (found := re.search(publisher.title, text)):
            continue
        if publisher.refusal:
            raise opened.refusal(publisher.refusal)
        opened.expect(publisher.name, publisher.measures)
        layout.name, layout.counted_on = publisher.name, publisher.known.get("counted_on")
        if "unit" in publisher.known and "unit" not in opened.source.model_fields_set:
            units.multiply(layout, publisher.known["unit"], "this publisher counts in thousands")
        said = {name: label for name, label in found.groupdict().items() if label}
        if layout.counted_on and "year" in said:
            layout.date = dt.date.fromisoformat(f"{said.pop('year')}-{layout.counted_on}")
        if place := said.get("area_name"):
            codes = {name.lower(): code for code, name in us_states().items()}
            said["area"] = codes.get(place.lower(), place)
        if not opened.is_described:
            own = layout.dimensions - layout.constants.keys()
            layout.constants |= {name: label for name, label in said.items() if name not in own}
        for values in layout.values:
            values.labels.update({n: publisher.meaning(n, t) for n, t in values.labels.items()})


def _mid_year_ages(opened: OpenedFile, layout: Layout) -> None:
    """The ONS gives each event the age of its cohort on the next 30 June."""
    if not opened.role.events:
        return
    layout.year_ends = "06-30"
    layout.notes.append("years end on 30 June.")
    if ages := layout.fields.pop("age", None):
        # Births all stand at age 0, and natural change has no ages, so those are summed.
        kinds = {"deaths": "age_at_death", "net_immigration": "age_at_entry"}
        name = kinds.get(opened.role.measure, "age at mid-year")
        layout.fields[name] = ages
        if opened.role.measure in kinds:
            layout.warnings.append(
                "its ages are those at the end of each year, half a year above those at the event "
                f'on average. To use its totals alone, set sum_over = ["{name}"].'
            )


STEPS: dict[str, Callable[[OpenedFile, Layout], None]] = {
    "vintage": bureau.add_vintage,
    "july_to_june": bureau.add_periods,
    "categories_across": bureau.choose_categories,
    "projected": bureau.choose_projections,
    "year_code": vintages.choose_year,
    "mid_year_ages": _mid_year_ages,
}
