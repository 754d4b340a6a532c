"""Makes Ctrl-C, or Prefect's timeout or cancellation, stop a query and raise its own exception."""

import functools
import inspect
import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from types import FrameType

import duckdb

STOPPING_SIGNALS = (signal.SIGINT, signal.SIGALRM, signal.SIGTERM)


@contextmanager
def interruptible(interrupt: Callable[[], None]) -> Iterator[None]:
    """Call `interrupt` on such a signal, which DuckDB misses while it waits for its own threads."""
    stops: list[BaseException] = []
    try:
        with ExitStack() as held:
            if threading.current_thread() is threading.main_thread():
                held.enter_context(_watching_signals(interrupt))
                for number in filter(_stops_work, STOPPING_SIGNALS):
                    held.enter_context(_recording_stops(number, stops))
            yield
    except Exception as error:
        if not (stop := stops[0] if stops else _wrapped_stop(error)):
            raise
        raise stop from None
    if stops:
        raise stops[0]


@contextmanager
def _recording_stops(number: int, stops: list[BaseException]) -> Iterator[None]:
    """Record the exception that the signal's handler raises, which DuckDB may drop or replace."""
    handler = signal.getsignal(number)
    assert callable(handler)

    @functools.wraps(handler)
    def noting(number: int, frame: FrameType | None) -> None:
        try:
            handler(number, frame)
        except BaseException as stop:
            stops.append(stop)
            if not _is_unwinding(frame, stop.__context__):
                raise

    signal.signal(number, noting)
    try:
        yield
    finally:
        signal.signal(number, handler)


def _is_unwinding(frame: FrameType | None, error: BaseException | None) -> bool:
    """Whether a block is ending because its query was stopped. To raise now would leave it open."""
    stopped = isinstance(error, duckdb.InterruptException)
    return stopped and frame is not None and frame.f_code.co_name == "__exit__"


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
    """Whether it is a Rust library's panic: a BaseException, but not a request to stop."""
    return type(error).__name__ == "PanicException"


def _stops_work(number: int) -> bool:
    handler = signal.getsignal(number)
    if not callable(handler):
        return False
    prefects = str(getattr(handler, "__module__", "")).startswith("prefect.")
    return prefects or inspect.unwrap(handler) is signal.default_int_handler


@contextmanager
def _watching_signals(interrupt: Callable[[], None]) -> Iterator[None]:
    # Python's handlers wait for the query to return, but this pipe is written to at once.
    read_end, write_end = os.pipe()
    os.set_blocking(write_end, False)
    previous = signal.set_wakeup_fd(write_end)

    def watch() -> None:
        while number := os.read(read_end, 1):
            if previous != -1:
                os.write(previous, number)
            if _stops_work(number[0]):
                with suppress(duckdb.Error):
                    interrupt()
        os.close(read_end)

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield
    finally:
        signal.set_wakeup_fd(previous)
        os.close(write_end)
