"""The command line. Each command imports what it needs, so that the quick ones start quickly."""

import gc
import os
import signal
import sys
from collections.abc import Callable, Sequence

from cyclopts import App, CycloptsError

from netmig.cli import auditing, publishing, querying, running, scheduling, sharing, starting
from netmig.errors import NetmigError
from netmig.present.terminal import complain


def _version() -> str:
    from importlib.metadata import version

    return version("netmig")


app = App(
    name="netmig",
    help="Net migration by area, age, sex and subgroup between two censuses, with an audit trail.",
    version=_version,
    result_action="return_value",
    help_format="markdown",
    suppress_keyboard_interrupt=False,
)
COMMANDS: tuple[Callable[..., int | None], ...] = (
    running.demo,
    starting.init,
    running.check,
    running.run,
    querying.query,
    auditing.explain,
    sharing.report,
    sharing.export,
    publishing.publish,
    auditing.runs,
    auditing.diff,
    auditing.verify,
    auditing.prune,
    scheduling.schedule,
)
for position, command in enumerate(COMMANDS):
    app.command(command, sort_key=position)


def _concealed(text: str) -> str:
    from netmig.study.addresses import conceal

    return conceal(text)


def invoke(arguments: Sequence[str]) -> int:
    """Run a command and return its exit status."""
    try:
        status = app(list(arguments), exit_on_error=False, print_error=False)
        sys.stdout.flush()
    except CycloptsError as error:
        complain(_concealed(f"{error} See `netmig --help`."))
        return 2
    except NetmigError as error:
        complain(str(error))
        return error.exit_status
    except KeyboardInterrupt:
        complain("Stopped. Previously published results are intact.")
        return 1
    except BrokenPipeError:
        # The reader, such as `head`, has seen enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    return status or 0


def main() -> None:
    """The program `netmig`."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    # Looking for plugins and collecting garbage during imports are a tenth of a short command.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")
    # NumPy's matrices are small here, and its idle threads would take a core from DuckDB.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)
    # By default each of DuckDB's short statements would wait 5 ms on the thread that imports the
    # models. Much less than this, and the threads spend their time changing over.
    sys.setswitchinterval(0.001)
    try:
        status = invoke(sys.argv[1:])
    except Exception as error:
        if os.environ.get("NETMIG_DEBUG"):
            raise
        cause = _concealed(f"{type(error).__name__}: {error}")
        complain(
            f"netmig hit an unexpected error ({cause}). Previously published results are intact. "
            "Please report it; NETMIG_DEBUG=1 shows where it happened."
        )
        status = 1
    gc.freeze()
    sys.exit(status)
