"""Dimensions that an input does not have: what is counted, marital status, urban and rural."""

from netmig.errors import Advice, listing
from netmig.ingest.layouts.general.axes import Axis, Label, Reading, apply
from netmig.ingest.layouts.general.contents import wanted_measures
from netmig.ingest.layouts.general.labels import (
    DIRECTIONS,
    is_no_count,
    kind_of,
    life_function,
    measure_of,
    mentions,
)
from netmig.ingest.layouts.general.places import ask_for_area, could_be_places
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.general.units import states_a_unit
from netmig.ingest.layouts.layout import Layout
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.text import same_label


def settle_others(sides: Sides) -> list[str]:
    """Takes what the study chooses of each, or else its total. Gives the contents that are read."""
    chosen: list[str] = []
    for axis in (a for a in sides.axes if a.is_stated and a.dimension not in ("direction", a.name)):
        if sides.is_summed(axis):
            _take_named(sides, axis)
    # Of a code and its text, the text is the one to be understood.
    down = sorted(sides.axes, key=_wordiness, reverse=True)
    for axis in (axis for axis in (*down, *sides.across) if not axis.dimension):
        counted = sides.headed(axis) == "contents" or _holds_contents(axis)
        if sides.filtered(axis):
            chosen += _take_named(sides, axis) * counted
        elif len(axis.labels) == 1:
            chosen += _take_only(sides, axis, counted)
        elif axis.across or sides.divides(axis):
            if counted:
                chosen += _take_contents(sides, axis)
            else:
                _take_total(sides, axis)
    return chosen


def _wordiness(axis: Axis) -> float:
    texts = [label.text for label in axis.labels[:10]] or [""]
    return sum(map(str.isalpha, "".join(texts))) / len(texts)


def _measure(label: Label) -> str:
    function = life_function(label.code) or life_function(label.text)
    counted = "no_count" if is_no_count(label.name) else measure_of(label.name)
    return function or counted or measure_of(label.code)


def _holds_contents(axis: Axis) -> bool:
    found = [_measure(label) for label in axis.labels[:50] if len(label.text) > 1]
    return not axis.kind and any(found)


def _take_named(sides: Sides, axis: Axis) -> list[str]:
    source, name = sides.opened.source, sides.filtered(axis)
    wanted = source.where.get(name, [])

    def read(label: Label) -> str:
        # The study may give a label by its code.
        coded = label.code and any(same_label(label.code, text) for text in wanted)
        return label.code if coded else label.name or "total" * bool(axis.across)

    if axis.across or len(axis.columns) > 1 or name in source.sum_over:
        apply(sides.layout, axis, name, read)
    return [label.name for label in axis.labels if read(label) in wanted]


def _take_only(sides: Sides, axis: Axis, counted: bool) -> list[str]:
    (label,), layout = axis.labels, sides.layout
    counted = counted or states_a_unit(label.name, sides.opened.role.measure)
    if counted and sides.opened.role.measure == "Lx" and life_function(label.text):
        layout.constants["measure"] = life_function(label.text)
    elif not counted and label.text and not axis.is_total(label) and not axis.kind:
        said = sides.headed(axis) == "no_place" or kind_of(label.name) == "no_place"
        unheaded = sides.official and sides.headed(axis) not in ("frequency", "area")
        if said or (unheaded and not mentions(axis.heading, "area")):
            layout.warnings.append(f"counts only {axis.name}: {label.name}.")
    return [label.name] if counted else []


def _take_contents(sides: Sides, axis: Axis) -> list[str]:
    opened, layout, own = sides.opened, sides.layout, sides.opened.role.measure
    found = {label: _measure(label) for label in axis.labels}
    wanted = wanted_measures(opened, set(found.values()))
    labels = [label for label in found if found[label] in wanted]
    counts = [label for label in found if found[label] == ""]
    if not labels:
        mentioned = [label for label in counts if own in SYNONYMS and mentions(label.name, own)]
        lone = counts if set(found.values()) == {"", "no_count"} else []
        labels = mentioned or [label for label in counts if label.is_total] or lone
    if len({found[label] for label in labels}) < len(labels):
        labels = [label for label in labels if mentions(label.name, "total")][:2]
    if not labels or len({found[label] for label in labels}) < len(labels):
        cause = (
            f"has {axis.some()} as {axis.name}, and does not show which is {opened.request.role}."
        )
        choices = [label.name for label in (counts or axis.labels)[:4]]
        options = [Advice({"where": {axis.name: text}}, f"it is {text}") for text in choices]
        raise opened.refusal(cause, layout.header.line, options, ask=True)
    name = "measure" if own == "Lx" else "direction" if found[labels[0]] in DIRECTIONS else ""
    _keep(layout, axis, name, {label: found[label] if name else "total" for label in labels}.get)
    layout.contents = listing(label.name for label in labels)
    layout.notes.append(f"of {axis.name}, {layout.contents} is read.")
    return [label.name for label in labels if not label.is_total]


def _keep(layout: Layout, axis: Axis, name: str, read: Reading) -> None:
    axis.dimension = name or axis.name
    apply(layout, axis, name, read)


def _take_total(sides: Sides, axis: Axis) -> None:
    opened, layout = sides.opened, sides.layout
    totals = [one for one in axis.labels if axis.is_total(one) or (axis.across and not one.text)]
    only = len(sides.across) + sum(map(sides.divides, sides.free)) == 1
    if squash(axis.name) in SYNONYMS["subgroup"] or (opened.source.subgroups and only):
        _keep(layout, axis, "subgroup", lambda one: "total" if one in totals else one.name)
        return
    area = sides.giving("area")
    # Under a single place, a longer list with a total may be that of the real areas.
    lone = (
        area
        and area.columns
        and len(area.labels) == 1
        and not area.is_stated
        and not opened.table.cube
    )
    listed = totals and axis.columns and len(axis.labels) > 3
    if area and lone and listed and could_be_places(sides, axis):
        raise ask_for_area(sides, [axis, area])
    if totals and _has_every_total(sides, axis, totals):
        named = [label for label in totals if label.text]
        # Of two columns for the same people, the one that says nothing more is read.
        told = [sides.told[column] for column, label in axis.across.items() if label in totals]
        blank = [sides.told[column] for column, label in axis.across.items() if not label.text]
        if blank and all(labels in blank for labels in told):
            totals = [label for label in totals if not label.text]
        _keep(layout, axis, "", dict.fromkeys(totals, "total").get)
        if named:
            layout.notes.append(f"of {axis.name} ({axis.some(4)}), the total is read.")
            sides.settled |= axis.across.keys()
    elif len(timely := _of_the_census(sides, axis)) == 1:
        _keep(layout, axis, "", dict.fromkeys(timely, "total").get)
        sides.settled |= axis.across.keys()
        layout.notes.append(f"of {axis.name}, only {min(timely).name} has {opened.year}.")
    elif axis.across or opened.table.cube or len(axis.columns) > 1 or not axis.heading:
        # Rows under a heading are left to the check for repeated cells, which names their lines.
        parts = [label.name for label in axis.labels if not label.is_total][:3]
        options = [Advice({"sum_over": [axis.name]}, "these are parts of the whole")]
        options += [
            Advice({"where": {axis.name: part}}, f"only {part} is wanted") for part in parts
        ]
        cause = f"is also divided by {axis.name} ({axis.some()}), with no total."
        raise opened.refusal(cause, layout.header.line, options, ask=True)


def _of_the_census(sides: Sides, axis: Axis) -> set[Label]:
    """The labels above a population's columns for the census year, and for the years next to it."""
    opened = sides.opened
    if opened.role.measure != "population" or opened.role.dates != "census":
        return set()
    near = {opened.year - 1, opened.year, opened.year + 1}
    years = {n: {*years_named(sides.told[n].get("time", ""))} for n in axis.across}
    return {label for n, label in axis.across.items() if years[n] & near or not years[n]}


def _has_every_total(sides: Sides, axis: Axis, totals: list[Label]) -> bool:
    """Whether taking the total loses no cell that only the parts have."""
    if axis.across:
        keys = {v.column: tuple(v.labels.items()) for v in sides.layout.values}
        return {keys[n] for n in keys if axis.across[n] in totals} == set(keys.values())
    if not sides.block.is_whole:
        return True
    columns = [column for one in sides.used for column in one.columns]
    texts = {label.text for label in totals}
    whole = [row for row in sides.rows if row[axis.columns[-1]] in texts]
    return len({tuple(row[n] for n in columns) for row in whole}) == sides.count(*sides.used)
