"""Finds a table's areas: the finest of its places, with their codes and names."""

import re
from collections import Counter
from collections.abc import Sequence

from netmig.errors import Advice
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.general.axes import Axis, Label, apply
from netmig.ingest.layouts.general.labels import (
    KINDS,
    is_code_heading,
    kind_of,
    measure_of,
    mentions,
)
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Field
from netmig.ingest.parse.area_codes import CODE_AND_NAME, code_and_name, depth_of, have_codes
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.text import fold, is_total, parse_code, same_label
from netmig.ingest.parse.words import any_word_for, words_for

US_HEADINGS = ("fips", "fipscode", "countyfips")
LARGER_PLACES = ("region", "province", "state", "uf", "country")
PLACE_CODE = r"[A-Z]{0,4}-?\d[\dA-Z-]+"
SAMPLE = 20


def add_areas(sides: Sides) -> None:
    """Finds the axis of areas, and labels the rows or columns by it."""
    opened, layout = sides.opened, sides.layout
    for name, (column, *_) in opened.source.columns.items():
        for axis in (axis for axis in sides.across if same_label(axis.name, str(column))):
            axis.dimension = name
    if "area" in opened.role.dimensions and "area" not in (*sides.given, *opened.source.constants):
        _find_area(sides)
    if not (area := sides.giving("area")):
        return
    layout.us_codes = squash(area.heading) in US_HEADINGS and not area.across
    if not area.is_stated:
        _label(sides, area)
    if area.across:
        layout.origins["area"] = area.name
        _skip_void_areas(sides)


def could_be_places(sides: Sides, axis: Axis) -> bool:
    """Whether neither the heading nor the labels of an axis show it to be something else."""
    # The heading of a sex, age or time that the labels do not have is that of its row.
    if axis.kind or sides.headed(axis) not in ("", "area", *KINDS):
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
    numbers = (str(n + 1) == label.text for n, label in enumerate(axis.labels))
    told = (one for one in sides.axes if one.kind in ("sex", "age") and len(one.labels) > 1)
    sheets = [one for one in sides.axes if one.name.startswith("the sheets'")]
    each = sides.count(axis, *sheets) == len(sides.rows) or any(
        sides.settles(axis, a) for a in told
    )
    return len(axis.labels) > 2 and all(numbers) and each


def _is_named_a_place(sides: Sides, axis: Axis) -> bool:
    return sides.headed(axis) == "area" or mentions(axis.heading, "area")


def _is_evident(sides: Sides, axis: Axis) -> bool:
    """Whether an axis is headed as places, or has codes such as places have."""
    codes = [label.code or label.text for label in axis.labels[:SAMPLE] if not label.is_total]
    coded = _mostly(rf"{PLACE_CODE}|\D+\({PLACE_CODE}\)", codes) or _has_codes(axis.labels[:SAMPLE])
    return coded or _is_named_a_place(sides, axis)


def _has_evident_twin(sides: Sides, axis: Axis) -> bool:
    twins = [a for a in sides.axes if axis.columns and _are_twins(sides, a, axis)] or [axis]
    return any(_is_evident(sides, twin) for twin in twins)


def _holds_codes(axis: Axis) -> bool:
    return _mostly(r"[\w.-]*\d[\w.-]*|[A-Z]{2,3}", [a.text for a in axis.labels[:SAMPLE] if a.text])


def _mostly(pattern: str, texts: list[str]) -> bool:
    return 2 * sum(bool(re.fullmatch(pattern, text)) for text in texts) > len(texts)


def _has_codes(labels: Sequence[Label]) -> bool:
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


def _is_within(sides: Sides, axis: Axis, larger: Axis) -> bool:
    """Whether each label goes with one larger place, but for a few names that two of them share."""
    parts = [text for text, _ in sides.pairs(axis, larger) if text and not is_total(text)]
    return len(parts) < 1.5 * len(set(parts))


def _find_area(sides: Sides) -> None:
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
    return not is_larger and _is_within(sides, axis, area)


def _choose(sides: Sides, axes: list[Axis]) -> Axis:
    """The finest of these. Where that leaves several, the one that is said or coded as a place."""
    finest: list[Axis] = []
    for axis in sorted((axis for axis in axes if axis.columns), key=lambda axis: -len(axis.labels)):
        if len(axis.labels) == 1:
            is_coarser = bool(finest) and _has_evident_twin(sides, finest[0])
        else:
            is_coarser = any(sides.settles(a, axis) or _is_within(sides, a, axis) for a in finest)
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


def _label(sides: Sides, area: Axis) -> None:
    """Labels the rows or columns by the codes of their areas, and by any names within them."""
    layout, names = sides.layout, sides.giving("area_name")
    split = _has_codes(area.labels) and not _is_taken_as_written(sides, area)
    for label in area.labels if not area.across and len(area.columns) == 1 else ():
        code = code_and_name(label.name)[0] if split and not names else label.text
        layout.depths[parse_code(code)] = depth_of(label.text)
    if len(area.columns) == 1 and (names or not split):
        layout.fields["area"] = _field(sides, area, names)
        layout.us_codes |= layout.fields["area"].read is bureau.county_code
        return
    unmarked = _without_footnotes(sides, area) if area.across else {}

    def parts(label: Label) -> tuple[str, str]:
        name = unmarked.get(label, label).name
        return (label.code, name) if label.code else code_and_name(name) if split else (name, "")

    apply(layout, area, "area", lambda label: parts(label)[0] or "total" * bool(area.across))
    if area.columns:
        apply(layout, area, "area_name", lambda label: parts(label)[1])
    for values in layout.values if area.across else ():
        if name := parts(area.across[values.column])[1]:
            values.labels["area_name"] = name


def _is_taken_as_written(sides: Sides, area: Axis) -> bool:
    """Whether '01 Ash' is all code, as it is in a plain table. An office's export has both."""
    block, opened, heading = sides.block, sides.opened, area.heading
    printed = len(block.stack) > 1 or block.is_rewritten
    plain = squash(heading) in SYNONYMS["area"] and fold(heading) not in words_for("area_name")
    if sides.official or not plain or (printed and heading != "area"):
        return False
    measured = any(squash(cell) in SYNONYMS.get(opened.role.measure, ()) for cell in block.headings)
    if measured or opened.is_described:
        return True
    # An export's title lists its dimensions, and its headings join the year to other labels.
    lists = (any_word_for("by").split(fold(title))[1:] for title in sides.layout.titles)
    listed = any(f"{names} ".startswith(f" {fold(heading)} ") for own in lists for names in own)
    units = (
        measure_of(re.sub(r"\d{4}", "", values.heading).strip()) for values in sides.layout.values
    )
    joined = "time" in sides.kinds_above and (len(sides.kinds_above) > 1 or "count" in units)
    coded = len(block.labels) > 1 and CODE_AND_NAME.fullmatch(area.labels[0].text)
    return not (listed or joined or coded)


def _field(sides: Sides, area: Axis, names: Axis | None) -> Field:
    """How a column gives the areas, where it needs another's help."""
    (column,), rows, block = area.columns, sides.rows, sides.block
    headings = [squash(heading) for heading in block.headings]
    if headings[column] == "county" and "state" in headings and rows:
        # County codes and names repeat from state to state.
        state = headings.index("state")
        codes = [parse_code(rows[0][n]) for n in (state, column)]
        if all(code.isdecimal() and len(code) <= 3 for code in codes):
            return Field((state, column), bureau.county_code)
        if not codes[1].isdecimal():
            return Field((column, state))
    for axis in sides.free:
        if could_be_places(sides, axis) and sides.divides(axis) and _is_within(sides, area, axis):
            return _within(sides, area, axis)
    if names and any(not label.text for label in area.labels):
        coded = {name for code, name in sides.pairs(area, names) if code}
        return Field((column, names.columns[-1]), lambda c, n: c or ("" if n in coded else n))
    named = {label.text for label in area.labels if _names_a_statistic(label.text)}
    skipped = {t for t in named if block.has_fractions(r for r in block.rows if r.at(column) == t)}
    return Field((column,), lambda text: None if text in skipped else text, "what is no count")


def _names_a_statistic(text: str) -> bool:
    return "%" in text or (text[:1].isalpha() and fold(text) in words_for("no_count"))


def _within(sides: Sides, area: Axis, larger: Axis) -> Field:
    """Areas beside their regions. A region's own row is a total, and a shared name takes its."""
    larger.dimension = "region"
    pairs = [pair for pair in sides.pairs(area, larger) if pair[0] and not is_total(pair[0])]
    regions, divided = Counter(text for text, _ in pairs), {region for _, region in pairs}

    def read(text: str, region: str) -> str | None:
        if text and not is_total(text):
            return f"{text}, {region}" if regions[text] > 1 else text
        return None if region in divided else region or text

    return Field((area.columns[-1], larger.columns[-1]), read, f"the totals of each {larger.name}")


def _without_footnotes(sides: Sides, area: Axis) -> dict[Label, Label]:
    """Names without the numbers of their footnotes, as in 'Nunavut 5'."""
    numbers = {remark.partition(" ")[0] for remark in sides.block.remarks}
    bare = {}
    for label in area.labels:
        found = re.fullmatch(r"(.*?\D)((?: \d\d?)+)", label.text)
        marked = found and {*found[2].split()} <= numbers
        bare[label] = Label(label.code, found[1]) if found and marked else label
    return bare if len(set(bare.values())) == len(bare) else {}


def _skip_void_areas(sides: Sides) -> None:
    """Areas side by side include those that did not exist at some of the dates."""
    layout, rows = sides.layout, sides.rows
    for values in [*layout.values] if sides.block.is_whole and len(rows) > 1 else ():
        if all(re.fullmatch(r"|\.+[a-z]?|…", row[values.column]) for row in rows):
            layout.values.remove(values)
            if str(sides.opened.year) in values.heading or not years_named(values.heading):
                layout.warnings.append(f"{values.labels['area']} has no figures, and is skipped.")
