"""Puts the methods on HTTP. A call is handed to the dispatcher, as one that came by gRPC is."""

import asyncio
from collections.abc import Collection, Coroutine, Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Any

from google.rpc import code_pb2
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from shopfront import limits
from shopfront.errors import Fault, ShopfrontError, quoted
from shopfront.v1.import_options_pb2 import File
from shopfront_services.dispatcher import Dispatcher, Incoming
from shopfront_services.gateway import replies
from shopfront_services.gateway.events import EventStream
from shopfront_services.gateway.json_codec import JsonCodec
from shopfront_services.gateway.routes import ROUTES, Route
from shopfront_services.methods import Method

# A little more than the limit, which leaves room for the rest of a request around its files.
_LARGEST_BODY = limits.MAX_BYTES + 2**20
# A light call's JSON is read in the server's own process.
_LARGEST_LIGHT_BODY = 2**16


class Calls:
    """The ASGI application for /v1."""

    def __init__(self, dispatcher: Dispatcher, methods: Mapping[str, Method], services: Collection[str]) -> None:
        self._dispatcher = dispatcher
        self._methods = methods
        self._services = services

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        names = {route: name for route in ROUTES if (name := route.resource_name(scope["path"])) is not None}
        route = next((route for route in names if route.verb == request.method), None)
        if route is None:
            await _no_route(request, names)(scope, receive, send)
        elif (method := self._methods[route.rpc]).service not in self._services:
            cause = f"this server does not run the service {quoted(method.service)}. See `serve --services`."
            await replies.refusal(code_pb2.UNIMPLEMENTED, cause)(scope, receive, send)
        else:
            await self._call(request, method, _codec(request, route, names[route], method), send)

    async def _call(self, request: Request, method: Method, codec: JsonCodec, send: Send) -> None:
        body = _Body(request, _LARGEST_LIGHT_BODY if method.is_light else _LARGEST_BODY)
        call = Incoming(method, request.headers.get("authorization", ""), body.read, codec=codec)

        async def answer() -> None:
            try:
                content = await self._dispatcher.answer(call)
            except ShopfrontError as error:
                reply = replies.error_reply(error)
            else:
                is_file = method.response_type is File
                reply = (
                    replies.download(File.FromString(content))
                    if is_file
                    else Response(content, 200, None, replies.JSON)
                )
            await reply(request.scope, request.receive, send)

        async def stream() -> None:
            events = EventStream(request, send)
            await events.send_all(self._dispatcher.stream(call, events.write))

        await body.while_caller_stays(stream() if method.is_streaming else answer())


def _codec(request: Request, route: Route, name: str, method: Method) -> JsonCodec:
    query = request.query_params.multi_items()
    # Which an EventSource sends when it connects again.
    if method.is_streaming and (revision := request.headers.get("last-event-id")):
        query.append(("after_revision", revision))
    return JsonCodec(route, name, query, request.headers.get("content-type", ""))


def _no_route(request: Request, same_path: Collection[Route]) -> Response:
    path = quoted(request.scope["path"])
    if not same_path:
        return replies.refusal(code_pb2.NOT_FOUND, f"no route has the path {path}. /openapi.json lists them all.")
    verbs = ", ".join(route.verb for route in same_path)
    reply = replies.refusal(code_pb2.UNIMPLEMENTED, f"{path} takes only {verbs}.", HTTPStatus.METHOD_NOT_ALLOWED)
    reply.headers["Allow"] = verbs
    return reply


class _Body:
    """A request's body, which is read only when its call has a key and its turn."""

    def __init__(self, request: Request, limit: int) -> None:
        self._request = request
        self._limit = limit
        self._is_read = asyncio.Event()

    async def read(self) -> bytes:
        stated = self._request.headers.get("content-length", "")
        self._refuse_oversized(int(stated) if stated.isdecimal() else 0)
        content = bytearray()
        try:
            async for chunk in self._request.stream():
                content += chunk
                self._refuse_oversized(len(content))
        except ClientDisconnect:
            raise asyncio.CancelledError from None
        self._is_read.set()
        return bytes(content)

    def _refuse_oversized(self, size: int) -> None:
        if size > self._limit:
            limit = f"{limits.MAX_BYTES // 2**20} MiB" if self._limit == _LARGEST_BODY else "this call"
            raise replies.BodyTooLargeError([Fault("", f"the body is larger than the limit of {limit}.")])

    async def while_caller_stays(self, work: Coroutine[Any, Any, None]) -> None:
        """Do some work, and cancel it if the connection closes."""
        working = asyncio.create_task(work)

        async def cancel_on_close() -> None:
            await self._is_read.wait()
            while (await self._request.receive())["type"] != "http.disconnect":
                pass
            working.cancel()

        watching = asyncio.create_task(cancel_on_close())
        try:
            with suppress(asyncio.CancelledError):
                await working
        finally:
            watching.cancel()
