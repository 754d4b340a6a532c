"""Restores the leading zeros that area codes lose as numbers."""

from collections.abc import Collection

from netmig.ingest.files.packaged import us_states

OUTLYING = ("00", "60", "66", "69", "72", "78")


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
