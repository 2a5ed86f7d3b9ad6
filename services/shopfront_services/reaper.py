"""Sees to it that no run is stuck: one whose worker is gone, or one whose message is. It also expires old runs."""

import threading
from contextlib import suppress

import structlog

from shopfront.errors import NotFoundError, StateError, UnavailableError
from shopfront.store import counters
from shopfront.store.connection import OUTAGES, Redis, server_time
from shopfront.store.leases import SERVED, reclaim
from shopfront.store.queue import Queue, broker_key
from shopfront.store.runs import ENDED, LEASES, QUEUES, URGENT, RunRef, Runs, has_ended, waiting_key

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
            self._expire(now)
        for ref in self._refs(LEASES, now):
            self._reclaim(ref)
        for queue in QUEUES:
            self._resend(queue, now)

    def _expire(self, now: float) -> None:
        for ref in self._refs(ENDED, now - self._retention_seconds):
            # One that a later run starts from has its turn once that has ended.
            with suppress(NotFoundError, StateError):
                Runs(self._redis, ref.tenant).delete(ref.name)

    def _refs(self, key: str, until: float) -> list[RunRef]:
        """The first runs of a sorted set whose time is not after `until`."""
        return [RunRef.parse(ref) for ref in self._redis.zrangebyscore(key, "-inf", until, start=0, num=_AT_ONCE)]

    def _reclaim(self, ref: RunRef) -> None:
        try:
            run = reclaim(Runs(self._redis, ref.tenant), ref.name)
        except NotFoundError:
            self._redis.zrem(LEASES, str(ref))
            return
        if run:
            _log.warning("lease expired", run=ref.name, tenant=ref.tenant, attempt=run.attempt, failed=has_ended(run))
        if run and not has_ended(run):
            self._queue.send_run(str(ref), URGENT)

    def _resend(self, queue: str, now: float) -> None:
        """Queues are first in, first out: a message is gone if its queue is empty, or a later one has been served."""
        served = self._redis.zscore(SERVED, queue) or 0.0
        is_empty = not self._redis.llen(broker_key(queue))
        gone_before = (now if is_empty else served) - self._lease_seconds * _MESSAGE_GRACE_LEASES
        for ref in self._refs(waiting_key(queue), gone_before):
            if self._redis.zadd(waiting_key(queue), {str(ref): now}, xx=True, ch=True):
                _log.warning("message lost; sending it again", run=ref.name, tenant=ref.tenant)
                counters.count(self._redis, "retries", "message_lost")
                self._queue.send_run(str(ref), queue)
