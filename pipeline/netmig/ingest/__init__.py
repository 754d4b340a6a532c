"""Files to facts. Finding files is cheap; the readers are imported when first asked for."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from netmig.ingest.contract import Reading, Request, SourceFile
from netmig.ingest.files.locating import OfflineError, locate, locate_all

if TYPE_CHECKING:
    from netmig.ingest.reader import read_input
    from netmig.ingest.scratch import clear
    from netmig.ingest.summary import describe

__all__ = [
    "OfflineError",
    "Reading",
    "Request",
    "SourceFile",
    "clear",
    "describe",
    "locate",
    "locate_all",
    "read_input",
]

_MODULES = {"clear": "scratch", "describe": "summary", "read_input": "reader"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(name)
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
