"""The worker process: Celery's prefork pool with one child, whose search uses threads."""

import mmap
import os
import signal
import socket
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

import structlog
from celery import signals
from celery.exceptions import SecurityWarning
from prometheus_client import Gauge

from shopfront.errors import ShopfrontError
from shopfront.monitoring import monitoring, new_registry
from shopfront.store.backlog import Entry
from shopfront.store.connection import check_format, connect, outage, outages_named
from shopfront.store.keys import Ref
from shopfront.store.permissions import check_permissions
from shopfront.store.queue import ISLAND_TASK, RUN_TASK, Queue
from shopfront_solver.kernel_warmup import prepare_kernels
from shopfront_solver.worker.executor import Executor

# The bytes of memory that the process shares with its child.
_FLAG_COUNT = 3
_CONSUMING, _DRAINING, _BUSY = range(_FLAG_COUNT)

_log = structlog.get_logger(__name__)


def run_worker(redis_url: str, lease_seconds: float, memory: int, metrics_host: str, metrics_port: int | None) -> None:
    """Work until SIGTERM or SIGINT. A run under way is then checkpointed and queued again. `memory` is in bytes."""
    redis = connect(redis_url)
    queue = Queue(redis_url)
    registry = new_registry()
    with outages_named():
        check_permissions(redis)
        check_format(redis)
    # The child shares these through the fork, which spares the files of prometheus-client's multiprocess mode.
    flags = mmap.mmap(-1, _FLAG_COUNT)

    def hindrance() -> str:
        if flags[_DRAINING]:
            return "the worker is stopping."
        return outage(redis) if flags[_CONSUMING] else "the worker is starting, and may be compiling its kernels."

    Gauge("shopfront_worker_busy", "1 during a run.", registry=registry).set_function(lambda: flags[_BUSY])
    with monitoring(metrics_host, metrics_port, registry, hindrance):
        # Before the fork, so that a child that replaces a dead one is ready at once.
        prepare_kernels()
        executor = Executor(redis, queue, lease_seconds, memory, is_draining=lambda: flags[_DRAINING] == 1)
        _register_tasks(queue, executor)
        _keep_flags(flags)
        _consume(queue, memory)


@contextmanager
def _ignoring_sigterm() -> Iterator[None]:
    """systemd sends SIGTERM to the child too, which would end it before it has handed its run on."""
    usual = signal.signal(signal.SIGTERM, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, usual)


def _register_tasks(queue: Queue, executor: Executor) -> None:
    def run(ref: str) -> None:
        with _ignoring_sigterm():
            executor.take_turn(Ref.parse(ref))

    def island(ref: str, attempt: int, number: int) -> None:
        with _ignoring_sigterm():
            executor.take_turn_with_island(Entry(*Ref.parse(ref), attempt, number))

    queue.app.task(name=RUN_TASK)(run)
    queue.app.task(name=ISLAND_TASK)(island)


def _keep_flags(flags: mmap.mmap) -> None:
    """Have Celery's signals set and clear the shared flags."""
    for event, flag, value in (
        (signals.worker_ready, _CONSUMING, 1),
        (signals.worker_shutting_down, _DRAINING, 1),
        (signals.worker_process_init, _BUSY, 0),
        (signals.task_prerun, _BUSY, 1),
        (signals.task_postrun, _BUSY, 0),
    ):
        event.connect(lambda flag=flag, value=value, **_: flags.__setitem__(flag, value), weak=False)


def _consume(queue: Queue, memory: int) -> None:
    """Run Celery's worker until it is told to stop."""
    signals.worker_ready.connect(lambda **_: _log.info("worker ready"), weak=False)
    # Connecting anything to this signal keeps Celery from setting logging up its own way.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Celery's warning about root concerns pickle, which is never accepted here.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    worker = queue.app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        pool_cls="prefork",
        concurrency=1,
        # In KiB. A child keeps much of the memory that a large run took, which the next would then lack.
        max_memory_per_child=memory // 2 // 1024,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
    if worker.exitcode:
        raise ShopfrontError("the worker has stopped on an error; its log says which.")
