"""Net migration between two censuses, with every figure traceable to its file and line.

Only the names in `__all__` are public.
"""

from typing import TYPE_CHECKING, Any

from netmig.errors import CheckFailedError, InputError, NetmigError

if TYPE_CHECKING:
    from netmig.api import (
        Explanation,
        Results,
        RunSummary,
        estimate_frames,
        explain,
        query,
        read,
        run,
    )

__all__ = [
    "CheckFailedError",
    "Explanation",
    "InputError",
    "NetmigError",
    "Results",
    "RunSummary",
    "estimate_frames",
    "explain",
    "query",
    "read",
    "run",
]


def __getattr__(name: str) -> Any:
    # Imported when first used, as every command imports this package.
    if name not in __all__:
        raise AttributeError(f"module 'netmig' has no attribute '{name}'")
    from netmig import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return __all__
