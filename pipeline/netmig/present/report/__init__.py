"""`netmig report`: one run as a page that needs nothing but a browser."""

import base64
import gzip
import html
import json
import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from netmig.audit.reconciliation import reconcile
from netmig.present.destination import refuse_sources, replacing
from netmig.present.provenance import provenance_of
from netmig.present.report.comparison import read_comparison
from netmig.present.report.figures import read_figures
from netmig.present.report.outlines import GeoJsonFile, outlines_for
from netmig.present.report.packing import Packer
from netmig.present.report.projected import read_projection
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row

ENDINGS = (".html", ".htm")
PAGE = Path(__file__).parent / "page"
VENDOR = Path(__file__).parent / "vendor"
# In the order that they need each other.
LIBRARIES = ("d3/d3.min.js", "plot/plot.umd.min.js", "topojson-client/topojson-client.min.js")
# Joined into one module, so they share their top-level names. The last one starts the page.
SCRIPTS = (
    *("elements", "figures/unpacking", "figures/cells", "wording", "figures/periods"),
    *("search", "download", "panels/map", "panels/ranking", "panels/overview", "panels/profile"),
    *("panels/change", "panels/comparison", "panels/projected", "panels/worked_table"),
    *("panels/nation", "panels/record", "address", "main"),
)


def write_report(
    db: Connection,
    selection: Selection,
    path: Path,
    geojson: GeoJsonFile | None = None,
    compared: Sequence[int] = (),
) -> list[str]:
    """Write the page. Returns what should be said about its map and its comparisons."""
    refuse_sources(db, path)
    packer = Packer()
    document = read_figures(db, selection, packer)
    comparison, unmatched = read_comparison(db, selection, compared, packer)
    outlines = outlines_for(db, selection, geojson)
    provenance = provenance_of(db, selection)
    document |= {
        "comparison": comparison,
        "projection": read_projection(db, selection, compared, packer),
        "record": asdict(provenance),
        "reconciliation": reconcile(db, selection.run_id) if selection.is_whole else None,
        "outlines": outlines.drawing,
        "mapNotes": outlines.notes,
    }
    page = _page(provenance.title, document, packer.content)
    with replacing(path) as partial_file:
        partial_file.write_text(page, encoding="utf-8")
    return outlines.notes + unmatched


def _page(title: str, document: Row, cells: bytearray) -> str:
    licences = (f"{file.parent.name}\n{_text(file)}" for file in sorted(VENDOR.glob("*/LICENSE")))
    parts = {
        "title": html.escape(title),
        "style": _text(PAGE / "page.css"),
        # As base64, no name can end the script element that holds it.
        "document": _packed(json.dumps(document, allow_nan=False, separators=(",", ":")).encode()),
        "cells": _packed(cells),
        "licences": html.escape("\n".join(licences)),
        "libraries": ";\n".join(_text(VENDOR / library) for library in LIBRARIES),
        "script": "\n".join(_text(PAGE / f"{script}.js") for script in SCRIPTS),
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda found: parts[found[1]], _text(PAGE / "page.html"))


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _packed(content: bytes | bytearray) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=6, mtime=0)).decode("ascii")
