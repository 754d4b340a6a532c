"""Death rates for several periods, side by side, as one life table for the interval."""

from netmig.errors import listing
from netmig.ingest.files.table import Row
from netmig.ingest.layouts.general.block import Block
from netmig.ingest.layouts.general.headings import Column
from netmig.ingest.layouts.general.labels import YEAR_SPAN
from netmig.ingest.layouts.layout import OpenedFile


def mean_over_interval(opened: OpenedFile, block: Block, columns: list[Column]) -> list[Column]:
    """One column of the mean rates, each period weighted by its years within the interval.

    Any other table, or one whose rates are not plain numbers, is left to give its middle period.
    """
    spans = [YEAR_SPAN.fullmatch(column.told.get("time", "")) for column in columns]
    alike = len({(c.measure, *c.rests, c.told.get("sex")) for c in columns}) == 1
    if opened.role.measure != "Lx" or opened.source.year or opened.source.corrections or not alike:
        return columns
    periods = [(int(span[1]), int(span[2])) for span in spans if span and len(span[2]) == 4]
    if len(periods) < len(columns) or columns[0].measure not in ("", "mx", "qx"):
        return columns
    # In 2010-2015 and 2015-2020, a period ends as the next begins.
    last = 0 if {start for start, _ in periods} & {end for _, end in periods} else 1
    start, end = opened.request.start.year, opened.request.end.year
    years = [min(end, to + last) - max(start, since) for since, to in periods]
    weights = {column.number: n for column, n in zip(columns, years, strict=True) if n > 0}
    if len(weights) < 2:
        return columns
    # Rates of a long table were only sampled so far.
    rows = block.rows if block.is_whole else list(opened.table.rows(block.first_line))
    try:
        means = [_mean(row, weights) for row in rows]
    except ValueError:
        return columns
    block.rows = rows
    taken = [column for column in columns if column.number in weights]
    heading = f"mean of {listing(column.heading for column in taken)}"
    number = block.add_column(heading, means)
    block.labels.remove(number)
    block.notes.append(f"the rates are the {heading}, by their years within the interval.")
    told = {kind: label for kind, label in taken[0].told.items() if kind != "time"}
    return [Column(number, heading, told, taken[0].rests, taken[0].lines, taken[0].measure)]


def _mean(row: Row, weights: dict[int, int]) -> str:
    total = sum(float(row.at(column)) * years for column, years in weights.items())
    return f"{total / sum(weights.values()):.12f}"
