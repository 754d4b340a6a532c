"""Makes a layout of a cross-table's dimensions."""

from collections.abc import Mapping

from netmig.errors import listing
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.cubes import contents
from netmig.ingest.layouts.cubes.axes import (
    CODE_AND_NAME,
    Axis,
    Label,
    codes_and_names,
    has_codes,
    heading_means,
    tell,
)
from netmig.ingest.layouts.cubes.grid import Grid, dimensions_in, find_axes, find_grid
from netmig.ingest.layouts.layout import Field, Layout, OpenedFile, Values
from netmig.ingest.parse.headings import SYNONYMS, squash
from netmig.ingest.parse.text import same_label

AGES = {"births": "age_of_mother", "deaths": "age_at_death", "net_immigration": "age_at_entry"}


def recognise(opened: OpenedFile) -> Layout | None:
    """A table that its format, its title or its labels mark as an office's export."""
    grid = _grid(opened)
    return _read(opened, grid, True) if grid and _is_marked(opened, grid) else None


def recognise_unmarked(opened: OpenedFile) -> Layout | None:
    """A table that is not a plain one, if it leaves no doubt what each dimension is."""
    grid = _grid(opened)
    return _read(opened, grid, False) if grid and not _is_marked(opened, grid) else None


def _grid(opened: OpenedFile) -> Grid | None:
    source, measure = opened.source, opened.role.measure
    if opened.table.cube:
        return find_grid(opened.table) if measure in (*contents.MEASURES, "Lx") else None
    described = source.header_row or source.first_row or source.fill_down
    return find_grid(opened.table) if measure in contents.MEASURES and not described else None


def _is_marked(opened: OpenedFile, grid: Grid) -> bool:
    headings = grid.header.cells[: grid.width]
    if opened.table.cube or grid.written_once or grid.header.at(grid.width) == "INDHOLD":
        return True
    if squash(grid.header.at(grid.width)) in SYNONYMS[opened.role.measure]:
        return False
    listed = (dimensions_in(title)[: grid.width] for title in grid.titles)
    if any([*map(squash, names)] == [*map(squash, headings)] for names in listed):
        return True
    first = next(opened.table.rows(grid.header.line + 1))
    areas = (first.at(n) for n, heading in enumerate(headings) if heading_means(heading) == "area")
    return grid.width > 1 and any(map(CODE_AND_NAME.fullmatch, areas))


def _read(opened: OpenedFile, grid: Grid, marked: bool) -> Layout | None:
    cube = opened.table.cube
    axes = find_axes(opened.table, grid)
    if cube and not axes:
        raise opened.refusal("has no rows under its header.", grid.header.line)
    _tell_all(axes, cube.roles if cube else {})
    if not cube and not _is_convincing(grid, axes, marked):
        return None
    _find_area(opened, axes)
    if grid.written_once:
        opened.table.reshape(grid.filled)
    layout = _frame(cube.format if cube else "PxWeb or StatBank table", grid, axes)
    chosen: list[Label] = []
    for axis in axes:
        if axis.meaning in ("", "contents"):
            chosen += _add_other(opened, layout, axis, axes)
    contents.check_subject(opened, layout, grid, chosen)
    for axis in axes:
        if axis.meaning == "area":
            _add_area(layout, axis)
        elif axis.meaning == "time":
            for name, meant in contents.times(opened, layout, grid, axis, chosen).items():
                _add(layout, axis, name, meant)
        elif axis.meaning in ("sex", "age"):
            name = AGES.get(opened.role.measure, "age") if axis.meaning == "age" else "sex"
            _add(layout, axis, name, axis.meant)
    told = (f"{a.meaning} ({_place(a)})" for a in axes if a.meaning not in ("", "frequency"))
    layout.notes.insert(0, f"its dimensions are taken as {listing(told)}.")
    return layout


def _tell_all(axes: list[Axis], roles: Mapping[str, str]) -> None:
    taken: set[str] = set()
    for axis in axes:
        tell(axis, roles.get(axis.heading, ""))
        if not axis.meaning and any(map(contents.measure_of, axis.labels)):
            axis.meaning = "contents"
    # Of two that seem the same, the one with a heading to say so.
    for axis in sorted(axes, key=lambda axis: heading_means(axis.heading) != axis.meaning):
        if axis.meaning in taken - {"contents"}:
            axis.meaning = ""
        taken.add(axis.meaning)


def _is_convincing(grid: Grid, axes: list[Axis], marked: bool) -> bool:
    across = [axis for axis in axes if axis.across]
    headings = {tuple(axis.across[column] for axis in across) for column in grid.columns}
    meanings = {axis.meaning for axis in axes}
    if len(headings) < len(grid.columns) or not meanings & {"time", "sex", "age"}:
        return False
    known = (axis.meaning or any(label.is_total for label in axis.labels) for axis in across)
    wide = any(axis.meaning in ("time", "sex", "age") for axis in across)
    return marked or ("area" in meanings and wide and all(known))


def _find_area(opened: OpenedFile, axes: list[Axis]) -> None:
    """Where no heading names the areas, they are the only dimension left, or the coded one."""
    left = [axis for axis in axes if not axis.meaning and not _named(opened, axis)]
    left = [axis for axis in left if not all(label.is_total for label in axis.labels)]
    wanted = "area" in opened.role.required and "area" not in opened.source.constants
    if not wanted or not left or any(axis.meaning == "area" for axis in axes):
        return
    coded = [
        axis
        for axis in left
        if has_codes(axis) or any(len(code) > 1 and code.isdecimal() for code, _ in axis.labels)
    ]
    if len(left) > 1 and len(coded) != 1:
        choices = " or ".join(f"{_name(axis)} ({_some(axis, 3)})" for axis in left)
        raise opened.refusal(
            f"its areas could be {choices}. Name the others in where or sum_over, as in "
            f'sum_over = ["{_name(min(left, key=lambda axis: len(axis.labels)))}"].'
        )
    (coded or left)[0].meaning = "area"


def _frame(name: str, grid: Grid, axes: list[Axis]) -> Layout:
    """A layout with every column of figures, and no labels yet."""
    across = [axis for axis in axes if axis.across]
    cells = [grid.header.at(column) for column in range(grid.columns[-1] + 1)]
    for column in grid.columns if grid.written_once else ():
        cells[column] = " / ".join(axis.across[column].text for axis in across)
    values = [Values(column, cells[column], {}) for column in grid.columns]
    header = Row(grid.header.line, cells)
    layout = Layout(name, header, header.line + 1, {}, values, last_line=grid.last_line)
    if grid.remarks and grid.last_line and name.startswith("PxWeb or"):
        layout.notes.append(f"the notes after line {grid.last_line} are skipped.")
    return layout


def _add(layout: Layout, axis: Axis, name: str, meant: Mapping[Label, str]) -> None:
    """Labels the rows or columns by a dimension, and skips those whose labels are not meant."""
    if axis.across:
        layout.values = [one for one in layout.values if axis.across[one.column] in meant]
        for values in layout.values if name else ():
            values.labels[name] = meant[axis.across[values.column]]
    elif name or len(meant) < len(axis.labels):

        def read(*cells: str) -> str | None:
            label = Label(cells[0] if len(cells) > 1 else "", cells[-1])
            return meant.get(label) if label.text else ""

        layout.fields[name or _name(axis)] = Field(axis.columns, read, f"other {_name(axis)}")


def _add_area(layout: Layout, axis: Axis) -> None:
    areas = codes_and_names(axis)
    _add(layout, axis, "area", {label: code for label, (code, _) in areas.items()})
    if any(name for _, name in areas.values()):
        _add(layout, axis, "area_name", {label: name for label, (_, name) in areas.items()})


def _add_other(opened: OpenedFile, layout: Layout, axis: Axis, axes: list[Axis]) -> list[Label]:
    """Takes what the study chooses of a dimension, or else its total. Gives the contents taken."""
    name, own = _name(axis), {label: label.name for label in axis.labels}
    if named := _named(opened, axis):
        wanted = opened.source.where.get(named, [])
        # The study may give a label by its code.
        own |= {one: one.code for one in own if any(same_label(one.code, w) for w in wanted)}
        _add(layout, axis, named, own)
        return [one for one in own if own[one] in wanted and axis.meaning == "contents"]
    if axis.meaning == "contents":
        dimension, meant = contents.choose(opened, axis)
        if not meant:
            raise opened.refusal(
                f"has {_some(axis)} as {name}. Say which is {opened.request.role}, as in "
                f'where = {{ "{name}" = "{axis.labels[0].name}" }}.'
            )
        _add(layout, axis, dimension, meant)
        layout.contents = listing(label.name for label in meant)
        layout.notes.append(f"of {name}, {layout.contents} is read.")
        return list(meant)
    totals = [label for label in axis.labels if label.is_total]
    several = [other for other in axes if not other.meaning and len(other.labels) > 1]
    if squash(name) in SYNONYMS["subgroup"] or (opened.source.subgroups and several == [axis]):
        _add(layout, axis, "subgroup", own | dict.fromkeys(totals, "total"))
    elif len(totals) == 1:
        _add(layout, axis, "", {totals[0]: "total"})
    elif len(own) == 1:
        layout.warnings.append(f"counts only {name}: {axis.labels[0].name}.")
        return axis.labels
    else:
        raise opened.refusal(
            f"is also divided by {name} ({_some(axis)}), with no total. If these are parts of the "
            f'whole, set sum_over = ["{name}"]. If not, choose with where.'
        )
    return []


def _named(opened: OpenedFile, axis: Axis) -> str | None:
    """The name under which the study filters or sums a dimension."""
    source = opened.source
    names = (*source.where, *source.exclude, *source.sum_over)
    return next((name for name in names if same_label(name, _name(axis))), None)


def _name(axis: Axis) -> str:
    if axis.columns:
        return axis.heading or f"column {axis.columns[-1] + 1}"
    return axis.heading or axis.meaning or f"heading {axis.labels[0].name}"


def _place(axis: Axis) -> str:
    return f"column {axis.columns[-1] + 1}" if axis.columns else "across"


def _some(axis: Axis, most: int = 8) -> str:
    return listing((label.name for label in axis.labels), most)
