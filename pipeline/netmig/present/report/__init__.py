"""`netmig report`: one run as a page that needs nothing but a browser."""

import base64
import gzip
import html
import json
import re
from dataclasses import asdict
from pathlib import Path

from netmig import bundled
from netmig.present.destination import refuse_sources, replacing
from netmig.present.provenance import provenance_of
from netmig.present.report.figures import Figures, read_figures
from netmig.present.report.outlines import GeoJsonFile, outlines_for
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection

ENDINGS = (".html", ".htm")
PAGE = Path(__file__).parent / "page"
VENDOR = bundled.CONFIG / "vendor"
# In the order that they need each other.
LIBRARIES = ("d3/d3.min.js", "plot/plot.umd.min.js", "topojson-client/topojson-client.min.js")
# Joined into one module, so they share their top-level names. The last one starts the page.
SCRIPTS = (
    *("elements", "figures", "wording", "search", "map", "ranking", "profile", "change"),
    *("worked_table", "nation", "record", "main"),
)


def write_report(
    db: Connection, selection: Selection, path: Path, geojson: GeoJsonFile | None = None
) -> list[str]:
    """Write the page. Returns what should be said about its map."""
    refuse_sources(db, path)
    figures = read_figures(db, selection)
    outlines = outlines_for(db, selection, geojson)
    provenance = provenance_of(db, selection)
    document = figures.document | {
        "record": asdict(provenance),
        "outlines": outlines.drawing,
        "mapNotes": outlines.notes,
    }
    page = _page(provenance.title, Figures(document, figures.cells))
    with replacing(path) as partial_file:
        partial_file.write_text(page, encoding="utf-8")
    return outlines.notes


def _page(title: str, figures: Figures) -> str:
    licences = (f"{file.parent.name}\n{_text(file)}" for file in sorted(VENDOR.glob("*/LICENSE")))
    parts = {
        "title": html.escape(title),
        "style": _text(PAGE / "page.css"),
        # As base64, no name can end the script element that holds it.
        "document": _packed(json.dumps(figures.document, allow_nan=False).encode()),
        "cells": _packed(figures.cells),
        "licences": html.escape("\n".join(licences)),
        "libraries": ";\n".join(_text(VENDOR / library) for library in LIBRARIES),
        "script": "\n".join(_text(PAGE / f"{script}.js") for script in SCRIPTS),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], _text(PAGE / "page.html"))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=6, mtime=0)).decode("ascii")
