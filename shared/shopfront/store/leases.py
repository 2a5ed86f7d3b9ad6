"""A worker's hold on a run. The attempt number fences every write, so a worker that lost its lease can do no harm."""

import secrets
from collections.abc import Callable

from shopfront.errors import NotFoundError
from shopfront.store import backlog, counters
from shopfront.store.backlog import Entry
from shopfront.store.connection import Redis, set_time
from shopfront.store.runs import Runs, priority_of
from shopfront.v1.result_pb2 import Result, SearchProgress, StopReason
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.store_pb2 import Sketches

LEASE_SECONDS = 10.0
# A run that has outlived so many workers is probably what kills them.
MAX_LOSSES = 3


class LeaseLostError(Exception):
    """The run has ended, or belongs to a later attempt."""


def new_holder() -> str:
    """A name for one claim, which no other has."""
    return secrets.token_hex(8)


class Lease:
    """One attempt at a run. Each write returns the run as it then stands, or raises LeaseLostError."""

    def __init__(self, runs: Runs, run: Run, seconds: float) -> None:
        self.runs = runs
        self.run = run
        self.seconds = seconds
        self._lane = runs.lane(run.name)

    @classmethod
    def claim(cls, runs: Runs, name: str, seconds: float = LEASE_SECONDS, holder: str = "") -> "Lease | None":
        """Take up a queued run. None if it is not queued, as when another worker was quicker.

        A claim that is repeated with the same `holder`, because its reply was lost, gives the lease that it had won.
        """
        holder = holder or new_holder()
        claimed = False

        def change(pipe: Redis, run: Run, now: float) -> None:
            nonlocal claimed
            if run.state != RunState.RUN_STATE_QUEUED:
                is_own = pipe.hget(runs.key(name), "holder") == f"{holder} {run.attempt}".encode()
                claimed = is_own and run.state == RunState.RUN_STATE_RUNNING
                return
            claimed = True
            lane = runs.lane(name)
            pipe.multi()
            if not run.HasField("start_time"):
                set_time(run.start_time, now)
                counters.observe(pipe, "waiting", priority_of(run), now - run.create_time.ToMicroseconds() / 1e6)
            run.state = RunState.RUN_STATE_RUNNING
            run.attempt += 1
            pipe.hset(runs.key(name), "holder", f"{holder} {run.attempt}")
            runs.dequeue(pipe, name)
            backlog.take(pipe, Entry(runs.tenant, name), now)
            pipe.zadd(lane.leases, {runs.ref(name): now + seconds})
            pipe.unlink(runs.key(name, "islands"))
            runs.save(pipe, run)

        try:
            run = runs.update(name, change)
        except NotFoundError:
            return None
        return cls(runs, run, seconds) if claimed else None

    def _fenced(self, write: Callable[[Redis, Run, float], None], *, is_last: bool = True) -> Run:
        """Do `write` in a transaction, if the run still belongs to this attempt.

        An attempt's last write leaves a mark, so that repeating it after a lost reply is not taken for a lost lease.
        """
        key = self.runs.key(self.run.name)

        def change(pipe: Redis, run: Run, now: float) -> None:
            if run.state == RunState.RUN_STATE_RUNNING and run.attempt == self.run.attempt:
                pipe.multi()
                write(pipe, run, now)
                if is_last:
                    pipe.hset(key, "released", self.run.attempt)
            elif not is_last or int(pipe.hget(key, "released") or 0) != self.run.attempt:
                raise LeaseLostError

        try:
            return self.runs.update(self.run.name, change)
        except NotFoundError:
            raise LeaseLostError from None

    def _record_progress(
        self, pipe: Redis, run: Run, progress: SearchProgress | None, checkpoint: Sketches | None
    ) -> None:
        if progress is not None:
            run.progress.CopyFrom(progress)
        if checkpoint is not None and checkpoint.plans:
            pipe.set(self.runs.key(run.name, "checkpoint"), checkpoint.SerializeToString())

    def renew(self, progress: SearchProgress | None = None, checkpoint: Sketches | None = None) -> Run:
        """Extend the lease, and store the progress and the checkpoint if they are given."""

        def write(pipe: Redis, run: Run, now: float) -> None:
            self._record_progress(pipe, run, progress, checkpoint)
            pipe.zadd(self._lane.leases, {self.runs.ref(run.name): now + self.seconds})
            self.runs.save(pipe, run)

        return self._fenced(write, is_last=False)

    def finish(self, result: Result, instance: str = "") -> Run:
        """End the run with a result. `instance` names the result's, if that is not the one on which it began."""
        stopped = result.stop_reason == StopReason.STOP_REASON_CANCELLED
        state = RunState.RUN_STATE_CANCELLED if stopped else RunState.RUN_STATE_SUCCEEDED

        def write(pipe: Redis, run: Run, now: float) -> None:
            if instance:
                self.runs.move(pipe, run, instance)
            self.runs.end(pipe, run, now, state, result)

        return self._fenced(write)

    def fail(self, cause: str) -> Run:
        """End the run as failed."""

        def write(pipe: Redis, run: Run, now: float) -> None:
            run.failure = cause
            self.runs.end(pipe, run, now, RunState.RUN_STATE_FAILED)

        return self._fenced(write)

    def hand_back(self, progress: SearchProgress | None, checkpoint: Sketches | None) -> Run:
        """Queue the run again, ahead of its tenant's others. This does not count as a loss."""

        def write(pipe: Redis, run: Run, now: float) -> None:
            self._record_progress(pipe, run, progress, checkpoint)
            counters.count(pipe, "retries", "drained")
            self.runs.enqueue(pipe, run, now, self._lane)

        return self._fenced(write)


def read_checkpoint(runs: Runs, name: str) -> Sketches:
    """The plans that earlier attempts at a run have saved, if any."""
    return Sketches.FromString(runs.redis.get(runs.key(name, "checkpoint")) or b"")


def reclaim(runs: Runs, name: str) -> Run | None:
    """Queue or fail a run whose lease has expired. None if its worker renewed the lease just in time."""
    lane = runs.lane(name)
    expired = False

    def change(pipe: Redis, run: Run, now: float) -> None:
        nonlocal expired
        expiry = pipe.zscore(lane.leases, runs.ref(name))
        expired = expiry is not None and expiry <= now
        if not expired:
            return
        losses = int(pipe.hget(runs.key(name), "losses") or 0) + 1
        pipe.multi()
        pipe.hset(runs.key(name), "losses", losses)
        if losses < MAX_LOSSES:
            counters.count(pipe, "retries", "lease_expired")
            runs.enqueue(pipe, run, now, lane)
        else:
            run.failure = (
                f"{losses} workers died or stopped answering during this run. It may need more memory than they have."
            )
            runs.end(pipe, run, now, RunState.RUN_STATE_FAILED)

    run = runs.update(name, change)
    return run if expired else None
