"""What every planner returns: a frozen part of the plan, with its warnings and notes."""

import datetime as dt
from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, dataclass_transform, get_args

RowType = TypeVar("RowType")
# Rows of one NamedTuple. The SQL reads a field of this type as the table plan_<field's name>.
Table = Annotated[tuple[RowType, ...], "table"]

_Setting = str | int | float | None
_SQL_TYPES = {str: "varchar", int: "smallint", float: "double", bool: "boolean", dt.date: "date"}


class Message(NamedTuple):
    """A warning asks the user to look at something. A note only says what was done."""

    level: Literal["warning", "note"]
    text: str


class Log(list[Message]):
    """The messages of one planner while it works. No two planners share one."""

    def warn(self, text: str) -> None:
        """Add a warning."""
        self.append(Message("warning", text))

    def note(self, text: str) -> None:
        """Add a note."""
        self.append(Message("note", text))


@dataclass_transform(frozen_default=True, kw_only_default=True)
class _Frozen:
    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)


class Part(_Frozen):
    """What one planner decided. Each subclass is a frozen dataclass.

    A field that holds a number, text, truth value or None is a setting, which the SQL reads with
    getvariable(). Settings and tables are stored with the run. Other fields are for later planners.
    """

    messages: tuple[Message, ...] = ()

    def settings(self) -> dict[str, Any]:
        """The settings by name."""
        return {name: value for name, value in vars(self).items() if isinstance(value, _Setting)}

    @classmethod
    def table_columns(cls) -> dict[str, str]:
        """Each table's columns with their types, as SQL."""
        return {
            name: _columns(row_type=get_args(hint.__origin__)[0])
            for name, hint in cls.__annotations__.items()
            if "table" in getattr(hint, "__metadata__", ())
        }


def _columns(row_type: type) -> str:
    # Any column may be null, so `int | None` is declared as `int` is.
    return ", ".join(
        f"{name} {_SQL_TYPES[(get_args(hint) or [hint])[0]]}"
        for name, hint in row_type.__annotations__.items()
    )
