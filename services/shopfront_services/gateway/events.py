"""A watch as server-sent events."""

import asyncio
from collections.abc import Awaitable

from starlette.requests import Request
from starlette.types import Send

from shopfront.errors import ShopfrontError
from shopfront_services.gateway import replies

EVENT_STREAM = "text/event-stream"
# Until its first event, a watch can still be refused with an HTTP code. One that has nothing to say opens after this.
_OPENING_SECONDS = 2.0
# Proxies close a connection that is silent for a minute.
_KEEP_ALIVE_SECONDS = 15.0
_HEADERS = [(b"content-type", EVENT_STREAM.encode()), (b"x-accel-buffering", b"no")]


class EventStream:
    """Each event has a resource as its data, and its revision as its id. An error is an event of the type "error"."""

    def __init__(self, request: Request, send: Send) -> None:
        self._request = request
        self._send = send
        self._is_open = False

    async def write(self, resource: bytes, revision: int) -> None:
        await self._write(b"id: %d\ndata: %s\n\n" % (revision, resource))

    async def send_all(self, watching: Awaitable[None]) -> None:
        """Keep the connection alive while `watching` writes, and end it with that."""
        keeping_alive = asyncio.create_task(self._keep_alive())
        ending = b""
        try:
            await watching
        except ShopfrontError as error:
            keeping_alive.cancel()
            if not self._is_open:
                await replies.error_reply(error)(self._request.scope, self._request.receive, self._send)
                return
            ending = b"event: error\ndata: %s\n\n" % replies.status_json(replies.whole_status(error))
        finally:
            keeping_alive.cancel()
        await self._write(ending, is_last=True)

    async def _keep_alive(self) -> None:
        await asyncio.sleep(_OPENING_SECONDS)
        while True:
            await self._write(b":\n\n")
            await asyncio.sleep(_KEEP_ALIVE_SECONDS)

    async def _write(self, content: bytes, *, is_last: bool = False) -> None:
        if not self._is_open:
            self._is_open = True
            await self._send({"type": "http.response.start", "status": 200, "headers": _HEADERS})
        await self._send({"type": "http.response.body", "body": content, "more_body": not is_last})
