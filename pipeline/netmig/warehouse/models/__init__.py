"""Every table of the warehouse, by schema."""

from netmig.warehouse.models import audit, estimate, inputs
from netmig.warehouse.models.base import Model

metadata = Model.metadata

__all__ = ["Model", "audit", "estimate", "inputs", "metadata"]
