"""Connects to Redis by URL, and guards the format of what is stored there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis
from google.protobuf.timestamp_pb2 import Timestamp
from redis._parsers.base import BaseParser
from redis.backoff import NoBackoff
from redis.retry import Retry

from shopfront.errors import ShopfrontError, StateError, UnavailableError
from shopfront.store.address import Address
from shopfront.store.keys import PREFIX

FORMAT_VERSION = 1
_FORMAT_KEY = f"{PREFIX}:format"
TIMEOUTS = {"socket_timeout": 5, "socket_connect_timeout": 5}

Redis = Any
"""A redis-py client or pipeline, whose own annotations mix the blocking and the asyncio forms."""


class DiskError(redis.ResponseError):
    """Redis refuses writes, and pings too, since it cannot write its files."""


# redis-py has no class for this reply, and no public way to add one.
BaseParser.EXCEPTION_CLASSES["MISCONF"] = DiskError

# Restarting, loading its data, demoted to a replica, or out of memory or disk: all may pass.
OUTAGES = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError, redis.OutOfMemoryError, DiskError)


class StoreOutageError(UnavailableError):
    """Redis cannot be used just now."""


def connect(url: str) -> Redis:
    """A client for a Redis URL. It connects at its first command."""
    address = Address.parse(url)
    # One retry replaces a pooled connection that a restart has closed. Longer outages are the callers' business.
    patience: dict[str, Any] = {**TIMEOUTS, "retry": Retry(NoBackoff(), 1)}
    options = {**patience, **address.login, **address.tls, "db": address.db, "ssl": bool(address.tls)}
    if address.socket:
        return redis.Redis(unix_socket_path=address.socket, **options)
    if address.master:
        sentinels: Any = redis.Sentinel
        sentinel = sentinels(address.hosts, sentinel_kwargs=patience | address.sentinel_options(), **options)
        return sentinel.master_for(address.master)
    return redis.Redis(*address.hosts[0], **options)


@contextmanager
def outages_named() -> Iterator[None]:
    """Raise an outage of Redis as UnavailableError."""
    try:
        yield
    except OUTAGES as error:
        raise StoreOutageError(outage_text(error)) from None
    except redis.exceptions.NoPermissionError as error:
        raise ShopfrontError(f"the Redis user's ACL forbids this: {error}") from None


def outage_text(error: Exception) -> str:
    """What an outage means, and where its cause may be."""
    if isinstance(error, DiskError):
        return f"Redis is unavailable: it cannot write to its disk, which is probably full. It says: {error}"
    if isinstance(error, redis.OutOfMemoryError):
        return "Redis is unavailable for writes: it has used its maxmemory. Raise that, or delete runs and instances."
    if "refused" in str(error):
        return f"Redis is unavailable: {error} If it stays down, read its log: Redis stops when its disk is full."
    return f"Redis is unavailable: {error}"


def check_format(client: Redis) -> None:
    """Stamp an empty store with this release's format, and refuse one that a later release has written."""
    # A full Redis refuses even a SET that would change nothing.
    if not client.exists(_FORMAT_KEY):
        client.set(_FORMAT_KEY, FORMAT_VERSION, nx=True)
    found = client.get(_FORMAT_KEY).decode(errors="replace")
    if not found.isdigit() or int(found) > FORMAT_VERSION:
        raise StateError(
            f"the store has format {found}, and this release reads up to {FORMAT_VERSION}. Upgrade Shopfront."
        )


def outage(client: Redis) -> str:
    """Why Redis does not answer a ping, or nothing if it does."""
    try:
        with outages_named():
            client.ping()
    except ShopfrontError as error:
        return str(error)
    return ""


def server_time(client: Redis) -> float:
    """Redis's time, in seconds since 1970. Leases and queues go by it, since hosts' clocks differ."""
    seconds, microseconds = client.time()
    return float(seconds + microseconds / 1e6)


def set_time(timestamp: Timestamp, seconds: float) -> None:
    """Set a Timestamp to a time that `server_time` gave."""
    timestamp.FromMicroseconds(int(seconds * 1e6))
