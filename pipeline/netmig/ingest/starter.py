"""A small study to start from."""

from pathlib import Path

from netmig import bundled
from netmig.errors import InputError, listing


def write_starter(folder: Path) -> Path:
    """Copies the starter study into a folder, and gives its study file. Overwrites nothing."""
    files = sorted(path for path in (bundled.CONFIG / "starter").iterdir() if path.is_file())
    try:
        if present := [file.name for file in files if (folder / file.name).exists()]:
            raise InputError(f"{folder} already has {listing(present)}. Name a new folder.")
        folder.mkdir(parents=True, exist_ok=True)
        for file in files:
            with (folder / file.name).open("xb") as copy:
                copy.write(file.read_bytes())
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}).") from None
    return folder / "study.toml"
