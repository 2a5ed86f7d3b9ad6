"""How many bytes each tenant stores.

A running total follows the writes and deletes. It can drift, since release one does not keep it and a full Redis
refuses to lower it. So it is counted again every day, and before it is held against a tenant.
"""

from collections.abc import Sequence
from itertools import islice

import redis as redis_py

from shopfront.store.connection import Redis, server_time
from shopfront.store.keys import KINDS, PREFIX, tenant_key

_TOTALS = f"{PREFIX}:usage"
_COUNT_TIMES = f"{PREFIX}:usage:counted"
_TRUSTED_SECONDS = 86_400
_TRUSTED_SECONDS_OVER_LIMIT = 60
_COUNTED_AT_ONCE = 500


def charge(pipe: Redis, tenant: str, name: str, size: int) -> None:
    """Add bytes to a resource and to its tenant's total."""
    pipe.hincrby(tenant_key(tenant, name), "bytes", size)
    pipe.hincrby(_TOTALS, tenant, size)


def refund(redis: Redis, tenant: str, size: int) -> None:
    """After a delete, and not within it: a full Redis would refuse the whole transaction."""
    try:
        redis.hincrby(_TOTALS, tenant, -size)
    except redis_py.OutOfMemoryError:
        redis.hdel(_COUNT_TIMES, tenant)


def sizes(redis: Redis, tenant: str, names: Sequence[str]) -> list[int]:
    """The bytes of each resource with its plans. Redis measures those that release one has stored."""
    pipe = redis.pipeline(transaction=False)
    for name in names:
        pipe.hget(tenant_key(tenant, name), "bytes")
    charged = pipe.execute()
    for name in (name for name, size in zip(names, charged, strict=True) if size is None):
        pipe.memory_usage(tenant_key(tenant, name))
        pipe.memory_usage(tenant_key(tenant, name, "plans"))
    measured = iter(pipe.execute())
    return [sum(filter(None, islice(measured, 2))) if size is None else int(size) for size in charged]


def exceeds(redis: Redis, tenant: str, limit: int) -> bool:
    """Whether the tenant stores more than `limit` bytes."""
    now = server_time(redis)
    total = int(redis.hget(_TOTALS, tenant) or 0)
    age = now - float(redis.hget(_COUNT_TIMES, tenant) or 0)
    if age > (_TRUSTED_SECONDS_OVER_LIMIT if total > limit else _TRUSTED_SECONDS):
        total = _count(redis, tenant)
        redis.hset(_TOTALS, tenant, total)
        redis.hset(_COUNT_TIMES, tenant, now)
    return total > limit


def _count(redis: Redis, tenant: str) -> int:
    total = 0
    for kind in KINDS:
        first = 0
        while names := redis.zrange(tenant_key(tenant, kind), first, first + _COUNTED_AT_ONCE - 1):
            total += sum(sizes(redis, tenant, [name.decode() for name in names]))
            first += _COUNTED_AT_ONCE
    return total
