"""What each column of figures counts, by the words above it."""

from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.contents import wanted_measures
from netmig.ingest.layouts.general.headings import Column
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    MEASURES,
    heading_means,
    is_no_count,
    life_function,
    measure_of,
    measures_in,
)
from netmig.ingest.layouts.layout import OpenedFile
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.text import same_label


def take_measures(opened: OpenedFile, block: Block, columns: list[Column], placed: bool) -> None:
    """Gives the columns their measures. Unless the rows are `placed`, the areas may be across."""
    # What stands over all the columns is said of the table, and tells none from another.
    shared = set.intersection(*({*column.rests[:-1]} for column in columns)) if columns else set()
    with_fractions = [c for c in columns if placed or block.has_fractions(block.rows, [c.number])]
    statistics = {rest for column in with_fractions for rest in column.rests if is_no_count(rest)}
    numbers = {column.number for column in with_fractions}
    header_rows = [*zip(*(column.rests for column in columns), strict=True)]
    for column in columns:
        # Among areas, Death Valley is not deaths, nor is Mediana a median if its figures are whole.
        by_any_word = column.number in numbers or not statistics.isdisjoint(column.rests)
        _take_measure(opened, column, by_any_word, shared)
    for level, labels in enumerate(header_rows):
        _settle_row(opened, block.heading_of_level(level), level, columns, labels)
    if {column.measure for column in columns} & {*MEASURES} == {"population"}:
        # Beside 'Population (persons)', 'Males (persons)' has no word but its unit for the same.
        for column in (c for c in columns if c.measure == "count" and "sex" in c.told):
            column.measure = "population"


def _settle_row(
    opened: OpenedFile, name: str, level: int, columns: list[Column], labels: tuple[str, ...]
) -> None:
    """A header row that lists the things counted, or that the study chooses from."""
    wanted = wanted_measures(opened, {column.measure for column in columns})
    understood = [c for c, label in zip(columns, labels, strict=True) if c.rests[level] != label]
    given = next((given for given in opened.filtered if same_label(name, given)), "")
    cube = opened.table.cube
    is_contents = "contents" in (heading_means(name), cube and cube.roles.get(name))
    chosen = opened.source.where.get(given, ())
    is_added = bool(chosen) or given in opened.source.sum_over
    if len(chosen) == 1 and opened.role.additive:
        # The study's one choice is the input, whatever it is called.
        for column in (column for column in understood if column.measure not in DIRECTIONS):
            column.measure = ""
    elif is_contents and not is_added and any(column.measure in wanted for column in understood):
        # The unknown words beside the input's own are other things.
        for column in (column for column in columns if column.rests[level]):
            column.measure = "other"
    for column, label in zip(columns, labels, strict=True) if given else ():
        column.rests[level] = label


def _take_measure(opened: OpenedFile, column: Column, by_any_word: bool, shared: set[str]) -> None:
    """Moves what is counted from the rests of a column's headings to its `measure`."""
    own = opened.role.measure
    names = dict.fromkeys(SYNONYMS.get(own, ()), own)
    if own == "Lx":
        names = dict.fromkeys(SYNONYMS["survival_rate"], "survival_rate")
    counts_people, found = opened.role.additive and own != "weight", []
    for level, rest in reversed(list(enumerate(column.rests))):
        measure = names.get(squash(rest), "") if own != "net_immigration" else ""
        if (
            counts_people
            and is_no_count(rest)
            and rest not in shared
            and (by_any_word or "%" in rest)
        ):
            measure = "no_count"
        measure = measure or (life_function(rest) if own == "Lx" else "") or measure_of(rest)
        if measure:
            found.append(measure)
            column.rests[level] = ""
        elif by_any_word and own in MEASURES and own not in measures_in(rest):
            found += sorted(measures_in(rest) & {*MEASURES})[:1]
    ranks = {"no_count": 0, "count": 2}
    column.measure = min(found, key=lambda measure: ranks.get(measure, 1), default="")
