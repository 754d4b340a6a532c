"""The command that writes a new study."""

import os
from pathlib import Path
from typing import Annotated

from cyclopts import Parameter

from netmig.errors import InputError
from netmig.present.terminal import TerminalProgress, command_line, say, warn

Files = Annotated[list[Path] | None, Parameter(name="--from", consume_multiple=True, negative=())]


def init(folder: Annotated[Path, Parameter(name="DIR")], /, *, files: Files = None) -> None:
    """Write a study for your own files, or a small made-up one that runs as it is.

    Example: `netmig init my-study --from census-2010.csv census-2020.csv deaths.xlsx`

    Parameters
    ----------
    folder
        Where to write it. Nothing is overwritten.
    files
        Your files, as they were downloaded. What they do not show is left as a question.
    """
    study = os.fspath(folder / "study.toml")
    if files is None:
        from netmig.running.starter.example import write_example

        write_example(folder)
        say(f"Wrote {study} and its made-up tables. Next:")
    else:
        _from_files(folder, files, study)
    say(f"  {command_line('check', study)}\n  {command_line('run', study)}")


def _from_files(folder: Path, files: list[Path], study: str) -> None:
    from netmig.running.starter.from_files import write_from_files

    if not files:
        raise InputError("--from needs files, as in --from census-2010.csv census-2020.csv.")
    with TerminalProgress() as progress:
        proposal = write_from_files(folder, files, progress)
    warn(*proposal.warnings)
    say("Decided:")
    for decision in dict.fromkeys(text for part in proposal.parts for text in part.decisions):
        say(f"  {decision}")
    if not proposal.questions:
        say(f"Wrote {study}. Next:")
        return
    say("Questions:")
    for question in dict.fromkeys(question.text for question in proposal.questions):
        say(f"  {question}")
    say(f"Wrote {study}. Answer each QUESTION in it, and then:")
