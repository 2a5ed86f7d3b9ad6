"""What a worker does with a message: one attempt at a run, or one island of it."""

import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

import structlog

from shopfront.errors import NotFoundError, UnavailableError
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store.connection import OUTAGES, Redis
from shopfront.store.islands import IslandStream
from shopfront.store.leases import Lease, LeaseLostError, read_checkpoint
from shopfront.store.queue import Queue
from shopfront.store.resources import Instances
from shopfront.store.runs import URGENT, RunRef, Runs
from shopfront.v1.result_pb2 import Result, StopReason
from shopfront.v1.run_pb2 import Run, RunState
from shopfront.v1.store_pb2 import Sketches
from shopfront_solver.search.warm_start import plan_placements, sketch_placements
from shopfront_solver.solver import CancelledInSetUpError, Solver, cancelled_result, check_cancel, obstructed_result
from shopfront_solver.worker.exchange import LEADER, Exchange, sketch_count
from shopfront_solver.worker.heartbeat import Heartbeat
from shopfront_solver.worker.replans import conclude_replan

R = TypeVar("R")

_CHECKPOINT_SECONDS = 2.0
_RETRY_SECONDS = 0.25

_log = structlog.get_logger(__name__)


class Executor:
    def __init__(self, redis: Redis, queue: Queue, lease_seconds: float, is_draining: Callable[[], bool]) -> None:
        self._redis, self._queue, self._lease_seconds, self._is_draining = redis, queue, lease_seconds, is_draining

    def _patiently(self, call: Callable[[], R]) -> R:
        """Wait out an outage of Redis, unless the worker is to stop: then the reaper takes over."""
        while True:
            try:
                return call()
            except OUTAGES:
                if self._is_draining():
                    raise LeaseLostError from None
                time.sleep(_RETRY_SECONDS)

    def execute_run(self, ref: RunRef) -> None:
        runs = Runs(self._redis, ref.tenant)
        with structlog.contextvars.bound_contextvars(run=ref.name, tenant=ref.tenant):
            try:
                if lease := self._patiently(lambda: Lease.claim(runs, ref.name, self._lease_seconds)):
                    _log.info("run started", attempt=lease.run.attempt, algorithm=lease.run.options.algorithm)
                    run = self._attempt(lease)
                    _log.info("run left", state=RunState.Name(run.state), plans=len(run.result.plans))
            except LeaseLostError:
                _log.warning("lease lost; the run is no longer this worker's")

    def _attempt(self, lease: Lease) -> Run:
        with Heartbeat(lease) as heartbeat:
            try:
                result, instance = self._solve(lease, heartbeat), ""
                if result is not None and lease.run.HasField("replan"):
                    result, instance = conclude_replan(lease, heartbeat, result, self._patiently, self._is_draining)
            except LeaseLostError:
                raise
            except Exception as error:
                _log.exception("run failed")
                cause = f"{type(error).__name__}: {error}"[:1000]
                return self._patiently(lambda: lease.fail(cause))
            if result is not None:
                return self._patiently(lambda: lease.finish(result, instance))
        run = self._patiently(lambda: lease.hand_back(heartbeat.progress, heartbeat.checkpoint))
        # If this fails, the reaper sends the message.
        with suppress(UnavailableError):
            self._queue.send_run(lease.runs.ref(run.name), URGENT)
        return run

    def _shop(self, runs: Runs, run: Run) -> Shop:
        return build_shop(self._patiently(lambda: Instances(self._redis, runs.tenant).get(run.instance)))

    def _search(self, runs: Runs, run: Run, shop: Shop, island: int, should_stop: Callable[[], bool]) -> Solver:
        """With the time that the run has left, from the plans that it has so far."""
        effort = run.progress.effort
        search = Solver(
            shop, run.options, island=island, spent=effort if effort.iterations else None, should_stop=should_stop
        )
        if run.start_from:
            plans = self._patiently(lambda: list(runs.plans(run.start_from)))
            search.offer((plan_placements(shop, plan) for plan in plans), should_stop)
        if effort.iterations:
            search.offer(map(sketch_placements, self._patiently(lambda: read_checkpoint(runs, run.name)).plans))
        return search

    def _solve(self, lease: Lease, heartbeat: Heartbeat) -> Result | None:
        """None if the worker must stop before the run is over."""
        runs, run = lease.runs, lease.run

        def should_stop() -> bool:
            return heartbeat.cancelled or heartbeat.lost or self._is_draining()

        shop = self._shop(runs, run)
        try:
            check_cancel(shop, should_stop)
            if result := obstructed_result(shop, run.options):
                return result
            search = self._search(runs, run, shop, LEADER, should_stop)
        except CancelledInSetUpError:
            return cancelled_result(shop, run.options) if heartbeat.cancelled else None
        exchange = Exchange(search, IslandStream(runs, run.name, LEADER)) if run.options.islands > 1 else None
        for island in range(1, run.options.islands):
            with suppress(UnavailableError):
                self._queue.send_island(runs.ref(run.name), run.attempt, island)
        next_checkpoint = time.monotonic() + _CHECKPOINT_SECONDS / 2

        def checkpoint() -> None:
            heartbeat.checkpoint = Sketches(
                plans=[search.sketch(m.genes) for m in search.leading(sketch_count(search))]
            )

        def on_tick() -> None:
            nonlocal next_checkpoint
            if should_stop():
                search.cancel()
            if exchange:
                exchange.tick()
            heartbeat.progress = search.progress()
            if time.monotonic() >= next_checkpoint:
                checkpoint()
                next_checkpoint = time.monotonic() + max(_CHECKPOINT_SECONDS, min(30.0, search.budget.elapsed / 20))

        search.run(on_tick)
        if heartbeat.lost:
            raise LeaseLostError
        if exchange:
            exchange.gather()
        if search.budget.stop_reason == StopReason.STOP_REASON_CANCELLED and not heartbeat.cancelled:
            heartbeat.progress = search.progress()
            checkpoint()
            return None
        result = search.result(lambda: heartbeat.cancelled)
        if exchange:
            result.effort.islands += len(exchange.evaluations)
            result.effort.evaluations += sum(exchange.evaluations.values())
        return result

    def execute_island(self, ref: RunRef, attempt: int, island: int) -> None:
        """Help with a run while it lasts. An island holds no lease: the run ends well without it."""
        runs = Runs(self._redis, ref.tenant)

        def current() -> Run | None:
            run = runs.get(ref.name, "brief")
            return run if run.state == RunState.RUN_STATE_RUNNING and run.attempt == attempt else None

        with suppress(NotFoundError, LeaseLostError, CancelledInSetUpError, *OUTAGES):
            if not (run := current()):
                return
            _log.info("island joined", run=ref.name, tenant=ref.tenant, island=island)
            run.progress.effort.evaluations = 0
            search = self._search(runs, run, self._shop(runs, run), island, self._is_draining)
            exchange = Exchange(search, IslandStream(runs, ref.name, island))

            def on_tick() -> None:
                exchange.tick()
                if LEADER in exchange.finished or self._is_draining() or not current():
                    search.cancel()

            search.run(on_tick)
            exchange.post(is_last=True)
