"""Runs a Prefect server on a socket that the parent process has bound."""

import socket
import sys

from netmig.flows.child_process import exit_with_parent


def main() -> None:
    """Serve until the parent process exits."""
    exit_with_parent()

    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(final=True), log_level="warning", lifespan="on", timeout_graceful_shutdown=5
    )
    uvicorn.Server(config).run([socket.socket(fileno=int(sys.argv[1]))])


if __name__ == "__main__":
    main()
