"""One gRPC server with any choice of the services, health and reflection."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import asynccontextmanager

import grpc

from shopfront import limits
from shopfront.errors import ShopfrontError
from shopfront.monitoring import monitoring, new_registry
from shopfront.store.connection import check_format, connect, outages_named
from shopfront.store.queue import Queue
from shopfront.v1 import evaluation_service_pb2, instance_service_pb2, preference_service_pb2, run_service_pb2
from shopfront_services.api_keys import Keyring
from shopfront_services.evaluation_service import EvaluationService
from shopfront_services.health import Health
from shopfront_services.instance_service import InstanceService
from shopfront_services.metrics import CallMetrics, RunMetrics
from shopfront_services.preference_service import PreferenceService
from shopfront_services.reaper import Reaper
from shopfront_services.rpc_binder import RpcBinder
from shopfront_services.run_service import RunService
from shopfront_services.run_watchers import RunWatchers
from shopfront_services.settings import Settings

SERVICES = {
    "instances": instance_service_pb2.DESCRIPTOR.services_by_name["InstanceService"],
    "preferences": preference_service_pb2.DESCRIPTOR.services_by_name["PreferenceService"],
    "evaluation": evaluation_service_pb2.DESCRIPTOR.services_by_name["EvaluationService"],
    "runs": run_service_pb2.DESCRIPTOR.services_by_name["RunService"],
}
# So many unary calls run at once.
_CALL_THREADS = 16
# At a stop, calls under way get this long. Clients repeat the ones that are cut off.
_GRACE_SECONDS = 1.0
# How soon an outage of Redis or a changed keys file takes effect.
_REFRESH_SECONDS = 1.0
_DAY_SECONDS = 86_400
_OPTIONS = [
    # A little more, so that an instance just past the limit gets Shopfront's message rather than gRPC's.
    ("grpc.max_receive_message_length", limits.MAX_BYTES + 2**20),
    # Otherwise a second server would share a taken port in silence.
    ("grpc.so_reuseport", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
]


@asynccontextmanager
async def serving(settings: Settings, redis_url: str) -> AsyncIterator[int]:
    """Serve while the context lasts. It gives the port, which is a free one if 0 was asked for."""
    redis = connect(redis_url)
    registry = new_registry()
    keyring = Keyring(settings.keys_file) if settings.keys_file else None
    with outages_named():
        check_format(redis)
    asyncio.get_running_loop().set_default_executor(ThreadPoolExecutor(_CALL_THREADS, "call"))
    server = grpc.aio.server(options=_OPTIONS)
    binder = RpcBinder(redis, keyring, settings.max_queue_depth, CallMetrics(registry))
    implementations: dict[str, object] = {
        "instances": InstanceService(),
        "preferences": PreferenceService(),
        "evaluation": EvaluationService(),
    }
    chores: list[Callable[[threading.Event], None]] = []
    watchers = RunWatchers(redis)
    if "runs" in settings.services:
        queue = Queue(redis_url)
        implementations["runs"] = RunService(queue, watchers)
        reaper = Reaper(redis, queue, settings.lease_seconds, _DAY_SECONDS * settings.retention_days)
        chores += [watchers.listen, reaper.run]
        registry.register(RunMetrics(redis))
    server.add_generic_rpc_handlers(
        [binder.handler(SERVICES[name], implementations[name]) for name in settings.services]
    )
    health = Health(server, redis, [SERVICES[name].full_name for name in settings.services], registry)
    port = _listen(server, settings)
    stopping = threading.Event()

    async def refresh_health_and_keys() -> None:
        while True:
            await asyncio.sleep(_REFRESH_SECONDS)
            await health.check()
            if keyring:
                await asyncio.to_thread(keyring.refresh)

    with monitoring(settings.host, settings.metrics_port, registry, lambda: health.is_ready):
        threads = [threading.Thread(target=chore, args=(stopping,), daemon=True) for chore in chores]
        for thread in threads:
            thread.start()
        await server.start()
        await health.check()
        refreshing = asyncio.create_task(refresh_health_and_keys())
        try:
            yield port
        finally:
            refreshing.cancel()
            await health.shut_down()
            stopping.set()
            watchers.close()
            await server.stop(_GRACE_SECONDS)
            for thread in threads:
                thread.join(_GRACE_SECONDS)


def _listen(server: grpc.aio.Server, settings: Settings) -> int:
    """Bind the server's address, with TLS if it is set. Returns the port."""
    host = settings.host
    credentials = settings.credentials()
    address = f"[{host}]:{settings.port}" if ":" in host else f"{host}:{settings.port}"
    try:
        return server.add_secure_port(address, credentials) if credentials else server.add_insecure_port(address)
    except RuntimeError:
        doubt = ", or does the key not match the certificate" if credentials else ""
        raise ShopfrontError(f"cannot listen on {address}. Is the port taken{doubt}?") from None
