"""The interface through which a run's stages are called, with or without Prefect."""

from collections.abc import Callable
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

    def remark(self, text: str) -> None:
        """Report the current task's result, such as its number of rows."""
