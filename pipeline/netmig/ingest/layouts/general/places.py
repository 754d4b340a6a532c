"""Finds a table's areas: the finest of its places, and the column of their names."""

import re
from collections.abc import Sequence

from netmig.errors import Advice
from netmig.ingest.layouts.general.axes import Axis, Label
from netmig.ingest.layouts.general.labels import (
    KINDS,
    is_code_heading,
    kind_of,
    mentions,
)
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.parse.area_codes import have_codes
from netmig.ingest.parse.headings import squash
from netmig.ingest.parse.text import fold, is_total
from netmig.ingest.parse.words import words_for

LARGER_PLACES = ("region", "province", "state", "uf", "country")
PLACE_CODE = r"[A-Z]{0,4}-?\d[\dA-Z-]+"
SAMPLE = 20


def could_be_places(sides: Sides, axis: Axis) -> bool:
    """Whether neither the heading nor the labels of an axis show it to be something else."""
    # The heading of a sex, age or time that the labels do not have is that of its row.
    if axis.kind or sides.headed(axis) not in ("", "area", *KINDS):
        return False
    if (cube := sides.opened.table.cube) and cube.roles.get(axis.heading) == "time":
        return False
    # Under 'Marital status / District', the labels that stay in the column are the last named.
    heading = axis.heading.rpartition(" / ")[2]
    if mentions(heading, "no_place") and not mentions(axis.heading, "area"):
        return False
    kinds = [kind_of(one.name) for one in axis.labels[:SAMPLE] if one.name and not one.is_total]
    others = sum(kind in ("no_place", "contents", "no_count") for kind in kinds)
    # Flags and footnotes leave most rows empty.
    blank = sum(not row[axis.columns[-1]] for row in sides.rows) if axis.columns else 0
    is_flag = 2 * blank > len(sides.rows) and not _is_named_a_place(sides, axis)
    return 2 * others < len(kinds) and not is_flag


def candidates(sides: Sides) -> list[Axis]:
    """The columns that could be the areas: not those that only code or number the others."""
    found = [
        axis
        for axis in sides.axes
        if axis.dimension in ("", "area_name")
        and not sides.is_summed(axis)
        and could_be_places(sides, axis)
        and not _follows_other_dimensions(sides, axis)
    ]
    found = [a for a in found if not sides.filtered(a) or _is_named_a_place(sides, a)] or found
    named = [axis for axis in found if not _counts_the_rows(sides, axis)]
    return named if named or sides.giving("area") else found


def _follows_other_dimensions(sides: Sides, axis: Axis) -> bool:
    """Whether a column codes a sex, age or time, or differs in each of an area's several rows."""
    told = [one for one in sides.axes if one.kind and one.dimension]
    if 1 < len(axis.labels) == len(sides.rows):
        return any(len(one.labels) > 1 for one in told)
    repeats = 1 < len(axis.labels) <= len(sides.rows) / 2
    return repeats and any(sides.settles(one, axis) for one in told)


def _counts_the_rows(sides: Sides, axis: Axis) -> bool:
    """Whether a column only runs 1, 2, 3 down the rows, which it may do anew on each sheet."""
    told = (one for one in sides.axes if one.kind in ("sex", "age") and len(one.labels) > 1)
    sheets = [one for one in sides.axes if one.columns[0] in sides.block.of_sheets]
    each = sides.count(axis, *sheets) == len(sides.rows) or any(
        sides.settles(axis, a) for a in told
    )
    return len(axis.labels) > 2 and axis.runs_from_one and each


def _is_named_a_place(sides: Sides, axis: Axis) -> bool:
    return sides.headed(axis) == "area" or mentions(axis.heading, "area")


def _is_evident(sides: Sides, axis: Axis) -> bool:
    """Whether an axis is headed as places, or has their codes, or the whole country among them."""
    codes = [label.code or label.text for label in axis.labels[:SAMPLE] if not label.is_total]
    coded = _mostly(rf"{PLACE_CODE}|\D+\({PLACE_CODE}\)", codes) or has_codes(axis.labels[:SAMPLE])
    national = any(fold(label.name) in words_for("whole") for label in axis.labels[:SAMPLE])
    return coded or (national and len(axis.labels) > 1) or _is_named_a_place(sides, axis)


def _has_evident_twin(sides: Sides, axis: Axis) -> bool:
    twins = [a for a in sides.axes if axis.columns and _are_twins(sides, a, axis)] or [axis]
    return any(_is_evident(sides, twin) for twin in twins)


def _holds_codes(axis: Axis) -> bool:
    return _mostly(
        r"[\w.-]*\d[\w.-]*( \d+)*|[A-Z]{2,3}", [a.text for a in axis.labels[:SAMPLE] if a.text]
    )


def _mostly(pattern: str, texts: list[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, text)) for text in texts) > len(texts)


def has_codes(labels: Sequence[Label]) -> bool:
    """Whether labels each join a code to a name."""
    # Where dots indent the smallest places, the larger ones need have no codes.
    smallest = [label for label in labels if label.text.startswith(".")] or labels
    return have_codes([label.name for label in smallest])


def _are_twins(sides: Sides, one: Axis, other: Axis) -> bool:
    """Whether two columns name the same things, though either may have a few empty cells."""
    pairs = sides.pairs(one, other)
    full = [pair for pair in pairs if all(pair)]
    codes, names = ({pair[n] for pair in full} for n in (0, 1))
    alike = max(len(codes), len(names)) == len(full) <= 1.5 * min(len(codes), len(names))
    return alike and 2 * len(full) >= len(pairs)


def is_within(sides: Sides, axis: Axis, larger: Axis) -> bool:
    """Whether each label goes with one larger place, but for a few names that two of them share."""
    parts = [text for text, _ in sides.pairs(axis, larger) if text and not is_total(text)]
    return len(parts) < 1.5 * len(set(parts))


def find_area(sides: Sides) -> None:
    """Names the axis of areas, and that of their names."""
    area = sides.giving("area")
    others = candidates(sides) + [axis for axis in sides.across if could_be_places(sides, axis)]
    if area:
        others = [axis for axis in others if _is_finer(sides, axis, area)]
    elif "area" not in sides.opened.role.required or _is_national(sides):
        others = [axis for axis in others if _is_evident(sides, axis)]
    elif not others:
        others = [
            a for a in sides.free if all(fold(n.text) in words_for("whole") for n in a.labels)
        ]
    if others:
        for axis in sides.axes if area else ():
            axis.dimension = "" if axis.dimension in ("area", "area_name") else axis.dimension
        area = _choose(sides, others)
        area.dimension = "area"
    names = sides.giving("area_name")
    if area and names and not names.is_stated and len(names.labels) == 1 < len(area.labels) - 1:
        # One name for all of them is that of something else.
        names.dimension = ""
    if area and len(area.columns) == 1 and not sides.giving("area_name"):
        _find_partner(sides, area, is_headed=not others)


def _is_national(sides: Sides) -> bool:
    """Whether a column of places has nothing but their total."""
    places = (axis for axis in sides.axes if _is_named_a_place(sides, axis))
    return any(len(axis.labels) == 1 and axis.labels[0].is_total for axis in places)


def _is_finer(sides: Sides, axis: Axis, area: Axis) -> bool:
    """Whether an axis has the parts of the areas that a heading named, as districts of regions."""
    if sides.filtered(axis) or axis.dimension or len(axis.labels) < 2:
        return False
    if len(area.labels) == 1 and (sides.headed(axis) != "area" or axis.across):
        # Whatever divides a single place could be places, and is asked about otherwise.
        return _is_evident(sides, axis) and (not axis.columns or sides.divides(axis))
    # The names may be those of the parts, and so divide the rows just as this axis does.
    used = [one for one in sides.used if one.dimension != "area_name"]
    divides = sides.count(*used, axis) > sides.count(*used)
    if not axis.columns or not divides or len(axis.labels) < len(area.labels):
        return False
    # Two places that share a name are told apart by the larger, and not the other way round.
    is_larger = squash(axis.heading) in LARGER_PLACES and squash(area.heading) not in LARGER_PLACES
    return not is_larger and is_within(sides, axis, area)


def _choose(sides: Sides, axes: list[Axis]) -> Axis:
    """The finest of these. Where that leaves several, the one that is said or coded as a place."""
    finest: list[Axis] = []
    for axis in sorted((axis for axis in axes if axis.columns), key=lambda axis: -len(axis.labels)):
        if len(axis.labels) == 1:
            is_coarser = bool(finest) and _has_evident_twin(sides, finest[0])
        else:
            is_coarser = any(sides.settles(a, axis) or is_within(sides, a, axis) for a in finest)
        finest += [] if is_coarser else [axis]
    finest += [axis for axis in axes if axis.across]
    several = [axis for axis in finest if len(axis.labels) > 1]
    bare = not any(axis.heading for axis in finest)
    single = [axis for axis in finest if len(axis.labels) == 1]
    totals = [axis for axis in single if several and mentions(axis.labels[0].text, "total")]
    lone = [a for a in single if _is_named_a_place(sides, a) or (bare and a not in totals)]
    rivals = several + lone or finest[:1]
    for evident in (_is_named_a_place, _has_evident_twin):
        if len(found := [a for a in rivals if evident(sides, a)]) == 1 and len(found[0].labels) > 1:
            return found[0]
    if len(rivals) > 1:
        raise ask_for_area(sides, rivals)
    return rivals[0]


def ask_for_area(sides: Sides, rivals: Sequence[Axis]) -> Exception:
    """The question which of several axes has the areas."""
    choices = " or ".join(f"{axis.name} ({axis.some(3)})" for axis in rivals)
    options = [Advice({"columns": {"area": a.name}}, f"the areas are {a.some(2)}") for a in rivals]
    line = sides.block.header.line
    return sides.opened.refusal(f"its areas could be {choices}.", line, options, ask=True)


def _find_partner(sides: Sides, area: Axis, is_headed: bool) -> None:
    """Makes the codes the areas, and the column that goes with them their names."""
    # In a plain table, a column that is headed as the areas stays that, unless it is one of names.
    stays = (
        is_headed and not sides.block.stack[1:] and fold(area.heading) not in words_for("area_name")
    )

    def rank(axis: Axis) -> tuple[bool, bool, int]:
        # The names of provinces may stand just before the codes of their few districts.
        same = sides.settles(axis, area) and sides.settles(area, axis)
        shares_a_word = {*fold(axis.heading).split()} >= {*fold(area.heading).split()}
        return not same, not shares_a_word, abs(axis.columns[0] - area.columns[0])

    for axis in sorted(sides.free, key=rank):
        beside = abs(axis.columns[0] - area.columns[0]) == 1
        twin = could_be_places(sides, axis) and _are_twins(sides, axis, area)
        if not twin or _counts_the_rows(sides, axis) or (len(area.labels) == 1 and not beside):
            continue
        left, right = sorted((area, axis), key=lambda one: one.columns)
        trailing = _holds_codes(right) and not _holds_codes(left) and sides.settles(left, right)
        if trailing and not (left.heading or right.heading):
            # Stored studies know such areas by their names.
            left.dimension, right.dimension = "area", ""
            return
        if _holds_codes(area) and not _holds_codes(axis):
            axis.dimension = "area_name"
            return
        codes = _holds_codes(axis) and not _holds_codes(area)
        if codes and not stays and (beside or is_code_heading(axis.heading)):
            axis.dimension, area.dimension = "area", "area_name"
            return
