"""HTTP replies that are not a message in JSON: errors and downloads."""

import json
import math
from http import HTTPStatus
from urllib.parse import quote

from google.protobuf import json_format
from google.rpc import code_pb2, status_pb2
from starlette.responses import Response

from shopfront import statuses
from shopfront.errors import AuthenticationError, InvalidInputError, QuotaError, ShopfrontError
from shopfront.v1.import_options_pb2 import File

JSON = "application/json"
DOWNLOAD_TYPES = {"csv": "text/csv", "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"}
# As google/rpc/code.proto maps them.
_HTTP_CODES = {
    code_pb2.INVALID_ARGUMENT: HTTPStatus.BAD_REQUEST,
    code_pb2.FAILED_PRECONDITION: HTTPStatus.BAD_REQUEST,
    code_pb2.UNAUTHENTICATED: HTTPStatus.UNAUTHORIZED,
    code_pb2.PERMISSION_DENIED: HTTPStatus.FORBIDDEN,
    code_pb2.NOT_FOUND: HTTPStatus.NOT_FOUND,
    code_pb2.ABORTED: HTTPStatus.CONFLICT,
    code_pb2.RESOURCE_EXHAUSTED: HTTPStatus.TOO_MANY_REQUESTS,
    code_pb2.INTERNAL: HTTPStatus.INTERNAL_SERVER_ERROR,
    code_pb2.UNIMPLEMENTED: HTTPStatus.NOT_IMPLEMENTED,
    code_pb2.UNAVAILABLE: HTTPStatus.SERVICE_UNAVAILABLE,
    code_pb2.DEADLINE_EXCEEDED: HTTPStatus.GATEWAY_TIMEOUT,
}


class BodyTooLargeError(InvalidInputError):
    """Bad input, for which HTTP has a code of its own."""


def status_json(status: status_pb2.Status) -> bytes:
    return json.dumps(json_format.MessageToDict(status)).encode()


def whole_status(error: ShopfrontError) -> status_pb2.Status:
    """A body has room for every fault, where gRPC's headers have not."""
    return statuses.status_of(error, statuses.WHOLE_STATUS_BYTES)


def error_reply(error: ShopfrontError) -> Response:
    status = whole_status(error)
    code = HTTPStatus.REQUEST_ENTITY_TOO_LARGE if isinstance(error, BodyTooLargeError) else _HTTP_CODES[status.code]
    reply = Response(status_json(status), code, media_type=JSON)
    if isinstance(error, QuotaError):
        reply.headers["Retry-After"] = str(math.ceil(error.retry_seconds))
    if isinstance(error, AuthenticationError):
        reply.headers["WWW-Authenticate"] = "Bearer"
    return reply


def refusal(code: int, message: str, http_code: HTTPStatus | None = None) -> Response:
    """The reply to a request that reaches no RPC. `code` is gRPC's."""
    status = status_pb2.Status(code=code, message=message)
    return Response(status_json(status), http_code or _HTTP_CODES[code], media_type=JSON)


def download(file: File) -> Response:
    disposition = f"attachment; filename*=UTF-8''{quote(file.name, safe='')}"
    if file.name == quote(file.name, safe=""):
        # The only form that curl reads.
        disposition = f'attachment; filename="{file.name}"'
    media_type = DOWNLOAD_TYPES.get(file.name.rpartition(".")[2], "application/octet-stream")
    return Response(file.content, media_type=media_type, headers={"Content-Disposition": disposition})
