"""The one map between Shopfront's errors and gRPC statuses, in both directions."""

import grpc
from google.protobuf.any_pb2 import Any
from google.protobuf.message import Message
from google.rpc import error_details_pb2, status_pb2
from grpc_status import rpc_status

from shopfront import errors
from shopfront.errors import Fault, InvalidInputError, ShopfrontError

ERROR_BYTES_HEADER = "shopfront-error-bytes"
"""A client that has raised its limit on metadata says here how large a status it can take."""
# A stock client starts to refuse metadata at 8 KiB, and some count the status in base64.
STOCK_ERROR_BYTES = 4_500
MOST_ERROR_BYTES = 500_000
_MESSAGE_BYTES = 400

_CODES: dict[type[ShopfrontError], tuple[grpc.StatusCode, str]] = {
    InvalidInputError: (grpc.StatusCode.INVALID_ARGUMENT, "INVALID_INPUT"),
    errors.NotFoundError: (grpc.StatusCode.NOT_FOUND, "NOT_FOUND"),
    errors.StateError: (grpc.StatusCode.FAILED_PRECONDITION, "WRONG_STATE"),
    errors.UnavailableError: (grpc.StatusCode.UNAVAILABLE, "UNAVAILABLE"),
    errors.AuthenticationError: (grpc.StatusCode.UNAUTHENTICATED, "UNKNOWN_KEY"),
    errors.QuotaError: (grpc.StatusCode.RESOURCE_EXHAUSTED, "QUOTA"),
    ShopfrontError: (grpc.StatusCode.INTERNAL, "INTERNAL"),
}


def status_of(error: ShopfrontError, room: int = STOCK_ERROR_BYTES) -> status_pb2.Status:
    code, reason = next(entry for kind, entry in _CODES.items() if isinstance(error, kind))
    info = error_details_pb2.ErrorInfo(reason=reason, domain="shopfront")
    details: list[Message] = [info]
    message, more = str(error), ""
    if isinstance(error, InvalidInputError):
        info.metadata["fault_count"] = str(len(error.faults))
        message, more = str(error.faults[0]), f" (and {len(error.faults) - 1} more)" * (len(error.faults) > 1)
        request = error_details_pb2.BadRequest()
        room -= _MESSAGE_BYTES + 300
        for place, cause in error.faults:
            room -= request.field_violations.add(field=place, description=cause).ByteSize() + 4
            if room < 0:
                del request.field_violations[-1]
                break
        details.append(request)
    if isinstance(error, errors.QuotaError):
        details.append(retry := error_details_pb2.RetryInfo())
        retry.retry_delay.FromMilliseconds(round(1000 * error.retry_seconds))
    message = message.encode(errors="replace")[:_MESSAGE_BYTES].decode(errors="ignore") + more
    return status_pb2.Status(code=code.value[0], message=message, details=map(_packed, details))


def _packed(message: Message) -> Any:
    packed = Any()
    packed.Pack(message)
    return packed


def error_of_status(status: status_pb2.Status) -> ShopfrontError:
    kind = next((kind for kind, (code, _) in _CODES.items() if code.value[0] == status.code), ShopfrontError)
    request, retry = error_details_pb2.BadRequest(), error_details_pb2.RetryInfo()
    for detail in status.details:
        detail.Unpack(request)
        if detail.Unpack(retry):
            return errors.QuotaError(status.message, retry.retry_delay.ToMilliseconds() / 1000)
    if kind is not InvalidInputError:
        return kind(status.message)
    faults = [Fault(violation.field, violation.description) for violation in request.field_violations]
    return InvalidInputError(faults or [Fault("", status.message)])


def error_of_call(call: grpc.RpcError) -> ShopfrontError:
    code, text = call.code(), call.details() or ""
    status = rpc_status.from_call(call)
    if code == grpc.StatusCode.DEADLINE_EXCEEDED:
        return errors.UnavailableError("the server did not answer in time.")
    if code == grpc.StatusCode.UNIMPLEMENTED:
        return ShopfrontError("this server does not run the service that the call needs. See `serve --services`.")
    return error_of_status(status or status_pb2.Status(code=code.value[0], message=text))
