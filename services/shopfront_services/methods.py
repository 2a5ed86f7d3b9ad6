"""The services, and the method that answers each of their RPCs.

A unary RPC is `def name(request, caller)`. It runs in a helper process unless it is marked `@light`. A streaming one is
`async def name(request, caller, stream)`, a generator.
"""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from google.protobuf import message_factory
from google.protobuf.message import DecodeError, Message

from shopfront.errors import invalid
from shopfront.store.queue import Queue
from shopfront.v1 import evaluation_service_pb2, instance_service_pb2, preference_service_pb2, run_service_pb2
from shopfront_services.caller import Caller
from shopfront_services.evaluation_service import EvaluationService
from shopfront_services.instance_service import InstanceService
from shopfront_services.light_calls import is_light
from shopfront_services.preference_service import PreferenceService
from shopfront_services.run_service import RunService

SERVICES = {
    "instances": instance_service_pb2.DESCRIPTOR.services_by_name["InstanceService"],
    "preferences": preference_service_pb2.DESCRIPTOR.services_by_name["PreferenceService"],
    "evaluation": evaluation_service_pb2.DESCRIPTOR.services_by_name["EvaluationService"],
    "runs": run_service_pb2.DESCRIPTOR.services_by_name["RunService"],
}


class Method(NamedTuple):
    service: str  # a key of SERVICES
    name: str
    request_type: type[Message]
    function: Callable[..., Any]
    is_streaming: bool

    @property
    def is_light(self) -> bool:
        return self.is_streaming or is_light(self.function)

    def parse(self, request: bytes) -> Message:
        try:
            return self.request_type.FromString(request)
        except DecodeError:
            raise invalid("", f"the request is not a {self.request_type.DESCRIPTOR.name}.") from None

    def answer(self, request: bytes, caller: Caller) -> bytes:
        """The response of a unary RPC."""
        response: Message = self.function(self.parse(request), caller)
        return response.SerializeToString()


def all_methods(queue: Queue) -> dict[str, Method]:
    """Every RPC by its name, which no two services share."""
    implementations = {
        "instances": InstanceService(),
        "preferences": PreferenceService(),
        "evaluation": EvaluationService(),
        "runs": RunService(queue),
    }
    methods = {}
    for service, descriptor in SERVICES.items():
        for rpc in descriptor.methods:
            function = getattr(implementations[service], re.sub(r"(?<!^)(?=[A-Z])", "_", rpc.name).lower())
            request_type = message_factory.GetMessageClass(rpc.input_type)
            methods[rpc.name] = Method(service, rpc.name, request_type, function, rpc.server_streaming)
    return methods
