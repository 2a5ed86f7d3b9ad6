"""`shopfront worker`."""

from typing import Annotated

from shopfront_cli.flags.declaration import Section, setting
from shopfront_cli.flags.process import DEFAULT_HOST, DEFAULT_LEASE_SECONDS, LeaseSeconds, MetricsPort


def worker(
    redis_url: Annotated[str, setting("redis-url", "URL", "The Redis that the services use.")],
    host: Annotated[str, setting("host", "ADDRESS", "Where to serve metrics.", Section.PRODUCTION)] = DEFAULT_HOST,
    metrics_port: MetricsPort = None,
    lease_seconds: LeaseSeconds = DEFAULT_LEASE_SECONDS,
    memory_mib: Annotated[
        int | None,
        setting(
            "memory-mib",
            "N",
            "The memory that runs must stay within. Default: the container's limit, or the machine's.",
            Section.PRODUCTION,
            min=256,
        ),
    ] = None,
) -> None:
    """Take runs from a server's queue, one at a time.

    On Ctrl-C or SIGTERM, a run is handed on with the plans that it has so far.
    """
    from shopfront.logs import configure_logging
    from shopfront.memory import usable_memory
    from shopfront_solver.worker.process import run_worker

    configure_logging()
    run_worker(redis_url, lease_seconds, memory_mib * 2**20 if memory_mib else usable_memory(), host, metrics_port)
