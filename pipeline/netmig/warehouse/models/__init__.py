"""Every table of the warehouse, by schema."""

from netmig.warehouse.models import audit, cohorts, deaths, inputs, migration, projection, survival
from netmig.warehouse.models.base import Model

metadata = Model.metadata

__all__ = [
    "Model",
    "audit",
    "cohorts",
    "deaths",
    "inputs",
    "metadata",
    "migration",
    "projection",
    "survival",
]
