"""Finds out whether Prefect is configured, without importing it."""

import os
import tomllib
from functools import reduce
from operator import getitem
from pathlib import Path


def prefect_is_configured() -> bool:
    """Whether a Prefect API is set: in the environment, the active profile, or this folder's files.

    Asking Prefect would cost more in imports than most runs take.
    """
    if os.environ.get("PREFECT_API_URL"):
        return True
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    profiles = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml")
    active = os.environ.get("PREFECT_PROFILE") or _setting(profiles, "active")
    return bool(
        _setting(profiles, "profiles", str(active), "PREFECT_API_URL")
        or _setting(Path("prefect.toml"), "api", "url")
        or _setting(Path("pyproject.toml"), "tool", "prefect", "api", "url")
    )


def _setting(path: Path, *keys: str) -> object:
    try:
        return reduce(getitem, keys, tomllib.loads(path.read_text(encoding="utf-8")))
    except (OSError, ValueError, KeyError, TypeError):
        return None
