"""Sees to it that no run is stuck: one whose worker is gone, or one whose message is. It also applies retention."""

import threading

import structlog

from shopfront.errors import NotFoundError, UnavailableError
from shopfront.store import counters
from shopfront.store.backlog import Entry, backlog_key
from shopfront.store.connection import OUTAGES, Redis, server_time
from shopfront.store.keys import (
    COMMON,
    ISLANDS,
    LANES,
    PREFIX,
    QUEUES,
    TURNS,
    Lane,
    Ref,
    broker_key,
    waiting_key,
)
from shopfront.store.leases import reclaim
from shopfront.store.queue import Queue
from shopfront.store.retention import delete_discarded, expire
from shopfront.store.runs import Runs, has_ended

# A round takes up so many runs of each kind, and leaves the rest to the next.
_AT_ONCE = 200
# The reaper's times follow the lease, so that one setting says how quickly faults are mended.
_ROUNDS_PER_LEASE = 10
_RENEWAL_GRACE_LEASES = 1 / 3
_MESSAGE_GRACE_LEASES = 1 / 2

_log = structlog.get_logger(__name__)


class Reaper:
    """Every replica of RunService runs one. They need no leader, since each step is safe to repeat."""

    def __init__(self, redis: Redis, queue: Queue, lease_seconds: float, retention_seconds: float = 0) -> None:
        self._retention_seconds = retention_seconds
        self._redis = redis
        self._queue = queue
        self._lease_seconds = lease_seconds

    def run(self, stopping: threading.Event) -> None:
        """Reap again and again until `stopping` is set. Needs a thread of its own."""
        was_out = False
        while not stopping.wait(self._lease_seconds / _ROUNDS_PER_LEASE):
            try:
                if was_out:
                    self._redis.ping()
                    # Redis is back. Workers get time to renew the leases that ran out meanwhile.
                    stopping.wait(self._lease_seconds * _RENEWAL_GRACE_LEASES)
                self.reap()
                was_out = False
            except (UnavailableError, *OUTAGES):
                was_out = True
            except Exception:
                _log.exception("the reaper failed, and will try again")

    def reap(self) -> None:
        """One round: delete old runs, reclaim expired leases, and send lost messages again."""
        now = server_time(self._redis)
        # First, since a full Redis refuses the rest.
        if self._retention_seconds:
            # A temporary instance is stored a moment before the run that uses it.
            expire(self._redis, self._retention_seconds, max(self._retention_seconds, self._lease_seconds))
        delete_discarded(self._redis)
        self._redis.zremrangebyscore(ISLANDS, "-inf", now)
        for lane in LANES:
            for ref in self._refs(lane.leases, now):
                self._reclaim(lane, ref)
        self._align_backlogs()
        for lane in LANES:
            self._resend(lane, now)

    def _refs(self, key: str, until: float) -> list[Ref]:
        """The first runs of a sorted set whose time is not after `until`."""
        return [Ref.parse(ref) for ref in self._redis.zrangebyscore(key, "-inf", until, start=0, num=_AT_ONCE)]

    def _reclaim(self, lane: Lane, ref: Ref) -> None:
        runs = Runs(self._redis, ref.tenant)
        try:
            run = reclaim(runs, ref.name)
        except NotFoundError:
            self._redis.zrem(lane.leases, str(ref))
            return
        if run:
            _log.warning("lease expired", run=ref.name, tenant=ref.tenant, attempt=run.attempt, failed=has_ended(run))
        if run and not has_ended(run):
            self._queue.send_run(str(ref), runs.queue(run))

    def _align_backlogs(self) -> None:
        """Give the runs that release one has queued their turn, and forget those that it has taken or cancelled."""
        if not self._is_due("align", self._lease_seconds):
            return
        waiting = {Ref.parse(ref) for queue in QUEUES for ref in self._redis.zrange(waiting_key(queue), 0, -1)}
        listed = set()
        for tenant in map(bytes.decode, self._redis.zrange(TURNS, 0, -1)):
            entries = (Entry.parse(tenant, member) for member in self._redis.zrange(backlog_key(tenant), 0, -1))
            listed |= {Ref(tenant, entry.name) for entry in entries if not entry.island}
        for ref in waiting ^ listed:
            Runs(self._redis, ref.tenant).align_backlog(ref.name)

    def _resend(self, lane: Lane, now: float) -> None:
        """Any message makes a worker look for work, so one is missed only when runs wait and no message is left."""
        # Workers of release one read the common queues alone.
        if self._redis.exists(*map(broker_key, lane.queues if lane == COMMON else QUEUES)):
            return
        grace = self._lease_seconds * _MESSAGE_GRACE_LEASES
        for queue in lane.queues:
            refs = self._refs(waiting_key(queue), now - grace)
            if refs and self._is_due(f"resend:{queue}", grace):
                for ref in refs:
                    _log.warning("message lost; sending it again", run=ref.name, tenant=ref.tenant)
                    counters.count(self._redis, "retries", "message_lost")
                    self._queue.send_run(str(ref), queue)

    def _is_due(self, chore: str, seconds: float) -> bool:
        """True at most once in so many seconds, among all replicas."""
        return bool(self._redis.set(f"{PREFIX}:chore:{chore}", "", nx=True, px=round(1000 * seconds)))
