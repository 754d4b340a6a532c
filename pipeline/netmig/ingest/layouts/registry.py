"""The publishers' layouts in the order they are tried. Other tables go to the general reader."""

from collections.abc import Callable

from netmig.ingest.layouts import census_tables, census_view, nhgis, publishers, seer, wonder
from netmig.ingest.layouts.general import reading, sheets
from netmig.ingest.layouts.layout import Layout, OpenedFile

# Each gives None for a file of any other.
PUBLISHERS: tuple[Callable[[OpenedFile], Layout | None], ...] = (
    seer.recognise,
    nhgis.recognise,
    census_tables.recognise,
    census_view.recognise,
    publishers.recognise,
    wonder.recognise,
)


def recognise(opened: OpenedFile) -> Layout:
    """The layout for a file, from its content. A study that describes the columns is believed."""
    layout = sheets.choose(opened, _of_table) if opened.table.other_parts else _of_table(opened)
    publishers.add_unsaid(opened, layout)
    return layout


def _of_table(opened: OpenedFile) -> Layout:
    for publisher in () if opened.is_described else PUBLISHERS:
        if layout := publisher(opened):
            return layout
    return reading.recognise(opened)
