"""The worker process: Celery's prefork pool with one child, whose search uses threads."""

import mmap
import os
import socket

import structlog
from celery import signals

from shopfront.store.connection import check_format, connect, outages_named
from shopfront.store.queue import ISLAND_TASK, RUN_TASK, Queue
from shopfront.store.runs import RunRef
from shopfront_solver.compiling import prepare_kernels
from shopfront_solver.worker.execution import Executor

_log = structlog.get_logger(__name__)


def run_worker(redis_url: str, lease_seconds: float) -> None:
    """Work until SIGTERM or SIGINT. A run under way is then checkpointed and queued again."""
    redis, queue = connect(redis_url), Queue(redis_url)
    with outages_named():
        check_format(redis)
    # Before the fork, so that a child that replaces a dead one is ready at once.
    prepare_kernels()
    draining = mmap.mmap(-1, 1)
    executor = Executor(redis, queue, lease_seconds, is_draining=lambda: draining[0] == 1)

    def run(ref: str) -> None:
        executor.execute_run(RunRef.parse(ref))

    def island(ref: str, attempt: int, number: int) -> None:
        executor.execute_island(RunRef.parse(ref), attempt, number)

    def drain(**_: object) -> None:
        draining[0] = 1

    queue.app.task(name=RUN_TASK)(run)
    queue.app.task(name=ISLAND_TASK)(island)
    signals.worker_shutting_down.connect(drain, weak=False)
    signals.worker_ready.connect(lambda **_: _log.info("worker ready"), weak=False)
    # Connecting anything to this signal keeps Celery from setting logging up its own way.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    # Celery's warning about root concerns pickle, which is never accepted here.
    os.environ.setdefault("C_FORCE_ROOT", "1")
    worker = queue.app.Worker(
        hostname=f"{os.getpid()}@{socket.gethostname()}",
        pool_cls="prefork",
        concurrency=1,
        quiet=True,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    worker.start()
