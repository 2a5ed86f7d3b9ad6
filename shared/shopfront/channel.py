"""A gRPC channel whose calls wait out a short outage and raise Shopfront's errors."""

import random
import time
from collections.abc import Callable, Iterator
from typing import Any, TypeVar

import grpc

from shopfront.errors import ShopfrontError, UnavailableError
from shopfront.statuses import ERROR_BYTES_HEADER, MOST_ERROR_BYTES, error_of_call

R = TypeVar("R")

_CALL_SECONDS = 120
# A server that has never answered is more likely mistyped than restarting.
_FIRST_CONTACT_SECONDS = 2.0
_OPTIONS = [
    ("grpc.max_receive_message_length", -1),
    ("grpc.max_metadata_size", 2 * MOST_ERROR_BYTES),
    ("grpc.absolute_max_metadata_size", 4 * MOST_ERROR_BYTES),
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 1000),
    ("grpc.keepalive_time_ms", 30_000),
]


class Channel:
    def __init__(self, address: str, retry_seconds: float) -> None:
        self.address, self._retry_seconds = address, retry_seconds
        self.raw = grpc.insecure_channel(address, _OPTIONS)
        self._metadata = ((ERROR_BYTES_HEADER, str(MOST_ERROR_BYTES)),)
        self._has_answered = False

    def call(self, method: Callable[..., R], request: Any) -> R:
        """Every call may be repeated: creates carry a request id."""
        pauses = self._pauses()
        while True:
            try:
                response = method(request, timeout=_CALL_SECONDS, metadata=self._metadata)
            except grpc.RpcError as failure:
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
                    self._has_answered, pauses = True, self._pauses()
                    yield response
                return
            except grpc.RpcError as failure:
                self._pause_or_raise(failure, pauses)
            finally:
                responses.cancel()

    def _pauses(self) -> Iterator[float]:
        began, pause = time.monotonic(), 0.05
        while time.monotonic() - began < min(
            self._retry_seconds, 1e9 if self._has_answered else _FIRST_CONTACT_SECONDS
        ):
            yield pause * random.uniform(0.5, 1)
            pause = min(2 * pause, 1.0)

    def _pause_or_raise(self, failure: grpc.RpcError, pauses: Iterator[float]) -> None:
        error: ShopfrontError = error_of_call(failure)
        self._has_answered |= bool(failure.trailing_metadata())
        # A server that is shutting down cancels the streams that it serves.
        if not isinstance(error, UnavailableError) and failure.code() != grpc.StatusCode.CANCELLED:
            raise error from None
        if (pause := next(pauses, None)) is None:
            raise UnavailableError(f"{self.address} is unavailable: {error}") from None
        time.sleep(pause)
