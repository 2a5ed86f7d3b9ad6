"""What `serve` runs, and the order in which that starts and stops."""

import asyncio
import os
import signal
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import platformdirs

from shopfront.errors import Faults, not_one_of
from shopfront.formats.json_reader import read_json_instance
from shopfront.formats.registry import WRITERS
from shopfront.logs import configure_logging
from shopfront.memory import usable_memory
from shopfront_cli.stack.child import Child
from shopfront_cli.stack.valkey import embedded_server, full_disk
from shopfront_services.methods import SERVICES
from shopfront_services.server import Ports, serving
from shopfront_services.settings import Settings

# A child that dies at every start is tried no more often than this.
_REVIVE_SECONDS = 1.0
# Workers share the memory equally, but are seldom all at their largest at once.
_LEAST_WORKER_MIB = 1024

# It is told the console's URL and the gRPC port.
OnReady = Callable[[str, int], None]


class Store(NamedTuple):
    """The Redis to use, or without a URL the settings of the embedded one."""

    url: str | None
    data_dir: Path | None
    memory_mib: int | None


def run_stack(settings: Settings, store: Store, workers: int, on_ready: OnReady | None = None) -> None:
    """Check the settings, and serve until a signal comes. `on_ready` is called in place of a report."""
    faults = Faults()
    settings.check(faults)
    for name in settings.services:
        if name not in SERVICES:
            faults.add("--services", not_one_of("service", name, SERVICES))
    faults.raise_any()
    configure_logging()

    asyncio.run(_supervise(settings, store, workers, on_ready))


async def _supervise(settings: Settings, store: Store, workers: int, on_ready: OnReady | None) -> None:
    """Start the store, the services and the workers, and keep them alive until a signal comes."""
    stopping = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)
    # The clean-up runs inside the loop, so that a second signal cannot cut it short.
    with ExitStack() as cleanup:
        children = []
        url = store.url
        outage_cause: Callable[[], str] = str
        if not url:
            data_dir = store.data_dir or platformdirs.user_data_path("shopfront")
            url, valkey = cleanup.enter_context(embedded_server(data_dir, store.memory_mib))
            children.append(valkey)
            outage_cause = partial(full_disk, data_dir)
        async with serving(settings, url, outage_cause, _template_workbook) as ports:
            children += _start_workers(workers, url, settings.lease_seconds, cleanup)
            if on_ready:
                on_ready(_http_url(settings, ports), ports.grpc)
            else:
                _announce(settings, ports, "" if store.url else url)
            while not stopping.is_set():
                for child in children:
                    child.revive()
                with suppress(TimeoutError):
                    await asyncio.wait_for(stopping.wait(), _REVIVE_SECONDS)


def _announce(settings: Settings, ports: Ports, own_redis_url: str) -> None:
    lines = [f"Serving {', '.join(settings.services)} on {settings.host}:{ports.grpc}"]
    if own_redis_url:
        lines.append(f"More workers can join with: shopfront worker --redis-url {own_redis_url}")
    if ports.http:
        lines.append(f"The console and the HTTP API are at {_http_url(settings, ports)}")
    print(*lines, sep="\n", flush=True)


def _http_url(settings: Settings, ports: Ports) -> str:
    host = f"[{settings.host}]" if ":" in settings.host else settings.host
    return f"{'https' if settings.tls_cert else 'http'}://{host}:{ports.http}"


def _template_workbook() -> bytes:
    """What `shopfront template` writes."""
    example = files("shopfront_cli.commands").joinpath("template.json").read_text("utf-8")
    return WRITERS[".xlsx"](read_json_instance(example))


def _start_workers(count: int, redis_url: str, lease_seconds: float, cleanup: ExitStack) -> list[Child]:
    memory_mib = max(_LEAST_WORKER_MIB, usable_memory() // 2**20 // max(1, count))
    # The URL may hold a password, which a command line would show to every user.
    env = {
        "SHOPFRONT_REDIS_URL": redis_url,
        "SHOPFRONT_LEASE_SECONDS": str(lease_seconds),
        "SHOPFRONT_METRICS_PORT": "",
        "SHOPFRONT_MEMORY_MIB": os.environ.get("SHOPFRONT_MEMORY_MIB") or str(memory_mib),
    }
    workers = [Child("worker", [sys.executable, "-P", "-m", "shopfront_cli", "worker"], env=env) for _ in range(count)]
    # Callbacks run in reverse: all workers are asked to stop before any is waited for.
    for worker in workers:
        cleanup.callback(worker.stop)
    for worker in workers:
        cleanup.callback(worker.ask_to_stop)
    return workers
