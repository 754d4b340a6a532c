"""The schema `input`: what the files said, once for each content and reading options."""

import datetime as dt

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Model, Small

FROM_FILE = ("dataset_id", "file_number", "line")


class Input(Model):
    __abstract__ = True
    schema = "input"

    dataset_id: Mapped[int]
    checksum: Mapped[int]


class Line(Input):
    __abstract__ = True

    file_number: Mapped[Small]
    line: Mapped[int | None]


class Number(Input):
    """One number from a file. The view input.facts joins it to its class."""

    __tablename__ = "numbers"
    grain = ("dataset_id", "class_id", "line", "area")

    class_id: Mapped[int]
    line: Mapped[int | None]
    area: Mapped[str | None]
    value: Mapped[float]


class NumberClass(Input):
    """The labels that some numbers of one file share: everything but their line and area."""

    __tablename__ = "classes"
    grain = ("dataset_id", "class_id")

    class_id: Mapped[int]
    file_number: Mapped[Small]
    first_line: Mapped[int | None]
    heading: Mapped[str | None]
    birthplace: Mapped[str]
    sex: Mapped[str]
    subgroup: Mapped[str]
    age_start: Mapped[Small | None]
    age_end: Mapped[Small | None]
    period_start: Mapped[dt.date | None]
    period_end: Mapped[dt.date | None]
    measure: Mapped[str]
    flag: Mapped[str | None]


class Margin(Line):
    """A figure of deaths, or a total of them, where several must be fitted to each other."""

    __tablename__ = "margins"
    grain = (*FROM_FILE, "heading", "area", "sex", "subgroup", "age_start", "period_start")

    heading: Mapped[str | None]
    area: Mapped[str]
    sex: Mapped[str]
    subgroup: Mapped[str]
    age_start: Mapped[Small | None]
    age_end: Mapped[Small | None]
    period_start: Mapped[dt.date | None]
    period_end: Mapped[dt.date | None]
    lowest: Mapped[float | None]
    highest: Mapped[float | None]


class InputArea(Line):
    """An area of an input, with its name and the first line that it is on."""

    __tablename__ = "areas"
    grain = (*FROM_FILE, "area")

    area: Mapped[str]
    area_name: Mapped[str | None]


class InputRegion(Line):
    """An area's region in one scheme."""

    __tablename__ = "regions"
    grain = (*FROM_FILE, "scheme", "area")

    scheme: Mapped[str]
    area: Mapped[str]
    region: Mapped[str]
    region_name: Mapped[str | None]


class AreaChange(Line):
    """Territory that passed from one area to another."""

    __tablename__ = "area_changes"
    grain = (*FROM_FILE, "from_area", "to_area")

    from_area: Mapped[str]
    to_area: Mapped[str]
    date: Mapped[dt.date | None]
    weight: Mapped[float | None]
