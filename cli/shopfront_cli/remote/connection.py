"""Connects to a server, with the key and certificates that the environment names."""

import os
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from shopfront import Client


def connect(server: str) -> "Client":
    """A client for HOST:PORT or tls://HOST:PORT. Secrets are no flags, since every user can see a command line."""
    from shopfront import Client, Tls

    files = [os.environ.get(f"SHOPFRONT_CLIENT_{name}") for name in ("CA", "CERT", "KEY")]
    tls = Tls(*files) if any(files) or server.startswith("tls://") else None
    return Client(server.removeprefix("tls://"), api_key=os.environ.get("SHOPFRONT_API_KEY", "").strip(), tls=tls)
