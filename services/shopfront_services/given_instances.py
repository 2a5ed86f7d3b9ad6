"""Instances that a request brings along: as a message, or as files."""

import io
import zipfile
from collections.abc import Sequence

from shopfront.errors import Fault, InvalidInputError
from shopfront.formats.instances import parse_instance
from shopfront.formats.option_names import with_request_fields
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.store import features
from shopfront.v1.import_options_pb2 import File, ImportOptions
from shopfront.v1.instance_pb2 import Instance
from shopfront_services.caller import Caller
from shopfront_services.labels import check_labels


def checked_shop(instance: Instance) -> Shop:
    features.refuse_unknown(instance)
    check_labels(instance.labels, "labels")
    return build_shop(instance)


def imported(files: Sequence[File], options: ImportOptions, field: str, notices: list[str], caller: Caller) -> Instance:
    """The validated instance in a request's `files`, whose options it has in `field`. Appends to `notices`."""
    caller.reserve(sum(map(unzipped_size, files)))
    said: list[str] = []
    try:
        instance = parse_instance(files, options, said).instance
    except InvalidInputError as error:
        raise InvalidInputError(_placed(fault, field) for fault in error.faults) from None
    check_labels(instance.labels, "labels")
    notices += map(with_request_fields, said)
    return instance


def _placed(fault: Fault, field: str) -> Fault:
    """A fault of an import, at the field of the request that caused it."""
    fault = fault._replace(cause=with_request_fields(fault.cause))
    if fault.place in ImportOptions.DESCRIPTOR.fields_by_name:
        return Fault(f"{field}.{fault.place}", fault.cause)
    return Fault("files", str(fault))


def unzipped_size(file: File) -> int:
    """The bytes that a workbook unzips to, or 0 for another file."""
    try:
        with zipfile.ZipFile(io.BytesIO(file.content)) as archive:
            return sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError):
        return 0
