"""Describes how a run was made, for someone who has only the report or the workbook.

These files are shared with others, so they name no folder, user or machine.
"""

import json
from dataclasses import dataclass
from urllib.parse import urlsplit

from netmig.audit.history import run_detail
from netmig.present.selection import Selection
from netmig.warehouse.connection import Connection, Row, scalar

_RATE_BASES = {
    "expected": "expected at the second census had nobody moved",
    "end": "counted at the second census",
    "start": "at the first census, or born since",
    "mean": "in the mean of the cohort's base and its count at the second census",
}
_RATE_BASES_OF_TOTALS = {"start": "at the first census", "mean": "in the mean of the two censuses"}
_SURVIVAL = {
    "census": "National census survival rates: the share of each cohort that the nation still had "
    "at the second census.",
    "life_table": "Survival rates from a life table.",
    "supplied": "Survival rates supplied with the study.",
}
_DIRECTIONS = {
    "forward": "Forward: the enumerated population less the expected population.",
    "reverse": "Reverse: people counted divided by the survival rate, less the cohort's base.",
    "average": "The mean of the forward and the reverse estimate.",
}
_ADJUSTMENTS = {
    "plus_minus": "by the plus-minus procedure",
    "pro_rata": "in proportion to the estimates",
    "population": "in proportion to population",
    "profile": "by the study's age profile",
    "deaths": "in proportion to life-table deaths",
}
_CHILDREN = {
    "births": "Estimated from births.",
    "child_woman": "Estimated from the migration of women of childbearing age.",
    "none": "Not estimated.",
}


@dataclass(frozen=True)
class Provenance:
    """A run's audit record, without anything private."""

    title: str
    description: str | None
    facts: list[tuple[str, str]]
    method: list[tuple[str, str]]
    files: list[Row]
    checks: list[Row]
    warnings: list[str]
    notes: list[str]


def applied_settings(db: Connection, run_id: int) -> Row:
    """The method as it was applied, and the dimensions of the run's inputs."""
    plan = scalar(db, "select plan from audit.runs where run_id = ?", [run_id])
    return dict(json.loads(plan)["settings"])


def rate_base_words(settings: Row) -> str:
    """Describe the rates' denominator, as the words that follow "per 100 people"."""
    words = _RATE_BASES if settings["by_age"] else _RATE_BASES | _RATE_BASES_OF_TOTALS
    return words[settings["rate_base"]]


def provenance_of(db: Connection, selection: Selection) -> Provenance:
    """The record of the selection's run."""
    run = run_detail(db, selection.run_id)
    facts = {
        "Study": run["study"],
        "Run": f"{run['run_id']}, finished {run['finished_at']:%Y-%m-%d %H:%M} UTC"
        + ("" if run["is_current"] else ". Another run of this study has replaced it."),
        "Censuses": f"{run['census_start']} and {run['census_end']}",
        "Limited to": selection.description,
        "Note": run["note"],
        "Set for this run": "; ".join(map(_redact_path, run["overrides"])),
        "Software": f"netmig {run['versions']['netmig']}",
        "Fingerprint": run["fingerprint"],
    }
    return Provenance(
        title=run["title"] or run["study"],
        description=run["settings"]["description"],
        facts=[(label, text) for label, text in facts.items() if text],
        method=_method(applied_settings(db, selection.run_id)),
        files=[
            {key: file[key] for key in ("role", "file_name", "layout", "sha256")}
            | {"url": _redact_url(file["url"])}
            for file in run["files"]
        ],
        checks=[
            {key: check[key] for key in ("name", "severity", "description", "row_count")}
            for check in run["checks"]
        ],
        warnings=list(run["warnings"]),
        notes=run["notes"],
    )


def _method(settings: Row) -> list[tuple[str, str]]:
    def worded(key: str, words: dict[str, str]) -> str:
        return words.get(settings[key], str(settings[key]))

    if settings["by_age"]:
        scaled = " Scaled by each area's life table." * settings["regional_mortality"]
        by_rates = {
            "Survival": worded("rates", _SURVIVAL) + scaled,
            "Direction": worded("direction", _DIRECTIONS),
        }
        method = {
            **(_by_deaths(settings) if settings.get("registered_deaths") else by_rates),
            "Adjustment": "None."
            if settings["adjustment"] == "none"
            else "To each area's population change less its natural increase, "
            f"{worded('adjustment', _ADJUSTMENTS)}.",
            "Children born in the interval": worded("children", _CHILDREN),
        }
    elif settings["by_birthplace"]:
        method = {"Direction": worded("direction", _DIRECTIONS)}
    else:
        method = {"Estimate": "Population change less natural increase, at all ages together."}
    if settings["by_birthplace"]:
        method["Birthplace"] = (
            "Net arrivals of those born elsewhere less net departures of natives."
        )
    if settings.get("ages_left_out"):
        method["Ages left out"] = f"{settings['ages_left_out']}, also from totals over all ages."
    if settings["correct_censuses"]:
        method["Censuses"] = "Multiplied by the consistency factors."
    method["Rates"] = (
        f"Net migrants over the whole interval for each {settings['rate_per']:,.12g} people "
        f"{rate_base_words(settings)}."
    )
    # Runs of the first schema have no intervals.
    if "census_error" in settings:
        error = f"{100 * settings['census_error']:.6g}%"
        method["Intervals"] = (
            "90%. They allow for random variation in deaths, mortality not known by age, and the "
            f"size of the adjustment. They assume that census coverage varies by {error} by area."
        )
        if variance := settings.get("shared_census_variance"):
            method["Intervals"] += (
                f" Its change also varies by {100 * variance**0.5:.3g}% by region."
            )
    if settings["rounding"] == "whole":
        method["Rounding"] = "Each step is rounded to whole people."
    return list(method.items())


def _by_deaths(settings: Row) -> dict[str, str]:
    shared = (
        "placed in cohorts by age at death"
        if settings["deaths_by_age"]
        else "shared among cohorts by the deaths expected of each"
    )
    return {
        "Survival": f"Each area's own registered deaths, {shared}. Net migration is the people "
        "counted, less the cohort's base, plus its deaths.",
        "Census coverage": "The national change in each cohort's coverage is allocated to the "
        "areas by population, and removed."
        if settings["removes_coverage"]
        else "No adjustment is made for a change in census coverage.",
    }


def _redact_path(override: str) -> str:
    """KEY=VALUE, or only the key where the value may name a folder or an address."""
    key = override.partition("=")[0]
    return key if key.strip().startswith(("inputs", "outlines")) else override


def _redact_url(url: str | None) -> str | None:
    """A URL without its password or query, which may hold an API key."""
    if not url:
        return None
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"
