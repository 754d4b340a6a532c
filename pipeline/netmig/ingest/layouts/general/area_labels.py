"""Labels a table's rows or columns by the codes and names of their areas."""

import re
from collections import Counter

from netmig.ingest.layouts import bureau
from netmig.ingest.layouts.general.axes import Axis, Label, apply
from netmig.ingest.layouts.general.labels import measure_of
from netmig.ingest.layouts.general.numbers import is_the_sum
from netmig.ingest.layouts.general.places import could_be_places, find_area, has_codes, is_within
from netmig.ingest.layouts.general.sides import Sides
from netmig.ingest.layouts.layout import Field
from netmig.ingest.parse.area_codes import CODE_AND_NAME, code_and_name, depth_of
from netmig.ingest.parse.dates import years_named
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.text import fold, is_total, parse_code, same_label
from netmig.ingest.parse.words import any_word_for, words_for

US_HEADINGS = ("fips", "fipscode", "countyfips")


def add_areas(sides: Sides) -> None:
    """Finds the axis of areas, and labels the rows or columns by it."""
    opened, layout = sides.opened, sides.layout
    for name, (column, *_) in opened.source.columns.items():
        for axis in (axis for axis in sides.across if same_label(axis.name, str(column))):
            axis.dimension = name
    if "area" in opened.role.dimensions and "area" not in (*sides.given, *opened.source.constants):
        find_area(sides)
    if not (area := sides.giving("area")):
        return
    layout.us_codes = squash(area.heading) in US_HEADINGS and not area.across
    if not area.is_stated:
        _label(sides, area)
    if area.across:
        layout.origins["area"] = area.name
        _skip_void_areas(sides)


def _label(sides: Sides, area: Axis) -> None:
    """Labels the rows or columns by the codes of their areas, and by any names within them."""
    layout, names = sides.layout, sides.giving("area_name")
    split = has_codes(area.labels) and not _is_taken_as_written(sides, area)
    is_marked = len(area.columns) == 1 and any(depth_of(label.text) for label in area.labels)
    for label in area.labels if is_marked else ():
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
        if could_be_places(sides, axis) and sides.divides(axis) and is_within(sides, area, axis):
            return _within(sides, area, axis)
    if names and any(not label.text for label in area.labels):
        coded = {name for code, name in sides.pairs(area, names) if code}
        return Field((column, names.columns[-1]), lambda c, n: c or ("" if n in coded else n))
    if Label("", "") in area.labels and is_the_sum(sides, area, Label("", "")):
        return Field((column,), lambda text: text or "total")
    labels = area.labels if block.has_fractions(block.rows) else []
    named = {label.text for label in labels if _names_a_statistic(label.text)}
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
        return None if region in divided else region or text or "total"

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
