"""What a worker does with a message: one attempt at a run, or one island of it."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import structlog

from shopfront.errors import NotFoundError, QuotaError, UnavailableError
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store.backlog import Entry, next_entry
from shopfront.store.connection import OUTAGES, Redis
from shopfront.store.islands import IslandSeat, IslandStream, invite
from shopfront.store.keys import NEWER, URGENT, Ref
from shopfront.store.leases import Lease, LeaseLostError, new_holder, read_checkpoint
from shopfront.store.queue import Queue
from shopfront.store.resources import Instances
from shopfront.store.runs import Runs
from shopfront.v1.result_pb2 import Result, StopReason
from shopfront.v1.run_pb2 import Run, RunState
from shopfront_solver.search.warm_start import plan_placements, sketch_placements
from shopfront_solver.solver import CancelledInSetUpError, Solver, cancelled_result, check_cancel, obstructed_result
from shopfront_solver.worker.heartbeat import Heartbeat, IslandHeartbeat
from shopfront_solver.worker.island_exchange import LEADER, IslandExchange
from shopfront_solver.worker.memory_limit import MemoryLimit
from shopfront_solver.worker.replans import conclude_replan
from shopfront_solver.worker.stored_plans import members_to_store, stored_form

R = TypeVar("R")

# The first checkpoint comes soon. Later ones come after a twentieth of the time spent so far, within limits, so that a
# dead worker loses only a small share of its work.
_FIRST_CHECKPOINT_SECONDS = 1.0
_CHECKPOINT_DIVISOR = 20
_SHORTEST_INTERVAL, _LONGEST_INTERVAL = 2.0, 30.0
_RETRY_SECONDS = 0.25
# In characters. The log has the whole error.
_LONGEST_FAILURE = 1000

_log = structlog.get_logger(__name__)


class Executor:
    def __init__(
        self, redis: Redis, queue: Queue, lease_seconds: float, memory: int, is_draining: Callable[[], bool]
    ) -> None:
        """`memory` is the worker's limit in bytes. `is_draining` says whether the worker has been told to stop."""
        self._redis = redis
        self._queue = queue
        self._lease_seconds = lease_seconds
        self._memory = memory
        self._is_draining = is_draining

    def _retrying(self, call: Callable[[], R]) -> R:
        """Repeat a call through an outage of Redis, unless the worker is to stop: then the reaper takes over."""
        while True:
            try:
                return call()
            except OUTAGES:
                if self._is_draining():
                    raise LeaseLostError from None
                time.sleep(_RETRY_SECONDS)

    def take_turn(self, named: Ref) -> None:
        """Take up the run or island that has its turn, which need not be the one that the message named."""
        try:
            self._retrying(lambda: Runs(self._redis, named.tenant).align_backlog(named.name))
            while entry := self._retrying(lambda: next_entry(self._redis)):
                with structlog.contextvars.bound_contextvars(run=entry.name, tenant=entry.tenant):
                    if self._execute_island(entry) if entry.island else self._execute_run(entry):
                        return
        except LeaseLostError:
            _log.warning("stopping while Redis is out; the reaper will send the message again")

    def take_turn_with_island(self, island: Entry) -> None:
        """As `take_turn`, for a message from a worker of release one, whose islands are in no backlog."""
        with suppress(*OUTAGES):
            invite(self._redis, island)
        self.take_turn(Ref(island.tenant, island.name))

    def _execute_run(self, entry: Entry) -> bool:
        """Claim a run and make one attempt at it. False if it could not be claimed."""
        runs = Runs(self._redis, entry.tenant)
        holder = new_holder()
        lease = self._retrying(lambda: Lease.claim(runs, entry.name, self._lease_seconds, holder))
        if lease is None:
            self._retrying(lambda: runs.align_backlog(entry.name))
            return False
        _log.info("run started", attempt=lease.run.attempt, algorithm=lease.run.options.algorithm)
        try:
            run = self._attempt(lease)
            _log.info("run left", state=RunState.Name(run.state), plans=len(run.result.plans))
        except LeaseLostError:
            _log.warning("lease lost; the run is no longer this worker's")
        return True

    def _attempt(self, lease: Lease) -> Run:
        """Finish the run, fail it, or hand it back to the queue. Returns it as it is then stored."""
        with Heartbeat(lease) as heartbeat:
            try:
                result = self._solve(lease, heartbeat)
                instance_name = ""
                if result is not None and lease.run.HasField("replan"):
                    result, instance_name = conclude_replan(lease, heartbeat, result, self._retrying, self._is_draining)
            except LeaseLostError:
                raise
            except QuotaError as error:
                cause = str(error)
                return self._retrying(lambda: lease.fail(cause))
            except Exception as error:
                _log.exception("run failed")
                cause = f"{type(error).__name__}: {error}"[:_LONGEST_FAILURE]
                return self._retrying(lambda: lease.fail(cause))
            if result is not None:
                return self._retrying(lambda: lease.finish(result, instance_name))
        run = self._retrying(lambda: lease.hand_back(heartbeat.progress, heartbeat.checkpoint))
        # If this fails, the reaper sends the message.
        with suppress(UnavailableError, *OUTAGES):
            self._queue.send_run(lease.runs.ref(run.name), lease.runs.queue(run))
        return run

    def _load_shop(self, runs: Runs, run: Run) -> Shop:
        return build_shop(self._retrying(lambda: Instances(self._redis, runs.tenant).get(run.instance)))

    def _resumed_solver(self, runs: Runs, run: Run, shop: Shop, island: int, should_stop: Callable[[], bool]) -> Solver:
        """A solver with the time that the run has left, which starts from the plans that it has so far."""
        effort = run.progress.effort
        spent = effort if effort.iterations else None
        solver = Solver(shop, run.options, island=island, spent=spent, should_stop=should_stop)
        if run.start_from:
            plans = self._retrying(lambda: list(runs.plans(run.start_from)))
            solver.offer((plan_placements(shop, plan) for plan in plans), should_stop)
        if effort.iterations:
            checkpoint = self._retrying(lambda: read_checkpoint(runs, run.name))
            solver.offer(map(sketch_placements, checkpoint.plans))
        return solver

    def _solve(self, lease: Lease, heartbeat: Heartbeat) -> Result | None:
        """The run's result, or None if the worker must stop before the run is over."""
        runs, run = lease.runs, lease.run

        def should_stop() -> bool:
            return heartbeat.cancelled or heartbeat.lost or self._is_draining()

        self._retrying(lambda: runs.check_room_for_result(run.name))
        shop = self._load_shop(runs, run)
        memory = MemoryLimit(self._memory)
        # In this attempt's own copy of the run, which the further searches of a replan use too.
        memory.fit(run.options, shop)
        try:
            check_cancel(shop, should_stop)
            if result := obstructed_result(shop, run.options):
                return result
            solver = self._resumed_solver(runs, run, shop, LEADER, should_stop)
        except CancelledInSetUpError:
            return cancelled_result(shop, run.options) if heartbeat.cancelled else None
        exchange = self._start_islands(runs, run, solver) if run.options.islands > 1 else None
        _search_with_checkpoints(solver, heartbeat, exchange, memory, should_stop)
        if heartbeat.lost:
            raise LeaseLostError
        if exchange:
            exchange.end()
        if solver.budget.stop_reason == StopReason.STOP_REASON_CANCELLED and not heartbeat.cancelled:
            heartbeat.progress = solver.progress()
            _checkpoint(solver, heartbeat)
            return None
        result = solver.result(lambda: heartbeat.cancelled)
        result.notices.extend(memory.notices)
        if exchange:
            result.effort.islands += len({number % run.options.islands for number in exchange.evaluations})
            result.effort.evaluations += sum(exchange.evaluations.values())
        return result

    def _start_islands(self, runs: Runs, run: Run, solver: Solver) -> IslandExchange:
        """Ask other workers to join, and return the leader's side of the exchange."""
        exchange = IslandExchange(solver, IslandStream(runs, run.name, LEADER))
        for island in range(1, run.options.islands):
            self._invite(Entry(runs.tenant, run.name, run.attempt, island))
        return exchange

    def _invite(self, island: Entry) -> None:
        with suppress(UnavailableError, *OUTAGES):
            invite(self._redis, island)
            self._queue.send_run(str(Ref(island.tenant, island.name)), NEWER.queue(URGENT))

    def _execute_island(self, island: Entry) -> bool:
        """Help with a run while it lasts, or until another tenant needs the worker. False if there was no seat."""
        runs = Runs(self._redis, island.tenant)
        seat = IslandSeat(runs, island, self._lease_seconds)
        if not (run := self._retrying(seat.take)):
            return False
        _log.info("island joined", island=island.island)
        with (
            IslandHeartbeat(seat) as heartbeat,
            suppress(NotFoundError, LeaseLostError, CancelledInSetUpError, *OUTAGES),
        ):
            self._search_island(runs, run, island.island, lambda: heartbeat.must_leave or self._is_draining())
        if heartbeat.is_wanted_by_another:
            _log.info("island made way for another tenant", island=island.island)
            # Under a new number, since the others have heard this one's last word.
            self._invite(island._replace(island=island.island + run.options.islands))
        return True

    def _search_island(self, runs: Runs, run: Run, island: int, should_stop: Callable[[], bool]) -> None:
        # The leader adds each island's evaluations to its own.
        run.progress.effort.evaluations = 0
        shop = self._load_shop(runs, run)
        memory = MemoryLimit(self._memory)
        memory.fit(run.options, shop)
        solver = self._resumed_solver(runs, run, shop, island, should_stop)
        exchange = IslandExchange(solver, IslandStream(runs, run.name, island))

        def on_tick() -> None:
            exchange.tick()
            memory.stop_if_reached(solver)
            if LEADER in exchange.finished or should_stop():
                solver.cancel()

        solver.run(on_tick)
        exchange.post(is_last=True)


def _search_with_checkpoints(
    solver: Solver,
    heartbeat: Heartbeat,
    exchange: IslandExchange | None,
    memory: MemoryLimit,
    should_stop: Callable[[], bool],
) -> None:
    """Search to the end, while giving the heartbeat the progress and now and then a checkpoint."""
    next_checkpoint = time.monotonic() + _FIRST_CHECKPOINT_SECONDS

    def on_tick() -> None:
        nonlocal next_checkpoint
        if should_stop():
            solver.cancel()
        memory.stop_if_reached(solver)
        if exchange:
            exchange.tick()
        heartbeat.progress = solver.progress()
        if time.monotonic() >= next_checkpoint:
            _checkpoint(solver, heartbeat)
            interval = max(_SHORTEST_INTERVAL, min(_LONGEST_INTERVAL, solver.budget.elapsed / _CHECKPOINT_DIVISOR))
            next_checkpoint = time.monotonic() + interval

    solver.run(on_tick)


def _checkpoint(solver: Solver, heartbeat: Heartbeat) -> None:
    heartbeat.checkpoint = stored_form(solver, members_to_store(solver))
