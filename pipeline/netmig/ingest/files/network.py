"""Turns errors in the environment's proxy and certificate settings into messages."""

import contextlib
import os
from collections.abc import Iterator

import httpx

from netmig.errors import InputError


@contextlib.contextmanager
def network_settings_errors() -> Iterator[None]:
    """Wrap the creation of an HTTP client, which is when those settings are read."""
    try:
        yield
    except OSError as error:
        names = ("SSL_CERT_FILE", "SSLKEYLOGFILE")
        if not (given := [f"{name}={os.environ[name]}" for name in names if os.environ.get(name)]):
            raise
        raise InputError(
            f"{given[0]} cannot be used ({error.strerror or error}). Correct it or unset "
            "it. Certificates must be in PEM format."
        ) from None
    except (ImportError, ValueError, httpx.InvalidURL) as error:
        # Only the names are shown, as a proxy's address may hold a password.
        proxies = {k: v for k, v in os.environ.items() if k.lower().endswith("_proxy") and v}
        socks = [name for name, address in proxies.items() if address.lower().startswith("socks5")]
        if isinstance(error, ImportError) and socks:
            raise InputError(
                f"{' and '.join(socks)} names a SOCKS proxy, which needs another package. Run "
                "`pip install 'httpx[socks]'` where netmig is installed, or unset it."
            ) from None
        unusable = isinstance(error, httpx.InvalidURL) or "proxy" in str(error).lower()
        if not proxies or not unusable:
            raise
        raise InputError(
            f"The proxy setting {' or '.join(proxies)} cannot be used. Write a proxy as "
            "http://host:port or socks5://host:port, or unset it."
        ) from None


def certificate_remedy(error: httpx.HTTPError) -> str | None:
    """What to do, if a connection failed because the server's certificate is not trusted."""
    if "CERTIFICATE_VERIFY_FAILED" not in str(error):
        return None
    return (
        f"its certificate is not trusted ({error}). If your network has certificates of its own, "
        "name their file in SSL_CERT_FILE"
    )
