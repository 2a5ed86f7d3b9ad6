"""`serve` and `worker`. Every flag can also be set in the environment, as SHOPFRONT_FLAG_NAME."""

from pathlib import Path
from typing import Annotated, Any

import typer

from shopfront_cli.flags import listed


def _setting(name: str, metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(
        f"--{name}", metavar=metavar, help=help, envvar=f"SHOPFRONT_{name.upper().replace('-', '_')}", **more
    )


LeaseSeconds = Annotated[
    float, _setting("lease-seconds", "SECONDS", "How long a silent worker keeps its run.", min=2, max=3600)
]


def serve(
    port: Annotated[int, _setting("port", "N", "The gRPC port; 0 takes a free one.", min=0, max=65535)] = 50051,
    host: Annotated[str, _setting("host", "ADDRESS", "The address to listen on.")] = "127.0.0.1",
    data_dir: Annotated[
        Path | None,
        _setting("data-dir", "DIR", "Where the embedded server keeps its data. Default: the user's data folder."),
    ] = None,
    redis_url: Annotated[str | None, _setting("redis-url", "URL", "Use this Redis instead of an embedded one.")] = None,
    services: Annotated[
        str | None, _setting("services", "A,B", "Of instances, preferences, evaluation, runs. Default: all.")
    ] = None,
    workers: Annotated[int, _setting("workers", "N", "How many workers to start.", min=0, max=256)] = 1,
    lease_seconds: LeaseSeconds = 10.0,
) -> None:
    """Run the services, a worker and an embedded, persistent Valkey, until Ctrl-C or SIGTERM."""
    from shopfront_cli.stack import run_stack

    run_stack(listed(services), host, port, data_dir, redis_url, workers, lease_seconds)


def worker(
    redis_url: Annotated[str, _setting("redis-url", "URL", "The Redis that the services use.")],
    lease_seconds: LeaseSeconds = 10.0,
) -> None:
    """Take runs from the queue, one at a time. On Ctrl-C or SIGTERM a run is handed on with its front so far."""
    from shopfront.logs import configure_logging
    from shopfront_solver.worker.process import run_worker

    configure_logging()
    run_worker(redis_url, lease_seconds)
