"""Finds out whether Prefect is configured, usually without importing it."""

import os
import re
from pathlib import Path

_MENTION = re.compile(rb"prefect_(api_url|profiles_path)|tool\.prefect", re.IGNORECASE)


def prefect_is_configured() -> bool:
    """Whether Prefect's settings name an API.

    Prefect is asked only if something may set one, as its imports cost more than most runs take.
    """
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    files = (home / "profiles.toml", Path(".env"), Path("pyproject.toml"))
    mentioned = _MENTION.search(b" ".join([*os.environb, *map(_content, files)]))
    if not mentioned and not _content(Path("prefect.toml")):
        return False
    from prefect.settings import Settings

    return bool(Settings().api.url)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes() if path.is_file() else b""
    except OSError:
        return b""
