"""InstanceService: validates, imports and stores instances."""

from itertools import islice

from google.protobuf.empty_pb2 import Empty

from shopfront.errors import Fault, InvalidInputError
from shopfront.formats.instances import parse_instance
from shopfront.shop.likely_slips import instance_notices
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import features, names
from shopfront.store.collection import BRIEF, WHOLE
from shopfront.v1 import instance_service_pb2 as pb
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.instance_pb2 import Instance
from shopfront.verify.obstacles import find_obstacles
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under
from shopfront_services.pages import page_of_collection, page_of_sequence, position_of


class InstanceService:
    """One method for each RPC. instance_service.proto says what they take and give."""

    def create_instance(self, request: pb.CreateInstanceRequest, caller: Caller) -> Instance:
        with faults_under("instance"):
            _checked_shop(request.instance)
        creation = names.creation("instances", request.request_id, request.instance)
        return _store(request.instance, creation, request.validate_only, caller)

    def import_instance(self, request: pb.ImportInstanceRequest, caller: Caller) -> pb.ImportInstanceResponse:
        notices: list[str] = []
        try:
            instance = parse_instance(request.files, request.options, notices).instance
        except InvalidInputError as error:
            raise InvalidInputError(_placed(fault) for fault in error.faults) from None
        # The files, since what they give may depend on the day.
        creation = names.creation("instances", request.request_id, *request.files, request.options)
        return pb.ImportInstanceResponse(
            instance=_store(instance, creation, request.validate_only, caller), notices=notices
        )

    def get_instance(self, request: pb.GetInstanceRequest, caller: Caller) -> Instance:
        name = names.checked("instances", request.name, "name")
        instance = caller.instances.get(name, BRIEF if request.view == pb.INSTANCE_VIEW_BASIC else WHOLE)
        if request.view == pb.INSTANCE_VIEW_WITHOUT_JOBS:
            del instance.jobs[:]
        return instance

    def list_instances(self, request: pb.ListInstancesRequest, caller: Caller) -> pb.ListInstancesResponse:
        page, token = page_of_collection(request, caller.instances)
        return pb.ListInstancesResponse(instances=page, next_page_token=token)

    def list_jobs(self, request: pb.ListJobsRequest, caller: Caller) -> pb.ListJobsResponse:
        jobs = caller.instances.get(names.checked("instances", request.parent, "parent")).jobs
        rest = islice(jobs, position_of(request, request.parent), None)
        page, token = page_of_sequence(request, request.parent, rest, len(jobs))
        return pb.ListJobsResponse(jobs=page, next_page_token=token)

    def delete_instance(self, request: pb.DeleteInstanceRequest, caller: Caller) -> Empty:
        caller.instances.delete(names.checked("instances", request.name, "name"))
        return Empty()

    def validate_instance(self, request: pb.ValidateInstanceRequest, caller: Caller) -> pb.ValidateInstanceResponse:
        try:
            shop = _checked_shop(request.instance)
        except InvalidInputError as error:
            return pb.ValidateInstanceResponse(
                faults=[pb.FieldFault(field=f.place, description=f.cause) for f in error.faults]
            )
        return pb.ValidateInstanceResponse(violations=find_obstacles(shop), notices=instance_notices(shop))


def _checked_shop(instance: Instance) -> Shop:
    features.refuse_unknown(features.message_features(instance))
    return build_shop(instance)


def _placed(fault: Fault) -> Fault:
    """A fault of an import, at the field of the request that caused it."""
    if fault.place in ImportOptions.DESCRIPTOR.fields_by_name:
        return Fault(f"options.{fault.place}", fault.cause)
    return Fault("files", str(fault))


def _store(instance: Instance, creation: names.Creation, validate_only: bool, caller: Caller) -> Instance:
    """Store an instance unless it is only to be validated. Returns it in brief."""
    if validate_only:
        return caller.instances.already_created(creation, BRIEF) or caller.instances.brief(instance)
    return caller.instances.create(creation, instance, caller.quota)
