"""The services, and the method that answers each of their RPCs.

A unary RPC is `def name(request, caller)`. It runs in a helper process unless it is marked `@light`. A streaming one is
`async def name(request, caller, stream)`, a generator.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from google.protobuf import message_factory
from google.protobuf.message import DecodeError, Message

from shopfront.errors import invalid
from shopfront.store.queue import Queue
from shopfront.v1 import (
    evaluation_service_pb2,
    instance_service_pb2,
    preference_service_pb2,
    run_service_pb2,
    schedule_service_pb2,
)
from shopfront_services.caller import Caller
from shopfront_services.evaluation_service import EvaluationService
from shopfront_services.instance_service import InstanceService
from shopfront_services.light_calls import is_light
from shopfront_services.preference_service import PreferenceService
from shopfront_services.run_service import RunService
from shopfront_services.schedules.service import ScheduleService

SERVICES = {
    "instances": instance_service_pb2.DESCRIPTOR.services_by_name["InstanceService"],
    "preferences": preference_service_pb2.DESCRIPTOR.services_by_name["PreferenceService"],
    "evaluation": evaluation_service_pb2.DESCRIPTOR.services_by_name["EvaluationService"],
    "runs": run_service_pb2.DESCRIPTOR.services_by_name["RunService"],
    "schedules": schedule_service_pb2.DESCRIPTOR.services_by_name["ScheduleService"],
}


class Codec(Protocol):
    """How a protocol writes requests and responses. It travels to a helper with a heavy call."""

    def read(self, body: bytes, kind: type[Message]) -> Message: ...

    def write(self, response: Message, reserve: Callable[[int], None]) -> bytes:
        """`reserve` is that of Caller."""


class BinaryCodec:
    """Protobuf's own form, which gRPC carries."""

    def read(self, body: bytes, kind: type[Message]) -> Message:
        try:
            return kind.FromString(body)
        except DecodeError:
            raise invalid("", f"the request is not a {kind.DESCRIPTOR.name}.") from None

    def write(self, response: Message, reserve: Callable[[int], None]) -> bytes:
        return response.SerializeToString()


class Method(NamedTuple):
    service: str  # a key of SERVICES
    name: str
    request_type: type[Message]
    response_type: type[Message]
    function: Callable[..., Any]
    is_streaming: bool

    @property
    def is_light(self) -> bool:
        return self.is_streaming or is_light(self.function)

    def answer(self, request: bytes, codec: Codec, caller: Caller) -> bytes:
        """The response of a unary RPC."""
        return codec.write(self.function(codec.read(request, self.request_type), caller), caller.reserve)


def all_methods(queue: Queue) -> dict[str, Method]:
    """Every RPC by its name, which no two services share."""
    implementations = {
        "instances": InstanceService(),
        "preferences": PreferenceService(),
        "evaluation": EvaluationService(),
        "runs": RunService(queue),
        "schedules": ScheduleService(queue),
    }
    methods = {}
    for service, descriptor in SERVICES.items():
        for rpc in descriptor.methods:
            function = getattr(implementations[service], re.sub(r"(?<!^)(?=[A-Z])", "_", rpc.name).lower())
            request_type, response_type = map(message_factory.GetMessageClass, (rpc.input_type, rpc.output_type))
            methods[rpc.name] = Method(service, rpc.name, request_type, response_type, function, rpc.server_streaming)
    return methods
