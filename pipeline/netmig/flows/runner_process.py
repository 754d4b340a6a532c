"""The program that serves a deployment: it starts a flow run whenever one falls due."""

import os
import sys

from netmig.flows.child_process import exit_with_parent
from netmig.present.terminal import mention


def main() -> int:
    """Serve until the parent process exits, or the connection to Prefect is lost."""
    exit_with_parent()

    from prefect import serve

    from netmig.flows.deployment import Schedule

    schedule = Schedule.model_validate_json(sys.argv[1])
    try:
        # One at a time, as a second would only wait for the warehouse. Prefect's own pause would
        # also stop a schedule that another netmig has taken over.
        serve(schedule.deployment(), limit=1, pause_on_shutdown=False, print_starting_message=False)
    except Exception as error:
        cause: BaseException = error
        while isinstance(cause, BaseExceptionGroup):
            cause = cause.exceptions[0]
        mention(f"Lost the connection to Prefect: {cause}")
        return os.EX_TEMPFAIL
    # The parent does this too, unless it was killed.
    schedule.pause_unless_replaced()
    return 0


if __name__ == "__main__":
    sys.exit(main())
