"""Cells that are added to others: labels that mean the same, departures, and other sexes."""

from collections import Counter

from netmig.ages import UNKNOWN
from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import OTHER_SEX, SEX_SHARED, Inventory, Key, people
from netmig.ingest.layouts.directions import ARRIVALS, DEPARTURES, NET
from netmig.ingest.parse.text import counted
from netmig.ingest.scratch import among
from netmig.ingest.validate.structure import Structure

SEXES = ("male", "female")


def add_terms(inventory: Inventory) -> None:
    """Gives one key to the cells whose labels mean the same, once duplicates have been sought."""
    wholes = {key: key._replace(term=0) for key in inventory.keys if key.term}
    if not wholes:
        return
    terms = Counter(wholes.values())
    inventory.rekey(wholes)
    # An area may well have nobody of unknown age or sex.
    rows = [
        (inventory.keys[key], count + 1)
        for key, count in terms.items()
        if key.sex != OTHER_SEX and key.age != UNKNOWN
    ]
    inventory.note("the figures whose labels mean the same are added up.")
    inventory.scratch.put("ingest_pairs", {"key": "integer", "terms": "integer"}, rows)
    found, count = inventory.scratch.sample(
        f"""select min(file_number), min(line), area, key from ingest_cells
        join ingest_pairs using (key) where {inventory.wanted}
        group by area, key having count(*) < min(terms)""",
        1,
    )
    for file_number, line, area, key in found:
        inventory.reading.warnings.append(
            f"{inventory.place(file_number, line)}: {inventory.cell(area, key)} has no row for "
            f"some of the labels that are added up ({counted(count, 'such cell')}): taken as zero."
        )


def subtract_departures(inventory: Inventory) -> None:
    """Net immigration is arrivals less departures, wherever the files do not give it."""
    moves = {key: key._replace(measure=NET) for key in inventory.keys if key.measure != NET}
    if inventory.role.measure != NET or not moves:
        return
    scratch = inventory.scratch
    inventory.rekey({key: None for key, net in moves.items() if net in inventory.keys})
    moves = {key: net for key, net in moves.items() if key in inventory.keys}
    directions = {key.measure for key in moves}
    if directions == {ARRIVALS, DEPARTURES}:
        _check_pairs(inventory, moves)
        inventory.note("net immigration is the arrivals less the departures.")
    elif directions:
        inventory.warn(f"has only {directions.pop()}, which are used as net immigration.")
    departures = among("key", (inventory.keys[key] for key in moves if key.measure == DEPARTURES))
    ((lowest, highest),) = scratch.rows(
        f"select min(value), max(value) from ingest_cells where {departures}"
    )
    if (lowest or 0) < 0 < highest:
        query = f"select file_number, line from ingest_cells where {departures} and value < 0"
        place = inventory.place(*scratch.sample(query, 1)[0][0])
        inventory.report([f"{place}: these departures are negative, and others not. Correct them."])
    elif (highest or 0) > 0:
        scratch.rows(f"update ingest_cells set value = 0 - value where {departures}")
    inventory.rekey(moves)


def _check_pairs(inventory: Inventory, moves: dict[Key, Key]) -> None:
    nets = {net: number for number, net in enumerate(dict.fromkeys(moves.values()))}
    rows = [(inventory.keys[key], nets[net], key.measure) for key, net in moves.items()]
    columns = {"key": "integer", "net": "integer", "direction": "varchar"}
    inventory.scratch.put("ingest_pairs", columns, rows)
    found, count = inventory.scratch.sample(
        f"""select min(file_number), min(line), area, min(key), min(direction)
        from ingest_cells join ingest_pairs using (key) where {inventory.wanted}
        group by area, net having count(distinct direction) = 1""",
        SHOWN_PROBLEMS,
    )
    if found and inventory.sparse_files:
        inventory.warn(f"{counted(count, 'absent cell')} taken as zero, as the study says.")
        return
    problems = [
        Problem(
            f"{inventory.place(file_number, line)}: {inventory.cell(area, key)} has {direction} "
            f"but no {DEPARTURES if direction == ARRIVALS else ARRIVALS}. Give both directions "
            "the same labels.",
            [Advice({"absent": "zero"}, "there were none")],
        )
        for file_number, line, area, key, direction in found
    ]
    inventory.report(problems, count)


def share_other_sexes(inventory: Inventory, structure: Structure, kept: str) -> None:
    """Allocate people of another or unknown sex in proportion to their cell's men and women.

    Where the cell has neither, the area's sex ratio is used, or else equal halves.
    """
    others = [key for key in structure.details if key.sex == OTHER_SEX]
    if not others:
        return
    scratch, rows = inventory.scratch, []
    sexed = [(inventory.keys[k], k.sex == SEXES[0]) for k in structure.details if k.sex in SEXES]
    for key in others:
        pair = [key._replace(sex=sex, term=0) for sex in SEXES]
        shares = [inventory.key_number(one, inventory.origins[key]) for one in pair]
        structure.details = list(dict.fromkeys([*structure.details, *pair]))
        rows.append((inventory.keys[key], *shares))
    structure.details = [key for key in structure.details if key.sex != OTHER_SEX]
    scratch.put("ingest_pairs", dict.fromkeys(("key", *SEXES), "integer"), rows)
    scratch.put("ingest_members", {"key": "integer", "is_male": "boolean"}, sexed)
    scratch.table(
        "ingest_listed",
        f"""with sexes as (
            select area, key, is_male, abs(sum(value)) as size
            from ingest_cells join ingest_members using (key) group by all
        ), areas as (
            select area, sum(if(is_male, size, 0)) / nullif(sum(size), 0) as share
            from sexes group by area
        )
        select cells.*, male, female, coalesce(
            coalesce(men.size, 0) / nullif(coalesce(men.size, 0) + coalesce(women.size, 0), 0),
            areas.share, 0.5) as share
        from (from ingest_cells where {kept} and value <> 0) as cells
        join ingest_pairs using (key)
        left join sexes as men on men.area = cells.area and men.key = male
        left join sexes as women on women.area = cells.area and women.key = female
        left join areas on areas.area = cells.area""",
    )
    scratch.rows(
        f"""insert into ingest_cells
        select file_number, line, heading, area, unnest([male, female]),
            unnest([value * share, value - value * share]), coalesce(mark, {SEX_SHARED})
        from ingest_listed"""
    )
    if shared := scratch.rows("select sum(value) from ingest_listed")[0][0]:
        inventory.warn(
            f"{people(shared)} of another or unknown sex are shared between male and female, in "
            "proportion to those of their area and age."
        )
