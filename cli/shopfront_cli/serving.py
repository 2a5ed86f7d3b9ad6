"""`serve` and `worker`. Every flag can also be set in the environment, as SHOPFRONT_FLAG_NAME."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated, Any

import typer

from shopfront.defaults import DEFAULT_PORT
from shopfront_cli.flags import listed


def _setting(name: str, metavar: str, help: str, **more: Any) -> Any:
    return typer.Option(
        f"--{name}", metavar=metavar, help=help, envvar=f"SHOPFRONT_{name.upper().replace('-', '_')}", **more
    )


LeaseSeconds = Annotated[
    float, _setting("lease-seconds", "SECONDS", "How long a silent worker keeps its run.", min=2, max=3600)
]


MetricsPort = Annotated[
    int | None, _setting("metrics-port", "N", "Serve /metrics, /healthz and /readyz here.", min=1, max=65535)
]


@dataclass
class Serving:
    """The fields of shopfront_services.settings.Settings."""

    services: Annotated[
        str, _setting("services", "A,B", "Of instances, preferences, evaluation, runs. Default: all.")
    ] = ""
    host: Annotated[str, _setting("host", "ADDRESS", "Where to listen, for gRPC and for metrics.")] = "127.0.0.1"
    port: Annotated[int, _setting("port", "N", "The gRPC port; 0 takes a free one.", min=0, max=65535)] = DEFAULT_PORT
    metrics_port: MetricsPort = None
    lease_seconds: LeaseSeconds = 10.0
    max_queue_depth: Annotated[
        int, _setting("max-queue-depth", "N", "The most runs that may wait in a queue.", min=1)
    ] = 10_000
    retention_days: Annotated[
        float, _setting("retention-days", "DAYS", "Delete runs so long after their end; 0 keeps them.", min=0)
    ] = 0
    keys_file: Annotated[Path | None, _setting("keys-file", "FILE", "Require the API keys of `shopfront keys`.")] = None
    tls_cert: Annotated[Path | None, _setting("tls-cert", "FILE", "The server's certificate chain, as PEM.")] = None
    tls_key: Annotated[Path | None, _setting("tls-key", "FILE", "Its private key.")] = None
    tls_client_ca: Annotated[
        Path | None, _setting("tls-client-ca", "FILE", "Require client certificates from this authority.")
    ] = None
    allow_insecure: Annotated[
        bool, _setting("allow-insecure", "", "Listen beyond loopback even without TLS and keys.")
    ] = False


def serve(
    serving: Serving,
    data_dir: Annotated[
        Path | None,
        _setting("data-dir", "DIR", "Where the embedded server keeps its data. Default: the user's data folder."),
    ] = None,
    redis_url: Annotated[str | None, _setting("redis-url", "URL", "Use this Redis instead of an embedded one.")] = None,
    workers: Annotated[int, _setting("workers", "N", "How many workers to start.", min=0, max=256)] = 1,
) -> None:
    """Run the services, a worker and an embedded, persistent Valkey, until Ctrl-C or SIGTERM."""
    from shopfront_cli.stack import run_stack
    from shopfront_services.server import SERVICES
    from shopfront_services.settings import Settings

    services = list(dict.fromkeys(listed([serving.services]) or SERVICES))
    run_stack(replace(Settings(**asdict(serving)), services=services), data_dir, redis_url, workers)


def worker(
    redis_url: Annotated[str, _setting("redis-url", "URL", "The Redis that the services use.")],
    host: Annotated[str, _setting("host", "ADDRESS", "Where to serve metrics.")] = "127.0.0.1",
    metrics_port: MetricsPort = None,
    lease_seconds: LeaseSeconds = 10.0,
) -> None:
    """Take runs from the queue, one at a time. On Ctrl-C or SIGTERM a run is handed on with its front so far."""
    from shopfront.logs import configure_logging
    from shopfront_solver.worker.process import run_worker

    configure_logging()
    run_worker(redis_url, lease_seconds, host, metrics_port)
