"""The program that serves a deployment: it starts a flow run whenever one falls due."""

import asyncio
import os
import sys

from netmig.flows.child_process import follow_parent
from netmig.present.terminal import mention


def main() -> int:
    """Serve until the parent lets go, or the Prefect server is lost."""
    follow_parent()

    from prefect.runner import Runner

    from netmig.flows.deployment import Schedule

    schedule = Schedule.model_validate_json(sys.argv[1])

    async def serve() -> None:
        # One at a time, as a second would only wait for the warehouse.
        runner = Runner(limit=1)
        await runner.aadd_deployment(schedule.deployment())
        await runner.start()

    try:
        asyncio.run(serve())
    except Exception as error:
        cause: BaseException = error
        while isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        mention(f"Lost touch with Prefect: {cause}")
        return os.EX_TEMPFAIL
    return 0


if __name__ == "__main__":
    sys.exit(main())
