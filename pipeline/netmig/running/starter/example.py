"""A small made-up study to start from, and the writing of a new study's files."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from netmig import bundled
from netmig.errors import InputError, listing


def write_example(folder: Path) -> None:
    """Copies the made-up study into a folder."""
    files = sorted(path for path in (bundled.CONFIG / "starter").iterdir() if path.is_file())
    refuse_present(folder, (file.name for file in files))
    write_new(folder, {file.name: file.read_bytes() for file in files})


def refuse_present(folder: Path, names: Iterable[str]) -> None:
    """Raise if the folder already has any of these files, so that nothing is overwritten."""
    try:
        present = [name for name in names if (folder / name).exists()]
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
    if present:
        raise InputError(f"{folder} already has {listing(present)}. Name a new folder.")


def write_new(folder: Path, files: Mapping[str, bytes]) -> None:
    """Makes the folder, and new files in it."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            with (folder / name).open("xb") as file:
                file.write(content)
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
