"""Child processes that end when their parent does, however it ends."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from typing import Any

GRACE_SECONDS = 45


@contextlib.contextmanager
def child_process(
    module: str, *arguments: str, **options: Any
) -> Iterator[subprocess.Popen[bytes]]:
    """Run a module that calls `exit_with_parent`. It and its own children end with the block."""
    # In a session of its own it misses the terminal's Ctrl-C, so children can be stopped in order.
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", module, *arguments],
        stdin=subprocess.PIPE,
        start_new_session=True,
        **options,
    )
    try:
        yield child
    finally:
        try:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child.communicate(timeout=GRACE_SECONDS)
        finally:
            with contextlib.suppress(ProcessLookupError, PermissionError):
                os.killpg(child.pid, signal.SIGKILL)
            child.wait()


def exit_with_parent() -> None:
    """Send this process SIGTERM when standard input closes, as it does when the parent dies."""

    def watch() -> None:
        os.read(0, 1)
        os.kill(os.getpid(), signal.SIGTERM)
        # A parent that was killed cannot follow up with SIGKILL, so the child does it.
        time.sleep(GRACE_SECONDS)
        os.killpg(os.getpid(), signal.SIGKILL)

    threading.Thread(target=watch, daemon=True).start()
