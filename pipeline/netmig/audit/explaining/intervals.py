"""Explains a cell's 90% interval."""

from collections.abc import Iterator

from netmig.audit.explaining.tracing import Tracer
from netmig.audit.explaining.working import Working
from netmig.formatting import number as n


def interval_steps(trace: Tracer) -> Iterator[Working]:
    """The steps to both ends of the interval. A run of the first schema has none."""
    cell = trace.cell
    if cell["net_migration_low"] is None:
        return
    terms, error = trace.replayed("error_terms"), trace.plan.asked.census_error
    adjusted = cell["adjusted_net_migration"]
    sources = {
        "chance in deaths": terms["chance_variance"] ** 0.5,
        "mortality not known by age": terms["mortality_error"],
        "the adjustment": abs(adjusted - cell["preliminary_net_migration"]),
        f"coverage ({error:g} of the count)": error * cell["enumerated_population"],
        f"coverage ({error:g} of the survivors)": error * terms["survivors"],
    }
    errors = {source: size for source, size in sources.items() if size}
    margin = trace.of_cell_id("cell_margins")["margin"]
    squares = " + ".join(f"{n(size)}^2" for size in errors.values())
    yield Working(
        "margin",
        "Margin of error (90%)",
        margin,
        f"1.644854 x sqrt({squares})" if errors else "",
        remark=f"The errors are those of {', '.join(errors)}." if errors else "",
    )
    for end, label, sign in (("low", "Interval, from", "-"), ("high", "Interval, to", "+")):
        name = f"net_migration_{end}"
        yield Working(name, label, cell[name], f"{n(adjusted)} {sign} {n(margin)}")
