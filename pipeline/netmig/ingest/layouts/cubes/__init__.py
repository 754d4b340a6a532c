"""Statistical offices' cross-tables: PxWeb, StatBank, JSON-stat and Eurostat's bulk files.

`grid` finds the dimensions, `axes` tells what each is, and `reading` makes the layout.
"""

from netmig.ingest.layouts.cubes.reading import recognise, recognise_unmarked

__all__ = ["recognise", "recognise_unmarked"]
