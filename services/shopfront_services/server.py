"""One server with any choice of the services: on gRPC with health and reflection, and perhaps on HTTP."""

import asyncio
import threading
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import AsyncExitStack, asynccontextmanager
from typing import NamedTuple

import grpc
import structlog

from shopfront import limits
from shopfront.errors import ShopfrontError
from shopfront.monitoring import monitoring, new_registry
from shopfront.store.connection import check_format, connect, outage, outages_named
from shopfront.store.permissions import check_permissions
from shopfront.store.queue import Queue
from shopfront_services.dispatcher import Dispatcher
from shopfront_services.gateway import server as gateway
from shopfront_services.gateway.calls import Calls
from shopfront_services.health import Health
from shopfront_services.helpers.pool import HelperPool
from shopfront_services.methods import SERVICES, all_methods
from shopfront_services.metrics import RunMetrics, state_services
from shopfront_services.reaper import Reaper
from shopfront_services.rpc_binder import grpc_handler
from shopfront_services.run_watchers import RunWatchers
from shopfront_services.settings import Settings

# At a stop, calls under way get this long. Clients repeat the ones that are cut off.
_GRACE_SECONDS = 1.0
# How soon an outage of Redis or a changed keys file takes effect.
_REFRESH_SECONDS = 0.5
_DAY_SECONDS = 86_400
_OPTIONS = [
    # A little more, so that an instance just past the limit gets Shopfront's message rather than gRPC's.
    ("grpc.max_receive_message_length", limits.MAX_BYTES + 2**20),
    # Otherwise a second server would share a taken port in silence.
    ("grpc.so_reuseport", 0),
    ("grpc.http2.min_ping_interval_without_data_ms", 10_000),
    # A client may send only this much of a request before its call has its turn. gRPC's own choice is 4 MiB or more.
    ("grpc.http2.bdp_probe", 0),
    ("grpc.http2.lookahead_bytes", 2**18),
]

_log = structlog.get_logger(__name__)


class Ports(NamedTuple):
    """Where a server listens. Each is a free one if 0 was asked for."""

    grpc: int
    http: int | None


@asynccontextmanager
async def serving(
    settings: Settings,
    redis_url: str,
    outage_cause: Callable[[], str] = str,
    template: Callable[[], bytes] | None = None,
) -> AsyncIterator[Ports]:
    """Serve while the context lasts.

    `outage_cause` says why Redis is out, where whoever started it can tell. `template` gives the example workbook.
    """
    redis = connect(redis_url)
    registry = new_registry()
    queue = Queue(redis_url)
    watchers = RunWatchers(redis)
    helpers = HelperPool(redis_url)
    dispatcher = Dispatcher(settings, redis, helpers, watchers, registry, outage_cause)
    with outages_named():
        check_permissions(redis)
        check_format(redis)
    chores: list[Callable[[threading.Event], None]] = []
    if {"runs", "schedules"} & set(settings.services):
        chores.append(watchers.listen)
    if "runs" in settings.services:
        reaper = Reaper(redis, queue, settings.lease_seconds, _DAY_SECONDS * settings.retention_days)
        chores.append(reaper.run)
        registry.register(RunMetrics(redis))
    server = grpc.aio.server(options=_OPTIONS)
    methods = all_methods(queue)
    server.add_generic_rpc_handlers([grpc_handler(name, methods.values(), dispatcher) for name in settings.services])
    served = [SERVICES[name].full_name for name in settings.services]
    health = Health(server, served, [each.full_name for each in SERVICES.values()] if settings.reflect_all else served)
    state_services(registry, settings.services, ["grpc", *["http"] * (settings.http_port is not None)])
    port = _listen(server, settings)
    listener = gateway.listen(settings)
    http = AsyncExitStack()
    stopping = threading.Event()

    # No call uses the loop's default threads, so these two never wait for one, nor for each other.
    async def check_health() -> None:
        cause = await asyncio.to_thread(outage, redis)
        await health.report(cause and (outage_cause() or cause))
        helpers.end_idle()

    async def follow_keys() -> None:
        await asyncio.to_thread(dispatcher.read_keys)
        dispatcher.end_revoked_calls()

    with monitoring(settings.host, settings.metrics_port, registry, lambda: health.hindrance):
        helpers.start_one()
        threads = [threading.Thread(target=chore, args=(stopping,), daemon=True) for chore in chores]
        for thread in threads:
            thread.start()
        await server.start()
        await check_health()
        refreshing = [asyncio.create_task(_repeat(step)) for step in (check_health, follow_keys)]
        try:
            if listener:
                app = gateway.application(Calls(dispatcher, methods, settings.services), settings, template)
                await http.enter_async_context(gateway.serving_http(app, listener, settings))
            yield Ports(port, listener.getsockname()[1] if listener else None)
        finally:
            for task in refreshing:
                task.cancel()
            await health.shut_down()
            stopping.set()
            watchers.close()
            await asyncio.gather(server.stop(_GRACE_SECONDS), http.aclose())
            await helpers.close()
            dispatcher.close()
            for thread in threads:
                thread.join(_GRACE_SECONDS)


async def _repeat(step: Callable[[], Awaitable[None]]) -> None:
    while True:
        await asyncio.sleep(_REFRESH_SECONDS)
        try:
            await step()
        except Exception:
            _log.exception("a chore failed, and will be tried again")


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
