"""Makes Ctrl-C stop a query at once, and arrive as itself."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator

import duckdb


@contextlib.contextmanager
def interruptible(interrupt: Callable[[], None]) -> Iterator[None]:
    """Call `interrupt` on Ctrl-C, which DuckDB misses while it waits for its own threads."""
    try:
        with _watching_signals(interrupt):
            yield
    except Exception as error:
        # DuckDB, and some imports, wrap it in errors of their own.
        cause: BaseException | None = error
        while cause and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__cause__ or cause.__context__
        if cause or (isinstance(error, RuntimeError) and str(error) == "Query interrupted"):
            raise KeyboardInterrupt from None
        raise


@contextlib.contextmanager
def _watching_signals(interrupt: Callable[[], None]) -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    # Python's handlers wait for the query to return, but this pipe is written to at once.
    heard, told = os.pipe()
    os.set_blocking(told, False)
    previous = signal.set_wakeup_fd(told)

    def watch() -> None:
        while number := os.read(heard, 1):
            if previous != -1:
                os.write(previous, number)
            if signal.getsignal(number[0]) is signal.default_int_handler:
                with contextlib.suppress(duckdb.Error):
                    interrupt()
        os.close(heard)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        os.close(told)
