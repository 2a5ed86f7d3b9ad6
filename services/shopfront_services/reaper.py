"""Sees to it that no run is stuck: one whose worker is gone, or one whose message is. It also expires old runs."""

import threading
from contextlib import suppress

import structlog

from shopfront.errors import NotFoundError, StateError, UnavailableError
from shopfront.store import tallies
from shopfront.store.connection import OUTAGES, Redis, server_time
from shopfront.store.leases import SERVED, reclaim
from shopfront.store.queue import Queue, broker_key
from shopfront.store.runs import ENDED, LEASES, QUEUES, URGENT, RunRef, Runs, has_ended, waiting_key

_AT_ONCE = 200

_log = structlog.get_logger(__name__)


class Reaper:
    """Every replica of RunService runs one. They need no leader, since each step is safe to repeat."""

    def __init__(self, redis: Redis, queue: Queue, lease_seconds: float, retention_seconds: float = 0) -> None:
        self._retention_seconds = retention_seconds
        self._redis, self._queue, self._lease_seconds = redis, queue, lease_seconds

    def watch(self, stopping: threading.Event) -> None:
        pause = interval = self._lease_seconds / 10
        while not stopping.wait(pause):
            try:
                if pause > interval:
                    self._redis.ping()
                    # Redis is back. Workers get time to renew the leases that ran out meanwhile.
                    stopping.wait(self._lease_seconds / 3)
                self.reap()
                pause = interval
            except (UnavailableError, *OUTAGES):
                pause = 1.01 * interval
            except Exception:
                _log.exception("the reaper failed, and will try again")

    def reap(self) -> None:
        now = server_time(self._redis)
        # First, since a full Redis refuses the rest.
        for ref in self._refs(ENDED, now - self._retention_seconds) if self._retention_seconds else ():
            # One that a later run starts from has its turn once that has ended.
            with suppress(NotFoundError, StateError):
                Runs(self._redis, ref.tenant).delete(ref.name)
        for ref in self._refs(LEASES, now):
            self._reclaim(ref)
        for queue in QUEUES:
            self._resend(queue, now)

    def _refs(self, key: str, until: float) -> list[RunRef]:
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
        gone_before = (served if self._redis.llen(broker_key(queue)) else now) - self._lease_seconds / 2
        for ref in self._refs(waiting_key(queue), gone_before):
            if self._redis.zadd(waiting_key(queue), {str(ref): now}, xx=True, ch=True):
                _log.warning("message lost; sending it again", run=ref.name, tenant=ref.tenant)
                tallies.count(self._redis, "retries", "message_lost")
                self._queue.send_run(str(ref), queue)
