"""Every table of the warehouse, by schema."""

from netmig.warehouse.models import audit, deaths, estimate, inputs, projection
from netmig.warehouse.models.base import Model

metadata = Model.metadata

__all__ = ["Model", "audit", "deaths", "estimate", "inputs", "metadata", "projection"]
