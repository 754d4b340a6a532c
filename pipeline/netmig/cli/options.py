"""Options that several commands share."""

from pathlib import Path
from typing import Annotated, Literal

from cyclopts import Parameter

Warehouse = Annotated[
    Path | None,
    Parameter(help="The warehouse file. Default: `NETMIG_WAREHOUSE`, or `./warehouse.duckdb`."),
]
DataDir = Annotated[Path | None, Parameter(help="Where to look first for the studies' files.")]
MemoryLimit = Annotated[
    str | None,
    Parameter(help="Spill to disk past this size. Default: `NETMIG_MEMORY_LIMIT`, or `1500MB`."),
]
Overrides = Annotated[
    list[str] | None,
    Parameter(
        help="KEY=VALUE to use in place of the study's, such as `method.direction=reverse`. "
        "Repeatable. With no VALUE it removes the key.",
        negative="",
        json_list=False,
    ),
]
Format = Annotated[Literal["table", "csv", "json"], Parameter(help="How to print the result.")]
RunName = Annotated[str, Parameter(help="A run id, or a study's name for its current run.")]
Flag = Annotated[bool, Parameter(negative="", show_default=False)]
