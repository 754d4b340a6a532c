"""Offers every figure of deaths as a margin, where no one table gives them all in full."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

from netmig.ages import age_gaps
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import REMAINDER, WHOLES, WITHHELD, Key, known_ages
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.text import ALL
from netmig.ingest.queries import Query
from netmig.ingest.validate.crossing_tables import DeathTable
from netmig.ingest.validate.structure import Structure

TERMS = (
    "key, margin, sign, term_count, sex varchar, subgroup varchar, age_start smallint, "
    "age_end smallint, period_start date, period_end date"
)
GAPS = "file_number, mark, is_gap boolean, most_hidden double"


class FiguresAsRead(NamedTuple):
    """A copy of the cells from before any were set aside or merged, with their keys' numbers."""

    cells: Query
    numbers: dict[Key, int]


def keep_figures(inventory: Inventory, tables: list[DeathTable]) -> FiguresAsRead | None:
    """The figures that may be needed as margins, if there are several tables."""
    if len(tables) < 2:
        return None
    ignored = inventory.files_with("totals", "ignore")
    numbers = {key: number for table in tables for key, number in table.keys.items()}
    checked: Query = inventory.cells
    # The cells that a sparse file may leave out, and that are then zero.
    grids: list[tuple[int, int]] = []
    for table in tables:
        number = table.file_number
        if number in ignored and any(t.refines(table) for t in tables if t is not table):
            own = {"file": number, "keys": [*table.keys.values()]}
            checked = checked.where("file_number <> $file or key not in ($keys)", **own)
        elif number in inventory.sparse_files:
            for labels in product(*table.labels.values()):
                key = Key(*labels)._replace(measure="deaths")
                grids.append((number, numbers.setdefault(key, len(inventory.keys) + len(grids))))
    listed = inventory.scratch.put("file_number, key", grids)
    zeros = inventory.query("omitted_zeros", cells=inventory.cells, grids=listed)
    return FiguresAsRead(checked.union(zeros).store(), numbers)


def stage_margins(
    inventory: Inventory, structure: Structure, figures: FiguresAsRead, areas: Query
) -> None:
    """Offers the contract's `margins`, if the figures must be fitted to each other."""
    ages = known_ages(structure.details)
    marks = [WITHHELD, REMAINDER] if ages and age_gaps(ages) else [WITHHELD]
    tallies = inventory.tally(structure.details)
    if not inventory.set_aside and not any(tally.mark in marks for tally in tallies):
        return
    if inventory.role.national:
        raise inventory.refusal(
            "the nation's deaths must be one table, with a figure in every cell. Keep the table "
            "that has ages, and fill its gaps or use broader age groups."
        )
    scratch = inventory.scratch
    filled = inventory.select(structure.details).where("mark > $withheld", withheld=WITHHELD)
    inventory.query(
        "margins",
        figures=figures.cells,
        gaps=scratch.put(GAPS, _gaps(inventory)),
        filled=filled.select("distinct file_number, line, heading"),
        terms=scratch.put(TERMS, _terms(inventory, structure, figures.numbers)),
        areas=areas,
        headings=scratch.put("heading, text varchar", enumerate(inventory.headings)),
    ).store().stage("margins")
    inventory.reading.tables.append("margins")


def _gaps(inventory: Inventory) -> Iterator[tuple[int, int, bool, float | None]]:
    """The marks that stand for no figure, with the most deaths that each can hide."""
    for file_number, (_, layout) in inventory.tables.items():
        source = inventory.sources[file_number]
        for number, mark in enumerate(inventory.marks):
            if mark.flag == "suppressed":
                gap = parse_number(mark.text)
                midpoint = (gap.midpoint if isinstance(gap, Gap) else None) or layout.midpoint
                yield file_number, number, True, midpoint and (2 * midpoint - 1) * source.unit
            elif mark.flag == "missing" and source.missing != "zero":
                yield file_number, number, True, None


def _terms(
    inventory: Inventory, structure: Structure, numbers: dict[Key, int]
) -> Iterator[tuple[object, ...]]:
    """Each key that is a term of a margin, with its sign and that margin's labels."""
    # Categories that proved to be sums of others are gone from the inventory.
    left = inventory.keys.keys() | inventory.set_aside
    labels = {name: {getattr(key, name) for key in left} | {WHOLES[name]} for name in WHOLES}
    margins: dict[Key, dict[Key, int]] = defaultdict(dict)
    # A total holds the people whom the study left out of its parts.
    divided = {name for key in structure.details for name in key.dimensions}
    cut = inventory.filtered & divided & {"sex", "subgroup", "part"}
    usable = dict.fromkeys(key for key in numbers if cut <= key.dimensions)
    for key in usable:
        has_total = key.part != ALL and key._replace(part=ALL) in usable
        if key.subgroup in labels["subgroup"] and key.part in labels["part"] and not has_total:
            for subgroup, sign in structure.signs(key.subgroup).items():
                margins[key._replace(subgroup=subgroup, part=ALL)][key] = sign
    is_everyone = structure.names_everyone({key.subgroup for key in left})
    for number, (margin, terms) in enumerate(margins.items()):
        if margin.subgroup == ALL and not is_everyone:
            continue
        categories = len(structure.recipe.get(margin.subgroup, [margin.subgroup]))
        count = categories * len({key.part for key in terms})
        named = (margin.sex, margin.subgroup, *margin.bounds)
        yield from ((numbers[key], number, sign, count, *named) for key, sign in terms.items())
