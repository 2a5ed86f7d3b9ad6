"""The one map between Shopfront's errors and gRPC statuses, in both directions."""

from itertools import accumulate

import grpc
from google.protobuf.any_pb2 import Any
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from shopfront import errors
from shopfront.errors import Fault, InvalidInputError, ShopfrontError

ALL_FAULTS_HEADER = "shopfront-all-faults"
"""With this metadata, a unary call that is refused as invalid first gets a message: its Status, with every fault."""
WHOLE_STATUS_BYTES = 3 * 2**20
# By default nginx has 4 KB for all of a reply's headers. There the status stands in base64, and its message once more,
# percent-encoded. These two keep that under 3 KB.
_STATUS_BYTES = 1_650
_ENCODED_MESSAGE_BYTES = 500
_MORE_FAULTS_BYTES = len(" (and 1000 more)")
# What protobuf and the other details add: to a status as a whole, and to each fault in it.
_STATUS_OVERHEAD_BYTES = 200
_FAULT_OVERHEAD_BYTES = 4

_CODES: dict[type[ShopfrontError], tuple[grpc.StatusCode, str]] = {
    InvalidInputError: (grpc.StatusCode.INVALID_ARGUMENT, "INVALID_INPUT"),
    errors.NotFoundError: (grpc.StatusCode.NOT_FOUND, "NOT_FOUND"),
    errors.ConflictError: (grpc.StatusCode.ABORTED, "MOVED_ON"),
    errors.StateError: (grpc.StatusCode.FAILED_PRECONDITION, "WRONG_STATE"),
    errors.UnavailableError: (grpc.StatusCode.UNAVAILABLE, "UNAVAILABLE"),
    errors.DeadlineError: (grpc.StatusCode.DEADLINE_EXCEEDED, "DEADLINE"),
    errors.AuthenticationError: (grpc.StatusCode.UNAUTHENTICATED, "UNKNOWN_KEY"),
    errors.QuotaError: (grpc.StatusCode.RESOURCE_EXHAUSTED, "QUOTA"),
    ShopfrontError: (grpc.StatusCode.INTERNAL, "INTERNAL"),
}


def _code_and_reason(error: ShopfrontError) -> tuple[grpc.StatusCode, str]:
    return next(entry for kind, entry in _CODES.items() if isinstance(error, kind))


def code_of(error: ShopfrontError) -> grpc.StatusCode:
    return _code_and_reason(error)[0]


def status_of(error: ShopfrontError, room: int = _STATUS_BYTES) -> status_pb2.Status:
    """The status for an error, with its details cut so that it has at most `room` bytes."""
    code, reason = _code_and_reason(error)
    info = error_details_pb2.ErrorInfo(reason=reason, domain="shopfront")
    details: list[Message] = [info]
    message = _shortened(str(error.faults[0] if isinstance(error, InvalidInputError) else error))
    if isinstance(error, InvalidInputError):
        info.metadata["fault_count"] = str(len(error.faults))
        if len(error.faults) > 1:
            message += f" (and {len(error.faults) - 1} more)"
        details.append(_bad_request(error, room - len(message.encode()) - _STATUS_OVERHEAD_BYTES))
    if isinstance(error, errors.QuotaError):
        retry = error_details_pb2.RetryInfo()
        retry.retry_delay.FromMilliseconds(round(1000 * error.retry_seconds))
        details.append(retry)
    return status_pb2.Status(code=code.value[0], message=message, details=map(_packed, details))


def _shortened(text: str) -> str:
    """As much of a text as fits. On the wire, each byte that is not printable ASCII takes three."""
    room = _ENCODED_MESSAGE_BYTES - _MORE_FAULTS_BYTES
    content = text[:room].encode(errors="replace")
    widths = accumulate(1 if ord(" ") <= byte <= ord("~") and byte != ord("%") else 3 for byte in content)
    return content[: sum(width <= room for width in widths)].decode(errors="ignore")


def _bad_request(error: InvalidInputError, room: int) -> error_details_pb2.BadRequest:
    """The first faults, as many as fit in `room` bytes."""
    request = error_details_pb2.BadRequest()
    for place, cause in error.faults:
        violation = request.field_violations.add(field=place, description=cause)
        room -= violation.ByteSize() + _FAULT_OVERHEAD_BYTES
        if room < 0:
            del request.field_violations[-1]
            break
    return request


def _packed(message: Message) -> Any:
    packed = Any()
    packed.Pack(message)
    return packed


def error_of_status(status: status_pb2.Status) -> ShopfrontError:
    """The error that a status stands for, with its faults or its retry delay."""
    kind = next((kind for kind, (code, _) in _CODES.items() if code.value[0] == status.code), ShopfrontError)
    request = error_details_pb2.BadRequest()
    retry = error_details_pb2.RetryInfo()
    for detail in status.details:
        detail.Unpack(request)
        if detail.Unpack(retry):
            return errors.QuotaError(status.message, retry.retry_delay.ToMilliseconds() / 1000)
    if kind is not InvalidInputError:
        return kind(status.message)
    faults = [Fault(violation.field, violation.description) for violation in request.field_violations]
    return InvalidInputError(faults or [Fault("", status.message)])


def error_of_call(call: grpc.RpcError) -> ShopfrontError:
    """The error for a failed call, whether the server or gRPC itself gave the status."""
    code = call.code()
    text = call.details() or ""
    status = rpc_status.from_call(call)
    if code == grpc.StatusCode.UNIMPLEMENTED:
        return ShopfrontError("this server does not run the service that the call needs. See `serve --services`.")
    return error_of_status(status or status_pb2.Status(code=code.value[0], message=text))
