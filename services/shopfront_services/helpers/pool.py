"""The server's side of its helpers: starting, reusing and ending them, within a budget of memory."""

import asyncio
import multiprocessing
import os
import pickle
import socket
import time
from collections.abc import Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AsyncExitStack
from multiprocessing import forkserver, resource_tracker

import structlog

from shopfront.errors import UnavailableError
from shopfront_services.gateway import json_codec
from shopfront_services.helpers import process
from shopfront_services.helpers.protocol import FRAME_LENGTH, Call, Ending, Reservation
from shopfront_services.shares import Shares

# A call takes up to some 45 times its input in memory. Calls with a little input go ahead. The others share this
# budget of input, and one that needs more runs alone.
_INPUT_BUDGET = 16 * 2**20
_LITTLE_INPUT = 2**19
# The memory that all helpers together may keep between calls, in their caches and heaps.
_KEPT_BYTES = 256 * 2**20
_IDLE_SECONDS = 60

_log = structlog.get_logger(__name__)


class _Helper:
    """One helper process. Creating it blocks."""

    def __init__(self, redis_url: str) -> None:
        self._socket, theirs = socket.socketpair()
        with theirs:
            # gRPC does not survive a fork, so helpers are forked from a process that has only imported their code.
            context = multiprocessing.get_context("forkserver")
            context.set_forkserver_preload([process.__name__, json_codec.__name__])
            self._process = context.Process(target=process.serve_calls, args=(theirs, redis_url))
            self._process.start()
        self._socket.setblocking(False)
        self.growth = 0
        self.idle_since = time.monotonic()

    def is_alive(self) -> bool:
        return self._process.is_alive()

    def end(self) -> None:
        self._process.kill()
        self._socket.close()

    async def send(self, frame: bytes) -> None:
        loop = asyncio.get_running_loop()
        await loop.sock_sendall(self._socket, FRAME_LENGTH.pack(len(frame)))
        if frame:
            await loop.sock_sendall(self._socket, frame)

    async def receive(self) -> bytes:
        return await self._read(FRAME_LENGTH.unpack(await self._read(FRAME_LENGTH.size))[0])

    async def _read(self, size: int) -> bytes:
        content = bytearray(size)
        rest = memoryview(content)
        while rest:
            if not (count := await asyncio.get_running_loop().sock_recv_into(self._socket, rest)):
                raise ConnectionResetError
            rest = rest[count:]
        return bytes(content)


class HelperPool:
    """Starts a helper for each call that finds none idle. The caller limits how many calls there are at once."""

    def __init__(self, redis_url: str) -> None:
        self._redis_url = redis_url
        self._idle: list[_Helper] = []
        self._busy: set[_Helper] = set()
        self._starting: asyncio.Task[None] | None = None
        self._starter = ThreadPoolExecutor(1, "helper-start")
        self._input = Shares(_INPUT_BUDGET, _INPUT_BUDGET)
        # Or the helpers would import from the working folder.
        os.environ["PYTHONSAFEPATH"] = "1"

    async def answer(self, call: Call, request: bytes) -> bytes:
        """The response to a call. Cancelling this kills the helper."""
        reserved = 0
        async with AsyncExitStack() as room:

            async def reserve(size: int) -> None:
                nonlocal reserved
                reserved += size
                if reserved > _LITTLE_INPUT:
                    # Two calls that each held a part and waited for more would wait for ever.
                    await room.aclose()
                    await room.enter_async_context(self._input.holding(call.grant.tenant, reserved))

            await reserve(len(request))
            helper = await self._take()
            try:
                ending, response = await _converse(helper, call, request, reserve)
            except BaseException:
                helper.end()
                raise
            finally:
                self._busy.discard(helper)
            self._put_back(helper, ending.growth)
        if ending.error:
            raise ending.error
        return response

    async def _take(self) -> _Helper:
        """The helper that was used last, whose cache is the most likely to serve."""
        while True:
            if not self._idle:
                await asyncio.shield(self.start_one())
            elif (helper := self._idle.pop()).is_alive():
                self._busy.add(helper)
                return helper
            else:
                helper.end()

    def start_one(self) -> asyncio.Task[None]:
        """Add an idle helper, unless one is on its way. The first takes a second, and later ones a moment."""

        async def start() -> None:
            self._idle.append(await asyncio.get_running_loop().run_in_executor(self._starter, _Helper, self._redis_url))

        if self._starting is None or self._starting.done():
            self._starting = asyncio.create_task(start())
        return self._starting

    def _put_back(self, helper: _Helper, growth: int) -> None:
        helper.growth = growth
        helper.idle_since = time.monotonic()
        if growth > _KEPT_BYTES:
            helper.end()
            return
        self._idle.append(helper)
        while self._idle and sum(each.growth for each in (*self._idle, *self._busy)) > _KEPT_BYTES:
            self._idle.pop(0).end()

    def end_idle(self) -> None:
        """End the helpers that have not been needed for a while, but for one."""
        while len(self._idle) > 1 and time.monotonic() - self._idle[0].idle_since > _IDLE_SECONDS:
            self._idle.pop(0).end()

    async def close(self) -> None:
        if self._starting:
            await asyncio.gather(self._starting, return_exceptions=True)
        for helper in (*self._idle, *self._busy):
            helper.end()
        self._starter.shutdown()
        # These two would outlast the server by a moment, and multiprocessing has no public way to wait for them.
        forkserver._forkserver._stop()  # type: ignore[attr-defined]
        resource_tracker._resource_tracker._stop()  # type: ignore[attr-defined]


async def _converse(
    helper: _Helper, call: Call, request: bytes, reserve: Callable[[int], Awaitable[None]]
) -> tuple[Ending, bytes]:
    try:
        await helper.send(pickle.dumps(call))
        await helper.send(request)
        while isinstance(said := pickle.loads(await helper.receive()), Reservation):
            await reserve(said.size)
            await helper.send(b"")
        return said, await helper.receive()
    except ConnectionError:
        _log.error("a helper died during a call; was it out of memory?", method=call.method, tenant=call.grant.tenant)
        raise UnavailableError("the process that worked on this call has died, perhaps for lack of memory.") from None
