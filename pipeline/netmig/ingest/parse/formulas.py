"""The study's subgroups as sums and differences of categories, such as 'all - Black'."""

import re
from collections.abc import Collection

from netmig.errors import InputError
from netmig.ingest.contract import Request


def categories_named(request: Request, offered: Collection[str]) -> list[str]:
    """The categories that the study's subgroups are made of."""
    return [name for terms in stated_formulas(request, offered).values() for name, _ in terms]


def stated_formulas(request: Request, offered: Collection[str]) -> dict[str, list[tuple[str, int]]]:
    """The signed categories of each subgroup that the study states."""
    stated = [file.source.subgroups for file in request.files if file.source.subgroups]
    if any(other != stated[0] for other in stated):
        raise InputError(
            f"The files of {request.role} have different subgroups. State them once, on any file."
        )
    return {
        subgroup: [term for text in texts for term in _terms(text, offered)]
        for subgroup, texts in (stated[0] if stated else {}).items()
    }


def _terms(text: str, offered: Collection[str]) -> list[tuple[str, int]]:
    if text.casefold() in map(str.casefold, offered):
        return [(text, 1)]
    pieces = ["+", *re.split(r"\s+([-+−–])\s+", text.strip())]
    signs = (1 if sign == "+" else -1 for sign in pieces[::2])
    return list(zip(pieces[1::2], signs, strict=True))
