"""The columns of figures as the study describes them, by `columns` or `across`."""

from collections.abc import Mapping

from netmig.errors import listing, suggestion
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.block import Block, filled_right
from netmig.ingest.layouts.general.contents import LIFE_TABLE, wanted_measures
from netmig.ingest.layouts.general.headings import split_headings
from netmig.ingest.layouts.general.labels import HEADED, is_age, life_function
from netmig.ingest.layouts.layout import OpenedFile, Values
from netmig.ingest.parse.headings import column_named
from netmig.ingest.parse.sexes import is_other_sex
from netmig.ingest.parse.text import fold, is_total
from netmig.study.inputs import AGE_MEANINGS


def check_names(opened: OpenedFile) -> None:
    """Refuses a name in `columns` that the input does not have."""
    known = [*opened.role.labels, *_measures(opened)]
    for name in opened.source.columns:
        if name not in known:
            raise opened.refusal(
                f"columns names '{name}', which {opened.request.role} does not have."
                f"{suggestion(name, known)} It has {listing(known, 20)}."
            )


def _measures(opened: OpenedFile) -> tuple[str, ...]:
    return (*LIFE_TABLE, "lx") if opened.role.measure == "Lx" else (opened.role.measure,)


def stated_columns(opened: OpenedFile, block: Block) -> dict[str, tuple[int, ...]]:
    """The columns that the study's `columns` names. It may name header rows too."""
    header = Row(block.header.line, [*map(block.name_of, range(len(block.headings)))])
    levels = enumerate(block.stack) if block.figures else ()
    rows = [block.heading_of_level(level) or f"row {row.line}" for level, row in levels]
    return {
        name: tuple(column_named(header, column, opened.table.name) for column in columns)
        for name, columns in opened.source.columns.items()
        if columns[0] not in rows or columns[0] in header.cells
    }


def stated_values(
    opened: OpenedFile, block: Block, stated: Mapping[str, tuple[int, ...]]
) -> list[Values] | None:
    """The columns of figures, or None if the study leaves them to be found."""
    if opened.source.across:
        return _across(opened, block)
    found = {name: stated[name] for name in _measures(opened) if name in stated}
    if any(len(columns) > 1 for columns in found.values()):
        raise opened.refusal("columns gives several for the values. For a wide table, use across.")
    if opened.role.measure != "Lx":
        return [Values(n, block.headings[n]) for (n,) in found.values()] or None
    for name, (column,) in found.items():
        shown = life_function(block.headings[column])
        if shown in ("qx", "mx") and shown != name:
            raise opened.refusal(
                f"columns takes '{block.headings[column]}' for {name}, which is another "
                f"function of the life table. Name it as {shown}.",
                block.header.line,
            )
    if found.keys() == {"lx"}:
        others = [n for n in reversed(block.figures) if (n,) != found["lx"]]
        found = {life_function(block.headings[n]): (n,) for n in others} | found
    names = [name for name in wanted_measures(opened, found) if name in found]
    values = [Values(found[n][0], block.headings[found[n][0]], {"measure": n}) for n in names]
    return values if found else None


def _across(opened: OpenedFile, block: Block) -> list[Values]:
    names = opened.source.across
    rows = block.stack[-1:] if len(names) == 1 else block.stack[: len(names)]
    columns = [column for column in block.figures if rows[-1].at(column)]
    if len(names) == 1:
        texts = [rows[0].at(column) for column in columns]
        found = _of_one_row(opened, texts, names[0].split())
        return [Values(n, t, found[t]) for n, t in zip(columns, texts, strict=True) if t in found]
    levels = [filled_right([row.at(column) for column in block.figures]) for row in rows]
    values = []
    for column, *texts in zip(block.figures, *levels, strict=True):
        labels = {name: text for name, text in zip(names, texts, strict=False) if name}
        if column in columns:
            values.append(Values(column, " / ".join(labels.values()), labels))
    return values


def _of_one_row(
    opened: OpenedFile, texts: list[str], names: list[str]
) -> dict[str, dict[str, str]]:
    """The labels of each heading that gives all of these dimensions."""
    kinds = {name: HEADED.get(name, "") for name in names}
    split = split_headings(texts, kinds.values(), sure=True)
    found = {}
    for text, (told, rest) in split.items():
        labels = {}
        for name, kind in kinds.items():
            given = opened.source.labels
            if text in (given.get(name) or given.get("age" if name in AGE_MEANINGS else name, {})):
                labels[name] = text
            elif kind in told:
                labels[name] = told[kind]
            elif kind not in ("sex", "age", "time"):
                labels[name] = rest if told else text
            elif is_total(rest) or fold(text).startswith("total ") or (told and not rest):
                labels[name] = "total"
            elif (kind == "sex" and is_other_sex(text) and len(text) > 1) or is_age(text):
                labels[name] = text
        if len(labels) == len(names):
            found[text] = labels
    return found
