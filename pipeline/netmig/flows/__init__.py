"""Everything Prefect: the flows, their deployment, and the local server.

Importing this package turns off Prefect's usage reports, before Prefect reads its settings.
"""

import os
from importlib import import_module
from typing import Any

# Prefect reports usage unless told not to. Child processes inherit these.
NO_REPORTING = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
os.environ.update(NO_REPORTING)


def __getattr__(name: str) -> Any:
    # The entrypoint of deployments. It is imported when asked for, as Prefect takes 1.5 s.
    if name != "recompute":
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    return import_module(f"{__name__}.recomputing").recompute
