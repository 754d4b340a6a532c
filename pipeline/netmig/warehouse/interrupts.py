"""Makes Ctrl-C, or Prefect's timeout or cancel, stop a query at once and arrive as itself."""

import contextlib
import os
import signal
import threading
from collections.abc import Callable, Iterator

import duckdb


@contextlib.contextmanager
def interruptible(interrupt: Callable[[], None]) -> Iterator[None]:
    """Call `interrupt` on such a signal, which DuckDB misses while it waits for its own threads."""
    try:
        with _watching_signals(interrupt):
            yield
    except Exception as error:
        if stop := _wrapped_stop(error):
            raise stop from None
        raise


def _wrapped_stop(error: BaseException) -> BaseException | None:
    """DuckDB, and some imports, turn Ctrl-C into errors of their own."""
    chain: list[BaseException] = []
    cause: BaseException | None = error
    # An error that passed through SQLAlchemy is its own cause.
    while cause and cause not in chain:
        chain.append(cause)
        cause = cause.__cause__ or cause.__context__
    for link in chain:
        if not isinstance(link, Exception | GeneratorExit) and not _is_panic(link):
            return link
    return (
        KeyboardInterrupt() if any(link.args == ("Query interrupted",) for link in chain) else None
    )


def _is_panic(error: BaseException) -> bool:
    """A library written in Rust fails with what is no Exception, but no request to stop either."""
    return type(error).__name__ == "PanicException"


def _stops_work(number: int) -> bool:
    handler = signal.getsignal(number)
    prefects = str(getattr(handler, "__module__", "")).startswith("prefect.")
    return prefects or handler is signal.default_int_handler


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
            if _stops_work(number[0]):
                with contextlib.suppress(duckdb.Error):
                    interrupt()
        os.close(heard)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        os.close(told)
