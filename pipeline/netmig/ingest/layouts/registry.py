"""The layouts in the order they are tried. Each `recognise` gives None for a file of any other."""

from collections.abc import Callable

from netmig.ingest.layouts import (
    census_tables,
    components,
    county_estimates,
    intercensal,
    life_tables,
    plain,
    statistics_canada,
    wonder,
)
from netmig.ingest.layouts.layout import Layout, OpenedFile

PUBLISHERS: tuple[Callable[[OpenedFile], Layout | None], ...] = (
    census_tables.recognise,
    components.recognise,
    intercensal.recognise,
    county_estimates.recognise,
    wonder.recognise,
    life_tables.recognise,
    statistics_canada.recognise,
)


def recognise(opened: OpenedFile) -> Layout:
    """The layout for a file, from its content. A study that describes the columns is believed."""
    if not (opened.source.columns or opened.source.across):
        for publisher in PUBLISHERS:
            if layout := publisher(opened):
                return layout
    return plain.recognise(opened)
