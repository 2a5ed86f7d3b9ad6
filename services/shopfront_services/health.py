"""gRPC health and reflection, which need no key. A server is ready while Redis answers."""

import asyncio
from collections.abc import Sequence

import grpc
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection
from prometheus_client import CollectorRegistry, Gauge

from shopfront.store.connection import Redis, answers


class Health:
    def __init__(
        self, server: grpc.aio.Server, redis: Redis, services: Sequence[str], registry: CollectorRegistry
    ) -> None:
        self._redis = redis
        self._services = services
        self._servicer = health.aio.HealthServicer()
        self.is_ready = False
        health_pb2_grpc.add_HealthServicer_to_server(self._servicer, server)
        reflection.enable_server_reflection([*services, health.SERVICE_NAME, reflection.SERVICE_NAME], server)
        gauge = Gauge("shopfront_ready", "1 while this process can do its work.", registry=registry)
        gauge.set_function(lambda: self.is_ready)

    async def check(self) -> None:
        """Ping Redis, and report every service as serving or not."""
        self.is_ready = await asyncio.to_thread(answers, self._redis)
        status = health_pb2.HealthCheckResponse.SERVING if self.is_ready else health_pb2.HealthCheckResponse.NOT_SERVING
        for name in ("", *self._services):
            await self._servicer.set(name, status)

    async def shut_down(self) -> None:
        self.is_ready = False
        await self._servicer.enter_graceful_shutdown()
