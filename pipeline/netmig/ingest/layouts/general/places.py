"""Finds a table's areas: the finest of its places, with their codes and names."""

import re
from collections import defaultdict
from collections.abc import Sequence

from netmig.errors import Advice, listing
from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.general.axes import Axis, Label
from netmig.ingest.layouts.general.columns import is_code_heading
from netmig.ingest.layouts.general.labels import kind_of, mentions
from netmig.ingest.layouts.general.sides import Sides, named_in_study
from netmig.ingest.layouts.layout import Field, Layout
from netmig.ingest.parse.headings import squash
from netmig.ingest.parse.text import code_and_label, fold, is_total, parse_code
from netmig.ingest.parse.words import words_for

CODE_AND_NAME = re.compile(r"((?:[A-Z]{1,3}-?)?\d[\w-]*)(?: [-–])? (\D.*)")
NAME_AND_CODE = re.compile(r"(\D.*?) ?[(\[]((?:[A-Z]{1,3}-?)?\d[\w-]*)[)\]]")
US_HEADINGS = ("fips", "fipscode", "countyfips")
LARGER_PLACES = ("region", "province", "state", "uf", "country")
SAMPLE = 20


def could_be_places(sides: Sides, axis: Axis) -> bool:
    """Whether neither the heading nor the labels of an axis show it to be something else."""
    if axis.kind or sides.headed(axis) not in ("", "area", *_HEADING_A_ROW):
        return False
    # Under 'Marital status / District', the labels that stay in the column are the last named.
    heading = axis.heading.rpartition(" / ")[2]
    if mentions(heading, "no_place") and not mentions(axis.heading, "area"):
        return False
    texts = [label.name for label in axis.labels[:SAMPLE] if not label.is_total]
    kinds = [kind_of(text) for text in texts if text]
    others = sum(kind in ("no_place", "contents", "no_count") for kind in kinds)
    # Flags and footnotes leave most rows empty.
    blank = sum(not row[axis.columns[-1]] for row in sides.rows) if axis.columns else 0
    is_flag = 2 * blank > len(sides.rows) and not _is_named_a_place(sides, axis)
    return 2 * others < len(kinds) and not is_flag


_HEADING_A_ROW = ("time", "sex", "age")


def _is_named_a_place(sides: Sides, axis: Axis) -> bool:
    return sides.headed(axis) == "area" or mentions(axis.heading, "area")


def _is_coded(axis: Axis) -> bool:
    codes = [label.code or label.text for label in axis.labels[:SAMPLE] if not label.is_total]
    numbered = [code for code in codes if re.fullmatch(r"[A-Z]{0,4}-?\d[\dA-Z-]+", code)]
    return 2 * len(numbered) > len(codes) or _has_codes(axis.labels[:SAMPLE])


def candidates(sides: Sides) -> list[Axis]:
    """The columns that could be the areas: not those that only code or group the others."""
    told = [axis for axis in sides.axes if axis.kind and axis.dimension]
    source = sides.opened.source
    found = [
        axis
        for axis in sides.axes
        if axis.dimension in ("", "area_name")
        and axis.name not in source.sum_over
        and could_be_places(sides, axis)
        and not (len(axis.labels) > 1 and _codes_one_of(sides, axis, told))
        and not _numbers_the_rows(sides, axis, told)
    ]
    unfiltered = [
        a for a in found if not named_in_study(sides.opened, a) or _is_named_a_place(sides, a)
    ]
    found = unfiltered or found
    named = [axis for axis in found if not _counts_the_rows(sides, axis)]
    return named if named or any(axis.dimension == "area" for axis in sides.axes) else found


def _counts_the_rows(sides: Sides, axis: Axis) -> bool:
    """Whether a column only runs 1, 2, 3 down the rows, which it may do anew on each sheet."""
    numbers = (str(n + 1) == label.text for n, label in enumerate(axis.labels))
    told = (one for one in sides.axes if one.kind in ("sex", "age") and len(one.labels) > 1)
    each = len(axis.labels) == len(sides.rows) or any(sides.settles(axis, one) for one in told)
    return len(axis.labels) > 2 and all(numbers) and each


def _codes_one_of(sides: Sides, axis: Axis, told: Sequence[Axis]) -> bool:
    repeats = len(sides.rows) >= 2 * len(axis.labels)
    return repeats and any(sides.settles(one, axis) for one in told)


def _numbers_the_rows(sides: Sides, axis: Axis, told: Sequence[Axis]) -> bool:
    """Whether a column has a label for each row, though an area has several rows."""
    return len(axis.labels) == len(sides.rows) > 1 and any(len(one.labels) > 1 for one in told)


def find_area(sides: Sides, across: Sequence[Axis]) -> Axis | None:
    """Names the axis of areas, and that of their names."""
    opened = sides.opened
    area = next((axis for axis in sides.axes if axis.dimension == "area"), None)
    others = [axis for axis in candidates(sides) if axis is not area]
    others += [axis for axis in across if could_be_places(sides, axis)]
    if area:
        others = [axis for axis in others if _is_finer(sides, axis, area)]
    elif "area" not in opened.role.required:
        others = [axis for axis in others if _is_named_a_place(sides, axis) or _is_coded(axis)]
    if others:
        chosen = _choose(sides, others)
        for axis in sides.axes if area else ():
            axis.dimension = "" if axis.dimension in ("area", "area_name") else axis.dimension
        area, chosen.dimension = chosen, "area"
    if area and area.columns and len(area.columns) == 1:
        _find_partner(sides, area, is_headed=not others)
    return next((axis for axis in (*sides.axes, *across) if axis.dimension == "area"), None)


def _is_finer(sides: Sides, axis: Axis, area: Axis) -> bool:
    """Whether an axis has the parts of the areas that a heading named, as districts of regions."""
    if named_in_study(sides.opened, axis) or axis.dimension or len(axis.labels) < 2:
        return False
    if len(area.labels) == 1 and (sides.headed(axis) != "area" or axis.across):
        # Whatever divides a single place could be places, and is asked about otherwise.
        evident = _is_named_a_place(sides, axis) or _is_coded(axis)
        return evident and (not axis.columns or sides.divides(axis))
    if not axis.columns or not sides.divides(axis) or len(axis.labels) < len(area.labels):
        return False
    # Two places that share a name are told apart by the larger, and not the other way round.
    is_larger = squash(axis.heading) in LARGER_PLACES and squash(area.heading) not in LARGER_PLACES
    return not is_larger and _is_within(sides, axis, area)


def _is_within(sides: Sides, axis: Axis, larger: Axis) -> bool:
    """Whether each label goes with one larger place, but for a few names that two of them share."""
    pairs = {(row[axis.columns[-1]], row[larger.columns[-1]]) for row in sides.rows}
    parts = [text for text, _ in pairs if text and not is_total(text)]
    return len(parts) < 1.5 * len(set(parts))


def _choose(sides: Sides, axes: list[Axis]) -> Axis:
    """The finest of these. Where that leaves several, the one that is said or coded as a place."""
    down = sorted((axis for axis in axes if axis.columns), key=lambda axis: -len(axis.labels))
    finest: list[Axis] = []
    for axis in down:
        coarser = (
            sides.settles(one, axis) or (len(axis.labels) > 1 and _is_within(sides, one, axis))
            for one in finest
        )
        if not any(coarser) or (len(axis.labels) == 1 and not _is_evident(sides, finest[0])):
            finest.append(axis)
    finest += [axis for axis in axes if axis.across]
    several = [axis for axis in finest if len(axis.labels) > 1]
    bare = not any(axis.heading for axis in finest)
    lone = [a for a in finest if len(a.labels) == 1 and (bare or _is_named_a_place(sides, a))]
    rivals = several + lone if several else lone or finest[:1]
    for evident in (_is_named_a_place, _is_evident):
        if len(found := [a for a in rivals if evident(sides, a)]) == 1 and len(found[0].labels) > 1:
            return found[0]
    if len(rivals) == 1:
        return rivals[0]
    raise ask_for_area(sides, rivals)


def _is_evident(sides: Sides, axis: Axis) -> bool:
    twins = [a for a in sides.axes if axis.columns and _are_twins(sides, a, axis)] or [axis]
    return any(_is_named_a_place(sides, twin) or _is_coded(twin) for twin in twins)


def _are_twins(sides: Sides, one: Axis, other: Axis) -> bool:
    """Whether two columns name the same things, though either may have a few empty cells."""
    pairs = {(row[one.columns[-1]], row[other.columns[-1]]) for row in sides.rows}
    full = [pair for pair in pairs if all(pair)]
    codes, names = ({pair[n] for pair in full} for n in (0, 1))
    alike = max(len(codes), len(names)) == len(full) <= 1.5 * min(len(codes), len(names))
    return alike and 2 * len(full) >= len(pairs)


def ask_for_area(sides: Sides, rivals: Sequence[Axis]) -> Exception:
    """The question which of several axes has the areas."""
    choices = " or ".join(f"{axis.name} ({some_labels(axis, 3)})" for axis in rivals)
    options = [
        Advice({"columns": {"area": axis.name}}, f"the areas are {some_labels(axis, 2)}")
        for axis in rivals
    ]
    line = sides.block.header.line
    return sides.opened.refusal(f"its areas could be {choices}.", line, options, ask=True)


def some_labels(axis: Axis, most: int = 8) -> str:
    """A few labels, for a message."""
    return listing(filter(None, (label.name for label in axis.labels)), most)


def _find_partner(sides: Sides, area: Axis, is_headed: bool) -> None:
    """Makes the codes the areas, and the column that goes with them their names."""
    if any(axis.dimension == "area_name" for axis in sides.axes):
        return
    near = sorted(sides.free, key=lambda axis: abs(axis.columns[0] - area.columns[0]))
    for axis in near:
        beside = abs(axis.columns[0] - area.columns[0]) == 1
        if not could_be_places(sides, axis) or not _are_twins(sides, axis, area):
            continue
        if _counts_the_rows(sides, axis):
            continue
        code, name = sorted((area, axis), key=lambda one: not _holds_codes(one))
        if not _holds_codes(code) or _holds_codes(name) or (len(area.labels) == 1 and not beside):
            continue
        # A column that is headed as the areas stays that, whatever stands beside it.
        if name is area and (is_headed or not (beside or is_code_heading(code.heading))):
            continue
        code.dimension, name.dimension = "area", "area_name"
        return


def _holds_codes(axis: Axis) -> bool:
    texts = [label.text for label in axis.labels[:SAMPLE] if label.text]
    coded = [text for text in texts if re.fullmatch(r"[\w.-]*\d[\w.-]*|[A-Z]{2,3}", text)]
    return 2 * len(coded) > len(texts)


def add_area(sides: Sides, layout: Layout, area: Axis) -> None:
    """Labels the rows or columns by their areas."""
    split = _has_codes(area.labels) and (area.heading != "area" or sides.official)
    if area.across:
        marks = _footnote_marks(sides, area)
        for values in layout.values:
            label = area.across[values.column]
            code, name = _code_and_name(Label(label.code, marks.get(label.text, label.text)), split)
            values.labels.update({"area": code or "total"} | ({"area_name": name} if name else {}))
        return
    names = next((axis for axis in sides.axes if axis.dimension == "area_name"), None)
    if len(area.columns) > 1 or (split and not names):
        for place, dimension in enumerate(("area", "area_name")):
            layout.fields[dimension] = Field(
                area.columns,
                lambda *cells, n=place: _code_and_name(area.label_of(cells), split)[n],
            )
    else:
        layout.fields["area"] = _field(sides, area, names)
    layout.us_codes = (
        is_us_heading(area.heading) or layout.fields["area"].read is bureau.county_code
    )


def is_us_heading(heading: str) -> bool:
    """Whether a heading says that its codes are those of US states and counties."""
    return squash(heading) in US_HEADINGS


def _field(sides: Sides, area: Axis, names: Axis | None) -> Field:
    """How a column gives the areas, where it needs another's help."""
    (column,), rows = area.columns, sides.rows
    headings = [squash(heading) for heading in sides.block.headings]
    if headings[column] == "county" and "state" in headings and rows:
        # County codes and names repeat from state to state.
        state = headings.index("state")
        codes = [parse_code(rows[0][n]) for n in (state, column)]
        if all(code.isdecimal() and len(code) <= 3 for code in codes):
            return Field((state, column), bureau.county_code)
        if not codes[1].isdecimal():
            return Field((column, state))
    larger = [a for a in sides.free if could_be_places(sides, a) and sides.divides(a)]
    for axis in (axis for axis in larger if _is_within(sides, area, axis)):
        return _within(sides, area, axis)
    if names and any(not label.text for label in area.labels):
        coded = {row[names.columns[-1]] for row in rows if row[column]}
        return Field((column, names.columns[-1]), lambda c, n: c or ("" if n in coded else n))
    named = {label.text for label in area.labels if _names_a_statistic(label.text)}
    block = sides.block
    skipped = {t for t in named if block.has_fractions(r for r in block.rows if r.at(column) == t)}
    return Field((column,), lambda text: None if text in skipped else text, "what is no count")


def _names_a_statistic(text: str) -> bool:
    return "%" in text or (text[:1].isalpha() and fold(text) in words_for("no_count"))


def _within(sides: Sides, area: Axis, larger: Axis) -> Field:
    """Areas beside their regions. A region's own row is a total, and a shared name takes its."""
    columns = (area.columns[-1], larger.columns[-1])
    larger.dimension = "region"
    regions = defaultdict(set)
    for row in sides.rows:
        if row[columns[0]] and not is_total(row[columns[0]]):
            regions[row[columns[0]]].add(row[columns[1]])
    divided = set().union(*regions.values())

    def read(text: str, region: str) -> str | None:
        if text in regions or (text and not is_total(text)):
            return f"{text}, {region}" if len(regions.get(text, ())) > 1 else text
        return None if region in divided else region or text

    return Field(columns, read, f"the totals of each {larger.name}")


def _footnote_marks(sides: Sides, area: Axis) -> dict[str, str]:
    """Names without the numbers of their footnotes, as in 'Nunavut 5'."""
    numbers = {remark.partition(" ")[0] for remark in sides.block.remarks}
    bare = {}
    for label in area.labels:
        found = re.fullmatch(r"(.*?\D)((?: \d\d?)+)", label.text)
        bare[label.text] = found[1] if found and {*found[2].split()} <= numbers else label.text
    return bare if len(set(bare.values())) == len(bare) else {}


def _split(text: str) -> tuple[str, str] | None:
    if (found := code_and_label(text))[0]:
        return found
    if match := CODE_AND_NAME.fullmatch(text):
        return match[1], match[2]
    return (match[2], match[1]) if (match := NAME_AND_CODE.fullmatch(text)) else None


def _has_codes(labels: Sequence[Label]) -> bool:
    """Whether the labels are such as '0114 Upplands Väsby', each with a code of its own."""
    if not any(_split(label.name) for label in labels[:SAMPLE]):
        return False
    # Where dots indent the smallest places, the larger ones need have no codes.
    smallest = [label for label in labels if label.text.startswith(".")] or labels
    found = [_split(label.name) for label in smallest if not is_total(label.name)]
    pairs = [(one[0], fold(one[1])) for one in found if one]
    lacking = len(found) - len(pairs)
    return len(dict(pairs)) == len(set(pairs)) and lacking <= max(1, len(pairs) // 10)


def _code_and_name(label: Label, split: bool) -> tuple[str, str]:
    """An area's code and name. Without a code, the name serves as one."""
    if label.code:
        return label.code, label.name
    # The nation's code may be letters alone, as in SSS WHOLE COUNTRY.
    code, _, name = label.name.partition(" ")
    lettered = (code, name) if re.fullmatch("[A-Z]+", code) and is_total(name) else None
    return (split and (_split(label.name) or lettered)) or (label.name, "")
