"""What a server is told when it starts."""

import ipaddress
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import grpc

from shopfront.errors import Faults, quoted
from shopfront.tls import read_pem


@dataclass(frozen=True)
class Settings:
    services: Sequence[str]
    host: str
    port: int
    metrics_port: int | None
    lease_seconds: float
    max_queue_depth: int
    max_heavy_calls: int
    reflect_all: bool
    retention_days: float  # 0 keeps runs for good
    keys_file: Path | None
    tls_cert: Path | None
    tls_key: Path | None
    tls_client_ca: Path | None
    allow_insecure: bool
    http_port: int | None = None
    allowed_hosts: Sequence[str] = ()
    allowed_origins: Sequence[str] = ()

    def check(self, faults: Faults) -> None:
        """Add a fault for half a TLS setting, for listening beyond loopback unprotected, and for a bad origin."""
        if bool(self.tls_cert) != bool(self.tls_key) or (self.tls_client_ca and not self.tls_cert):
            faults.add("--tls-cert", "TLS needs both --tls-cert and --tls-key.")
        if not (self.is_on_loopback() or self.allow_insecure or (self.tls_cert and self.keys_file)):
            cause = "needs both TLS (--tls-cert, --tls-key) and API keys (--keys-file), or else --allow-insecure."
            faults.add("--host", f"listening on {self.host or 'every address'} {cause}")
        for origin in self.allowed_origins:
            if not re.fullmatch(r"https?://[a-z0-9.:\[\]-]+", origin):
                faults.add(
                    "--allowed-origins", f"{quoted(origin)} is not of the form https://HOST or https://HOST:PORT."
                )

    def is_on_loopback(self) -> bool:
        try:
            return self.host == "localhost" or ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return False

    def credentials(self) -> grpc.ServerCredentials | None:
        """The server's TLS credentials, or None without TLS."""
        if not (self.tls_key and self.tls_cert):
            return None
        authority = read_pem(self.tls_client_ca) if self.tls_client_ca else None
        return grpc.ssl_server_credentials(
            [(read_pem(self.tls_key), read_pem(self.tls_cert))], authority, bool(authority)
        )
