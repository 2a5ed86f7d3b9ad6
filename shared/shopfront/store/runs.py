"""Stored runs. The run record is the truth about a run: queue messages only prompt a worker to look at it.

Every change is a transaction on the record, so a run reaches exactly one final state.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from shopfront.errors import QuotaError, StateError
from shopfront.store import counters
from shopfront.store.collection import BRIEF, NO_QUOTA, Collection, Quota
from shopfront.store.connection import PREFIX, Redis, server_time, set_time
from shopfront.store.names import Creation, not_found, plan_name
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Outcome, Result
from shopfront.v1.run_pb2 import Run, RunState

CHANGES = f"{PREFIX}:changes"  # the channel on which each change of a run is announced
LEASES = f"{PREFIX}:leases"  # the running runs, by when their lease expires
ENDED = f"{PREFIX}:ended"  # the ended runs, by when they ended
URGENT = "urgent"
NORMAL = "normal"
QUEUES = (URGENT, NORMAL)  # in the order in which workers serve them
# Plans are read in growing batches. Few at first: one plan of a large plant may fill a page.
_PLANS_AT_FIRST = 2
_PLANS_AT_ONCE = 20


def waiting_key(queue: str) -> str:
    """The key of a queue's waiting runs, which are sorted by when their message was sent."""
    return f"{PREFIX}:waiting:{queue}"


class RunRef(NamedTuple):
    """A run's name with its tenant, as messages and the keys that tenants share refer to it."""

    tenant: str
    name: str

    def __str__(self) -> str:
        return f"{self.tenant}/{self.name}"

    @classmethod
    def parse(cls, text: str | bytes) -> "RunRef":
        tenant, _, name = (text.decode() if isinstance(text, bytes) else text).partition("/")
        return cls(tenant, name)


def has_ended(run: Run) -> bool:
    return run.HasField("end_time")


def queue_of(run: Run) -> str:
    return URGENT if run.urgent else NORMAL


def outcome_label(run: Run) -> str:
    """How a run has ended, as a label of the metrics."""
    if run.state == RunState.RUN_STATE_SUCCEEDED:
        return Outcome.Name(run.result.outcome).removeprefix("OUTCOME_").lower()
    return RunState.Name(run.state).removeprefix("RUN_STATE_").lower()


def _brief(run: Run) -> Run:
    """A copy for lists, without the parts that grow with the shop."""
    brief = Run()
    brief.CopyFrom(run)
    if run.HasField("result"):
        del brief.result.plans[:]
        del brief.result.violations[1:]
        del brief.result.relaxed_rules[1:]
        brief.result.ClearField("changes")
    if run.HasField("replan"):
        del brief.replan.relaxed_rules[1:]
    return brief


class Runs(Collection[Run]):
    """One tenant's runs and their plans."""

    def __init__(self, redis: Redis, tenant: str) -> None:
        super().__init__(redis, tenant, "runs", Run)

    def ref(self, name: str) -> str:
        return str(RunRef(self.tenant, name))

    def create(
        self, creation: Creation, draft: Run, quota: Quota = NO_QUOTA, result: Result | None = None
    ) -> tuple[Run, bool]:
        """Store a run as queued, or with a result as ended. Returns it, and whether it needs a message."""
        used = [name for name in (draft.instance, draft.preference_name, draft.start_from) if name]

        def change(pipe: Redis) -> tuple[Run, bool]:
            if earlier := self.already_created(creation, through=pipe):
                return earlier, False
            for name in used:
                if not pipe.exists(self.key(name)):
                    raise not_found(name)
            self.check_quota(quota, pipe, queue_of(draft))
            now = server_time(pipe)
            run = Run()
            run.CopyFrom(draft)
            run.name = creation.name
            set_time(run.create_time, now)
            pipe.multi()
            self.register(pipe, creation)
            for name in used:
                pipe.sadd(self.key(name, "users"), run.name)
            if result is None:
                pipe.sadd(self.key("unfinished"), run.name)
                self.enqueue(pipe, run, now, queue_of(run))
            else:
                self.end(pipe, run, now, RunState.RUN_STATE_SUCCEEDED, result)
            return run, result is None

        # Watching what it uses makes a race with a delete end in one order or the other.
        return self.atomically(change, self.key(creation.name), *map(self.key, used))

    def check_quota(self, quota: Quota, pipe: Redis, queue: str = NORMAL) -> None:
        super().check_quota(quota, pipe)
        if pipe.scard(self.key("unfinished")) >= quota.unfinished_runs:
            raise QuotaError(f"the quota of {quota.unfinished_runs:,} unfinished runs is used up.")
        if pipe.zcard(waiting_key(queue)) >= quota.queue_depth:
            raise QuotaError(f"the {queue} queue is full, with {quota.queue_depth:,} runs waiting.")

    def update(self, name: str, change: Callable[[Redis, Run, float], None]) -> Run:
        """`change` gets the run as it stands and the time. To write, it calls `multi` and then `save` or the like."""

        def attempt(pipe: Redis) -> Run:
            run = self.get(name, through=pipe)
            change(pipe, run, server_time(pipe))
            return run

        return self.atomically(attempt, self.key(name))

    def save(self, pipe: Redis, run: Run) -> None:
        """Write the run under its next revision, and tell its watchers."""
        run.revision += 1
        self.write(pipe, run.name, _brief(run), run)
        pipe.publish(CHANGES, self.ref(run.name))

    def enqueue(self, pipe: Redis, run: Run, now: float, queue: str) -> None:
        """Mark the run as waiting in a queue. The caller sends its message."""
        run.state = RunState.RUN_STATE_QUEUED
        pipe.zrem(LEASES, self.ref(run.name))
        pipe.zadd(waiting_key(queue), {self.ref(run.name): now})
        self.save(pipe, run)

    def end(self, pipe: Redis, run: Run, now: float, state: RunState.ValueType, result: Result | None = None) -> None:
        """Give the run its final state, and release all that it held while unfinished."""
        run.state = state
        set_time(run.end_time, now)
        if result is not None:
            self._store_result(pipe, run, result)
        for key in (LEASES, *map(waiting_key, QUEUES)):
            pipe.zrem(key, self.ref(run.name))
        pipe.srem(self.key("unfinished"), run.name)
        counters.count(pipe, "runs", outcome_label(run))
        pipe.zadd(ENDED, {self.ref(run.name): now})
        pipe.unlink(self.key(run.name, "checkpoint"), self.key(run.name, "islands"))
        if run.start_from:
            pipe.srem(self.key(run.start_from, "users"), run.name)
        self.save(pipe, run)

    def move(self, pipe: Redis, run: Run, instance: str) -> None:
        """Put a run on another stored instance. The caller saves it."""
        pipe.srem(self.key(run.instance, "users"), run.name)
        pipe.sadd(self.key(instance, "users"), run.name)
        run.instance = instance

    def _store_result(self, pipe: Redis, run: Run, result: Result) -> None:
        """Store the plans in a list of their own, and the rest of the result in the run."""
        for index, plan in enumerate(result.plans):
            plan.name = plan_name(run.name, index)
        if result.plans:
            pipe.rpush(self.key(run.name, "plans"), *(plan.SerializeToString() for plan in result.plans))
            best = {name: min(plan.values[name] for plan in result.plans) for name in result.criteria}
            run.progress.best_values.update(best)
        summaries = [Plan(name=plan.name, values=plan.values, reason=plan.reason) for plan in result.plans]
        rest = {field.name: value for field, value in result.ListFields() if field.name != "plans"}
        run.result.CopyFrom(Result(**rest, plans=summaries))
        run.progress.plan_count = len(result.plans)
        run.progress.fraction = 1.0
        run.progress.effort.CopyFrom(result.effort)
        counters.count(pipe, "evaluations", run.options.algorithm, result.effort.evaluations)
        counters.observe(pipe, "solving", run.options.algorithm, result.effort.search_duration.ToMilliseconds() / 1000)

    def cancel(self, name: str) -> Run:
        """End a run that has not begun, or else ask its worker to stop. Returns the run."""

        def change(pipe: Redis, run: Run, now: float) -> None:
            if has_ended(run) or run.cancel_requested:
                return
            # A run that waits to be resumed has a front to keep, which takes a worker to verify.
            has_front = pipe.exists(self.key(name, "checkpoint"))
            pipe.multi()
            run.cancel_requested = True
            if run.state == RunState.RUN_STATE_QUEUED and not has_front:
                self.end(pipe, run, now, RunState.RUN_STATE_CANCELLED)
            else:
                self.save(pipe, run)

        return self.update(name, change)

    def delete(self, name: str) -> None:
        def change(pipe: Redis) -> None:
            run = self.get(name, BRIEF, pipe)
            if not has_ended(run):
                raise StateError(f"{name} has not ended. Cancel it first.")
            self.refuse_if_used(pipe, name)
            pipe.multi()
            self.erase(pipe, name)
            pipe.unlink(self.key(name, "plans"))
            pipe.zrem(ENDED, self.ref(name))
            for used in filter(None, (run.instance, run.preference_name)):
                pipe.srem(self.key(used, "users"), name)

        self.atomically(change, self.key(name), self.key(name, "users"))

    def get_ended(self, name: str) -> Run:
        """The run. Raises StateError if it has not ended."""
        run = self.get(name)
        if not has_ended(run):
            raise StateError(f"{name} has not ended, so it has no plans yet.")
        return run

    def plan(self, name: str, index: int) -> Plan:
        """One whole plan of an ended run."""
        stored = self.redis.lindex(self.key(name, "plans"), index)
        if stored is None:
            self.get_ended(name)
            raise not_found(plan_name(name, index))
        return Plan.FromString(stored)

    def plans(self, name: str, first: int = 0) -> Iterator[Plan]:
        """A run's whole plans from the index `first` on, read as they are needed."""
        count = _PLANS_AT_FIRST
        while stored := self.redis.lrange(self.key(name, "plans"), first, first + count - 1):
            yield from map(Plan.FromString, stored)
            first += count
            count = min(2 * count, _PLANS_AT_ONCE)
