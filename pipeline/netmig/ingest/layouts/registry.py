"""The layouts in the order they are tried. Each `recognise` gives None for a file of any other."""

from collections.abc import Callable

from netmig.errors import InputError
from netmig.ingest.layouts import (
    census_tables,
    census_view,
    components,
    county_estimates,
    cubes,
    intercensal,
    life_tables,
    nhgis,
    ons,
    parts,
    plain,
    seer,
    statistics_canada,
    wonder,
)
from netmig.ingest.layouts.layout import Layout, OpenedFile

PUBLISHERS: tuple[Callable[[OpenedFile], Layout | None], ...] = (
    seer.recognise,
    nhgis.recognise,
    census_tables.recognise,
    census_view.recognise,
    components.recognise,
    intercensal.recognise,
    county_estimates.recognise,
    wonder.recognise,
    life_tables.recognise,
    statistics_canada.recognise,
    ons.recognise,
    cubes.recognise,
)


def recognise(opened: OpenedFile) -> Layout:
    """The layout for a file, from its content. A study that describes the columns is believed."""
    return parts.choose(opened, _of_table) if opened.table.other_parts else _of_table(opened)


def _of_table(opened: OpenedFile) -> Layout:
    layout = _first_that_fits(opened)
    life_tables.add_sex_of_title(opened, layout)
    return layout


def _first_that_fits(opened: OpenedFile) -> Layout:
    if opened.source.columns or opened.source.across:
        return plain.recognise(opened)
    for publisher in PUBLISHERS:
        if layout := publisher(opened):
            return layout
    try:
        return plain.recognise(opened)
    except InputError:
        if layout := cubes.recognise_unmarked(opened):
            return layout
        raise
