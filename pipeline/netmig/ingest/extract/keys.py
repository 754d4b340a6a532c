"""Gives every cell of a file its key, parsing each distinct label once."""

import datetime as dt
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netmig.errors import listing
from netmig.ingest.extract.filters import Filter, life_table_year
from netmig.ingest.extract.inventory import Inventory, Key, Period
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse import ages
from netmig.ingest.parse.area_codes import padded
from netmig.ingest.parse.dates import parse_date, parse_year
from netmig.ingest.parse.sexes import parse_sex
from netmig.ingest.parse.text import (
    ALL,
    fold,
    is_total,
    parse_category,
    parse_code,
    same_label,
    tidy,
)
from netmig.ingest.roles import AGE_MEANINGS

AREA = ("area", "area_name")


@dataclass
class Labelled:
    """The rows that share their labels, or one column of values."""

    number: int
    line: int
    count: int
    texts: dict[str, str]
    parsed: dict[str, Any] = field(default_factory=dict)


@dataclass
class Labeller:
    """Parses the labels of one file, and keeps count of what it skips."""

    opened: OpenedFile
    layout: Layout
    inventory: Inventory
    file_number: int
    filters: list[Filter]
    skipped: Counter[str] = field(default_factory=Counter)
    faults: dict[str, tuple[int, int]] = field(default_factory=dict)
    known: dict[tuple[str, str], Any] = field(default_factory=dict)

    @property
    def areas_apart(self) -> bool:
        """Whether areas are kept out of the keys, being many."""
        return self.opened.role.measure != "Lx"

    def columns(self) -> list[Labelled]:
        """The columns of values that the study takes."""
        given = [
            Labelled(
                n, self.layout.header.line, 0, self.mapped(self.layout.constants | values.labels)
            )
            for n, values in enumerate(self.layout.values)
        ]
        return self._in_time([one for one in given if self._admit(one, {})])

    def rows(self) -> tuple[list[int], list[Labelled]]:
        """The columns that label the rows, and the rows of `ingest_row_labels` that are taken."""
        names = [n for n in self.layout.fields if n not in AREA or not self.areas_apart]
        columns = {column for name in names for column in self.layout.fields[name].columns}
        columns |= {rule.column for rule in self._row_filters() if rule.column is not None}
        ordered = sorted(columns)
        self.inventory.scratch.table(
            "ingest_row_labels",
            f"""select (row_number() over ())::integer as row_id, min(line) as line, count(*) as n
            {"".join(f", c{column}" for column in ordered)} from ingest_raw group by all""",
        )
        taken = []
        query = "select * from ingest_row_labels where n > 0 order by line"
        for row_id, line, count, *texts in self.inventory.scratch.rows(query):
            cells = {column: text.strip() for column, text in zip(ordered, texts, strict=True)}
            one = Labelled(row_id, line, count, {})
            if self.read_fields(one, names, cells) and self._admit(one, cells):
                taken.append(one)
        return ordered, self._in_time(taken)

    def read_fields(self, one: Labelled, names: list[str], cells: dict[int, str]) -> bool:
        """Reads the labels from the cells; False if the rows are skipped or at fault."""
        for name in names:
            given = self.layout.fields[name]
            try:
                text = given.label(cells)
            except ValueError as error:
                self.fault(one, f"'{', '.join(cells[n] for n in given.columns)}' {error}")
                return False
            if text is None:
                self.skipped[given.skips] += one.count
                return False
            one.texts[name] = text
        one.texts = self.mapped(one.texts)
        return True

    def mapped(self, texts: dict[str, str]) -> dict[str, str]:
        """Labels after the study's `labels` option."""
        for name, meanings in self.opened.source.labels.items():
            names = AGE_MEANINGS.keys() & texts.keys() if name == "age" else {name} & texts.keys()
            for found in names:
                given = texts[found]
                loose = (new for old, new in meanings.items() if same_label(old, given))
                texts[found] = meanings.get(given) or next(loose, given)
        return texts

    def fault(self, one: Labelled, cause: str) -> None:
        """Records a bad label once, at its first line."""
        line, count = self.faults.get(cause, (one.line, 0))
        self.faults[cause] = (min(line, one.line), count + one.count)

    def settle(self, labelled: list[Labelled]) -> None:
        """Decides what depends on all the labels: bare ages, and codes short of zeros."""
        seen = {one.parsed["age"] for one in labelled if one.parsed.get("age")}
        meant, notes, warnings = ages.settle(
            seen, self.opened.source.last_age, not self.areas_apart
        )
        self.layout.notes += notes
        self.layout.warnings += warnings
        places = {one.parsed.get("birthplace", "") for one in labelled}
        places |= {one.parsed.get("scope") or "" for one in labelled if not self.areas_apart}
        codes = padded(places, self.opened.source.area_digits, self.layout.us_codes)
        for one in labelled:
            if one.parsed.get("age"):
                one.parsed["age"] = meant[one.parsed["age"]]
            if born := codes.get(one.parsed.get("birthplace", "")):
                one.parsed["birthplace"] = born
            if scope := one.parsed.get("scope"):
                one.parsed["scope"] = scope = codes.get(scope, scope)
                if name := one.texts.get("area_name"):
                    self.inventory.scope_names.setdefault(scope, tidy(name))
        self._check_mothers({text for one in labelled if (text := one.texts.get("age_of_mother"))})

    def key(self, row: Labelled, column: Labelled) -> Key | None:
        """The key where a row and a column cross, unless it is skipped."""
        parsed = row.parsed | column.parsed
        period = None
        if "start" in parsed:
            period = Period(parsed["start"], parsed["end"]) if parsed["start"] else None
        elif parsed.get("year") and self.opened.role.measure != "population":
            period = Period.of_year(parsed["year"])
        if period and not (period.end and period.start <= period.end):
            self.fault(row, f"the period from {period.start} ends before it starts")
            return None
        request = self.opened.request
        if period and self.opened.role.events:  # noqa: SIM102
            if period.end < request.start or period.start > request.end:
                self.inventory.filtered.add("period")
                self.skipped["periods outside the interval"] += 0
                return None
        parts = [text for name, text in sorted(parsed.items()) if name.startswith("part ")]
        if ALL in parts and set(parts) != {ALL}:
            self.skipped["subtotals"] += 0
            return None
        whole = self.opened.role.national and "area" not in self.layout.dimensions
        return Key(
            parsed.get("scope", ALL if whole else None),
            parsed.get("birthplace", ALL),
            parsed.get("sex", ALL),
            parsed.get("subgroup", ALL),
            parsed.get("age"),
            period,
            ALL if set(parts) <= {ALL} else ", ".join(parts),
            parsed.get("measure", self.opened.role.measure),
        )

    def _row_filters(self) -> list[Filter]:
        return [r for r in self.filters if r.dimension not in AREA or not self.areas_apart]

    def _admit(self, one: Labelled, cells: dict[int, str]) -> bool:
        # Every filter sees every row, so that each knows which of its labels exist.
        refusing = [rule for rule in self._row_filters() if not rule.passes(one.texts, cells)]
        if refusing:
            self.skipped["what where or exclude leaves out"] += one.count
            self.inventory.filtered |= {self._slot(rule.dimension or "") for rule in refusing}
            return False
        sound = True
        for name, text in one.texts.items():
            if name in ("area_name", "selected") or (name == "area" and self.areas_apart):
                continue
            slot = self._slot(name)
            try:
                if (name, text) not in self.known:
                    self.known[name, text] = self._parser(name, slot)(text)
            except ValueError as error:
                self.fault(one, f"'{text[:60]}' {error}" if text else f"{name} is empty")
                sound = False
                continue
            own = f"part {name}" if slot == "part" else name if slot == "period" else slot
            one.parsed[own] = self.known[name, text]
        return sound

    def _slot(self, name: str) -> str:
        """The part of the key that a dimension fills."""
        foreign = name not in (*self.opened.role.dimensions, "measure", "")
        if foreign or name == "age_of_mother" or name in self.opened.source.sum_over:
            return "part"
        slots = dict.fromkeys(AGE_MEANINGS, "age") | {"component": "scope", "area": "scope"}
        return (slots | dict.fromkeys(("year", "start", "end", "date"), "period")).get(name, name)

    def _parser(self, name: str, slot: str) -> Callable[[str], object]:
        def period(text: str) -> int | dt.date | None:
            if is_total(text):
                return None
            if name == "year" and self.opened.role.measure == "population" and len(text) > 7:
                return parse_date(text, self.opened.source.dates).year
            return (
                parse_year(text) if name == "year" else parse_date(text, self.opened.source.dates)
            )

        def category(text: str) -> str:
            label = parse_category(text)
            return self.inventory.spellings.setdefault((name, label.casefold()), label)

        def area(text: str) -> str | None:
            national = fold(text) in ("", "us", "usa", "united states", "nation", "national")
            return None if national or is_total(text) else parse_code(text)

        def age(text: str) -> ages.Age | None:
            if found := ages.age_from_date(text):
                self.layout.notes.append(f"'{text}' is read as age {found}, turned into a date.")
            return ages.parse_age(text)

        parsers: dict[str, Callable[[str], object]] = {"sex": parse_sex, "age": age}
        parsers |= {"period": period, "measure": str, "births_kind": str.lower}
        return area if (name, slot) == ("area", "scope") else parsers.get(slot, category)

    def _in_time(self, labelled: list[Labelled]) -> list[Labelled]:
        """Of a table of several years or kinds of births, the one that the study needs."""
        source, names = self.opened.source, labelled[0].parsed.keys() if labelled else ()
        if "births_kind" in names:
            kinds = {one.parsed["births_kind"] for one in labelled} - {""}
            if kinds - {"registered", "adjusted"} or (len(kinds) > 1 and not source.births_kind):
                raise self.opened.refusal(
                    f"has rates for {listing(sorted(kinds))} births. "
                    'Set births_kind = "registered" or "adjusted".'
                )
            others = kinds - {source.births_kind} if source.births_kind else set()
            labelled = [one for one in labelled if one.parsed["births_kind"] not in others]
        name = "date" if "date" in names else "year"
        if name not in names or self.opened.role.events:
            return labelled
        scopes = defaultdict(list)
        for one in labelled:
            if one.parsed[name]:
                scopes[None if self.areas_apart else one.parsed.get("scope")].append(one)
        return [one for group in scopes.values() for one in self._of_one_time(group, name)]

    def _of_one_time(self, group: list[Labelled], name: str) -> list[Labelled]:
        opened, times = self.opened, {one.parsed[name] for one in group}
        year = opened.source.year or opened.census.year
        if not self.areas_apart:
            year = life_table_year(times, opened.request, opened.source.year)
        within = sorted(time for time in times if getattr(time, "year", time) == year)
        if not within:
            raise opened.refusal(
                f"has nothing for {year}, only for {listing(sorted(times), 12)}. "
                "Check the study's dates, or choose with year."
            )
        if name == "date":
            within = [min(within, key=lambda date: abs(date - opened.census))]
            self.layout.date = within[0]
        if len(times) > 1 and self.areas_apart:
            self.layout.notes.append(f"{within[0]} is taken, of {len(times)} {name}s.")
        return [one for one in group if one.parsed[name] == within[0]]

    def _check_mothers(self, texts: set[str]) -> None:
        try:
            groups = [age for age in map(ages.parse_age, texts) if age and age != ages.UNKNOWN]
        except ValueError:
            groups = []
        if texts:
            self.layout.notes.append("births are summed over the ages of the mothers.")
        if groups:
            span = ages.Age(min(groups).start, max(age.end for age in groups))
            if span.start >= 15 or span.end < 49:
                self.layout.warnings.append(f"counts only the births to mothers aged {span}.")
