"""Wakes the watchers of a run or a schedule when it changes. One subscription serves all the watchers of a process."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress

from shopfront.errors import UnavailableError
from shopfront.store.connection import OUTAGES, Redis
from shopfront.store.keys import CHANGES

# Notices are lost while the subscription is down, so watchers also look by themselves.
_RECHECK_SECONDS = 2.0
# How soon the listener notices a stop, or subscribes again.
_POLL_SECONDS = 0.2


class RunWatchers:
    def __init__(self, redis: Redis) -> None:
        self._redis = redis
        self._loop = asyncio.get_running_loop()
        self._watchers: dict[str, set[asyncio.Event]] = {}
        self._is_closed = False

    @contextmanager
    def watch(self, ref: str) -> Iterator[Callable[[], Awaitable[None]]]:
        """Gives a function to await, which returns when the resource may have changed."""
        changed = asyncio.Event()

        async def next_change() -> None:
            # Not wait_for, which in Python 3.11 swallows a cancellation that comes together with a change.
            with suppress(TimeoutError):
                async with asyncio.timeout(_RECHECK_SECONDS):
                    await changed.wait()
            changed.clear()
            if self._is_closed:
                raise UnavailableError("the server is stopping. Watch again.")

        self._watchers.setdefault(ref, set()).add(changed)
        try:
            yield next_change
        finally:
            self._watchers[ref].discard(changed)
            if not self._watchers[ref]:
                del self._watchers[ref]

    def close(self) -> None:
        """End every watch with a status, which gRPC would otherwise cancel with a traceback in the log."""
        self._is_closed = True
        for ref in self._watchers:
            self._wake(ref)

    def _wake(self, ref: str) -> None:
        for changed in self._watchers.get(ref, ()):
            changed.set()

    def listen(self, stopping: threading.Event) -> None:
        """Pass Redis's announcements on to the watchers until `stopping` is set. Needs a thread of its own."""
        while not stopping.is_set():
            with suppress(*OUTAGES), self._redis.pubsub(ignore_subscribe_messages=True) as subscription:
                subscription.subscribe(CHANGES)
                while not stopping.is_set():
                    notice = subscription.get_message(timeout=_POLL_SECONDS)
                    if notice and (ref := notice["data"].decode(errors="replace")) in self._watchers:
                        self._loop.call_soon_threadsafe(self._wake, ref)
            stopping.wait(_POLL_SECONDS)
