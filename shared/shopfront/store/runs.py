"""Stored runs. The run record is the truth about a run: queue messages only prompt a worker to look at it.

Every change is a transaction on the record, so a run reaches exactly one final state.
"""

from collections.abc import Callable, Iterable, Iterator

from shopfront.errors import QuotaError, StateError
from shopfront.store import backlog, counters, features, usage
from shopfront.store.backlog import Entry, Rank
from shopfront.store.collection import BRIEF, NO_QUOTA, Collection, Quota
from shopfront.store.connection import Redis, server_time, set_time
from shopfront.store.features import Features
from shopfront.store.keys import CHANGES, COMMON, ENDED, LANES, NEWER, NORMAL, QUEUES, URGENT, Lane, waiting_key
from shopfront.store.names import Creation, not_found, plan_name
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Outcome, Result
from shopfront.v1.run_pb2 import Run, RunState

# Plans are read in growing batches. Few at first: one plan of a large plant may fill a page.
_PLANS_AT_FIRST = 2
_PLANS_AT_ONCE = 20
# An accepted run may store its result until its tenant has so many times its quota of bytes.
_QUOTA_OVERRUN = 2


def has_ended(run: Run) -> bool:
    return run.HasField("end_time")


def priority_of(run: Run) -> str:
    """Which of its lane's queues a run waits in. One that has been interrupted goes ahead too."""
    return URGENT if run.urgent or run.attempt else NORMAL


def _rank_of(run: Run) -> Rank:
    if run.attempt:
        return Rank.RESUMED
    return Rank.URGENT if run.urgent else Rank.NORMAL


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

    def lane(self, name: str) -> Lane:
        """The run's lane, which never changes."""
        return NEWER if self.redis.hget(self.key(name), "features") else COMMON

    def queue(self, run: Run) -> str:
        """The queue for the message of a run that waits."""
        return self.lane(run.name).queue(priority_of(run))

    def create(
        self,
        creation: Creation,
        draft: Run,
        quota: Quota = NO_QUOTA,
        result: Result | None = None,
        needs: Features = frozenset(),
        attach: Callable[[Redis], Callable[[Run], None]] | None = None,
    ) -> tuple[Run, bool]:
        """Store a run as queued, or with a result as ended. Returns it, and whether it needs a message.

        Only a worker that knows all the features in `needs` will take it. `attach` joins the transaction: it
        reads, and returns the step that writes.
        """
        used = [name for name in (draft.instance, draft.preference_name, draft.start_from) if name]
        has_written = False

        def change(pipe: Redis) -> Run:
            nonlocal has_written
            if earlier := self.already_created(creation, through=pipe):
                return earlier
            for name in used:
                if not pipe.exists(self.key(name)):
                    raise not_found(name)
            self.check_room(quota, pipe, draft)
            now = server_time(pipe)
            run = Run()
            run.CopyFrom(draft)
            run.name = creation.name
            set_time(run.create_time, now)
            write_attached = attach(pipe) if attach else None
            pipe.multi()
            if write_attached:
                write_attached(run)
            self.register(pipe, creation, 2 * run.ByteSize())
            for name in used:
                pipe.sadd(self.key(name, "users"), run.name)
            if result is None:
                pipe.hset(self.key(run.name), "byte_quota", quota.stored_bytes)
                self._admit(pipe, run, now, needs)
            else:
                self.end(pipe, run, now, RunState.RUN_STATE_SUCCEEDED, result)
            has_written = True
            return run

        # Watching what it uses makes a race with a delete end in one order or the other.
        run = self.atomically(change, self.key(creation.name), *map(self.key, used))
        return run, has_written and result is None

    def _admit(self, pipe: Redis, run: Run, now: float, needs: Features) -> None:
        """Count a new run toward the tenant's quota, and queue it."""
        pipe.sadd(self.key("unfinished"), run.name)
        if run.options.islands > 1:
            pipe.hset(self.key("unfinished", "islands"), run.name, run.options.islands - 1)
        if needs:
            pipe.hset(self.key(run.name), "features", features.encoded(needs))
        self.enqueue(pipe, run, now, NEWER if needs else COMMON)

    def check_room(self, quota: Quota, pipe: Redis, run: Run) -> None:
        """Raise QuotaError if the tenant may not queue this run now."""
        self.check_quota(quota, pipe)
        if self._unfinished(pipe) + max(1, run.options.islands) > quota.unfinished_runs:
            raise QuotaError(
                f"the quota of {quota.unfinished_runs:,} unfinished runs is used up. Each island counts as one."
            )
        priority = priority_of(run)
        depth = sum(pipe.zcard(waiting_key(lane.queue(priority))) for lane in LANES)
        # A tenant with nothing in the queue did not fill it, and is not shut out.
        if depth >= quota.queue_depth and pipe.exists(backlog.backlog_key(self.tenant)):
            raise QuotaError(f"the {priority} queue is full, with {quota.queue_depth:,} runs waiting.")

    def check_room_for_result(self, name: str) -> None:
        """Raise QuotaError if the results of the runs that were queued with this one have passed the quota by far."""
        limit = int(self.redis.hget(self.key(name), "byte_quota") or 0)
        if limit and usage.exceeds(self.redis, self.tenant, _QUOTA_OVERRUN * limit):
            raise QuotaError(
                f"the tenant stores more than {_QUOTA_OVERRUN} times its quota of {limit / 2**20:,.0f} MiB. "
                "Delete runs and instances."
            )

    def _unfinished(self, pipe: Redis) -> int:
        """The tenant's unfinished runs and their further islands."""
        count: int = pipe.scard(self.key("unfinished"))
        if islands := pipe.hgetall(self.key("unfinished", "islands")):
            # A run that release one has ended leaves its entry behind.
            are_unfinished = pipe.smismember(self.key("unfinished"), list(islands))
            count += sum(int(more) for more, counts in zip(islands.values(), are_unfinished, strict=True) if counts)
        return count

    def set_queue_positions(self, runs: Iterable[Run]) -> None:
        """Give the queued ones among these runs their place, which is not stored."""
        if queued := [run for run in runs if run.state == RunState.RUN_STATE_QUEUED]:
            places = backlog.places(self.redis, self.tenant, [run.name for run in queued])
            for run, place in zip(queued, places, strict=True):
                run.queue_position = place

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

    def enqueue(self, pipe: Redis, run: Run, now: float, lane: Lane) -> None:
        """Mark the run as waiting. The caller sends its message."""
        run.state = RunState.RUN_STATE_QUEUED
        pipe.zrem(lane.leases, self.ref(run.name))
        pipe.zadd(waiting_key(lane.queue(priority_of(run))), {self.ref(run.name): now})
        self._add_to_backlog(pipe, run, now)
        self.save(pipe, run)

    def _add_to_backlog(self, pipe: Redis, run: Run, now: float) -> None:
        backlog.add(pipe, Entry(self.tenant, run.name), _rank_of(run), run.create_time.ToMicroseconds() / 1e6, now)

    def dequeue(self, pipe: Redis, name: str) -> None:
        """Take a run out of every record of those that wait."""
        backlog.remove(pipe, Entry(self.tenant, name))
        for queue in QUEUES:
            pipe.zrem(waiting_key(queue), self.ref(name))

    def align_backlog(self, name: str) -> None:
        """Have the backlog hold the run if it is queued, and not otherwise. Release one knows of no backlogs."""

        def change(pipe: Redis) -> None:
            run = Run.FromString(pipe.hget(self.key(name), BRIEF) or b"")
            if run.state != RunState.RUN_STATE_QUEUED:
                pipe.multi()
                self.dequeue(pipe, name)
            elif pipe.zscore(backlog.backlog_key(self.tenant), name) is None:
                now = server_time(pipe)
                pipe.multi()
                self._add_to_backlog(pipe, run, now)

        self.atomically(change, self.key(name))

    def end(self, pipe: Redis, run: Run, now: float, state: RunState.ValueType, result: Result | None = None) -> None:
        """Give the run its final state, and release all that it held while unfinished."""
        run.state = state
        set_time(run.end_time, now)
        if result is not None:
            self._store_result(pipe, run, result)
        self.dequeue(pipe, run.name)
        for lane in LANES:
            pipe.zrem(lane.leases, self.ref(run.name))
        pipe.srem(self.key("unfinished"), run.name)
        pipe.hdel(self.key("unfinished", "islands"), run.name)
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
        plans = [plan.SerializeToString() for plan in result.plans]
        if plans:
            pipe.rpush(self.key(run.name, "plans"), *plans)
            best = {name: min(plan.values[name] for plan in result.plans) for name in result.criteria}
            run.progress.best_values.update(best)
        summaries = [Plan(name=plan.name, values=plan.values, reason=plan.reason) for plan in result.plans]
        rest = {field.name: value for field, value in result.ListFields() if field.name != "plans"}
        run.result.CopyFrom(Result(**rest, plans=summaries))
        usage.charge(pipe, self.tenant, run.name, run.result.ByteSize() + sum(map(len, plans)))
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

    def _delete(self, pipe: Redis, name: str) -> None:
        run = self.get(name, BRIEF, pipe)
        if not has_ended(run):
            raise StateError(f"{name} has not ended. Cancel it first.")
        draft = (pipe.hget(self.key(name), "draft") or b"").decode()
        super()._delete(pipe, name)
        if draft:
            pipe.unlink(self.key(draft))
            pipe.zrem(self.key(draft.rpartition("/")[0]), draft)
        pipe.unlink(self.key(name, "plans"))
        pipe.zrem(ENDED, self.ref(name))
        pipe.hdel(self.key("unfinished", "islands"), name)
        for used in filter(None, (run.instance, run.preference_name)):
            pipe.srem(self.key(used, "users"), name)

    def get_ended(self, name: str) -> Run:
        """The run. Raises StateError if it has not ended."""
        run = self.get(name)
        if not has_ended(run):
            raise StateError(f"{name} has not ended, so it has no plans yet.")
        return run

    def plan_size(self, name: str) -> int:
        """About how many bytes each plan of a run has."""
        return self.size(name) // max(1, int(self.redis.llen(self.key(name, "plans"))))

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
