"""Who gets the next free worker. Each tenant has a backlog of its own, and the tenants take turns.

The turn goes to the tenant with the fewest workers, and among equals to the one that has waited longest for its turn.
So neither many runs nor long ones keep another tenant from the next worker.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from enum import IntEnum
from typing import NamedTuple

from shopfront.store import features
from shopfront.store.connection import Redis, server_time
from shopfront.store.keys import ISLANDS, LANES, TURNS, Ref, tenant_key

# More than any time in seconds, so that a backlog is sorted by rank first and by time second.
_RANK_STEP = 1e10
# Nearly always, a worker can take a backlog's first entry.
_ENTRIES_AT_FIRST = 1
_ENTRIES_AT_ONCE = 200


class Rank(IntEnum):
    """The order within one tenant's backlog."""

    RESUMED = 0
    ISLAND = 1  # of use only while its run is under way
    URGENT = 2
    NORMAL = 3


class Entry(NamedTuple):
    """Work for one worker: a run, or an island of one attempt at it."""

    tenant: str
    name: str
    attempt: int = 0
    island: int = 0  # 0 for the run itself

    @property
    def member(self) -> str:
        """The entry as its tenant's backlog holds it."""
        return f"{self.name} {self.attempt} {self.island}" if self.island else self.name

    @classmethod
    def parse(cls, tenant: str, member: bytes) -> "Entry":
        name, *numbers = member.decode().split()
        return cls(tenant, name, *map(int, numbers))


def backlog_key(tenant: str) -> str:
    return tenant_key(tenant, "backlog")


def add(pipe: Redis, entry: Entry, rank: Rank, since: float, now: float) -> None:
    """Put an entry in its tenant's backlog, behind those of its rank that came before `since`."""
    pipe.zadd(backlog_key(entry.tenant), {entry.member: rank * _RANK_STEP + since})
    pipe.zadd(TURNS, {entry.tenant: now}, nx=True)


def remove(pipe: Redis, entry: Entry) -> None:
    pipe.zrem(backlog_key(entry.tenant), entry.member)


def take(pipe: Redis, entry: Entry, now: float) -> None:
    """Remove an entry that a worker takes up, which uses its tenant's turn."""
    remove(pipe, entry)
    pipe.zadd(TURNS, {entry.tenant: now}, xx=True)


def busy_workers(redis: Redis) -> Counter[str]:
    """How many workers each tenant has, on runs and on islands."""
    now = server_time(redis)
    pipe = redis.pipeline(transaction=False)
    for lane in LANES:
        pipe.zrange(lane.leases, 0, -1)
    pipe.zrangebyscore(ISLANDS, now, "+inf")
    return Counter(Ref.parse(ref).tenant for refs in pipe.execute() for ref in refs)


def _tenants_in_turn(redis: Redis) -> list[str]:
    tenants = [tenant.decode() for tenant in redis.zrange(TURNS, 0, -1)]
    return sorted(tenants, key=busy_workers(redis).__getitem__) if len(tenants) > 1 else tenants


def next_entry(redis: Redis) -> Entry | None:
    """What this process should take up next, leaving out what needs a later release. Others may be quicker."""
    for tenant in _tenants_in_turn(redis):
        for entry, needed in _entries(redis, tenant):
            if needed <= features.known_features():
                return entry
        _leave_turns_if_idle(redis, tenant)
    return None


def _entries(redis: Redis, tenant: str) -> Iterator[tuple[Entry, features.Features]]:
    """A tenant's backlog in its order, with the features that each entry needs."""
    first = 0
    count = _ENTRIES_AT_FIRST
    while members := redis.zrange(backlog_key(tenant), first, first + count - 1):
        entries = [Entry.parse(tenant, member) for member in members]
        pipe = redis.pipeline(transaction=False)
        for entry in entries:
            pipe.hget(tenant_key(tenant, entry.name), "features")
        yield from zip(entries, map(features.decoded, pipe.execute()), strict=True)
        first += count
        count = _ENTRIES_AT_ONCE


def _leave_turns_if_idle(redis: Redis, tenant: str) -> None:
    def change(pipe: Redis) -> None:
        if not pipe.exists(backlog_key(tenant)):
            pipe.multi()
            pipe.zrem(TURNS, tenant)

    redis.transaction(change, backlog_key(tenant))


def places(redis: Redis, tenant: str, names: Sequence[str]) -> list[int]:
    """Each run's place among all that wait, from 1, if the tenants go on taking turns. 0 if it does not wait."""
    tenants = _tenants_in_turn(redis)
    pipe = redis.pipeline(transaction=False)
    for each in tenants:
        pipe.zcard(backlog_key(each))
    for name in names:
        pipe.zrank(backlog_key(tenant), name)
    replies = pipe.execute()
    lengths, ranks = replies[: len(tenants)], replies[len(tenants) :]
    own_turn = tenants.index(tenant) if tenant in tenants else len(tenants)

    def place(rank: int) -> int:
        # The tenants ahead of this one get one turn more than those behind it.
        ahead = sum(min(length, rank + 1) for length in lengths[:own_turn])
        behind = sum(min(length, rank) for length in lengths[own_turn + 1 :])
        return int(rank + 1 + ahead + behind)

    return [0 if rank is None else place(rank) for rank in ranks]
