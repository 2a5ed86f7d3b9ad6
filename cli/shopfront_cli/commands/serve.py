"""`shopfront serve`."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Annotated

from shopfront.defaults import DEFAULT_PORT
from shopfront_cli.flags.declaration import Section, setting
from shopfront_cli.flags.process import DEFAULT_HOST, DEFAULT_LEASE_SECONDS, LeaseSeconds, MetricsPort

DataDir = Annotated[
    Path | None,
    setting("data-dir", "DIR", "Where the embedded server keeps its data. Default: the user's data folder."),
]


@dataclass
class ServerFlags:
    """The fields of shopfront_services.settings.Settings."""

    services: Annotated[
        str,
        setting(
            "services",
            "A,B",
            "Which services to run, of instances, preferences, evaluation, runs, schedules. Default: all.",
            Section.PRODUCTION,
        ),
    ] = ""
    host: Annotated[str, setting("host", "ADDRESS", "Where to listen, for gRPC, HTTP and metrics.")] = DEFAULT_HOST
    port: Annotated[int, setting("port", "N", "The gRPC port; 0 takes a free one.", min=0, max=65535)] = DEFAULT_PORT
    http_port: Annotated[
        int | None,
        setting("http-port", "N", "Serve the console and HTTP/JSON here; 0 takes a free port.", min=0, max=65535),
    ] = None
    metrics_port: MetricsPort = None
    lease_seconds: LeaseSeconds = DEFAULT_LEASE_SECONDS
    max_queue_depth: Annotated[
        int, setting("max-queue-depth", "N", "The most runs that may wait in a queue.", Section.PRODUCTION, min=1)
    ] = 10_000
    max_heavy_calls: Annotated[
        int,
        setting(
            "max-heavy-calls",
            "N",
            "The most calls that work on a shop at once. One tenant gets half of them.",
            Section.PRODUCTION,
            min=1,
            max=256,
        ),
    ] = 8
    reflect_all: Annotated[
        bool,
        setting("reflect-all", "", "Have reflection list every service, as behind a gateway.", Section.PRODUCTION),
    ] = False
    retention_days: Annotated[
        float,
        setting(
            "retention-days",
            "DAYS",
            "Delete runs this many days after their end, with the shops that replans made; 0 keeps them.",
            Section.PRODUCTION,
            min=0,
        ),
    ] = 0
    keys_file: Annotated[
        Path | None, setting("keys-file", "FILE", "Require the API keys of `shopfront keys`.", Section.SECURITY)
    ] = None
    tls_cert: Annotated[
        Path | None, setting("tls-cert", "FILE", "The server's certificate chain, as PEM.", Section.SECURITY)
    ] = None
    tls_key: Annotated[Path | None, setting("tls-key", "FILE", "Its private key.", Section.SECURITY)] = None
    tls_client_ca: Annotated[
        Path | None,
        setting("tls-client-ca", "FILE", "Require client certificates from this authority.", Section.SECURITY),
    ] = None
    allow_insecure: Annotated[
        bool, setting("allow-insecure", "", "Listen beyond loopback even without TLS and keys.", Section.SECURITY)
    ] = False
    allowed_hosts: Annotated[
        str,
        setting(
            "allowed-hosts",
            "A,B",
            "Without keys: the names by which HTTP may be called, beside localhost.",
            Section.SECURITY,
        ),
    ] = ""
    allowed_origins: Annotated[
        str,
        setting("allowed-origins", "A,B", "Let the web pages of these origins call the HTTP port.", Section.SECURITY),
    ] = ""


def serve(
    serving: ServerFlags,
    data_dir: DataDir = None,
    store_memory_mib: Annotated[
        int | None,
        setting(
            "store-memory-mib",
            "N",
            "The most that the embedded server may hold. Default: half of the memory.",
            Section.PRODUCTION,
            min=16,
        ),
    ] = None,
    redis_url: Annotated[
        str | None, setting("redis-url", "URL", "Use this Redis instead of an embedded one.", Section.PRODUCTION)
    ] = None,
    workers: Annotated[int, setting("workers", "N", "How many workers to start.", min=0, max=256)] = 1,
) -> None:
    """Start a server, with a worker and a store on disk.

    It runs the gRPC services and an embedded Valkey until Ctrl-C or SIGTERM.
    """
    from shopfront_cli.parsing.values import listed
    from shopfront_cli.stack.supervisor import Store, run_stack
    from shopfront_services.methods import SERVICES
    from shopfront_services.settings import Settings

    settings = replace(
        Settings(**asdict(serving)),
        services=list(dict.fromkeys(listed([serving.services]) or SERVICES)),
        allowed_hosts=listed([serving.allowed_hosts.lower()]),
        allowed_origins=listed([serving.allowed_origins.lower()]),
    )
    run_stack(settings, Store(redis_url, data_dir, store_memory_mib), workers)
