"""A gRPC channel whose calls wait out a short outage and raise Shopfront's errors."""

import random
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import grpc

from shopfront.errors import ShopfrontError, UnavailableError, invalid
from shopfront.formats.text import FilePath, faults_in, read_bytes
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


@dataclass(frozen=True)
class Tls:
    """PEM files. Without `ca_file` the usual public authorities are trusted. The other two are for mutual TLS."""

    ca_file: FilePath | None = None
    cert_file: FilePath | None = None
    key_file: FilePath | None = None

    def __post_init__(self) -> None:
        if bool(self.cert_file) != bool(self.key_file):
            raise invalid("tls", "a certificate and its key go together.")


def read_pem(path: FilePath) -> bytes:
    with faults_in(path):
        if b"-----BEGIN" not in (content := read_bytes(path)):
            raise invalid("", "this is not a PEM file.")
        return content


class Channel:
    def __init__(self, address: str, api_key: str, tls: Tls | None, retry_seconds: float) -> None:
        self.address, self._retry_seconds = address, retry_seconds
        if tls is None:
            self.raw = grpc.insecure_channel(address, _OPTIONS)
        else:
            files = (read_pem(path) if path else None for path in (tls.ca_file, tls.key_file, tls.cert_file))
            self.raw = grpc.secure_channel(address, grpc.ssl_channel_credentials(*files), _OPTIONS)
        if not (api_key.isascii() and api_key.isprintable()):
            raise invalid("api_key", "it holds a character that no key has.")
        self._metadata = [
            (ERROR_BYTES_HEADER, str(MOST_ERROR_BYTES)),
            *[("authorization", f"Bearer {api_key}")] * bool(api_key),
        ]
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
