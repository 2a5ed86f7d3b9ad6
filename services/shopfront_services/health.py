"""gRPC health and reflection, which need no key. A server is ready while Redis answers."""

from collections.abc import Sequence

import grpc
import structlog
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

_log = structlog.get_logger(__name__)


class Health:
    """`hindrance` says why the server cannot do its work, or nothing while it can."""

    def __init__(self, server: grpc.aio.Server, services: Sequence[str], reflected: Sequence[str]) -> None:
        self._services = services
        self._servicer = health.aio.HealthServicer()
        self.hindrance = "the server is starting."
        health_pb2_grpc.add_HealthServicer_to_server(self._servicer, server)
        reflection.enable_server_reflection([*reflected, health.SERVICE_NAME, reflection.SERVICE_NAME], server)

    async def report(self, hindrance: str) -> None:
        """Report every service as serving, or with a hindrance as not."""
        if hindrance and not self.hindrance:
            _log.error("not ready", cause=hindrance)
        self.hindrance = hindrance
        status = health_pb2.HealthCheckResponse.NOT_SERVING if hindrance else health_pb2.HealthCheckResponse.SERVING
        for name in ("", *self._services):
            await self._servicer.set(name, status)

    async def shut_down(self) -> None:
        self.hindrance = "the server is stopping."
        await self._servicer.enter_graceful_shutdown()
