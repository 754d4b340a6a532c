"""The steps of the schema `estimate` from expected survivors to the final rates and intervals."""

from sqlalchemy.orm import Mapped

from netmig.warehouse.models.base import Small
from netmig.warehouse.models.estimate import ByCell, ByCellId, ByClass, ByControl, StepTable


class BirthplaceMigration(ByClass):
    """Net migration of one birthplace's natives who live in an area."""

    __tablename__ = "birthplace_migration"
    grain = ("run_id", "area", "birthplace", "sex", "subgroup", "age_start")

    area: Mapped[str]
    birthplace: Mapped[str]
    age_start: Mapped[Small]
    base_population: Mapped[float | None]
    enumerated_population: Mapped[float | None]
    survival_rate: Mapped[float | None]
    expected_population: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]


class BirthplaceBalance(ByCell):
    """A cell's net migration: net arrivals of those born elsewhere, less net loss of natives."""

    __tablename__ = "birthplace_balances"

    expected_population: Mapped[float | None]
    net_in_migration: Mapped[float | None]
    net_out_migration: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]
    flags: Mapped[str | None]


class ChildWomanMigration(ByCell):
    """Children's net migration, from that of the women who could be their mothers."""

    __tablename__ = "child_woman_migration"

    child_share: Mapped[float]
    women: Mapped[float | None]
    women_net_migration: Mapped[float | None]
    forward_net_migration: Mapped[float | None]
    reverse_net_migration: Mapped[float | None]


class ExpectedPopulation(ByCellId):
    """Survivors expected at the second census had nobody moved."""

    __tablename__ = "expected_population"

    expected_population: Mapped[float | None]


class PreliminaryMigration(ByCellId):
    """Net migration by survival, before adjustment to the vital-statistics total."""

    __tablename__ = "preliminary_migration"

    preliminary_net_migration: Mapped[float | None]


class AdjustmentFactor(ByControl):
    """How the gap between a control total and its cells' sum is allocated to the cells."""

    __tablename__ = "adjustment_factors"

    preliminary_net_migration: Mapped[float | None]
    gap: Mapped[float | None]
    shared_by: Mapped[str]
    weight_sum: Mapped[float | None]
    factor: Mapped[float | None]
    flags: Mapped[str | None]
    translation: Mapped[float | None]
    translated_cells: Mapped[int | None]


class AdjustedMigration(ByCellId):
    """Net migration after adjustment: the final estimate."""

    __tablename__ = "adjusted_migration"

    adjusted_net_migration: Mapped[float | None]
    adjustment_weight: Mapped[float | None]


class MigrationRate(ByCellId):
    """The final estimate as a rate, with the cell's flags."""

    __tablename__ = "migration_rates"

    net_migration_rate: Mapped[float | None]
    flags: Mapped[str | None]
    base_survivors: Mapped[float | None]


class CellMargin(ByCellId):
    """Half the width of a cell's 90% interval, with its parts if the study has regions."""

    __tablename__ = "cell_margins"

    margin: Mapped[float | None]
    chance_margin: Mapped[float | None]
    local_margin: Mapped[float | None]
    bias_margin: Mapped[float | None]
    level_margin: Mapped[float | None]
    end_effect: Mapped[float | None]


class AreaMargin(StepTable):
    """Half the width of the 90% interval of an area's total."""

    __tablename__ = "area_margins"
    grain = ("run_id", "area")

    area: Mapped[str]
    margin: Mapped[float | None]
    local_margin: Mapped[float | None]
    bias_margin: Mapped[float | None]
    level_margin: Mapped[float | None]
    end_effect: Mapped[float | None]


class SharedMargin(StepTable):
    """The margin of the change in coverage that the areas of each region of a scheme share."""

    __tablename__ = "shared_margins"
    grain = ("run_id", "scheme")

    scheme: Mapped[str]
    margin_rate: Mapped[float | None]
