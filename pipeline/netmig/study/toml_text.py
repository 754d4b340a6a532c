"""Reads TOML as people save and paste it."""

import codecs
import re
import tomllib
import unicodedata
from pathlib import Path
from typing import Any

from netmig.errors import InputError

# A string or a comment, which is kept as it is; or else one character that TOML does not allow.
_TOKEN = re.compile(
    r'''"""(?:\\.|[^\\])*?"{3,5}|\'\'\'.*?\'{3,5}|"(?:\\.|[^"\\\n])*"?|'[^'\n]*'?|#[^\n]*'''
    r"|(?P<odd>[^\t\n -~])",
    re.DOTALL,
)


def decode(content: bytes, path: Path) -> str:
    """A study file's text."""
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path} line {line}: not UTF-8 text. Save it as UTF-8.") from None


def parse_toml(text: str) -> dict[str, Any]:
    """TOML, in which any line end will do, and outside quotes any kind of space.

    Raises ValueError, with the cause and its remedy.
    """
    text = _TOKEN.sub(_plain, re.sub(r"\r\n?", "\n", text))
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise ValueError("its brackets are nested too deeply.") from None
    except tomllib.TOMLDecodeError as error:
        raise ValueError(
            f"{error}.{_odd_character(text, str(error))} Text goes in straight quotes, and a path "
            "with backslashes in single quotes."
        ) from None


def _plain(found: re.Match[str]) -> str:
    if not found["odd"]:
        return found[0]
    if found[0] in "\x85\u2028\u2029":
        return "\n"
    if found[0].isspace():
        return " "
    return "" if unicodedata.category(found[0]) == "Cf" else found[0]


def _odd_character(text: str, message: str) -> str:
    """Names the character where parsing stopped, if it may only look right."""
    if not (place := re.search(r"line (\d+), column (\d+)", message)):
        return ""
    column = int(place[2])
    character = text.split("\n")[int(place[1]) - 1][column - 1 : column]
    if not character or " " <= character <= "~" or character == "\t":
        return ""
    name = unicodedata.name(character, "control character").lower()
    return f" The character there is U+{ord(character):04X} ({name}), so retype it."
