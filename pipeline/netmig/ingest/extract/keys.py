"""Gives every cell of a file its key, parsing each distinct label once."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from netmig.ages import UNKNOWN, AgeGroup
from netmig.errors import Advice, Problem, cause_of
from netmig.ingest.extract import labelled, timing
from netmig.ingest.extract.filters import Filter
from netmig.ingest.extract.labels import LabelledRows, LabelReader
from netmig.ingest.extract.records import OTHER_SEX, Key, Period
from netmig.ingest.extract.rows import RowGroups
from netmig.ingest.layouts.directions import parse_direction
from netmig.ingest.parse import ages
from netmig.ingest.parse.area_codes import padded
from netmig.ingest.parse.sexes import is_other_sex, parse_sex
from netmig.ingest.parse.text import (
    ALL,
    fold,
    is_total,
    parse_category,
    parse_code,
    tidy,
)
from netmig.ingest.queries import Query
from netmig.study.inputs import AGE_MEANINGS

AREA = ("area", "area_name")
UNPARSED = ("area_name", "selected", "sheet")
# The part of the key that a dimension fills, where that has another name.
SLOTS = {
    **dict.fromkeys(AGE_MEANINGS, "age"),
    **dict.fromkeys(("year", "start", "end", "date"), "period"),
    **dict.fromkeys(("component", "area"), "scope"),
    "direction": "measure",
}
# Different labels of these are different people, so those that mean the same are added up.
ADDED_UP = ("sex", "subgroup", "birthplace", "age")
FILL_DOWN = Advice({"fill_down": True}, "it is that of the row above, as with merged cells")


@dataclass
class LabelParser(LabelReader):
    """Parses the labels of one file of counts or rates."""

    # The rows that `exclude` drops for their age or sex.
    excluded: list[LabelledRows] = field(default_factory=list)
    known: dict[tuple[str, str], Any] = field(default_factory=dict)

    @property
    def areas_outside_keys(self) -> bool:
        """Whether areas are kept out of the keys, being many."""
        return self.opened.role.measure != "Lx"

    def columns(self) -> list[LabelledRows]:
        """The columns of values that the study takes."""
        given = []
        for number, values in enumerate(self.layout.values):
            texts = self.layout.constants | values.labels
            given.append(LabelledRows(number, self.layout.header.line, 0, texts=texts))
            self.relabel(given[-1])
        return self._without_faults([*filter(self._admit, given)])

    def rows(self, wanted: Query) -> tuple[RowGroups, list[LabelledRows]]:
        """The `wanted` rows grouped by their labels, and the groups that the study takes."""
        names = [n for n in self.layout.fields if n not in AREA or not self.areas_outside_keys]
        columns = {column for name in names for column in self.layout.fields[name].columns}
        columns |= {rule.column for rule in self._row_filters() if rule.column is not None}
        groups = RowGroups(self.inventory.scratch, wanted, sorted(columns))
        admitted = [one for one in groups.all if self.read_fields(one, names) and self._admit(one)]
        taken = self._without_faults(admitted)
        for name in ("year", "date"):
            times = {one.parsed.get(name) for one in taken}
            self.excluded = [one for one in self.excluded if one.parsed.get(name) in times]
        return groups, taken

    def settle(self, rows: list[LabelledRows]) -> None:
        """Decides what depends on all the labels: bare ages, and codes short of zeros."""
        seen = {one.parsed["age"] for one in rows if one.parsed.get("age")}
        last_age = self.opened.source.last_age
        if not last_age and any(one.parsed.get("measure") == "mx" for one in rows):
            # The last death rate of a life table is for all later ages.
            last_age = "open" if seen and max(seen).start == max(seen).end else None
        meant, notes, warnings = ages.resolve_age_groups(
            seen, last_age, not self.areas_outside_keys
        )
        if not self.opened.source.last_age:
            self.inventory.assumed_open |= {g for a, g in meant.items() if g.is_open and g != a}
        self.layout.notes += notes
        self.layout.warnings += warnings
        places = {one.parsed.get("birthplace", "") for one in rows}
        places |= {one.parsed.get("scope") or "" for one in rows if not self.areas_outside_keys}
        codes = padded(places, self.opened.source.area_digits, self.layout.us_codes)
        for one in rows:
            if one.parsed.get("age"):
                one.parsed["age"] = meant[one.parsed["age"]]
            if born := codes.get(one.parsed.get("birthplace", "")):
                one.parsed["birthplace"] = born
            if scope := one.parsed.get("scope"):
                one.parsed["scope"] = scope = codes.get(scope, scope)
                if name := one.texts.get("area_name"):
                    self.inventory.scope_names.setdefault(scope, tidy(name))
        labelled.check_ages_of_mothers(rows, self.layout)

    def key(self, row: LabelledRows, column: LabelledRows) -> Key | None:
        """The key where a row and a column cross, unless it is skipped."""
        parsed, role = row.parsed | column.parsed, self.opened.role
        period = self._period(parsed)
        if period and not (period.end and period.start <= period.end):
            self.fault(row, f"the period from {period.start} ends before it starts")
            return None
        if period and role.events and timing.is_outside(period, self.opened.request):
            self.inventory.filtered.add("period")
            self.skipped["periods outside the interval"] += 0
            return None
        parts = [text for name, text in sorted(parsed.items()) if name.startswith("part ")]
        if (ALL in parts and set(parts) != {ALL}) or parsed.get("measure") == ALL:
            self.skipped["subtotals"] += 0
            return None
        if parsed.get("sex") == OTHER_SEX and not role.additive:
            self.skipped["the rates for other or unknown sex"] += 0
            return None
        whole = role.national and "area" not in self.layout.dimensions
        return Key(
            parsed.get("scope", ALL if whole else None),
            parsed.get("birthplace", ALL),
            parsed.get("sex", ALL),
            parsed.get("subgroup", ALL),
            parsed.get("age"),
            period,
            ALL if set(parts) <= {ALL} else ", ".join(parts),
            parsed.get("measure", role.measure),
        )

    def _period(self, parsed: dict[str, Any]) -> Period | None:
        if self.opened.role.dates != "census":
            time = parsed.get("date") or parsed.get("year")
            return timing.period_of_count(time, self.opened, self.layout)
        if parsed.get("start"):
            return Period(parsed["start"], parsed.get("end", parsed["start"]))
        if "start" in parsed or not parsed.get("year") or self.opened.role.measure == "population":
            return None
        return timing.period_of_year(parsed["year"], self.opened, self.layout)

    def _row_filters(self) -> list[Filter]:
        return [r for r in self.filters if r.dimension not in AREA or not self.areas_outside_keys]

    def _admit(self, one: LabelledRows) -> bool:
        refusing = one.refused_by(self._row_filters())
        if not refusing:
            self._parse(one)
            return True
        self.skipped["what where or exclude leaves out"] += one.count
        slots = {self._slot(rule.dimension or "") for rule in refusing}
        self.inventory.filtered |= slots
        if one.cells and slots <= {"age", "sex"} and not any(rule.keeps for rule in refusing):
            self._parse(one)
            if one.parsed.get("sex") != ALL and one.parsed.get("age", True):
                self.excluded.append(one)
        return False

    def _parse(self, one: LabelledRows) -> None:
        for name, text in one.texts.items():
            if name in UNPARSED or (name == "area" and self.areas_outside_keys):
                continue
            slot = self._slot(name)
            try:
                if (name, text) not in self.known:
                    self.known[name, text] = self._parser(name, slot)(text)
            except ValueError as error:
                cause = cause_of(error).framed(f"'{text[:60]}' ")
                one.faults.append(cause if text else Problem(f"{name} is empty", [FILL_DOWN]))
                self.unread[cause] = (name, text)
                continue
            own = f"part {name}" if slot == "part" else name if slot == "period" else slot
            one.parsed[own] = label = self.known[name, text]
            if slot in ADDED_UP and label not in (ALL, None) and self.opened.role.additive:
                if name in one.replaced:
                    one.origin += (name, one.replaced[name])
                elif (slot, label) in (("sex", OTHER_SEX), ("age", UNKNOWN)):
                    one.origin += (name, fold(text))

    def _slot(self, name: str) -> str:
        """The part of the key that a dimension fills."""
        foreign = name not in (*self.opened.role.labels, "measure", "")
        summed = name in self.opened.source.sum_over and name != "direction"
        return "part" if foreign or summed or name == "age_of_mother" else SLOTS.get(name, name)

    def _parser(self, name: str, slot: str) -> Callable[[str], object]:
        def category(text: str) -> str:
            label = parse_category(text)
            return self.inventory.spellings.setdefault((name, label.casefold()), label)

        def area(text: str) -> str | None:
            national = fold(text) in ("", "us", "usa", "united states", "nation", "national")
            return None if national or is_total(text) else parse_code(text)

        def age(text: str) -> AgeGroup | None:
            if found := ages.age_from_date(text):
                self.layout.notes.append(f"'{text}' is read as age {found}, turned into a date.")
            return ages.parse_age(text)

        def sex(text: str) -> str:
            try:
                return OTHER_SEX if is_other_sex(text) and slot == "sex" else parse_sex(text)
            except ValueError:
                if slot == "sex":
                    raise
                return category(text)

        if slot == "period":
            return lambda text: timing.parse_time(text, name, self.opened, self.layout)
        parsers: dict[str, Callable[[str], object]] = {"sex": sex, "measure": str}
        parsers |= {"births_kind": str.lower}
        if slot != "part":
            parsers |= {"area": area, "direction": parse_direction}
        return age if slot == "age" else parsers.get(name, category)

    def _without_faults(self, rows: list[LabelledRows]) -> list[LabelledRows]:
        """Keep the rows for the date that the study needs. Errors in the others do not matter."""
        of_kind = labelled.of_births_kind(rows, self.opened)
        timely = labelled.select_time(of_kind, self.opened, self.layout)
        for one in timely:
            period = self._period(one.parsed) if one.faults and self.opened.role.events else None
            if period and period.end and timing.is_outside(period, self.opened.request):
                self.inventory.filtered.add("period")
                continue
            for cause in one.faults:
                self.fault(one, cause)
        labelled.check_territory_changes(timely, self.opened)
        timing.note_qualifiers((t for one in timely for t in one.texts.items()), self.layout)
        sound = [one for one in timely if not one.faults]
        return labelled.add_up_infants(sound, self.opened, self.layout)
