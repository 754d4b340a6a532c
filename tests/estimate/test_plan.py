"""Planners return frozen parts, whose fields are the settings and tables that the SQL reads."""

import dataclasses
import datetime as dt
from typing import NamedTuple

import pytest

from cases import HAND, table
from estimate.projected import Projected
from netmig.estimate.plan import planning
from netmig.estimate.plan.part import Part, Table
from netmig.estimate.plan.projection import ranges
from netmig.running import stages


class Visit(NamedTuple):
    area: str
    day: dt.date | None
    share: float


class Example(Part):
    width: int | None = None
    for_later_planners: tuple[str, ...] = ()
    visits: Table[Visit] = ()


def test_a_part_declares_its_settings_and_tables_by_its_fields_and_is_frozen():
    part = Example(width=5)
    assert part.settings() == {"width": 5}
    assert part.table_columns() == {"visits": "area varchar, day date, share double"}
    with pytest.raises(dataclasses.FrozenInstanceError):
        part.width = 10


def test_parts_that_share_a_table_agree_on_its_columns():
    for part in planning.Plan.__annotations__.values():
        assert part.table_columns().items() <= planning.plan_columns().items()


def test_an_unused_input_is_left_out_of_the_plan_and_stays_in_the_runs_inputs(case, monkeypatch):
    made = []

    def recorded(study, given):
        made.append((planning.make_plan(study, given), given))
        return made[-1][0]

    monkeypatch.setattr(stages, "make_plan", recorded)
    deaths = table("area age deaths", ("A", "0-4", 2), ("B", "0-4", 3))
    case.run(HAND | {"deaths": deaths}, adjustment="none")
    plan, given = made[-1]
    assert given.keys() - plan.inputs.used.keys() == {"deaths"}
    assert "deaths_dataset" not in plan.variables()
    assert case.warned("They were not used")
    # A setting of two parts would depend on their order.
    settings = [name for part in plan.parts for name in part.settings()]
    assert len(settings) == len(set(settings))


def test_a_projection_method_without_past_errors_has_no_ranges_and_says_so(tmp_path, monkeypatch):
    header = ranges.PAST_ERRORS.read_text().splitlines()[0]
    monkeypatch.setattr(ranges, "PAST_ERRORS", tmp_path / "errors.csv")
    ranges.PAST_ERRORS.write_text(header)
    case = Projected(tmp_path).run(HAND, by="hamilton_perry")
    assert case.warned("The projection has no ranges")
    # B's 240 children under 5 keep the ratio of those before them, 220 / 300.
    assert case.people("area = 'B' and age = '10-14'") == [pytest.approx(176)]
    for view in ("projections", "projection_totals"):
        bounds = case.rows(f"select distinct population_low, population_high from {view}")
        assert bounds == [(None, None)]
    assert "176" in str(case.explained(area="B", age="10-14", year=2030))
