"""The codes within the names of areas, and the leading zeros that codes lose as numbers."""

import re
from collections.abc import Collection, Sequence

from netmig.ingest.files.packaged import us_states
from netmig.ingest.parse.text import code_and_label, fold, is_total

OUTLYING = ("00", "60", "66", "69", "72", "78")
CODE = r"(?:[A-Z]{1,3}-?)?\d[\w-]*"
CODE_AND_NAME = re.compile(rf"(?P<code>{CODE})(?: [-–])? (?P<name>\D.*)")


def _split(text: str) -> tuple[str, str] | None:
    if (pair := code_and_label(text))[0]:
        return pair
    found = CODE_AND_NAME.fullmatch(text)
    return (found["code"], found["name"]) if found else None


def have_codes(texts: Sequence[str]) -> bool:
    """Whether labels are such as '0114 Upplands Väsby', each with a code of its own."""
    if not any(map(_split, texts[:20])):
        return False
    found = [_split(text) for text in texts if not is_total(text)]
    pairs = [(one[0], fold(one[1])) for one in found if one]
    lacking = len(found) - len(pairs)
    return len(dict(pairs)) == len(set(pairs)) and lacking <= max(1, len(pairs) // 10)


def code_and_name(text: str) -> tuple[str, str]:
    """The parts of one of those labels. Without a code, the name serves as one."""
    # The nation's code may be letters alone, as in SSS WHOLE COUNTRY.
    code, _, name = text.partition(" ")
    lettered = (code, name) if re.fullmatch("[A-Z]+", code) and is_total(name) else None
    return _split(text) or lettered or (text, "")


def depth_of(label: str) -> int:
    """The number of marks before a label such as '..Tallinn', which show it as part of another."""
    bare = label.lstrip(".·>-–")
    return 0 if bare.isdecimal() else len(label) - len(bare)


def look_like_fips(codes: Collection[str]) -> bool:
    """Whether the numeric codes could all be state or county FIPS codes, and some are counties."""
    states = {*us_states(), *OUTLYING}
    numeric = [code for code in codes if code.isdecimal()]
    fits = all(len(code) in (1, 2, 4, 5) and _us_code(code)[:2] in states for code in numeric)
    return fits and any(len(code) > 2 for code in numeric)


def padded(codes: Collection[str], digits: int | None, american: bool) -> dict[str, str]:
    """Map each code that lost its leading zeros to the full code.

    Four digits alone may be another country's codes, so it takes five beside them, or a sign
    that the file is `american`.
    """
    if digits is not None:
        full = {code: code.zfill(digits) for code in codes if code.isdecimal()}
    elif american and any(len(code) in (4, 5) for code in codes):
        full = {code: _us_code(code) for code in codes if code.isdecimal() and len(code) in (1, 4)}
    elif any(len(code) == 5 and code.isdecimal() for code in codes) and look_like_fips(codes):
        return padded(codes, None, True)
    else:
        return {}
    return {code: whole for code, whole in full.items() if whole != code}


def _us_code(code: str) -> str:
    return code.zfill(5 if len(code) > 2 else 2)
