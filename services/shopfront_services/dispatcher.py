"""Gives every call the same treatment, whatever protocol it came by: its key, its turn, its errors and its metrics."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import aclosing, asynccontextmanager
from functools import partial
from typing import NamedTuple

from prometheus_client import CollectorRegistry

from shopfront.errors import AuthenticationError, QuotaError, ShopfrontError, UnavailableError
from shopfront.statuses import code_of
from shopfront.store.collection import DEFAULT_TENANT, NO_QUOTA, Quota
from shopfront.store.connection import Redis, StoreOutageError, outages_named
from shopfront.v1.store_pb2 import Tenant
from shopfront_services.api_keys import Keyring
from shopfront_services.caller import Caller, Grant
from shopfront_services.disclosure import disclosed
from shopfront_services.helpers.pool import HelperPool
from shopfront_services.helpers.protocol import Call
from shopfront_services.light_calls import LightThreads, Stream
from shopfront_services.methods import BinaryCodec, Codec, Method
from shopfront_services.metrics import CallMetrics
from shopfront_services.run_watchers import RunWatchers
from shopfront_services.settings import Settings
from shopfront_services.shares import Shares

# A call that waits costs little, since its request has not been read.
_MOST_WAITING_HEAVY_CALLS = 250
_BUSY_RETRY_SECONDS = 1.0
# How long a request may take to arrive, during which it holds a slot.
_LIGHT_READ_SECONDS = 10
_HEAVY_READ_SECONDS = 300


class Incoming(NamedTuple):
    """A call as its protocol hands it over. The request is read only when the call has a key and its turn."""

    method: Method
    authorization: str
    read_request: Callable[[], Awaitable[bytes]]
    takes_large_pages: bool = False
    codec: Codec = BinaryCodec()


class Dispatcher:
    """Its methods raise nothing but ShopfrontError. Cancelling one stops the call's work."""

    def __init__(
        self,
        settings: Settings,
        redis: Redis,
        helpers: HelperPool,
        watchers: RunWatchers,
        registry: CollectorRegistry,
        outage_cause: Callable[[], str],
    ) -> None:
        self._settings = settings
        self._redis = redis
        self._helpers = helpers
        self._watchers = watchers
        self._outage_cause = outage_cause
        self._keyring = Keyring(settings.keys_file) if settings.keys_file else None
        self._light = LightThreads()
        self._heavy = Shares(settings.max_heavy_calls, max(1, settings.max_heavy_calls // 2))
        self._metrics = CallMetrics(registry, self._heavy)
        self._open_calls: dict[asyncio.Timeout, str] = {}  # the means to cut each off, and its authorization

    async def answer(self, call: Incoming) -> bytes:
        """The response to a unary call."""
        method = call.method
        with self._metrics.timer(method.name, is_light=method.is_light):
            async with self._admitted(call) as grant:
                return await (self._answer_light if method.is_light else self._answer_heavy)(call, grant)

    async def _answer_light(self, call: Incoming, grant: Grant) -> bytes:
        async with self._light.slot(grant.tenant):
            request = await _read(call, _LIGHT_READ_SECONDS)
            return await self._light.run(partial(call.method.answer, request, call.codec, Caller(self._redis, grant)))

    async def _answer_heavy(self, call: Incoming, grant: Grant) -> bytes:
        if self._heavy.waiting(grant.tenant) >= _MOST_WAITING_HEAVY_CALLS:
            cause = f"{_MOST_WAITING_HEAVY_CALLS} of this tenant's heavy calls are waiting already."
            raise QuotaError(cause, _BUSY_RETRY_SECONDS)
        async with self._heavy.holding(grant.tenant):
            request = await _read(call, _HEAVY_READ_SECONDS)
            return await self._helpers.answer(Call(call.method.name, grant, call.codec), request)

    async def stream(self, call: Incoming, write: Callable[[bytes, int], Awaitable[None]]) -> None:
        """Write the responses to a watch, each with its revision."""
        async with self._admitted(call) as grant:
            async with self._light.slot(grant.tenant):
                request = call.codec.read(await _read(call, _LIGHT_READ_SECONDS), call.method.request_type)
            stream = Stream(grant.tenant, self._light, self._watchers)
            caller = Caller(self._redis, grant)
            async with aclosing(call.method.function(request, caller, stream)) as responses:
                async for response in responses:
                    await write(
                        await stream.read(partial(call.codec.write, response, caller.reserve)), response.revision
                    )

    @asynccontextmanager
    async def _admitted(self, call: Incoming) -> AsyncIterator[Grant]:
        """Surround one call: identify its caller, cut it off if its key is revoked, and count it."""
        code = "CANCELLED"
        cutoff = asyncio.timeout(None)
        try:
            grant = self._grant(call)
            async with cutoff:
                self._open_calls[cutoff] = call.authorization
                with outages_named():
                    yield grant
            code = "OK"
        except Exception as error:
            refusal = self._refusal(error, call.method.name, is_revoked=cutoff.expired())
            code = code_of(refusal).name
            raise refusal from None
        finally:
            self._open_calls.pop(cutoff, None)
            self._metrics.calls.labels(call.method.name, code).inc()

    def _grant(self, call: Incoming) -> Grant:
        tenant = self._keyring.tenant(call.authorization) if self._keyring else Tenant(name=DEFAULT_TENANT)
        quota = Quota(
            unfinished_runs=tenant.max_unfinished_runs or NO_QUOTA.unfinished_runs,
            stored=tenant.max_stored or NO_QUOTA.stored,
            stored_bytes=tenant.max_stored_mib * 2**20,
            queue_depth=self._settings.max_queue_depth,
        )
        return Grant(tenant.name, quota, call.takes_large_pages)

    def _refusal(self, error: Exception, method: str, *, is_revoked: bool) -> ShopfrontError:
        if is_revoked:
            return AuthenticationError("this call's API key has been revoked.")
        if isinstance(error, StoreOutageError) and (cause := self._outage_cause()):
            return StoreOutageError(cause)
        return disclosed(error, method)

    def read_keys(self) -> None:
        """Read the keys file again. This blocks."""
        if self._keyring:
            self._keyring.refresh()

    def end_revoked_calls(self) -> None:
        """Cut off the calls and streams whose key is no longer in the file."""
        for cutoff, authorization in self._open_calls.items():
            if self._keyring and not self._keyring.knows(authorization) and cutoff.when() is None:
                cutoff.reschedule(0)

    def close(self) -> None:
        self._light.close()


async def _read(call: Incoming, seconds: float) -> bytes:
    try:
        async with asyncio.timeout(seconds):
            return await call.read_request()
    except TimeoutError:
        raise UnavailableError(f"the request did not arrive within {seconds} s.") from None
