"""Keeps web pages from elsewhere out, and tells browsers to run nothing but the console's own files.

A page from elsewhere can have a visitor's browser call a server on loopback. It cannot forge Origin, and if it has its
own name resolve to loopback, that name stands in Host.
"""

import ipaddress
from collections.abc import Collection
from urllib.parse import urlsplit

from google.rpc import code_pb2
from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from shopfront.errors import quoted
from shopfront_services.gateway.replies import refusal
from shopfront_services.settings import Settings

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Cross-Origin-Opener-Policy": "same-origin",
}


class BrowserGuard:
    """ASGI middleware."""

    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app = app
        self._settings = settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_call = scope["path"].startswith("/v1/")

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message["headers"] = list(message["headers"])
                caching = "no-store" if is_call else "no-cache"
                MutableHeaders(scope=message).update({**_HEADERS, "Cache-Control": caching})
            await send(message)

        headers = Headers(scope=scope)
        cause = self._host_fault(headers.get("host", "")) or self._origin_fault(headers, is_call=is_call)
        app = refusal(code_pb2.PERMISSION_DENIED, cause) if cause else self._app
        await app(scope, receive, send_with_headers)

    def _host_fault(self, host: str) -> str:
        """With keys any name will do, since a page from elsewhere has no key."""
        if self._settings.keys_file or _is_own_name(host, self._settings):
            return ""
        return f"a server without keys does not answer to the name {quoted(host)}. See `serve --allowed-hosts`."

    def _origin_fault(self, headers: Headers, *, is_call: bool) -> str:
        origin = headers.get("origin")
        if origin is None:
            # An image or a link sends no Origin. A link may lead to the console, and to nothing else.
            is_foreign = is_call and headers.get("sec-fetch-site") in ("cross-site", "same-site")
        else:
            is_foreign = not _is_allowed(origin, headers.get("host", ""), self._settings.allowed_origins)
        return (
            "a web page from elsewhere may not call this server. See `serve --allowed-origins`." if is_foreign else ""
        )


def _is_own_name(host: str, settings: Settings) -> bool:
    """Whether nobody else can have the name resolve to this server: it is allowed, localhost or an address."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
        if "@" in host or "/" in host:
            return False
        if name in ("localhost", *settings.allowed_hosts):
            return True
        return ipaddress.ip_address(name).is_loopback or not settings.is_on_loopback()
    except ValueError:
        return False


def _is_allowed(origin: str, host: str, allowed: Collection[str]) -> bool:
    # Either scheme, since a proxy may have ended TLS.
    return origin.lower() in (*allowed, f"http://{host.lower()}", f"https://{host.lower()}")
