"""What the flows need around them: a Prefect server, a deployment, and the processes of both.

Import this before Prefect, which reads its settings once.
"""

import os

# Prefect reports usage unless told not to. Child processes inherit these.
NO_REPORTING = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
}
os.environ.update(NO_REPORTING)
