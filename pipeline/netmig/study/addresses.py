"""Redacts the API keys and passwords in URLs, before they are stored or shown."""

import os
import re
from typing import Any

from netmig.errors import InputError

HIDDEN = "***"
_VARIABLE = re.compile(r"\$\{([A-Za-z_]\w*)\}", re.ASCII)
_LOGIN = re.compile(r"(?<=://)[^/\s\"?]+(?=@)|(?<=://)[\w.-]+:(?!\d*/)[^\s\"@]+(?=@)")
# TOML lets a long address go on after a backslash and a line end.
_PARAMETER = re.compile(r"([?&;](?:\\\s+)?([\w.%$\[\]-]+)=)((?:[^&\s\"'\\]|'(?=\w))+)")
_SECRET_NAME = re.compile(
    r"key|token|secret|passw|pwd|credential|signature|auth|session"
    r"|(?<![a-z])(sig|pass|jwt|sas|user_?id|app_?id)(?![a-z])",
    re.IGNORECASE,
)
_RANDOM_VALUE = re.compile(r"(?=.*\d)(?=.*[A-Za-z])[A-Za-z\d%+/=-]{20,}")


def is_variable(text: str) -> bool:
    """Whether a text is only `${NAME}`, which holds no secret itself."""
    return bool(_VARIABLE.fullmatch(text))


def conceal(text: str) -> str:
    """The text, with stars for the login and the keys of each address in it."""

    def login(found: re.Match[str]) -> str:
        return found[0] if is_variable(found[0].rpartition(":")[2]) else HIDDEN

    def parameter(found: re.Match[str]) -> str:
        lead, name, value = found.groups()
        if value.startswith(HIDDEN) or is_variable(value.rstrip(".,:)")):
            return found[0]
        secret = _SECRET_NAME.search(name) or _RANDOM_VALUE.fullmatch(value)
        return lead + HIDDEN if secret else found[0]

    return _PARAMETER.sub(parameter, _LOGIN.sub(login, text))


def concealed(value: Any) -> Any:
    """A value, with `conceal` applied to all the text in it."""
    if isinstance(value, dict):
        return {key: concealed(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [concealed(item) for item in value]
    return conceal(value) if isinstance(value, str) else value


def expand(address: str, shown: str | None = None) -> str:
    """The address, with each `${NAME}` taken from the environment. Errors call it `shown`."""

    def variable(found: re.Match[str]) -> str:
        if value := os.environ.get(found[1], "").strip():
            return value
        raise InputError(
            f"{shown or conceal(address)}: the environment variable {found[1]} is not set. "
            "Set it where netmig runs."
        )

    return _VARIABLE.sub(variable, address)


def unexpand(text: str, address: str) -> str:
    """Redact a library's message about a URL, putting `${NAME}` back in place of its value."""
    for found in _VARIABLE.finditer(address):
        if value := os.environ.get(found[1], "").strip():
            text = text.replace(value, found[0])
    return conceal(text)
