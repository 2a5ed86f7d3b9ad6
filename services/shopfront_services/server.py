"""One gRPC server with any choice of the services, health and reflection."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager
from typing import Any

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from shopfront import limits
from shopfront.errors import ShopfrontError
from shopfront.store.connection import OUTAGES, Redis, check_format, connect, outages_named
from shopfront.store.queue import Queue
from shopfront.v1 import evaluation_service_pb2, instance_service_pb2, preference_service_pb2, run_service_pb2
from shopfront_services.binding import Binder
from shopfront_services.changes import Changes
from shopfront_services.evaluation import EvaluationService
from shopfront_services.instances import InstanceService
from shopfront_services.preferences import PreferenceService
from shopfront_services.reaper import Reaper
from shopfront_services.runs import RunService

SERVICES = {
    "instances": instance_service_pb2.DESCRIPTOR.services_by_name["InstanceService"],
    "preferences": preference_service_pb2.DESCRIPTOR.services_by_name["PreferenceService"],
    "evaluation": evaluation_service_pb2.DESCRIPTOR.services_by_name["EvaluationService"],
    "runs": run_service_pb2.DESCRIPTOR.services_by_name["RunService"],
}
_THREADS = 16
_GRACE_SECONDS = 1.0
_HEALTH_SECONDS = 1.0
_OPTIONS = [
    # A little more, so that an instance just past the limit gets Shopfront's message rather than gRPC's.
    ("grpc.max_receive_message_length", limits.MAX_BYTES + 2**20),
    # Otherwise a second server would share a taken port in silence.
    ("grpc.so_reuseport", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
]


@asynccontextmanager
async def serving(
    services: Sequence[str], host: str, port: int, redis_url: str, lease_seconds: float
) -> AsyncIterator[int]:
    """Serve while the context lasts. It gives the port, which is a free one if 0 was asked for."""
    redis = connect(redis_url)
    with outages_named():
        check_format(redis)
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_THREADS, "call"))
    server, binder = grpc.aio.server(options=_OPTIONS), Binder(redis)
    implementations: dict[str, object] = {
        "instances": InstanceService(),
        "preferences": PreferenceService(),
        "evaluation": EvaluationService(),
    }
    chores: list[Callable[[threading.Event], None]] = []
    if "runs" in services:
        queue, changes = Queue(redis_url), Changes(redis)
        implementations["runs"] = RunService(queue, changes)
        chores += [changes.listen, Reaper(redis, queue, lease_seconds).watch]
    server.add_generic_rpc_handlers([binder.handler(SERVICES[name], implementations[name]) for name in services])

    full_names = [SERVICES[name].full_name for name in services]
    checker = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checker, server)
    reflection.enable_server_reflection([*full_names, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
    await _report_health(checker, redis, full_names)
    try:
        port = server.add_insecure_port(f"[{host}]:{port}" if ":" in host else f"{host}:{port}")
    except RuntimeError:
        raise ShopfrontError(
            f"cannot listen on {host}:{port}. Is the port taken? Choose another with --port."
        ) from None

    stopping = threading.Event()
    threads = [threading.Thread(target=chore, args=(stopping,), daemon=True) for chore in chores]
    for thread in threads:
        thread.start()
    await server.start()
    reporting = asyncio.create_task(_keep_reporting_health(checker, redis, full_names))
    try:
        yield port
    finally:
        reporting.cancel()
        await checker.enter_graceful_shutdown()
        stopping.set()
        await server.stop(_GRACE_SECONDS)
        for thread in threads:
            thread.join(_GRACE_SECONDS)


async def _report_health(checker: Any, redis: Redis, names: Sequence[str]) -> None:
    try:
        await asyncio.to_thread(redis.ping)
        status = health_pb2.HealthCheckResponse.SERVING
    except OUTAGES:
        status = health_pb2.HealthCheckResponse.NOT_SERVING
    for name in ("", *names):
        await checker.set(name, status)


async def _keep_reporting_health(checker: Any, redis: Redis, names: Sequence[str]) -> None:
    while True:
        await asyncio.sleep(_HEALTH_SECONDS)
        await _report_health(checker, redis, names)
