"""The client's calls to InstanceService."""

from collections.abc import Iterator
from typing import Unpack

from shopfront import limits
from shopfront.client.channel import Channel
from shopfront.client.requests import new_request_id
from shopfront.formats.instances import ReadingOptions, import_options, read_files
from shopfront.formats.text import FilePath, faults_in
from shopfront.v1 import instance_service_pb2 as instance_pb
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub


class InstanceCalls:
    """Stores, reads and deletes instances."""

    _channel: Channel
    _instances: InstanceServiceStub

    def create_instance(self, instance: Instance, *, request_id: str = "") -> Instance:
        """Store an instance. Returns its name and size."""
        limits.refuse_oversized(instance.ByteSize())
        request = instance_pb.CreateInstanceRequest(instance=instance, request_id=request_id or new_request_id())
        return self._channel.call(self._instances.CreateInstance, request)

    def import_instance(
        self, path: FilePath, *, request_id: str = "", **options: Unpack[ReadingOptions]
    ) -> instance_pb.ImportInstanceResponse:
        """Have the server read and store a file, or a folder of CSVs."""
        with faults_in(path):
            files = read_files(path)
        request = instance_pb.ImportInstanceRequest(
            files=files, options=import_options(options), request_id=request_id or new_request_id()
        )
        return self._channel.call(self._instances.ImportInstance, request)

    def get_instance(self, name: str) -> Instance:
        """The whole stored instance."""
        return self._channel.call(self._instances.GetInstance, instance_pb.GetInstanceRequest(name=name))

    def list_instances(self) -> Iterator[Instance]:
        """The stored instances' names and sizes, newest first."""
        return self._channel.pages(self._instances.ListInstances, instance_pb.ListInstancesRequest(), "instances")

    def delete_instance(self, name: str) -> None:
        """Delete an instance. Raises StateError while a run uses it."""
        self._channel.call(self._instances.DeleteInstance, instance_pb.DeleteInstanceRequest(name=name))
