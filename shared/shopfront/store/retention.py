"""Deletes old runs, and old temporary instances. Whatever stands in a resource's set of users keeps it."""

from collections.abc import Callable
from contextlib import suppress

import redis as redis_py

from shopfront.errors import NotFoundError, StateError
from shopfront.store import names
from shopfront.store.collection import BRIEF
from shopfront.store.connection import Redis, server_time
from shopfront.store.keys import DISCARDED, ENDED, TEMPORARY, Ref
from shopfront.store.resources import Instances
from shopfront.store.runs import Runs

# A round takes up so many of each kind, and leaves the rest to the next.
_AT_ONCE = 200
# What is still in use is looked at again after this long at most.
_RECHECK_SECONDS = 3600


def expire(redis: Redis, run_seconds: float, instance_seconds: float) -> None:
    """One round. A run is kept for `run_seconds` from its end, and a temporary instance from its creation."""
    now = server_time(redis)
    _expire_each(redis, ENDED, now, run_seconds, _delete_run)
    _expire_each(redis, TEMPORARY, now, instance_seconds, _delete_instance)


def discard_run(runs: Runs, name: str) -> None:
    """Stop a run and delete it with the instance that it made: at once, or else in a round of `delete_discarded`."""
    try:
        runs.cancel(name)
        _delete_run(runs.redis, Ref(runs.tenant, name))
    except StateError:
        runs.redis.zadd(DISCARDED, {runs.ref(name): server_time(runs.redis)})


def delete_discarded(redis: Redis) -> None:
    _expire_each(redis, DISCARDED, server_time(redis), 0, _delete_run)


def _expire_each(redis: Redis, key: str, now: float, seconds: float, delete: Callable[[Redis, Ref], None]) -> None:
    for member in redis.zrangebyscore(key, "-inf", now - seconds, start=0, num=_AT_ONCE):
        try:
            delete(redis, Ref.parse(member))
        except NotFoundError:
            redis.zrem(key, member)
        except StateError:
            # Out of the way of those behind it.
            with suppress(redis_py.OutOfMemoryError):
                redis.zadd(key, {member: now - seconds + min(seconds, _RECHECK_SECONDS)}, xx=True)


def _delete_run(redis: Redis, ref: Ref) -> None:
    runs = Runs(redis, ref.tenant)
    instance = runs.get(ref.name, BRIEF).instance
    runs.delete(ref.name)
    # Release one did not mark the instances of its replans as temporary, but their names tell.
    if instance == names.revised_instance(ref.name).name:
        with suppress(NotFoundError, StateError):
            Instances(redis, ref.tenant).delete(instance)


def _delete_instance(redis: Redis, ref: Ref) -> None:
    Instances(redis, ref.tenant).delete(ref.name)
