"""A gRPC channel whose calls wait out a short outage and raise Shopfront's errors."""

import random
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeVar, cast

import grpc
from google.rpc import status_pb2

from shopfront.errors import DeadlineError, InvalidInputError, ShopfrontError, UnavailableError, invalid
from shopfront.statuses import ALL_FAULTS_HEADER, error_of_call, error_of_status
from shopfront.tls import Tls, read_pem

R = TypeVar("R")

# A server that has never answered is more likely mistyped than restarting.
_FIRST_CONTACT_SECONDS = 2.0
_FIRST_CONTACT_HINT = (
    "\nIs `shopfront serve` or `shopfront ui` running there? The address needs its gRPC port, not the console's. "
    "If the server has TLS, the client needs it too."
)
# Short enough that a server which has restarted is found within a second.
_FIRST_PAUSE_SECONDS = 0.05
_LONGEST_PAUSE_SECONDS = 1.0
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 30_000),
]


def _open(address: str, tls: Tls | None) -> grpc.Channel:
    if tls is None:
        return grpc.insecure_channel(address, _OPTIONS)
    files = [read_pem(path) if path else None for path in (tls.ca_file, tls.key_file, tls.cert_file)]
    return grpc.secure_channel(address, grpc.ssl_channel_credentials(*files), _OPTIONS)


class _StubChannel:
    """What stubs are made on. It reads a unary call as a stream, so as to get the message that precedes a refusal.

    That message holds every fault, for which a status has no room.
    """

    def __init__(self, raw: grpc.Channel) -> None:
        self._raw = raw
        self.unary_stream = raw.unary_stream

    def unary_unary(self, path: str, request_serializer: Any, response_deserializer: Any, **_: object) -> Any:
        return partial(self._call, self._raw.unary_stream(path, request_serializer, None), response_deserializer)

    @staticmethod
    def _call(method: Any, parse: Callable[[bytes], R], request: Any, **options: object) -> R:
        replies = method(request, **options)
        messages: list[bytes] = []
        try:
            messages.extend(replies)
        except grpc.RpcError as failure:
            if messages and failure.code() == grpc.StatusCode.INVALID_ARGUMENT:
                raise error_of_status(status_pb2.Status.FromString(messages[0])) from None
            raise
        finally:
            # After Ctrl-C, the server stops its work too.
            replies.cancel()
        if not messages:
            raise ShopfrontError("the server's answer is empty. Is it a Shopfront server?")
        return parse(messages[0])


class Channel:
    """One connection to a server. `raw` is the gRPC channel, and stubs are made on `for_stubs`."""

    def __init__(self, address: str, api_key: str, tls: Tls | None, retry_seconds: float, call_seconds: float) -> None:
        self.address = address
        self._retry_seconds = retry_seconds
        self._call_seconds = call_seconds
        self.raw = _open(address, tls)
        self.for_stubs = cast(grpc.Channel, _StubChannel(self.raw))
        if not (api_key.isascii() and api_key.isprintable()):
            raise invalid("api_key", "it holds a character that no key has.")
        self._metadata = [(ALL_FAULTS_HEADER, "1")]
        if api_key:
            self._metadata.append(("authorization", f"Bearer {api_key}"))
        self._has_answered = False

    def call(self, method: Callable[..., R], request: Any) -> R:
        """The response to a unary call. Any call may safely be repeated, since creates carry a request id."""
        pauses = self._pauses()
        while True:
            deadline = time.monotonic() + self._call_seconds
            try:
                response = method(request, timeout=self._call_seconds, metadata=self._metadata)
            except InvalidInputError:
                self._has_answered = True
                raise
            except grpc.RpcError as failure:
                # A proxy may give another status for a call whose time is up.
                if failure.code() == grpc.StatusCode.DEADLINE_EXCEEDED or time.monotonic() >= deadline:
                    raise DeadlineError(f"{self.address} did not answer within {self._call_seconds:g} s.") from None
                self._pause_or_raise(failure, pauses)
            else:
                self._has_answered = True
                return response

    def stream(self, method: Callable[..., Any], request: Callable[[], Any]) -> Iterator[Any]:
        """A stream that is opened again, with a fresh request, when it breaks."""
        pauses = self._pauses()
        while True:
            responses = method(request(), metadata=self._metadata)
            try:
                for response in responses:
                    self._has_answered = True
                    pauses = self._pauses()
                    yield response
                return
            except grpc.RpcError as failure:
                self._pause_or_raise(failure, pauses)
            finally:
                responses.cancel()

    def pages(self, method: Callable[..., Any], request: Any, field: str) -> Iterator[Any]:
        """The items in `field` of every page of a list, fetched as they are needed."""
        for page in self.whole_pages(method, request):
            yield from getattr(page, field)

    def whole_pages(self, method: Callable[..., R], request: Any) -> Iterator[R]:
        while True:
            page: Any = self.call(method, request)
            yield page
            if not page.next_page_token:
                return
            request.page_token = page.next_page_token

    def _patience(self) -> float:
        """For how many seconds a call is tried again."""
        return self._retry_seconds if self._has_answered else min(self._retry_seconds, _FIRST_CONTACT_SECONDS)

    def _pauses(self) -> Iterator[float]:
        """The seconds to wait before each retry: exponential backoff with jitter, until the patience is used up."""
        began = time.monotonic()
        pause = _FIRST_PAUSE_SECONDS
        while time.monotonic() - began < self._patience():
            yield pause * random.uniform(0.5, 1)
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)

    def _pause_or_raise(self, failure: grpc.RpcError, pauses: Iterator[float]) -> None:
        error: ShopfrontError = error_of_call(failure)
        self._has_answered |= bool(failure.trailing_metadata())
        # A server that is shutting down cancels the streams that it serves.
        if not isinstance(error, UnavailableError) and failure.code() != grpc.StatusCode.CANCELLED:
            raise error from None
        if (pause := next(pauses, None)) is None:
            hint = "" if self._has_answered else _FIRST_CONTACT_HINT
            raise UnavailableError(f"{self.address} is unavailable: {error}{hint}") from None
        time.sleep(pause)
