"""Cells that are added to others: labels that mean the same, departures, and other sexes."""

from collections import Counter

from netmig.ages import UNKNOWN
from netmig.errors import SHOWN_PROBLEMS, Advice, Problem
from netmig.ingest.extract.inventory import OTHER_SEX, SEX_SHARED, Inventory, Key, people
from netmig.ingest.layouts.directions import ARRIVALS, DEPARTURES, NET
from netmig.ingest.parse.text import counted
from netmig.ingest.queries import Query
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
    counts = inventory.scratch.put("key, terms", rows)
    lacking = inventory.scratch.query(
        "lacking_terms", cells=inventory.wanted_cells, term_counts=counts
    )
    found, count = lacking.sample(1)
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
    inventory.rekey({key: None for key, net in moves.items() if net in inventory.keys})
    moves = {key: net for key, net in moves.items() if key in inventory.keys}
    directions = {key.measure for key in moves}
    if directions == {ARRIVALS, DEPARTURES}:
        _check_pairs(inventory, moves)
        inventory.note("net immigration is the arrivals less the departures.")
    elif directions:
        inventory.warn(f"has only {directions.pop()}, which are used as net immigration.")
    keys = [inventory.keys[key] for key in moves if key.measure == DEPARTURES]
    departures = inventory.cells.among("key", keys)
    lowest, highest = departures.row("min(value), max(value)")
    if (lowest or 0) < 0 < highest:
        place = inventory.place(*departures.where("value < 0").row("min((file_number, line))")[0])
        inventory.report([f"{place}: these departures are negative, and others not. Correct them."])
    elif (highest or 0) > 0:
        inventory.cells.update("value = 0 - value", "key in ($keys)", keys=keys)
    inventory.rekey(moves)


def _check_pairs(inventory: Inventory, moves: dict[Key, Key]) -> None:
    nets = {net: number for number, net in enumerate(dict.fromkeys(moves.values()))}
    rows = [(inventory.keys[key], nets[net], key.measure) for key, net in moves.items()]
    directions = inventory.scratch.put("key, net, direction varchar", rows)
    found, count = inventory.scratch.query(
        "unpaired_directions", cells=inventory.wanted_cells, directions=directions
    ).sample(SHOWN_PROBLEMS)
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


def share_other_sexes(inventory: Inventory, structure: Structure, kept: Query) -> None:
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
        structure.add_details(pair)
        rows.append((inventory.keys[key], *shares))
    structure.details = [key for key in structure.details if key.sex != OTHER_SEX]
    divided = scratch.query(
        "shared_sexes",
        cells=kept,
        sexes=scratch.put("key, is_male boolean", sexed),
        targets=scratch.put("key, male, female", rows),
        sex_shared=SEX_SHARED,
    ).store()
    inventory.cells.append(divided)
    if shared := divided.row("round(sum(value), 9)")[0]:
        inventory.warn(
            f"{people(shared)} of another or unknown sex are shared between male and female, in "
            "proportion to those of their area and age."
        )
