"""What a publisher's table does not say of itself, from config/reference/publishers.toml."""

import datetime as dt
import re
import tomllib
from functools import cache
from typing import Any

from netmig import bundled
from netmig.ingest.layouts.layout import Layout, OpenedFile


@cache
def _publishers() -> dict[str, dict[str, Any]]:
    return tomllib.loads((bundled.REFERENCE / "publishers.toml").read_text(encoding="utf-8"))


def add_unsaid(opened: OpenedFile, layout: Layout) -> None:
    """Completes a layout whose titles are a known publisher's."""
    for name, facts in _publishers().items():
        if not (found := re.search(facts["title"], " ".join(layout.titles))):
            continue
        opened.expect(name, facts["measures"])
        layout.name, layout.counted_on = name, facts["counted_on"]
        if year := found.groupdict().get("year"):
            layout.date = dt.date.fromisoformat(f"{year}-{layout.counted_on}")
        for values in layout.values:
            if values.labels.get("age") == facts.get("open_age", ""):
                values.labels["age"] += "+"
