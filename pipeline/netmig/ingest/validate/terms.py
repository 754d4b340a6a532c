"""Cells that are added to others: labels that mean the same, departures, and other sexes."""

from collections import Counter
from typing import Any

from netmig.ages import UNKNOWN
from netmig.errors import Advice, Problem
from netmig.ingest.extract.inventory import Inventory
from netmig.ingest.extract.records import OTHER_SEX, Key, people
from netmig.ingest.layouts.directions import ARRIVALS, DEPARTURES, NET
from netmig.ingest.parse.text import counted
from netmig.ingest.validate.structure import Structure

SEXES = ("male", "female")


def add_terms(inventory: Inventory) -> None:
    """Gives one key to the cells whose labels mean the same, once duplicates have been sought."""
    wholes = {key: key._replace(term=0) for key in inventory.keys if key.term}
    if not wholes:
        return
    inventory.rekey(wholes)
    inventory.note("the figures whose labels mean the same are added up.")
    # An area may well have nobody of unknown age or sex.
    terms = Counter(key for key in wholes.values() if key.sex != OTHER_SEX and key.age != UNKNOWN)
    counts = inventory.key_table("terms", {key: [count + 1] for key, count in terms.items()})
    found = inventory.query("lacking_terms", cells=inventory.select(), term_counts=counts)
    rows, count = inventory.findings(found, 1)
    for row in rows:
        cause = f"no row for some of the labels that are added up ({counted(count, 'such cell')})"
        inventory.warn(f"{row.cell} has {cause}: taken as zero.", row.file_number, row.line)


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
        (place,) = departures.where("value < 0").row("min((file_number, line))")
        inventory.fault("these departures are negative, and others not. Correct them.", *place)
    elif (highest or 0) > 0:
        inventory.cells.update("value = 0 - value", "key in ($keys)", keys=keys)
    inventory.rekey(moves)


def _check_pairs(inventory: Inventory, moves: dict[Key, Key]) -> None:
    traits = {key: (net, key.measure) for key, net in moves.items()}
    directions = inventory.key_table("net, direction varchar", traits)
    found = inventory.query("unpaired_directions", cells=inventory.select(), directions=directions)

    def cause(row: Any) -> str:
        other = DEPARTURES if row.direction == ARRIVALS else ARRIVALS
        said = (
            f"{row.cell} has {row.direction} but no {other}. Give both directions the same labels."
        )
        return Problem(said, [Advice({"absent": "zero"}, "there were none")])

    if not inventory.sparse_files:
        inventory.refuse(found, cause)
    elif count := found.count():
        inventory.warn(f"{counted(count, 'absent cell')} taken as zero, as the study says.")


def share_other_sexes(inventory: Inventory, structure: Structure) -> None:
    """Allocate people of another or unknown sex in proportion to their cell's men and women.

    Where the cell has neither, the area's sex ratio is used, or else equal halves.
    """
    others = [key for key in structure.details if key.sex == OTHER_SEX]
    if not others:
        return
    sexes = {key: [key.sex == SEXES[0]] for key in structure.details if key.sex in SEXES}
    totals = inventory.keys.keys() - structure.details
    structure.details = [key for key in structure.details if key.sex != OTHER_SEX]
    targets = {}
    for key in others:
        pair = [key._replace(sex=sex, term=0) for sex in SEXES]
        # A remainder may have the labels of totals, whose cells must not become details.
        if not totals.isdisjoint(pair):
            pair = [key._replace(sex=sex) for sex in SEXES]
        targets[key] = [inventory.key_number(one, inventory.origins[key]) for one in pair]
        structure.add_details(pair)
    divided = inventory.query(
        "shared_sexes",
        cells=inventory.select(),
        sexes=inventory.key_table("is_male boolean", sexes),
        targets=inventory.key_table("male, female", targets),
    ).store()
    inventory.cells.append(divided)
    if shared := divided.row("round(sum(value), 9)")[0]:
        inventory.warn(
            f"{people(shared)} of another or unknown sex are shared between male and female, in "
            "proportion to those of their area and age."
        )
