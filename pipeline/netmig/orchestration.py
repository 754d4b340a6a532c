"""Who calls the stages of a run."""

import os
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

T = TypeVar("T")


class Orchestrator:
    """Calls them directly. The Prefect flows override this to run each as a flow or a task."""

    run_id: str | None = None

    def flow(self, name: str, work: Callable[[], T]) -> T:
        """Do a group of tasks."""
        return work()

    def task(self, name: str, work: Callable[[], T]) -> T:
        """Do one piece of work."""
        return work()


def prefect_is_configured() -> bool:
    """Whether a Prefect API is set, in the environment or the active profile.

    Asking Prefect would cost more in imports than most runs take.
    """
    if os.environ.get("PREFECT_API_URL"):
        return True
    home = Path(os.environ.get("PREFECT_HOME") or "~/.prefect").expanduser()
    path = Path(os.environ.get("PREFECT_PROFILES_PATH") or home / "profiles.toml")
    try:
        profiles = tomllib.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return False
    active = os.environ.get("PREFECT_PROFILE") or profiles.get("active")
    return bool(profiles.get("profiles", {}).get(active, {}).get("PREFECT_API_URL"))
