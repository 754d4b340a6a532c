"""Ways to work a page and read what it shows."""

import csv
from pathlib import Path

import pytest

GREY = "#b9bfc6"


def find(page, text, box="find"):
    page.fill(f"#{box} input", text)
    page.press(f"#{box} input", "Enter")


def number(text):
    return None if text == "–" else float(text.replace(",", "").replace("−", "-"))


def table_rows(page, selector):
    """A table's cells, with a bar before any small print."""
    return page.locator(f"{selector} tbody tr").evaluate_all(
        """rows => rows.map(row => [...row.cells].map(
            cell => [...cell.childNodes].map(node => node.textContent).filter(Boolean).join("|")
        ))"""
    )


def drawn(page, chart, mark):
    """The heights of the points of a line or band, in the chart's own units."""
    return page.locator(f"{chart} svg:has({mark})").first.evaluate(
        """(svg, mark) => svg.querySelector(mark).getAttribute("d").split("L")
            .map((point) => svg.scale("y").invert(parseFloat(point.split(",")[1])))""",
        mark,
    )


def downloaded(page, button):
    with page.expect_download() as download:
        page.click(button)
    with Path(download.value.path()).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def worked(page):
    """The worked table's cells, by age at the second census."""
    return {row[1]: row for row in table_rows(page, "#worked")}


def assert_rounded(texts, values):
    for text, value in zip(texts, values, strict=True):
        places = len(text.partition(".")[2])
        assert number(text) == pytest.approx(value, abs=0.5001 * 10**-places)


def assert_table_is(page, cells):
    table = worked(page)
    assert len(table) == len(cells) + 1
    for age, base, *values in cells:
        census, births, *texts = table[age][2 : 4 + len(values)]
        assert_rounded([births if census == "–" else census, *texts], [base, *values])


def colours(page, area):
    return page.locator(f'#map path[data-area="{area}"]').evaluate_all(
        "paths => paths.map(path => path.getAttribute('fill'))"
    )
