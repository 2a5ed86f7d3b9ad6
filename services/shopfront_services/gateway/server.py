"""The HTTP server, which runs on the event loop of the gRPC server."""

import asyncio
import socket
import ssl
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import asynccontextmanager, contextmanager
from http import HTTPStatus

import uvicorn
from google.rpc import code_pb2
from starlette.applications import Starlette
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route
from starlette.types import ASGIApp

from shopfront.errors import ShopfrontError
from shopfront_services.gateway.browser_guard import BrowserGuard
from shopfront_services.gateway.calls import Calls
from shopfront_services.gateway.replies import refusal
from shopfront_services.gateway.routes import ROUTES
from shopfront_services.gateway.static_files import StaticFiles
from shopfront_services.settings import Settings

# Longer than a proxy keeps an idle connection, or it would now and then send a request into one that is closing.
_IDLE_SECONDS = 75
_GRACE_SECONDS = 1


def application(calls: Calls, settings: Settings, template: Callable[[], bytes] | None) -> ASGIApp:
    routes = [Route("/v1/{call:path}", calls), Route("/{file:path}", StaticFiles(template).reply)]
    app: ASGIApp = Starlette(routes=routes, exception_handlers={404: _no_such_path, 405: _only_get})
    if settings.allowed_origins:
        app = CORSMiddleware(
            app,
            allow_origins=settings.allowed_origins,
            allow_methods=sorted({route.verb for route in ROUTES}),
            allow_headers=["Authorization", "Last-Event-ID"],
            expose_headers=["Retry-After", "Content-Disposition"],
        )
    return BrowserGuard(app, settings)


async def _no_such_path(request: Request, error: Exception) -> Response:
    return refusal(code_pb2.NOT_FOUND, "no route has this path. /openapi.json lists them all.")


async def _only_get(request: Request, error: Exception) -> Response:
    reply = refusal(code_pb2.UNIMPLEMENTED, "outside /v1 there are only files to GET.", HTTPStatus.METHOD_NOT_ALLOWED)
    reply.headers["Allow"] = "GET, HEAD"
    return reply


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Iterator[None]:
        """Signals are the business of whoever has started the server."""
        yield


def listen(settings: Settings) -> socket.socket | None:
    """The socket of the HTTP port, if there is to be one."""
    if settings.http_port is None:
        return None
    family = socket.AF_INET6 if ":" in settings.host else socket.AF_INET
    try:
        return socket.create_server(
            (settings.host, settings.http_port), family=family, dualstack_ipv6=settings.host == "::"
        )
    except OSError as error:
        raise ShopfrontError(f"cannot serve HTTP on {settings.host}:{settings.http_port}: {error.strerror}.") from None


@asynccontextmanager
async def serving_http(app: ASGIApp, listener: socket.socket, settings: Settings) -> AsyncIterator[None]:
    """Serve while the context lasts, with the TLS of the gRPC port."""
    # Headers and body are written apart, and Nagle's algorithm would hold the body back for 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    config = uvicorn.Config(
        app,
        http="h11",
        ws="none",
        lifespan="off",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=_IDLE_SECONDS,
        timeout_graceful_shutdown=_GRACE_SECONDS,
        ssl_certfile=settings.tls_cert,
        ssl_keyfile=settings.tls_key,
        ssl_ca_certs=settings.tls_client_ca and str(settings.tls_client_ca),
        ssl_cert_reqs=ssl.CERT_REQUIRED if settings.tls_client_ca else ssl.CERT_NONE,
    )
    config.load()
    server = _Server(config)
    running = asyncio.create_task(server.serve([listener]))
    try:
        yield
    finally:
        server.should_exit = True
        await running
