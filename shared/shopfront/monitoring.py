"""The HTTP port of a long-running process: /metrics, /healthz and /readyz."""

import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Gauge, ProcessCollector, generate_latest

from shopfront.errors import ShopfrontError

# So that a silent client cannot hold a thread, and a stop is noticed at once.
_REQUEST_SECONDS = 10
_STOP_POLL_SECONDS = 0.1


def new_registry() -> CollectorRegistry:
    """A registry of metrics that holds only this process's own, such as its memory."""
    registry = CollectorRegistry()
    ProcessCollector(namespace="shopfront", registry=registry)
    return registry


@contextmanager
def monitoring(
    host: str, port: int | None, registry: CollectorRegistry, hindrance: Callable[[], str]
) -> Iterator[None]:
    """Serve the three paths on a thread while the context lasts. Without a port, do nothing.

    `hindrance` says why the process cannot do its work, or nothing while it can.
    """
    ready = Gauge("shopfront_ready", "1 while this process can do its work.", registry=registry)
    ready.set_function(lambda: not hindrance())
    if port is None:
        yield
        return

    class Handler(BaseHTTPRequestHandler):
        timeout = _REQUEST_SECONDS

        def do_GET(self) -> None:
            path = self.path.partition("?")[0]
            status = HTTPStatus.OK if path in ("/metrics", "/healthz", "/readyz") else HTTPStatus.NOT_FOUND
            cause = hindrance() if path == "/readyz" else ""
            if cause:
                status = HTTPStatus.SERVICE_UNAVAILABLE
            body = generate_latest(registry) if path == "/metrics" else f"{cause or status.phrase}\n".encode()
            self.send_response(status)
            self.send_header("Content-Type", CONTENT_TYPE_LATEST if path == "/metrics" else "text/plain")
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_: object) -> None:
            """Probes would drown the log."""

    class Server(ThreadingHTTPServer):
        address_family = socket.AF_INET6 if ":" in host else socket.AF_INET

    try:
        server = Server((host, port), Handler)
    except OSError as error:
        raise ShopfrontError(f"cannot serve metrics on {host}:{port}: {error.strerror}.") from None
    with server:
        threading.Thread(
            target=server.serve_forever, args=(_STOP_POLL_SECONDS,), name="monitoring", daemon=True
        ).start()
        try:
            yield
        finally:
            server.shutdown()
