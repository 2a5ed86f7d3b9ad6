"""What `serve` runs, and the order in which that starts and stops."""

import asyncio
import signal
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from shopfront.errors import Faults, not_one_of
from shopfront.logs import configure_logging
from shopfront_cli.stack.child import Child
from shopfront_cli.stack.valkey import embedded_server
from shopfront_services.server import SERVICES, serving
from shopfront_services.settings import Settings

# A child that dies at every start is tried no more often than this.
_REVIVE_SECONDS = 1.0


def run_stack(settings: Settings, data_dir: Path | None, redis_url: str | None, workers: int) -> None:
    """Check the settings, and serve until a signal comes. Without `redis_url`, start an embedded Valkey."""
    faults = Faults()
    settings.check(faults)
    for name in settings.services:
        if name not in SERVICES:
            faults.add("--services", not_one_of("service", name, SERVICES))
    faults.raise_any()
    configure_logging()

    asyncio.run(_supervise(settings, data_dir, redis_url, workers))


async def _supervise(settings: Settings, data_dir: Path | None, redis_url: str | None, workers: int) -> None:
    """Start the store, the services and the workers, and keep them alive until a signal comes."""
    stopping = asyncio.Event()
    for signal_number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(signal_number, stopping.set)
    # The clean-up runs inside the loop, so that a second signal cannot cut it short.
    with ExitStack() as cleanup:
        children = []
        url = redis_url
        if not url:
            url, valkey = cleanup.enter_context(embedded_server(data_dir or platformdirs.user_data_path("shopfront")))
            children.append(valkey)
        async with serving(settings, url) as bound_port:
            children += _start_workers(workers, url, settings.lease_seconds, cleanup)
            print(f"Serving {', '.join(settings.services)} on {settings.host}:{bound_port}", flush=True)
            if not redis_url:
                print(f"More workers can join with: shopfront worker --redis-url {url}", flush=True)
            while not stopping.is_set():
                for child in children:
                    child.revive()
                with suppress(TimeoutError):
                    await asyncio.wait_for(stopping.wait(), _REVIVE_SECONDS)


def _start_workers(count: int, redis_url: str, lease_seconds: float, cleanup: ExitStack) -> list[Child]:
    # The URL may hold a password, which a command line would show to every user.
    env = {
        "SHOPFRONT_REDIS_URL": redis_url,
        "SHOPFRONT_LEASE_SECONDS": str(lease_seconds),
        "SHOPFRONT_METRICS_PORT": "",
    }
    workers = [Child("worker", [sys.executable, "-P", "-m", "shopfront_cli", "worker"], env=env) for _ in range(count)]
    # Callbacks run in reverse: all workers are asked to stop before any is waited for.
    for worker in workers:
        cleanup.callback(worker.stop)
    for worker in workers:
        cleanup.callback(worker.ask_to_stop)
    return workers
