"""Rows that share their labels, and the choices that depend on all of a file's labels."""

from collections import defaultdict

from netmig.ages import UNKNOWN, AgeGroup
from netmig.errors import cause_of, listing
from netmig.ingest.extract import timing
from netmig.ingest.extract.labels import LabelledRows
from netmig.ingest.layouts.layout import Layout, OpenedFile, OtherTimesError
from netmig.ingest.parse import ages
from netmig.ingest.parse.infant_ages import YEAR, Span, parts_to_add, span_in_days
from netmig.ingest.parse.text import code_and_label
from netmig.study.inputs import AGE_MEANINGS


def of_births_kind(labelled: list[LabelledRows], opened: OpenedFile) -> list[LabelledRows]:
    """Of rates for registered and for adjusted births, those that the study asks for."""
    wanted = opened.source.births_kind
    kinds = {one.parsed.get("births_kind", "") for one in labelled} - {""}
    if kinds - {"registered", "adjusted"} or (len(kinds) > 1 and not wanted):
        raise opened.refusal(
            f"has rates for {listing(sorted(kinds))} births.",
            options=[{"births_kind": kind} for kind in ("registered", "adjusted")],
            ask=True,
        )
    others = kinds - {wanted} if wanted else set()
    return [one for one in labelled if one.parsed.get("births_kind") not in others]


def select_time(
    labelled: list[LabelledRows], opened: OpenedFile, layout: Layout
) -> list[LabelledRows]:
    """Return the rows for the year or date needed, and those whose date could not be read."""
    names = labelled[0].texts.keys() if labelled else ()
    name = "date" if "date" in names else "year"
    every_time = opened.role.events or (opened.role.dates == "all" and not opened.source.year)
    if name not in names or every_time or name in opened.source.sum_over:
        return labelled
    timely = [one for one in labelled if name not in one.parsed]
    unread = any(one.faults for one in timely)
    scopes = defaultdict(list)
    for one in labelled:
        if one.parsed.get(name):
            scopes[one.parsed.get("scope") if opened.role.measure == "Lx" else None].append(one)
    for group in scopes.values():
        try:
            time = timing.choose_time({one.parsed[name] for one in group}, opened, layout)
        except OtherTimesError:
            # The time that is needed may be among those that could not be read.
            if unread:
                continue
            raise
        timely += [one for one in group if one.parsed[name] == time]
    return timely


def add_up_infants(
    labelled: list[LabelledRows], opened: OpenedFile, layout: Layout
) -> list[LabelledRows]:
    """Marks ages in days or months as terms of their year, and drops those that another holds."""
    texts = [next((one.texts[n] for n in AGE_MEANINGS if n in one.texts), "") for one in labelled]
    groups = {text: one.parsed.get("age") for text, one in zip(texts, labelled, strict=True)}
    single = {text: age for text, age in groups.items() if age and age.start == age.end}
    spans = {text: span for text in single if (span := span_in_days(code_and_label(text)[1]))}
    terms, dropped = set(), set()
    for age in sorted({single[text] for text in spans}):
        name = next(name for name in AGE_MEANINGS if name in layout.dimensions)
        year = Span(age.start * YEAR, age.upper * YEAR)
        within = {text: spans.get(text, year) for text in single if single[text] == age}
        try:
            held = any(g and g != age and g.start <= age.start <= g.end for g in groups.values())
            parts = parts_to_add(within, age, name, held)
        except ValueError as error:
            raise opened.refusal(f"{error}.", options=cause_of(error).options) from None
        if len(parts) > 1 and not opened.role.additive:
            raise opened.refusal(f"rates for {listing(parts)} cannot be summed. Give age {age}.")
        terms |= {*parts} if len(parts) > 1 else set()
        dropped |= within.keys() - parts
        inner = sorted(within.keys() - parts)
        others = f", which holds {listing(inner)}" if inner else ""
        layout.notes.append(f"age {age} is taken as {' + '.join(parts)}{others}.")
    for text, one in zip(texts, labelled, strict=True):
        one.origin += ("age", text) if text in terms else ()
    return [one for text, one in zip(texts, labelled, strict=True) if text not in dropped]


def check_territory_changes(labelled: list[LabelledRows], opened: OpenedFile) -> None:
    """Refuses a year that is given twice, as 2010- and 2010+."""
    spelt = defaultdict(set)
    for one in labelled:
        if year := one.parsed.get("year"):
            spelt[year].add(one.texts["year"])
    request = opened.request
    for year, texts in spelt.items():
        signed = sorted(filter(timing.SIGNED_YEAR.fullmatch, texts))
        used = not opened.role.events or request.start.year <= year <= request.end.year
        if signed and len(texts) > 1 and used:
            raise opened.refusal(
                f"has the years {listing(sorted(texts))}, from before and "
                "after a change of territory. Drop one.",
                options=[{"exclude": {"year": text}} for text in reversed(signed)],
                ask=True,
            )


def check_ages_of_mothers(labelled: list[LabelledRows], layout: Layout) -> None:
    """Warn if the births cover only some ages of mothers."""
    texts = {text for one in labelled if (text := one.texts.get("age_of_mother"))}
    try:
        groups = [age for age in map(ages.parse_age, texts) if age and age != UNKNOWN]
    except ValueError:
        groups = []
    if texts:
        layout.notes.append("births are summed over the ages of the mothers.")
    if groups:
        span = AgeGroup(min(groups).start, max(age.end for age in groups))
        if span.start >= 15 or span.end < 49:
            layout.warnings.append(f"counts only the births to mothers aged {span}.")
