"""Light calls: those whose work is a few small reads and writes, whatever the shop and the request."""

import asyncio
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractAsyncContextManager, AbstractContextManager
from typing import NamedTuple, TypeVar

from shopfront_services.run_watchers import RunWatchers
from shopfront_services.shares import Shares

F = TypeVar("F", bound=Callable[..., object])
R = TypeVar("R")

_THREADS = 32
# More threads would only take the interpreter from other tenants' threads.
_THREADS_A_TENANT = 4
_light: set[object] = set()


def light(method: F) -> F:
    """Have an RPC answered on a thread of the server, where it never waits for a heavy call."""
    _light.add(method)
    return method


def is_light(bound_method: object) -> bool:
    return getattr(bound_method, "__func__", None) in _light


class LightThreads:
    """The threads for light calls."""

    def __init__(self) -> None:
        self._shares = Shares(_THREADS, _THREADS_A_TENANT)
        self._threads = ThreadPoolExecutor(_THREADS, "light")

    def slot(self, tenant: str) -> AbstractAsyncContextManager[None]:
        """The right to one thread."""
        return self._shares.holding(tenant)

    async def run(self, work: Callable[[], R]) -> R:
        """Within a slot. A thread cannot be stopped, so an abandoned call keeps the slot until its work is over."""
        running = asyncio.get_running_loop().run_in_executor(self._threads, work)
        try:
            return await asyncio.shield(running)
        except asyncio.CancelledError:
            await asyncio.gather(running, return_exceptions=True)
            raise

    def close(self) -> None:
        self._threads.shutdown(wait=False)


class Stream(NamedTuple):
    """What a streaming RPC needs, since it runs on the event loop and may not block."""

    tenant: str
    threads: LightThreads
    watchers: RunWatchers

    async def read(self, work: Callable[[], R]) -> R:
        """Do some light work on one of the tenant's threads."""
        async with self.threads.slot(self.tenant):
            return await self.threads.run(work)

    def changes(self, ref: str) -> AbstractContextManager[Callable[[], Awaitable[None]]]:
        """Gives a function to await, which returns when the resource may have changed."""
        return self.watchers.watch(ref)
