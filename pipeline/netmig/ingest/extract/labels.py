"""Reads the labels of a file's rows as the study's options say, whatever they are labels of."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from netmig.errors import SHOWN_PROBLEMS, Advice, Problem, listing, suggestion
from netmig.ingest.extract.filters import Filter
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.timing import SIGNED_YEAR
from netmig.ingest.layouts.layout import Layout, OpenedFile
from netmig.ingest.parse.text import counted, same_label
from netmig.study.inputs import AGE_MEANINGS

FEW_LABELS = 3


@dataclass(slots=True)
class LabelledRows:
    """The rows that share their labels, or one column of values."""

    number: int
    line: int
    count: int
    # The cells that the labels are read from, by column.
    cells: dict[int, str] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)
    parsed: dict[str, Any] = field(default_factory=dict)
    # The labels that the study's `labels` option replaced.
    replaced: dict[str, str] = field(default_factory=dict)
    faults: list[str] = field(default_factory=list)
    # What sets its people apart from others with the same key, such as 'diverse' read as female.
    origin: tuple[str, ...] = ()

    def refused_by(self, filters: Iterable[Filter]) -> list[Filter]:
        """Those that leave it out. Each sees every row, and so knows which of its labels exist."""
        return [rule for rule in filters if not rule.passes(self.texts, self.cells)]


@dataclass
class LabelReader:
    """One file of an input, with a count of the rows that are skipped and of those at fault."""

    opened: OpenedFile
    layout: Layout
    inventory: Inventory
    file_number: int
    filters: list[Filter]
    skipped: Counter[str] = field(default_factory=Counter)
    faults: dict[str, list[LabelledRows]] = field(default_factory=dict)
    # The dimension and text of the label that each cause is about.
    unread: dict[str, tuple[str, str]] = field(default_factory=dict)

    def read_fields(self, one: LabelledRows, names: Iterable[str]) -> bool:
        """Reads these labels from the cells; False if the rows are skipped or at fault."""
        for name in names:
            given = self.layout.fields[name]
            try:
                text = given.label(one.cells)
            except ValueError as error:
                self.fault(one, f"'{', '.join(one.cells[n] for n in given.columns)}' {error}")
                return False
            if text is None:
                self.skipped[given.skips] += one.count
                return False
            one.texts[name] = text
        if self.opened.source.labels:
            self.relabel(one)
        return True

    def relabel(self, one: LabelledRows) -> None:
        """Applies the study's `labels` option."""
        for name, meanings in self.opened.source.labels.items():
            for found in one.texts.keys() & (AGE_MEANINGS.keys() if name == "age" else {name}):
                given = one.texts[found]
                # The sign of a year, as in 2010-, marks a change of territory, so it must match.
                same = str.__eq__ if SIGNED_YEAR.fullmatch(given) else same_label
                loose = (old for old in meanings if same(old, given))
                if (old := given if given in meanings else next(loose, None)) is not None:
                    one.texts[found], one.replaced[found] = meanings[old], old

    def fault(self, one: LabelledRows, cause: str) -> None:
        """Records a bad label."""
        self.faults.setdefault(cause, []).append(one)

    def report(self, advise: Callable[[str], list[Advice]] = lambda _: []) -> None:
        """Reports each fault once, the options that matched nothing, and what was skipped."""
        problems: list[str] = []
        coded = {"sex", *AGE_MEANINGS}
        lines = {cause: min(one.line for one in rows) for cause, rows in self.faults.items()}
        for cause, *alike in self._alike(sorted(lines, key=lines.__getitem__)):
            count = sum(one.count for own in (cause, *alike) for one in self.faults[own])
            more = f" (and {counted(count - 1, 'more row')})" if count > 1 else ""
            place = self.inventory.place(self.file_number, lines[cause])
            others = listing((f"'{self.unread[own][1][:60]}'" for own in alike), FEW_LABELS)
            ending = f". Nor can {others} be read." if alike else "."
            problem = Problem(cause).framed(f"{place}{more}: ", ending)
            if not problem.options and len(problems) < SHOWN_PROBLEMS:
                problem.options = advise(cause)
                name = self.unread.get(cause, ("", ""))[0]
                if (alike[FEW_LABELS - 1 :] or not problem.options) and name in coded:
                    coded.remove(name)
                    problem = problem.framed("", " If these are codes, translate them with labels.")
            problems.append(problem)
        self.inventory.report(problems)
        for rule in self.filters:
            for label in sorted(rule.unmatched) if rule.seen else ():
                said = f"names {rule.name} '{label}', which is not there."
                said += f"{suggestion(label, rule.seen)} It has {listing(sorted(rule.seen))}."
                if rule.keeps:
                    self.inventory.fault(f"where {said}", self.file_number)
                else:
                    self.layout.warnings.append(f"exclude {said}")
        for what, count in self.skipped.items():
            size = f" ({counted(count, 'row')})" if count else ""
            self.layout.notes.append(f"skipped: {what}{size}.")

    def _alike(self, causes: list[str]) -> list[list[str]]:
        """The causes, each alone, but for unread sexes, and other labels where they are many."""
        names = {cause: self.unread[cause][0] for cause in causes if cause in self.unread}
        counts, groups = Counter(names.values()), defaultdict(list)
        for cause in causes:
            is_many = cause in names and (
                counts[names[cause]] > FEW_LABELS or names[cause] == "sex"
            )
            groups[names[cause] if is_many else cause].append(cause)
        return list(groups.values())
