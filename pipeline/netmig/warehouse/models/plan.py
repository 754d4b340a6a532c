"""The small tables of a run's plan. The SQL sees each as the temporary table plan_<name>.

They are kept as JSON with the run, not as tables of the warehouse.
"""

from typing import Any

from sqlalchemy import Boolean, Column, Date, Double, MetaData, SmallInteger, String, Table
from sqlalchemy.types import TypeEngine

plan_metadata = MetaData()

TEXT, AGE, DAY = String(), SmallInteger(), Date()
NUMBER: Double[float] = Double()
AGES = {"age_start": AGE, "age_end": AGE}
CLASS = {"sex": TEXT, "subgroup": TEXT}


def _table(name: str, meaning: str, /, **columns: TypeEngine[Any]) -> None:
    Table(name, plan_metadata, *(Column(*column) for column in columns.items()), comment=meaning)


def plan_columns() -> dict[str, str]:
    """Each table's columns with their types, as SQL."""
    return {
        name: ", ".join(f"{column.name} {column.type}".lower() for column in table.columns)
        for name, table in plan_metadata.tables.items()
    }


_table(
    "cohorts",
    "The cohorts that are estimated, and the mothers of those that need them.",
    **AGES,
    age=TEXT,
    base_from=TEXT,
    flag=TEXT,
    child_share=NUMBER,
    mothers_from=AGE,
    mothers_to=AGE,
)
_table(
    "ages",
    "The part, from 0 to 1, of each age group of a census that lies in a cohort.",
    census=TEXT,
    **AGES,
    cohort=AGE,
    lower_part=NUMBER,
    upper_part=NUMBER,
)
_table(
    "classes",
    "The study's sexes and subgroups, and whose survival rates each takes.",
    **CLASS,
    rate_sex=TEXT,
    rate_subgroup=TEXT,
)
_table(
    "shares",
    "The share of an input's age group and period that goes to a cohort.",
    role=TEXT,
    **AGES,
    period_start=DAY,
    period_end=DAY,
    cohort=AGE,
    share=NUMBER,
    flag=TEXT,
)
_table(
    "completeness",
    "The share of a file's births that were registered.",
    role=TEXT,
    file_number=SmallInteger(),
    completeness=NUMBER,
    flag=TEXT,
)
_table(
    "area_completeness",
    "The share of an area's births that were registered, and the row of the input that says so.",
    member=TEXT,
    **CLASS,
    completeness=NUMBER,
    table_area=TEXT,
    table_sex=TEXT,
    table_subgroup=TEXT,
)
_table(
    "absent",
    "Events that an input lacks, and that the study takes as zero.",
    role=TEXT,
    area=TEXT,
    **CLASS,
    cohort=AGE,
)
_table(
    "moves", "Where an input's changed codes go.", role=TEXT, member=TEXT, area=TEXT, weight=NUMBER
)
_table("members", "The common areas of each changed code.", member=TEXT, area=TEXT, weight=NUMBER)
_table("birthplaces", "The common area of each merged birthplace.", member=TEXT, area=TEXT)
_table("ignored", "Codes of events that are in neither census.", member=TEXT)
_table("areas", "The areas that were merged or apportioned.", area=TEXT, area_name=TEXT, flag=TEXT)
_table("aliases", "A renamed county's other code.", code=TEXT, member=TEXT)
_table(
    "states",
    "The regions of each US state.",
    state=TEXT,
    scheme=TEXT,
    region=TEXT,
    region_name=TEXT,
)
_table(
    "borrowings",
    "The component, or its own margins, that each incomplete one of the nation borrows from.",
    census=TEXT,
    component=TEXT,
    donor_census=TEXT,
    donor=TEXT,
)
_table("natives", "The birthplaces that make up the nation.", birthplace=TEXT)
_table(
    "composition",
    "The subgroups' shares of the people that supplied rates are for.",
    subgroup=TEXT,
    share=NUMBER,
)
_table("life_tables", "The life table that an area takes.", area=TEXT, life_table=TEXT, flag=TEXT)
_table(
    "life_classes",
    "The parts of a life table that each class takes, with their weights.",
    life_table=TEXT,
    **CLASS,
    table_sex=TEXT,
    table_subgroup=TEXT,
    weight=NUMBER,
)
_table(
    "life_spans",
    "The exact ages of a cohort before and after the interval.",
    cohort=AGE,
    part=TEXT,
    lower_age=NUMBER,
    upper_age=NUMBER,
)
_table("life_ages", "The exact ages that the life tables are read at.", exact_age=NUMBER)
_table(
    "radixes",
    "The radix that the study states for a file.",
    file_number=SmallInteger(),
    radix=NUMBER,
)
_table(
    "dying",
    "Every cohort that takes registered deaths, with its survival under two levels of mortality.",
    cohort=AGE,
    has_base=Boolean(),
    usual_survival=NUMBER,
    harsh_survival=NUMBER,
)
_table(
    "lexis",
    "The share of a cohort's expected deaths that falls at some ages in some period.",
    **AGES,
    period_start=DAY,
    period_end=DAY,
    is_lacking=Boolean(),
    cohort=AGE,
    with_base=NUMBER,
    with_count=NUMBER,
    harsh_with_base=NUMBER,
    harsh_with_count=NUMBER,
    fixed_share=NUMBER,
)
