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
from shopfront.store.collection import DEFAULT_TENANT
from shopfront.store.connection import Redis, outages_named
from shopfront_services.caller import Caller, ShopCache

Context = grpc.aio.ServicerContext[bytes, bytes]

_log = structlog.get_logger(__name__)


class Binder:
    """A unary RPC is `def name(request, caller)` and runs on a thread; a streaming one is an async generator."""

    def __init__(self, redis: Redis) -> None:
        self._redis, self._shops = redis, ShopCache()

    def handler(self, descriptor: ServiceDescriptor, service: object) -> grpc.GenericRpcHandler:
        handlers = {}
        for method in descriptor.methods:
            function = getattr(service, re.sub(r"(?<!^)(?=[A-Z])", "_", method.name).lower())
            bind = self._streaming if method.server_streaming else self._unary
            handlers[method.name] = bind(method.name, function, message_factory.GetMessageClass(method.input_type))
        return grpc.method_handlers_generic_handler(descriptor.full_name, handlers)

    def _unary(self, name: str, function: Callable[..., Message], kind: type[Message]) -> Any:
        def answer(request: bytes, caller: Caller) -> bytes:
            return function(_parsed(kind, request), caller).SerializeToString()

        async def handle(request: bytes, context: Context) -> bytes:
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
        headers = {key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)}
        try:
            with outages_named():
                yield Caller(self._redis, DEFAULT_TENANT, self._shops)
        except ShopfrontError as error:
            await _abort(context, error, headers)
        except Exception:
            if context.done():
                return
            _log.exception("call failed", method=name)
            await _abort(context, ShopfrontError("the server failed; its log has the cause."), headers)


def _parsed(kind: type[Message], request: bytes) -> Message:
    try:
        return kind.FromString(request)
    except DecodeError:
        raise invalid("", f"the request is not a {kind.DESCRIPTOR.name}.") from None


async def _abort(context: Context, error: ShopfrontError, headers: dict[str, str]) -> None:
    asked = headers.get(statuses.ERROR_BYTES_HEADER, "")
    room = (
        min(int(asked), statuses.MOST_ERROR_BYTES) if re.fullmatch("[0-9]{4,9}", asked) else statuses.STOCK_ERROR_BYTES
    )
    status = rpc_status.to_status(statuses.status_of(error, room))
    await context.abort(status.code, status.details, status.trailing_metadata)
