"""The client's calls to InstanceService."""

from collections.abc import Iterator, Mapping
from datetime import datetime
from typing import Unpack

from shopfront import limits
from shopfront.client.channel import Channel
from shopfront.client.requests import list_filter, new_request_id
from shopfront.formats.instances import ReadingOptions, import_options, read_files
from shopfront.formats.text import FilePath, faults_in
from shopfront.v1 import instance_service_pb2 as instance_pb
from shopfront.v1.instance_pb2 import Instance, Job
from shopfront.v1.instance_service_pb2_grpc import InstanceServiceStub


class InstanceCalls:
    """Stores, reads and deletes instances."""

    _channel: Channel
    _instances: InstanceServiceStub

    def create_instance(self, instance: Instance, *, request_id: str = "", temporary: bool = False) -> Instance:
        """Store an instance. Returns its name and size. Retention deletes a `temporary` one once nothing uses it."""
        limits.refuse_oversized(instance.ByteSize())
        request = instance_pb.CreateInstanceRequest(
            instance=instance, request_id=request_id or new_request_id(), temporary=temporary
        )
        return self._channel.call(self._instances.CreateInstance, request)

    def validate_instance(self, instance: Instance) -> instance_pb.ValidateInstanceResponse:
        """An instance's faults, what rules out every plan, and likely slips. Nothing is stored."""
        limits.refuse_oversized(instance.ByteSize())
        return self._channel.call(
            self._instances.ValidateInstance, instance_pb.ValidateInstanceRequest(instance=instance)
        )

    def import_instance(
        self,
        path: FilePath,
        *,
        request_id: str = "",
        labels: Mapping[str, str] | None = None,
        **options: Unpack[ReadingOptions],
    ) -> instance_pb.ImportInstanceResponse:
        """Have the server read and store a file, or a folder of CSVs."""
        with faults_in(path):
            files = read_files(path)
        request = instance_pb.ImportInstanceRequest(
            files=files, options=import_options(options), labels=labels, request_id=request_id or new_request_id()
        )
        return self._channel.call(self._instances.ImportInstance, request)

    def get_instance(self, name: str, *, with_jobs: bool = True) -> Instance:
        """The whole stored instance, or all of it but its jobs."""
        view = instance_pb.INSTANCE_VIEW_UNSPECIFIED if with_jobs else instance_pb.INSTANCE_VIEW_WITHOUT_JOBS
        return self._channel.call(self._instances.GetInstance, instance_pb.GetInstanceRequest(name=name, view=view))

    def list_instances(
        self,
        *,
        labels: Mapping[str, str] | None = None,
        created_since: datetime | None = None,
        created_before: datetime | None = None,
    ) -> Iterator[Instance]:
        """The names, labels and sizes of the stored instances that meet every condition, newest first."""
        request = instance_pb.ListInstancesRequest(**list_filter(labels, created_since, created_before))
        return self._channel.pages(self._instances.ListInstances, request, "instances")

    def list_jobs(self, instance: str) -> Iterator[Job]:
        """The jobs of a stored instance, fetched as they are needed."""
        return self._channel.pages(self._instances.ListJobs, instance_pb.ListJobsRequest(parent=instance), "jobs")

    def delete_instance(self, name: str) -> None:
        """Delete an instance. Raises StateError while a run uses it."""
        self._channel.call(self._instances.DeleteInstance, instance_pb.DeleteInstanceRequest(name=name))
