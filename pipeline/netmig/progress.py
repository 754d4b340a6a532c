"""Progress reports from long-running work."""


class Progress:
    """Ignores every report. The command line and the flows override it."""

    def stage(self, text: str) -> None:
        """Work has moved on to `text`."""

    def transfer(self, name: str, done: int, total: int | None) -> None:
        """`done` bytes of a download have arrived."""

    def notice(self, text: str) -> None:
        """Show a message that should stay on the screen."""
