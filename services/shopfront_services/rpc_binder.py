"""Puts the methods on gRPC."""

import asyncio
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from functools import partial
from typing import Any

import grpc
from grpc_status import rpc_status

from shopfront import statuses
from shopfront.errors import InvalidInputError, ShopfrontError, invalid
from shopfront_services.dispatcher import Dispatcher, Incoming
from shopfront_services.methods import SERVICES, Method

Context = grpc.aio.ServicerContext[bytes, bytes]

# Only the Python client of release one sends this. It takes a message of any size, and expects plans whole.
_RELEASE_ONE_HEADER = "shopfront-error-bytes"


def grpc_handler(service: str, methods: Iterable[Method], dispatcher: Dispatcher) -> grpc.GenericRpcHandler:
    """The handler of one service.

    Each RPC is bound as if its request were a stream, which is the same on the wire. gRPC would otherwise take in every
    request whole before its key is checked or its turn has come.
    """
    handlers: dict[str, Any] = {}
    for method in (each for each in methods if each.service == service):
        if method.is_streaming:
            handlers[method.name] = grpc.stream_stream_rpc_method_handler(partial(_stream, method, dispatcher))
        else:
            handlers[method.name] = grpc.stream_unary_rpc_method_handler(partial(_answer, method, dispatcher))
    return grpc.method_handlers_generic_handler(SERVICES[service].full_name, handlers)


async def _answer(method: Method, dispatcher: Dispatcher, _requests: object, context: Context) -> bytes:
    async with _incoming(method, context) as call:
        return await dispatcher.answer(call)


async def _stream(method: Method, dispatcher: Dispatcher, _requests: object, context: Context) -> None:
    async def write(response: bytes, _revision: int) -> None:
        try:
            await context.write(response)
        except (grpc.aio.BaseError, asyncio.InvalidStateError):
            # The client has gone, and gRPC is about to cancel the call.
            raise asyncio.CancelledError from None

    async with _incoming(method, context) as call:
        await dispatcher.stream(call, write)


@asynccontextmanager
async def _incoming(method: Method, context: Context) -> AsyncIterator[Incoming]:
    """Gives the call, and turns its error into a status."""
    headers = {key: value for key, value in context.invocation_metadata() or () if isinstance(value, str)}

    async def read_request() -> bytes:
        request = await context.read()
        if not isinstance(request, bytes):
            raise invalid("", "the call has no request.")
        return request

    try:
        yield Incoming(method, headers.get("authorization", ""), read_request, _RELEASE_ONE_HEADER in headers)
    except ShopfrontError as error:
        if context.done():
            raise asyncio.CancelledError from None
        if isinstance(error, InvalidInputError) and statuses.ALL_FAULTS_HEADER in headers and not method.is_streaming:
            await context.write(statuses.status_of(error, statuses.WHOLE_STATUS_BYTES).SerializeToString())
        status = rpc_status.to_status(statuses.status_of(error))
        await context.abort(status.code, status.details, status.trailing_metadata)
