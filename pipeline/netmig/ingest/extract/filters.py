"""Which rows and columns a study takes: its options `where` and `exclude`."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

from netmig.ingest.extract.timing import SIGNED_YEAR
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.ages import parse_age
from netmig.ingest.parse.headings import column_named
from netmig.ingest.parse.infant_ages import span_in_days
from netmig.ingest.parse.sexes import parse_sex
from netmig.ingest.parse.text import parse_category, same_label


@dataclass
class Filter:
    """One entry of `where` or `exclude`, on a dimension or else on a column."""

    name: str
    labels: list[str]
    keeps: bool
    dimension: str | None
    column: int | None
    seen: dict[str, bool] = field(default_factory=dict)
    unmatched: set[str] = field(default_factory=set)

    def passes(self, labels: Mapping[str, str], cells: Mapping[int, str]) -> bool:
        """Whether a row or column is kept. One that does not have this dimension is kept."""
        text = labels.get(self.name) if self.column is None else cells.get(self.column)
        if text is None:
            return True
        if text not in self.seen:
            matched = {label for label in self.labels if self._matches(label, text)}
            self.unmatched -= matched
            self.seen[text] = bool(matched)
        return self.seen[text] == self.keeps

    def _matches(self, label: str, text: str) -> bool:
        if "*" in label:
            return fnmatchcase(text.casefold(), label.casefold())
        if self.dimension == "year" and any(map(SIGNED_YEAR.fullmatch, (label, text))):
            return label == text
        # One part of a year of age does not stand for the others.
        if (self.dimension or "").startswith("age") and (span := span_in_days(label)):
            return span == span_in_days(text)
        parse: Callable[[str], object] = parse_sex if self.dimension == "sex" else parse_category
        parse = parse_age if (self.dimension or "").startswith("age") else parse
        with suppress(ValueError):
            if parse(label) == parse(text):
                return True
        return same_label(label, text)


def filters_for(opened: OpenedFile, layout: Layout) -> list[Filter]:
    """The study's filters, tied to this file's dimensions and columns."""
    filters = []
    for keeps, given in ((True, opened.source.where), (False, opened.source.exclude)):
        for name, labels in given.items():
            column = None
            owner: str | None = name
            if name not in layout.dimensions:
                column = column_named(layout.header, name, opened.table.name)
                owner = next((n for n, f in layout.fields.items() if column in f.columns), None)
            filters.append(Filter(name, labels, keeps, owner, column, unmatched=set(labels)))
    return filters
