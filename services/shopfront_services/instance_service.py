"""InstanceService: validates, imports and stores instances."""

from itertools import islice

from google.protobuf.empty_pb2 import Empty

from shopfront.errors import InvalidInputError
from shopfront.formats.instances import preview_import
from shopfront.formats.option_names import with_request_fields
from shopfront.shop.likely_slips import instance_notices
from shopfront.store import names
from shopfront.store.collection import BRIEF
from shopfront.store.long_text import with_text_cut
from shopfront.v1 import instance_service_pb2 as pb
from shopfront.v1.instance_pb2 import Instance
from shopfront.verify.obstacles import find_obstacles
from shopfront_services.caller import Caller
from shopfront_services.fault_places import faults_under
from shopfront_services.given_instances import checked_shop, imported, unzipped_size
from shopfront_services.labels import check_labels
from shopfront_services.light_calls import light
from shopfront_services.list_filters import ListFilter
from shopfront_services.pages import page_of_collection, page_of_sequence, position_of


class InstanceService:
    """One method for each RPC. instance_service.proto says what they take and give."""

    def create_instance(self, request: pb.CreateInstanceRequest, caller: Caller) -> Instance:
        with faults_under("instance"):
            checked_shop(request.instance)
        creation = names.creation("instances", request.request_id, request.instance)
        return _store(request.instance, creation, caller, request.validate_only, is_temporary=request.temporary)

    def import_instance(self, request: pb.ImportInstanceRequest, caller: Caller) -> pb.ImportInstanceResponse:
        notices: list[str] = []
        check_labels(request.labels, "labels")
        if request.preview:
            return _preview(request, caller)
        instance = imported(request.files, request.options, "options", notices, caller)
        instance.labels.update(request.labels)
        check_labels(instance.labels, "labels")
        # The files, since what they give may depend on the day.
        asked = (*request.files, request.options, Instance(labels=request.labels))
        stored = _store(
            instance, names.creation("instances", request.request_id, *asked), caller, request.validate_only
        )
        return pb.ImportInstanceResponse(instance=stored, notices=notices)

    def get_instance(self, request: pb.GetInstanceRequest, caller: Caller) -> Instance:
        if request.view == pb.INSTANCE_VIEW_BASIC:
            return caller.instances.get(names.checked("instances", request.name, "name"), BRIEF)
        instance = caller.instance(request.name, "name", is_handed_on=True)
        if request.view == pb.INSTANCE_VIEW_WITHOUT_JOBS:
            del instance.jobs[:]
        return instance

    @light
    def list_instances(self, request: pb.ListInstancesRequest, caller: Caller) -> pb.ListInstancesResponse:
        wanted = ListFilter(request)
        page, token = page_of_collection(request, caller.instances, wanted.matches, wanted.scope)
        return pb.ListInstancesResponse(instances=page, next_page_token=token)

    def list_jobs(self, request: pb.ListJobsRequest, caller: Caller) -> pb.ListJobsResponse:
        jobs = caller.instance(request.parent, "parent", is_handed_on=True).jobs
        rest = islice(jobs, position_of(request, request.parent), None)
        page, token = page_of_sequence(request, request.parent, rest, len(jobs))
        return pb.ListJobsResponse(jobs=page, next_page_token=token)

    @light
    def delete_instance(self, request: pb.DeleteInstanceRequest, caller: Caller) -> Empty:
        caller.instances.delete(names.checked("instances", request.name, "name"))
        return Empty()

    def validate_instance(self, request: pb.ValidateInstanceRequest, caller: Caller) -> pb.ValidateInstanceResponse:
        try:
            shop = checked_shop(request.instance)
        except InvalidInputError as error:
            return pb.ValidateInstanceResponse(
                faults=[pb.FieldFault(field=f.place, description=f.cause) for f in error.faults]
            )
        return pb.ValidateInstanceResponse(violations=find_obstacles(shop), notices=instance_notices(shop))


def _preview(request: pb.ImportInstanceRequest, caller: Caller) -> pb.ImportInstanceResponse:
    notices: list[str] = []
    caller.reserve(sum(map(unzipped_size, request.files)))
    instance, report = preview_import(request.files, request.options, notices)
    if instance is not None:
        instance.labels.update(request.labels)
        check_labels(instance.labels, "labels")
        instance = with_text_cut(caller.instances.brief(instance))
    return pb.ImportInstanceResponse(instance=instance, notices=map(with_request_fields, notices), report=report)


def _store(
    instance: Instance, creation: names.Creation, caller: Caller, validate_only: bool, *, is_temporary: bool = False
) -> Instance:
    """Store an instance unless it is only to be validated. Returns it in brief."""
    if validate_only:
        return caller.instances.already_created(creation, BRIEF) or with_text_cut(caller.instances.brief(instance))
    return caller.instances.create(creation, instance, caller.quota, is_temporary=is_temporary)
