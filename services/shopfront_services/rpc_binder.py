"""Puts a service's plain methods on the wire, by its descriptor, so that every RPC gets the same treatment."""

import asyncio
import re
from collections.abc import AsyncGenerator, AsyncIterator, Callable
from contextlib import aclosing, asynccontextmanager
from typing import Any

import grpc
import structlog
from google.protobuf import message_factory
from google.protobuf.descriptor import ServiceDescriptor
from google.protobuf.message import DecodeError, Message
from grpc_status import rpc_status

from shopfront import statuses
from shopfront.errors import ShopfrontError, invalid
from shopfront.store.collection import DEFAULT_TENANT, NO_QUOTA, Quota
from shopfront.store.connection import Redis, outages_named
from shopfront.v1.store_pb2 import Tenant
from shopfront_services.api_keys import Keyring
from shopfront_services.caller import Caller
from shopfront_services.metrics import CallMetrics
from shopfront_services.shop_cache import ShopCache

Context = grpc.aio.ServicerContext[bytes, bytes]

_log = structlog.get_logger(__name__)


class RpcBinder:
    """A unary RPC is `def name(request, caller)` and runs on a thread; a streaming one is an async generator."""

    def __init__(self, redis: Redis, keyring: Keyring | None, max_queue_depth: int, metrics: CallMetrics) -> None:
        self._redis = redis
        self._keyring = keyring
        self._max_queue_depth = max_queue_depth
        self._metrics = metrics
        self._shops = ShopCache()

    def _caller(self, authorization: str) -> Caller:
        tenant = self._keyring.tenant(authorization) if self._keyring else Tenant(name=DEFAULT_TENANT)
        runs = tenant.max_unfinished_runs or NO_QUOTA.unfinished_runs
        stored = tenant.max_stored or NO_QUOTA.stored
        return Caller(self._redis, tenant.name, Quota(runs, stored, self._max_queue_depth), self._shops)

    def handler(self, descriptor: ServiceDescriptor, service: object) -> grpc.GenericRpcHandler:
        """The gRPC handler that answers each RPC of `descriptor` with the method of `service` of that name."""
        handlers = {}
        for method in descriptor.methods:
            snake_case = re.sub(r"(?<!^)(?=[A-Z])", "_", method.name).lower()
            function = getattr(service, snake_case)
            bind = self._streaming if method.server_streaming else self._unary
            handlers[method.name] = bind(method.name, function, message_factory.GetMessageClass(method.input_type))
        return grpc.method_handlers_generic_handler(descriptor.full_name, handlers)

    def _unary(self, name: str, function: Callable[..., Message], kind: type[Message]) -> Any:
        def answer(request: bytes, caller: Caller) -> bytes:
            return function(_parsed(kind, request), caller).SerializeToString()

        async def handle(request: bytes, context: Context) -> bytes:
            with self._metrics.seconds.labels(name).time():
                async with self._call(name, context) as caller:
                    return await asyncio.to_thread(answer, request, caller)

        return grpc.unary_unary_rpc_method_handler(handle)

    def _streaming(self, name: str, function: Callable[..., AsyncGenerator[Message, None]], kind: type[Message]) -> Any:
        async def handle(request: bytes, context: Context) -> None:
            async with (
                self._call(name, context) as caller,
                aclosing(function(_parsed(kind, request), caller)) as responses,
            ):
                async for response in responses:
                    await context.write(response.SerializeToString())

        return grpc.unary_stream_rpc_method_handler(handle)

    @asynccontextmanager
    async def _call(self, name: str, context: Context) -> AsyncIterator[Caller]:
        """Surround one call: identify its caller, turn its error into a status, and count it."""
        headers = {key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)}
        code = grpc.StatusCode.CANCELLED
        try:
            with outages_named():
                yield self._caller(headers.get("authorization", ""))
            code = grpc.StatusCode.OK
        except Exception as error:
            if context.done():
                return
            if not isinstance(error, ShopfrontError):
                _log.exception("call failed", method=name)
            status = _status(error, headers)
            code = status.code
            await context.abort(code, status.details, status.trailing_metadata)
        finally:
            self._metrics.calls.labels(name, code.name).inc()


def _parsed(kind: type[Message], request: bytes) -> Message:
    try:
        return kind.FromString(request)
    except DecodeError:
        raise invalid("", f"the request is not a {kind.DESCRIPTOR.name}.") from None


def _status(error: Exception, headers: dict[str, str]) -> Any:
    """The status for an error, as large as the client can take. An unexpected error is not disclosed."""
    asked = headers.get(statuses.ERROR_BYTES_HEADER, "")
    room = statuses.STOCK_ERROR_BYTES
    if re.fullmatch("[0-9]{4,9}", asked):
        room = min(int(asked), statuses.MOST_ERROR_BYTES)
    named = error if isinstance(error, ShopfrontError) else ShopfrontError("the server failed; its log has the cause.")
    return rpc_status.to_status(statuses.status_of(named, room))
