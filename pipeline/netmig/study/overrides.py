"""`--set KEY=VALUE`: changes to a study's keys, made before it is validated."""

import copy
import glob
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from netmig.errors import InputError
from netmig.study.toml_text import parse_toml

FILE_KEYS = ("path", "url", "table", "otherwise")


@dataclass(frozen=True)
class Override:
    """One `--set`. A `value` of None removes the key."""

    keys: tuple[str, ...]
    text: str
    value: Any

    def __str__(self) -> str:
        return f"{'.'.join(self.keys)}={self.text}"

    @property
    def names(self) -> list[str]:
        """The keys, without the number of an input's file."""
        numbered = self.keys[0] == "inputs" and "".join(self.keys[2:3]).isdecimal()
        return [*self.keys[:2], *self.keys[2 + numbered :]]

    def refusal(self, cause: str) -> InputError:
        """An error that names this override."""
        return InputError(f"--set {self}: {cause}")


def parse_override(given: str) -> Override:
    """A dotted key, and a value that is TOML or else bare text."""
    key, equals, text = given.partition("=")
    keys: list[str] = []
    try:
        nested: Any = parse_toml(f"{key} = 0")
        while isinstance(nested, dict):
            ((name, nested),) = nested.items()
            keys.append(name)
    except ValueError:
        equals = ""
    if not equals:
        raise InputError(f"--set {given}: write KEY=VALUE, such as method.direction=reverse.")
    text = text.strip()
    try:
        (value,) = parse_toml(f"value = {text}").values()
    except ValueError:
        if text[:1] + text[-1:] in ("[]", "{}"):
            raise InputError(
                f"--set {given}: not a TOML list or table. Put its text in double quotes, and the "
                "whole in single quotes, or the shell removes the quotes."
            ) from None
        value = text or None
    return Override(tuple(keys), text, value)


def refuse_one_name_for_several(studies: Sequence[str], overrides: Sequence[str]) -> None:
    """Studies of one name would each replace the last."""
    if len(studies) > 1 and any(given.partition("=")[0].strip() == "name" for given in overrides):
        raise InputError(f"--set name would give {len(studies)} studies one name. Run each alone.")


def apply_overrides(
    settings: dict[str, Any], overrides: Sequence[Override], beside: Path, typed_in: Path
) -> None:
    """Change the settings in place. A file that is not `beside` the study may be `typed_in`."""
    for position, override in enumerate(overrides):
        *parents, key = override.keys
        value = override.value
        if _is_file_entry(override.names) or (key == "path" and _is_file_entry(parents)):
            value = _resolve_paths(value, beside, typed_in)
        for section in _sections(settings, parents, override):
            if isinstance(section, list):
                place = _list_index(section, key, override)
                section[place : place + 1] = [] if value is None else [value]
            elif value is None:
                section.pop(key, None)
            else:
                section[key] = copy.deepcopy(value)
            if key in ("path", "table") and value and _is_file_entry(parents):
                # Otherwise a mistyped name would silently fall back to the study's own file.
                asked = {other.keys[: len(parents) + 1] for other in overrides[: position + 1]}
                for other in FILE_KEYS:
                    if (*parents, other) not in asked:
                        section.pop(other, None)


def _is_file_entry(keys: Sequence[str]) -> bool:
    """Whether a file's name alone may stand for what is under these keys."""
    if list(keys[:1]) != ["inputs"] or len(keys) < 2:
        return list(keys) == ["outlines"]
    return all(key == "otherwise" or key.isdecimal() for key in keys[2:])


def _sections(node: Any, keys: Sequence[str], override: Override, depth: int = 0) -> Iterator[Any]:
    """The tables that the keys lead to. Without a number, they lead to each file of an input."""
    following = override.keys[depth]
    if isinstance(node, list) and not following.isdecimal():
        if len(node) > 1 and following in FILE_KEYS:
            example = ".".join([*keys[:depth], "1", following])
            raise override.refusal(f"there are {len(node)} files. Say which, as in {example}.")
        for place in range(len(node)):
            yield from _sections(_as_table(node, place, depth, override), keys, override, depth)
    elif depth == len(keys):
        yield node
    elif isinstance(node, list):
        entry = _as_table(node, _list_index(node, following, override), depth + 1, override)
        yield from _sections(entry, keys, override, depth + 1)
    elif following in node or override.value is not None:
        node.setdefault(following, {})
        if depth == 1 and keys[0] == "inputs" and not isinstance(node[following], list):
            node[following] = [node[following]]
        entry = _as_table(node, following, depth + 1, override)
        yield from _sections(entry, keys, override, depth + 1)


def _as_table(node: Any, key: str | int, depth: int, override: Override) -> Any:
    if isinstance(node[key], str) and _is_file_entry(override.keys[:depth]):
        node[key] = {"path": node[key]}
    if not isinstance(node[key], dict | list):
        raise override.refusal(f"{'.'.join(override.keys[:depth])} is one value, and has no keys.")
    return node[key]


def _list_index(entries: list[Any], number: str, override: Override) -> int:
    if not 1 <= int(number) <= len(entries):
        raise override.refusal(f"there is no entry {number}. They go from 1 to {len(entries)}.")
    return int(number) - 1


def _resolve_paths(entry: Any, beside: Path, typed_in: Path) -> Any:
    if isinstance(entry, list):
        return [_resolve_paths(item, beside, typed_in) for item in entry]
    if isinstance(entry, dict):
        return {
            key: _resolve_paths(item, beside, typed_in) if key in ("path", "otherwise") else item
            for key, item in entry.items()
        }

    def holds(folder: Path) -> bool:
        return any(glob.iglob(entry, root_dir=folder))  # noqa: PTH207  May be absolute.

    if isinstance(entry, str) and "\0" not in entry and holds(typed_in) and not holds(beside):
        return str(typed_in / entry)
    return entry
