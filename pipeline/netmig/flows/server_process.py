"""The program that is a Prefect server, on a socket that its parent has bound."""

import socket
import sys

from netmig.flows.child_process import follow_parent


def main() -> None:
    """Serve until the parent lets go."""
    follow_parent()

    import uvicorn
    from prefect.server.api.server import create_app

    config = uvicorn.Config(
        create_app(final=True), log_level="warning", lifespan="on", timeout_graceful_shutdown=5
    )
    uvicorn.Server(config).run([socket.socket(fileno=int(sys.argv[1]))])


if __name__ == "__main__":
    main()
