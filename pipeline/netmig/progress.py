"""How long work says what it is doing."""


class Progress:
    """Says nothing. The command line and the flows override it."""

    def stage(self, text: str) -> None:
        """Work has moved on to `text`."""

    def transfer(self, name: str, done: int, total: int | None) -> None:
        """`done` bytes of a download have arrived."""

    def notice(self, text: str) -> None:
        """Something that should stay on the screen."""
