"""How what one draft asks for overrules its schedule's settings."""

from typing import TypeVar

from google.protobuf.message import Message

from shopfront.v1.run_pb2 import SolveOptions
from shopfront.v1.schedule_pb2 import Schedule

M = TypeVar("M", bound=Message)


def overridden(defaults: M, given: M) -> M:
    """The defaults with each field that is given in their place. A map is added to."""
    result = type(defaults)()
    result.CopyFrom(defaults)
    for field, _ in given.ListFields():
        if not (field.message_type and field.message_type.GetOptions().map_entry):
            result.ClearField(field.name)
    result.MergeFrom(given)
    return result


def search_options(schedule: Schedule, given: SolveOptions) -> SolveOptions:
    """How a draft is to search."""
    defaults = SolveOptions()
    defaults.CopyFrom(schedule.options)
    if given.criteria or given.HasField("preference") or given.delivery_first:
        defaults.ClearField("criteria")
        defaults.delivery_first = False
    elif schedule.HasField("preference"):
        defaults.preference.CopyFrom(schedule.preference)
    if given.algorithm:
        defaults.ClearField("parameters")
    return overridden(defaults, given)
