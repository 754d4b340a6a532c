"""The tables that come with netmig."""

import csv
import tomllib
from functools import cache
from typing import Any

from netmig import bundled
from netmig.errors import InputError, listing, suggestion
from netmig.study import Source


@cache
def reference_table(name: str) -> dict[str, Any]:
    """One of the TOML files in config/reference. It is shared, and must not be changed."""
    return tomllib.loads((bundled.REFERENCE / f"{name}.toml").read_text(encoding="utf-8"))


def packaged_source(source: Source) -> Source:
    """A packaged table's options under the study's own. Its path is within the reference folder."""
    tables, name = reference_table("tables"), source.table or ""
    if name not in tables:
        raise InputError(
            f"No packaged table is called '{name}'.{suggestion(name, tables)} "
            f"Packaged: {listing(tables, 20)}."
        )
    options = {key: value for key, value in tables[name].items() if key != "credit"}
    stated = {key: getattr(source, key) for key in source.model_fields_set - {"path"}}
    return Source.model_validate(options).model_copy(update=stated)


@cache
def us_states() -> dict[str, str]:
    """The name of each state, by its two-digit code."""
    with (bundled.REFERENCE / "us-states.csv").open(encoding="utf-8", newline="") as file:
        return {row["state"]: row["state_name"] for row in csv.DictReader(file)}
