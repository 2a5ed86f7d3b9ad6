"""Connects to Redis by URL, and guards the format of what is stored there."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import redis
from redis.backoff import NoBackoff
from redis.retry import Retry

from shopfront.errors import StateError, UnavailableError, invalid

FORMAT_VERSION = 1
PREFIX = "shopfront"
SOCKET_SECONDS = 5

Redis = Any
"""A redis-py client or pipeline, whose own annotations mix the blocking and the asyncio forms."""

# Restarting, loading its data, demoted to a replica, or out of memory: all may pass.
OUTAGES = (redis.ConnectionError, redis.TimeoutError, redis.ReadOnlyError, redis.OutOfMemoryError)


def connect(url: str) -> Redis:
    # One retry replaces a pooled connection that a restart has closed. Longer outages are the callers' business.
    options = {
        "socket_timeout": SOCKET_SECONDS,
        "socket_connect_timeout": SOCKET_SECONDS,
        "retry": Retry(NoBackoff(), 1),
    }
    try:
        return redis.Redis.from_url(url, **options)
    except ValueError:
        raise invalid("--redis-url", "expected redis://HOST:PORT/DB, rediss://… or unix:///PATH.") from None


@contextmanager
def outages_named() -> Iterator[None]:
    try:
        yield
    except OUTAGES as error:
        raise UnavailableError(f"Redis is unavailable: {error}") from None


def check_format(client: Redis) -> None:
    """Stamp an empty store with this release's format, and refuse one that a later release has written."""
    client.set(f"{PREFIX}:format", FORMAT_VERSION, nx=True)
    found = client.get(f"{PREFIX}:format").decode(errors="replace")
    if not found.isdigit() or int(found) > FORMAT_VERSION:
        raise StateError(
            f"the store has format {found}, and this release reads up to {FORMAT_VERSION}. Upgrade Shopfront."
        )


def server_time(client: Redis) -> float:
    """Leases and orders go by Redis's clock, since hosts' clocks differ."""
    seconds, microseconds = client.time()
    return float(seconds + microseconds / 1e6)
