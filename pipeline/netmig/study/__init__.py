"""The study file."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Method", "Source", "Study", "load_study", "packaged_studies", "parse_study"]

if TYPE_CHECKING:
    from netmig.study.loading import load_study, packaged_studies, parse_study
    from netmig.study.model import Method, Study
    from netmig.study.source import Source
else:
    _MODULES = {
        **dict.fromkeys(("load_study", "packaged_studies", "parse_study"), "loading"),
        **dict.fromkeys(("Method", "Study"), "model"),
        "Source": "source",
    }

    def __getattr__(name: str) -> object:
        # Imported when first used, so that a command that reads no study is spared pydantic.
        if name not in _MODULES:
            raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)
