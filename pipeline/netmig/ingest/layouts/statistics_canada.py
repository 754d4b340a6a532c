"""Statistics Canada's tables as displayed: ages down; geography, gender and year across."""

import re

from netmig.ingest.files.sniffing import looks_numeric
from netmig.ingest.layouts import wide
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.headings import squash

LAYOUT = "Statistics Canada population by age"


def recognise(opened: OpenedFile) -> Layout | None:
    """The columns of the census year, but for places that did not exist then."""
    head = opened.table.head
    starts = [squash(row.cells[0]) for row in head]
    if "geography" not in starts or not any(re.match(r"table\d{8}", start) for start in starts):
        return None
    stack = head[starts.index("geography") :][:3]
    if not re.match(
        r"geography (sex|gender)\d* agegroup", " ".join(squash(r.at(0)) for r in stack)
    ):
        return None
    opened.expect(LAYOUT, ["population"])
    header = stack[-1]
    rows = [row for row in opened.table.rows(header.line + 1) if len(row.cells) > 2]
    values, void = [], []
    for found in wide.stacked(stack, ["area", "sex", "year"], {0}):
        # Footnote numbers follow a name after a space.
        labels = {name: re.sub(r"( \d\d?)+$", "", text) for name, text in found.labels.items()}
        if any(looks_numeric(row.at(found.column)) for row in rows if row.cells[0]):
            values.append(Values(found.column, found.heading, labels))
        elif labels["year"] == str(opened.source.year or opened.census.year):
            void.append(f"{labels['area']} has no figures for {labels['year']}, and is skipped.")
    age = Field((0,), _age, "units and median ages")
    layout = Layout(LAYOUT, header, header.line + 1, {"age": age}, values, counted_on="07-01")
    layout.notes = sorted(set(void))
    return layout


def _age(label: str) -> str | None:
    if not label or label.startswith(("Median age", "Average age")):
        return None
    return re.sub(r"(?<=[a-z])( \d\d?)+$", "", label)
