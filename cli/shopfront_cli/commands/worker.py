"""`shopfront worker`."""

from typing import Annotated

from shopfront_cli.flags.declaration import Section, setting
from shopfront_cli.flags.process import DEFAULT_HOST, DEFAULT_LEASE_SECONDS, LeaseSeconds, MetricsPort


def worker(
    redis_url: Annotated[str, setting("redis-url", "URL", "The Redis that the services use.")],
    host: Annotated[str, setting("host", "ADDRESS", "Where to serve metrics.", Section.PRODUCTION)] = DEFAULT_HOST,
    metrics_port: MetricsPort = None,
    lease_seconds: LeaseSeconds = DEFAULT_LEASE_SECONDS,
) -> None:
    """Take runs from a server's queue, one at a time.

    On Ctrl-C or SIGTERM, a run is handed on with the plans that it has so far.
    """
    from shopfront.logs import configure_logging
    from shopfront_solver.worker.process import run_worker

    configure_logging()
    run_worker(redis_url, lease_seconds, host, metrics_port)
