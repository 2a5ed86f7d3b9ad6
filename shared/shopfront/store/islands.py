"""The further workers of one run: their seats, and the stream through which they exchange plans."""

from typing import NamedTuple

from shopfront.store import backlog
from shopfront.store.backlog import Entry, Rank
from shopfront.store.collection import BRIEF
from shopfront.store.connection import Redis, server_time
from shopfront.store.keys import ISLANDS
from shopfront.store.runs import Runs
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.store_pb2 import Sketches

# Bounds the stream's memory. An island that falls further behind misses only older plans.
_KEPT_POSTS = 400
# The stream goes when its run ends; this clears one that a late island made again.
_EXPIRY_SECONDS = 600


def invite(redis: Redis, island: Entry) -> None:
    """Put an island in its tenant's backlog. The caller sends a message."""
    now = server_time(redis)
    pipe = redis.pipeline()
    backlog.add(pipe, island, Rank.ISLAND, now, now)
    pipe.execute()


class IslandSeat:
    """Has a worker on an island count toward its tenant's share. It fences nothing: the run ends well without it."""

    def __init__(self, runs: Runs, island: Entry, seconds: float) -> None:
        self._runs = runs
        self._island = island
        self._seconds = seconds
        self._member = runs.ref(island.member)

    def current_run(self, through: Redis = None) -> Run | None:
        """The run in brief, as long as the island's attempt at it lasts."""
        client = self._runs.redis if through is None else through
        run = Run.FromString(client.hget(self._runs.key(self._island.name), BRIEF) or b"")
        return run if run.state == RunState.RUN_STATE_RUNNING and run.attempt == self._island.attempt else None

    def take(self) -> Run | None:
        """Take the island out of the backlog. Returns its run, or None if that is over or another worker has it."""
        key = backlog.backlog_key(self._island.tenant)

        def change(pipe: Redis) -> Run | None:
            run = self.current_run(pipe) if pipe.zscore(key, self._island.member) is not None else None
            now = server_time(pipe)
            pipe.multi()
            if run is None:
                backlog.remove(pipe, self._island)
            else:
                backlog.take(pipe, self._island, now)
                pipe.zadd(ISLANDS, {self._member: now + self._seconds})
            return run

        return self._runs.atomically(change, key)

    def renew(self) -> None:
        redis = self._runs.redis
        redis.zadd(ISLANDS, {self._member: server_time(redis) + self._seconds})

    def leave(self) -> None:
        self._runs.redis.zrem(ISLANDS, self._member)

    def is_wanted_by_another(self) -> bool:
        """Whether a tenant waits that would have no more workers than this one, even if it got this worker."""
        redis = self._runs.redis
        if not (waiting := backlog.next_entry(redis)):
            return False
        workers = backlog.busy_workers(redis)
        return workers[waiting.tenant] + 1 <= workers[self._island.tenant] - 1


class IslandPost(NamedTuple):
    """An island's leading plans and its count of evaluations. `is_last` says that it has stopped."""

    island: int
    sketches: Sketches
    evaluations: int
    is_last: bool


class IslandStream:
    """One island's end of the stream."""

    def __init__(self, runs: Runs, name: str, island: int) -> None:
        self._redis = runs.redis
        self._key = runs.key(name, "islands")
        self._island = island
        self._read_up_to = b"0"

    def post(self, sketches: Sketches, evaluations: int, *, is_last: bool = False) -> None:
        """Offer plans to the other islands."""
        fields = {
            "island": self._island,
            "sketches": sketches.SerializeToString(),
            "evaluations": evaluations,
            "last": int(is_last),
        }
        pipe = self._redis.pipeline()
        pipe.xadd(self._key, fields, maxlen=_KEPT_POSTS)
        pipe.expire(self._key, _EXPIRY_SECONDS)
        pipe.execute()

    def read(self) -> list[IslandPost]:
        """What the other islands have posted since the last call."""
        posts = []
        for entry, fields in self._redis.xrange(self._key, b"(" + self._read_up_to):
            self._read_up_to = entry
            sketches = Sketches.FromString(fields[b"sketches"])
            posts.append(
                IslandPost(int(fields[b"island"]), sketches, int(fields[b"evaluations"]), fields[b"last"] == b"1")
            )
        return [post for post in posts if post.island != self._island]
