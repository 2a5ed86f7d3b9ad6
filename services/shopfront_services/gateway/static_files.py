"""What the HTTP port serves without a key: the console, the report's modules, the examples and /openapi.json."""

import hashlib
import json
from collections.abc import Callable, Iterator
from functools import cache
from http import HTTPStatus
from importlib.resources import files
from importlib.resources.abc import Traversable
from pathlib import PurePosixPath

from google.protobuf.json_format import MessageToDict
from google.rpc import code_pb2
from starlette.requests import Request
from starlette.responses import Response

from shopfront.errors import quoted
from shopfront.report.shop_chart import criterion_descriptions
from shopfront_services.gateway.openapi import openapi_document
from shopfront_services.gateway.replies import DOWNLOAD_TYPES, JSON, refusal

_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".json": JSON,
    ".xlsx": DOWNLOAD_TYPES["xlsx"],
}


class StaticFiles:
    """A request's path is only ever looked up in a table, so it cannot reach another file."""

    def __init__(self, template: Callable[[], bytes] | None) -> None:
        """`template` gives the example workbook."""
        own = files("shopfront_services")
        self._readers: dict[str, Callable[[], bytes]] = {
            **dict(_readers_in(own / "console", "", (".html", ".js", ".css", ".svg", ".png", ".json"))),
            **dict(_readers_in(files("shopfront.report"), "/report", (".js", ".css"))),
            "/example.json": (own / "gateway" / "example.json").read_bytes,
            "/criteria.json": lambda: json.dumps([*map(MessageToDict, criterion_descriptions())]).encode(),
            "/openapi.json": cache(lambda: json.dumps(openapi_document(), indent=1).encode()),
        }
        if template:
            self._readers["/template.xlsx"] = cache(template)

    def reply(self, request: Request) -> Response:
        """Starlette runs this on a thread."""
        path = request.scope["path"]
        name = "/index.html" if path == "/" else path
        if name not in self._readers:
            return refusal(code_pb2.NOT_FOUND, f"there is nothing at {quoted(path)}. /openapi.json lists the routes.")
        content = self._readers[name]()
        headers = {"ETag": f'"{hashlib.sha256(content).hexdigest()[:20]}"'}
        if request.headers.get("if-none-match") == headers["ETag"]:
            return Response(status_code=HTTPStatus.NOT_MODIFIED, headers=headers)
        return Response(content, headers=headers, media_type=_MEDIA_TYPES[PurePosixPath(name).suffix])


def _readers_in(folder: Traversable, path: str, suffixes: tuple[str, ...]) -> Iterator[tuple[str, Callable[[], bytes]]]:
    for member in folder.iterdir() if folder.is_dir() else ():
        if member.is_dir():
            yield from _readers_in(member, f"{path}/{member.name}", suffixes)
        elif member.name.endswith(suffixes):
            yield f"{path}/{member.name}", member.read_bytes
