"""Offers every figure of deaths as a margin, where no one table gives them all in full."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import product

from netmig.ages import UNKNOWN, age_gaps
from netmig.errors import InputError
from netmig.ingest.extract.inventory import REMAINDER, WITHHELD, Inventory, Key
from netmig.ingest.parse.numbers import Gap, parse_number
from netmig.ingest.parse.text import ALL
from netmig.ingest.scratch import among
from netmig.ingest.validate.crossing_tables import DeathTable
from netmig.ingest.validate.structure import WHOLES, Structure

TERMS = {
    **dict.fromkeys(("key", "margin", "sign", "terms"), "integer"),
    **dict.fromkeys(("sex", "subgroup"), "varchar"),
    **dict.fromkeys(("age_start", "age_end"), "smallint"),
    **dict.fromkeys(("period_start", "period_end"), "date"),
}
GAPS = {"file_number": "integer", "mark": "integer", "is_gap": "boolean", "most_hidden": "double"}
# A cell that no total holds keeps the value that the study filled it with. A suppressed count is at
# least 1 where zeros are shown. A figure that adds up several categories must have them all.
MARGINS = f"""with bounded as (
        select figures.*, is_gap and filled.line is null as is_hidden,
            if(is_hidden, if(shows_zeros and most_hidden > 0, 1, 0), value) as fewest,
            if(is_hidden, most_hidden, value) as most
        from (
            select *, bool_or(value = 0 and mark is null and line is not null)
                over (partition by file_number) as shows_zeros
            from ingest_figures
        ) as figures
        left join ingest_gaps using (file_number, mark)
        left join (
            select distinct file_number, line, heading from ingest_details where mark > {WITHHELD}
        ) as filled on filled.file_number = figures.file_number and filled.line = figures.line
            and filled.heading is not distinct from figures.heading
    )
    select file_number, line, headings.text as heading, code as area,
        terms.* exclude (key, margin, sign, terms),
        if(sign > 0, fewest, most) * sign + 0 as lowest,
        if(sign > 0, most, fewest) * sign + 0 as highest
    from bounded
    join ingest_terms as terms using (key)
    join (select number as area, code from ingest_areas) using (area)
    left join ingest_headings as headings using (heading)
    qualify count(distinct key) over (partition by code, margin) = terms.terms"""


def keep_figures(inventory: Inventory, tables: list[DeathTable]) -> dict[Key, int]:
    """Copies the cells as they were read to `ingest_figures`, and returns their keys' numbers."""
    if len(tables) < 2:
        return {}
    ignored = inventory.files_with("totals", "ignore")
    numbers = {key: inventory.keys[key] for table in tables for key in table.keys}
    unchecked = ["false"]
    # The cells that a sparse file may leave out, and that are then zero.
    grids: list[tuple[int, int]] = []
    for table in tables:
        number = table.file_number
        if number in ignored and any(t.refines(table) for t in tables if t is not table):
            own = among("key", map(numbers.__getitem__, table.keys))
            unchecked.append(f"(file_number = {number} and {own})")
        elif number in inventory.sparse_files:
            for labels in product(*table.labels.values()):
                key = table.keys[0]._replace(**dict(zip(table.labels, labels, strict=True)))
                grids.append((number, numbers.setdefault(key, len(inventory.keys) + len(grids))))
    inventory.scratch.put("ingest_terms", {"file_number": "integer", "key": "integer"}, grids)
    inventory.scratch.table(
        "ingest_figures",
        f"""from ingest_cells where not ({" or ".join(unchecked)})
        union all by name
        select min(file_number) as file_number, area, key, 0 as value
        from (select distinct file_number, area from ingest_cells)
        join ingest_terms using (file_number) anti join ingest_cells using (area, key)
        group by area, key""",
    )
    return numbers


def offer_margins(inventory: Inventory, structure: Structure, numbers: dict[Key, int]) -> bool:
    """Creates `staged_margins` if the figures need fitting to each other, and says whether."""
    scratch = inventory.scratch
    ages = sorted({key.age for key in structure.details if key.age} - {UNKNOWN})
    marks = [WITHHELD, REMAINDER] if ages and age_gaps(ages) else [WITHHELD]
    if not numbers or not (
        inventory.set_aside or scratch.count(f"ingest_details where {among('mark', marks)}")
    ):
        return False
    if inventory.role.national:
        raise InputError(
            f"{inventory.place(0)}: the nation's deaths must be one table, with a figure in every "
            "cell. Keep the table that has ages, and fill its gaps or use broader age groups."
        )
    scratch.put("ingest_terms", TERMS, _terms(inventory, structure, numbers))
    scratch.put("ingest_gaps", GAPS, _gaps(inventory))
    scratch.view("staged_margins", MARGINS)
    return True


def _gaps(inventory: Inventory) -> Iterator[tuple[int, int, bool, float | None]]:
    """The marks that stand for no figure, with the most deaths that each can hide."""
    for file_number, (_, layout) in inventory.tables.items():
        source = inventory.request.files[file_number].source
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
    for key in numbers:
        has_total = key.part != ALL and key._replace(part=ALL) in numbers
        if key.subgroup in labels["subgroup"] and key.part in labels["part"] and not has_total:
            for subgroup, sign in structure.signs(key.subgroup).items():
                margins[key._replace(subgroup=subgroup, part=ALL)][key] = sign
    is_everyone = structure.names_everyone({key.subgroup for key in left})
    for number, (margin, terms) in enumerate(margins.items()):
        if margin.subgroup == ALL and not is_everyone:
            continue
        categories = len(structure.recipe.get(margin.subgroup, [margin.subgroup]))
        count = categories * len({key.part for key in terms})
        ages = (margin.age.start, margin.age.stored_end) if margin.age else (None, None)
        named = (margin.sex, margin.subgroup, *ages, *(margin.period or (None, None)))
        yield from ((numbers[key], number, sign, count, *named) for key, sign in terms.items())
