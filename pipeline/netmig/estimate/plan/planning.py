"""Assembles the plan: all that a run's SQL is given besides its inputs.

Each planner takes the inputs and the earlier parts that it needs, and returns a part of its own.
The plan is stored with the run, so that the run can be repeated.
"""

import json
from dataclasses import dataclass
from typing import Any

from netmig.estimate.plan.areas.common_areas import plan_areas
from netmig.estimate.plan.areas.geography import AreaPlan
from netmig.estimate.plan.births import BirthPlan, plan_births
from netmig.estimate.plan.censuses import CensusPlan, plan_censuses
from netmig.estimate.plan.cohorts import CohortPlan, plan_cohorts
from netmig.estimate.plan.components import ComponentPlan, plan_components
from netmig.estimate.plan.controls import ControlPlan, plan_controls
from netmig.estimate.plan.deaths.margins import MarginPlan, plan_margins
from netmig.estimate.plan.deaths.registered import DeathPlan, plan_deaths
from netmig.estimate.plan.design import Design, plan_design
from netmig.estimate.plan.events import EventPlan, plan_events
from netmig.estimate.plan.immigration import ImmigrationPlan, plan_immigration
from netmig.estimate.plan.inputs import StoredInputs
from netmig.estimate.plan.intervals import IntervalPlan, plan_intervals
from netmig.estimate.plan.life_tables import LifeTablePlan, plan_life_tables
from netmig.estimate.plan.nation import NationPlan, plan_nation
from netmig.estimate.plan.part import Message, Part
from netmig.estimate.plan.projection import ProjectionPlan, plan_projection
from netmig.estimate.plan.selection import InputSelection, select_inputs
from netmig.study import Study


@dataclass(frozen=True)
class Plan:
    """The parts. Several may have rows for one table, but each setting belongs to one."""

    design: Design
    areas: AreaPlan
    nation: NationPlan
    inputs: InputSelection
    components: ComponentPlan
    cohorts: CohortPlan
    immigration: ImmigrationPlan
    censuses: CensusPlan
    life_tables: LifeTablePlan
    controls: ControlPlan
    events: EventPlan
    births: BirthPlan
    death_margins: MarginPlan
    deaths: DeathPlan
    intervals: IntervalPlan
    projection: ProjectionPlan

    @property
    def parts(self) -> list[Part]:
        """All of them, in order."""
        return list(vars(self).values())

    @property
    def messages(self) -> list[Message]:
        """The warnings and notes, each once."""
        return list(dict.fromkeys(message for part in self.parts for message in part.messages))

    @property
    def rests_on_national_rates(self) -> bool:
        """Whether the estimates use them, rather than only the comparisons."""
        by_life_table = self.design.registered_deaths and self.uses("life_table")
        return self.design.uses_survival and not by_life_table

    @property
    def pools_subgroup(self) -> bool:
        """Whether one survival rate serves several subgroups."""
        return bool(self.nation.pooled_subgroups or self.life_tables.pooled_subgroups)

    def uses(self, role: str) -> bool:
        """Whether the run uses an input."""
        return role in self.inputs.used

    def variables(self) -> dict[str, Any]:
        """What the SQL reads with getvariable(). A setting that took effect hides the one asked."""
        tabular = {"borrow", "native_birthplaces", "shared_census_error"}
        variables = self.design.method.model_dump(exclude=tabular)
        for part in self.parts:
            variables |= part.settings()
        class_count = len(self.nation.classes or self.controls.classes)
        cell_count = len(self.areas.geography.areas) * class_count * len(self.cohorts.cohorts)
        return variables | {"cell_count": cell_count, "pools_subgroup": self.pools_subgroup}

    def to_json(self) -> str:
        """The plan as stored. Warnings, notes and what was asked are in the run's record."""
        tables: dict[str, list[dict[str, Any]]] = {}
        for part in self.parts:
            for name in part.table_columns():
                tables.setdefault(name, []).extend(row._asdict() for row in getattr(part, name))
        stored = {"settings": self.variables(), "tables": tables, "columns": plan_columns()}
        return json.dumps(stored, default=str)


def plan_columns() -> dict[str, str]:
    """The columns of every table of a plan, as SQL."""
    parts = Plan.__annotations__.values()
    return {name: columns for part in parts for name, columns in part.table_columns().items()}


def make_plan(study: Study, given: StoredInputs) -> Plan:
    """The plan of a run, or the reason that its inputs do not fit together."""
    design = plan_design(study, given)
    areas = plan_areas(study, design, given)
    nation = plan_nation(design, given, areas)
    selection = select_inputs(design, given, nation)
    inputs = selection.used
    components = plan_components(design, inputs, nation)
    cohorts = plan_cohorts(design, inputs, components)
    immigration = plan_immigration(design, inputs, nation, cohorts)
    censuses = plan_censuses(design, inputs, nation, cohorts)
    life_tables = plan_life_tables(design, inputs, areas, nation, cohorts, censuses)
    controls = plan_controls(design, inputs, cohorts)
    events = plan_events(design, inputs, areas, nation, cohorts)
    death_margins = plan_margins(design.interval, inputs)
    return Plan(
        design=design,
        areas=areas,
        nation=nation,
        inputs=selection,
        components=components,
        cohorts=cohorts,
        immigration=immigration,
        censuses=censuses,
        life_tables=life_tables,
        controls=controls,
        events=events,
        births=plan_births(design, inputs, areas, nation, cohorts, events),
        death_margins=death_margins,
        deaths=plan_deaths(design, inputs, nation, cohorts, life_tables, death_margins),
        intervals=plan_intervals(design, inputs, areas),
        projection=plan_projection(study, design, inputs, areas, cohorts),
    )
