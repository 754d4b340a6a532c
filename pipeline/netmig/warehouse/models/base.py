"""What all models share. A class's docstring and the glossary become the database comments."""

import datetime as dt
import inspect
from typing import Any, ClassVar, NewType

from sqlalchemy import BigInteger, Column, DateTime, Double, MetaData, SmallInteger, String, Table
from sqlalchemy.orm import DeclarativeBase

from netmig.warehouse.glossary import COLUMNS

Small = NewType("Small", int)
Big = NewType("Big", int)


class Model(DeclarativeBase):
    """A table with one row for each value of `grain`.

    The grain is not a primary key, nor are references foreign keys: in DuckDB both slow loads and
    block ALTER. Checks enforce them.
    """

    schema: ClassVar[str]
    grain: ClassVar[tuple[str, ...]]
    type_annotation_map = {  # noqa: RUF012
        float: Double,
        str: String,
        dt.datetime: DateTime,
        Small: SmallInteger,
        Big: BigInteger,
    }

    def __init_subclass__(cls, **options: Any) -> None:
        if "__tablename__" in vars(cls):
            cls.__mapper_args__ = {"primary_key": list(cls.grain)}
        super().__init_subclass__(**options)

    @classmethod
    def __table_cls__(cls, name: str, metadata: MetaData, *columns: Column[Any]) -> Table:
        for column in columns:
            column.comment = COLUMNS[column.name]
        keys = [column for key in cls.grain for column in columns if column.name == key]
        return Table(
            name,
            metadata,
            *keys,
            *(column for column in columns if column.name not in cls.grain),
            schema=cls.schema,
            comment=" ".join(inspect.cleandoc(cls.__doc__ or "").split()),
            info={"grain": cls.grain},
        )
