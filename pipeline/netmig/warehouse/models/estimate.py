"""Base classes for the schema `estimate`. Each step has one table, which each run appends to."""

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Model, Small


class StepTable(Model):
    __abstract__ = True
    schema = "estimate"

    run_id: Mapped[int]


class ByClass(StepTable):
    __abstract__ = True

    sex: Mapped[str]
    subgroup: Mapped[str]


class ByCell(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup", "age_start")

    area: Mapped[str]
    age_start: Mapped[Small]
    cell_id: Mapped[int]


class ByCellId(StepTable):
    """Every cell has a row in these, so they do not repeat its text keys."""

    __abstract__ = True
    grain = ("run_id", "cell_id")

    cell_id: Mapped[int]


class ByControl(ByClass):
    __abstract__ = True
    grain = ("run_id", "area", "sex", "subgroup")

    area: Mapped[str]
