"""The command that writes a new study."""

import os
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from netmig.present.terminal import say


def init(folder: Annotated[Path, Parameter(name="DIR")], /) -> None:
    """Write a small commented study that runs as it is.

    Example: `netmig init my-study`

    Parameters
    ----------
    folder
        Where to write it. Nothing is overwritten.
    """
    from netmig.ingest.starter import write_starter
    from netmig.present.terminal import command_line

    study = os.fspath(write_starter(folder))
    say(f"Wrote {study} and its made-up tables. Next:")
    say(f"  {command_line('check', study)}\n  {command_line('run', study)}")
