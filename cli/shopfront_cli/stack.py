"""What `serve` runs, and the order in which that starts and stops."""

import asyncio
import signal
import sys
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from shopfront.errors import Faults, not_one_of
from shopfront.logs import configure_logging
from shopfront_cli.children import Child
from shopfront_cli.embedded import embedded_server
from shopfront_services.server import SERVICES, serving
from shopfront_services.settings import Settings

_REVIVE_SECONDS = 1.0


def run_stack(settings: Settings, data_dir: Path | None, redis_url: str | None, workers: int) -> None:
    faults = Faults()
    settings.check(faults)
    for name in settings.services:
        if name not in SERVICES:
            faults.add("--services", not_one_of("service", name, SERVICES))
    faults.raise_any()
    configure_logging()

    async def run(stack: ExitStack) -> None:
        stopping, children, url = asyncio.Event(), [], redis_url
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            asyncio.get_running_loop().add_signal_handler(number, stopping.set)
        if not url:
            url, server = stack.enter_context(embedded_server(data_dir or platformdirs.user_data_path("shopfront")))
            children.append(server)
        async with serving(settings, url) as bound_port:
            # The URL may hold a password, which a command line would show to every user.
            env = {
                "SHOPFRONT_REDIS_URL": url,
                "SHOPFRONT_LEASE_SECONDS": str(settings.lease_seconds),
                "SHOPFRONT_METRICS_PORT": "",
            }
            crew = [
                Child("worker", [sys.executable, "-P", "-m", "shopfront_cli", "worker"], env=env)
                for _ in range(workers)
            ]
            for action in (Child.stop, Child.ask_to_stop):
                for worker in crew:
                    stack.callback(action, worker)
            print(f"Serving {', '.join(settings.services)} on {settings.host}:{bound_port}", flush=True)
            if not redis_url:
                print(f"More workers can join with: shopfront worker --redis-url {url}", flush=True)
            while not stopping.is_set():
                for child in (*children, *crew):
                    child.revive()
                with suppress(TimeoutError):
                    await asyncio.wait_for(stopping.wait(), _REVIVE_SECONDS)

    async def run_and_clean_up() -> None:
        # Inside the loop, so that a second signal cannot cut the clean-up short.
        with ExitStack() as stack:
            await run(stack)

    asyncio.run(run_and_clean_up())
