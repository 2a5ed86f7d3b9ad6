"""The settings that `serve` and `worker` share."""

from typing import Annotated

from shopfront_cli.flags.declaration import Section, setting

DEFAULT_HOST = "127.0.0.1"
DEFAULT_LEASE_SECONDS = 10.0

LeaseSeconds = Annotated[
    float,
    setting("lease-seconds", "SECONDS", "How long a silent worker keeps its run.", Section.PRODUCTION, min=2, max=3600),
]
MetricsPort = Annotated[
    int | None,
    setting("metrics-port", "N", "Serve /metrics, /healthz and /readyz here.", Section.PRODUCTION, min=1, max=65535),
]
