"""Which features of later releases a message uses, so that no process works on what it would partly ignore.

A feature is a field ("Calendar.4"), an enum value ("Timing=2"), a criterion or an algorithm that release one lacked.
Fields go by number, since a release that does not know one has no name for it. All are read from the descriptors and
registries, so a new one needs no entry here.
"""

from collections.abc import Iterable, Iterator
from functools import cache

from google.protobuf import descriptor_pool, message_factory
from google.protobuf.descriptor import Descriptor, FieldDescriptor
from google.protobuf.descriptor_pb2 import FieldDescriptorProto, FileDescriptorProto
from google.protobuf.message import Message
from google.protobuf.unknown_fields import UnknownFieldSet

from shopfront.algorithms import ALGORITHMS
from shopfront.errors import invalid
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.run_pb2 import Run, SolveOptions

Features = frozenset[str]

_PACKAGE = "shopfront.v1"
_REPLAN = f"Run.{Run.REPLAN_FIELD_NUMBER}"

# What release one knows. This never changes: that release cannot say so itself, and later ones do.
_LAST_FIELDS = {
    "Instance": 13, "InstanceSize": 3, "Clock": 3, "Calendar": 3, "Shift": 3, "Machine": 5, "Downtime": 4,
    "SetupTable": 4, "Changeover": 4, "Job": 10, "Operation": 9, "Option": 3, "Predecessor": 2, "Pin": 3, "Progress": 6,
    "Baseline": 3, "SolveOptions": 14, "Preference": 10, "WeightedModel": 2, "LexicographicModel": 1, "RmpModel": 2,
    "Profile": 1, "PrometheeModel": 2, "PreferenceFunction": 4, "RbfModel": 7, "Alternative": 2, "Answer": 4,
    "Nsga2Parameters": 5, "GmdParameters": 4, "PbgaParameters": 2, "CensgaParameters": 5, "Moon2rParameters": 4,
}  # fmt: skip
_LAST_ENUM_VALUES = {"Shape": 6, "Choice": 3}
_FIRST_ALGORITHMS = ("auto", "cp-sat", "nsga2", "moga-rmp", "gmd", "pbga", "censga", "moon2r")
_FIRST_CRITERIA = (
    "makespan", "total_completion", "weighted_completion", "total_flow_time", "max_tardiness", "total_tardiness",
    "weighted_tardiness", "tardy_jobs", "weighted_tardy_jobs", "total_workload", "max_workload", "workload_variance",
    "setup_time", "setup_cost", "processing_cost", "plan_delay", "machine_changes",
)  # fmt: skip


def _registered(criteria: Iterable[str], algorithms: Iterable[str]) -> set[str]:
    return {*(f"criterion:{name}" for name in criteria), *(f"algorithm:{name}" for name in algorithms)}


RELEASE_ONE: Features = frozenset(
    {f"{name}.{number}" for name, last in _LAST_FIELDS.items() for number in range(1, last + 1)}
    | {f"{name}={number}" for name, last in _LAST_ENUM_VALUES.items() for number in range(last + 1)}
    | _registered(_FIRST_CRITERIA, _FIRST_ALGORITHMS)
)


def message_features(message: Message) -> Features:
    """The features that an Instance, SolveOptions or News uses anywhere within it."""
    kind = message.DESCRIPTOR
    assert isinstance(kind, Descriptor)
    return serialized_features(message.SerializeToString(), kind)


def serialized_features(serialized: bytes, kind: Descriptor) -> Features:
    return frozenset(_used(_merging_class(kind).FromString(serialized), kind)) - RELEASE_ONE


def run_features(run: Run, asked: SolveOptions) -> Features:
    """What a worker needs for a run, besides its instance's features.

    `asked` are the options before their defaults, which may be those of whichever worker takes the run.
    """
    named = _registered(run.options.criteria, [run.options.algorithm]) - RELEASE_ONE
    return message_features(asked) | named | ({_REPLAN} if run.HasField("replan") else set())


@cache
def known_features() -> Features:
    """All that this release understands."""
    fields = declared_features([Instance.DESCRIPTOR, SolveOptions.DESCRIPTOR, News.DESCRIPTOR])
    return frozenset({_REPLAN, *fields, *_registered(CRITERIA, ALGORITHMS)})


def refuse_unknown(message: Message, place: str = "") -> None:
    """Raise InvalidInputError for what a later release's client has sent, since a plan would ignore it."""
    if unknown := sorted(message_features(message) - known_features()):
        cause = f"it has fields that this server does not know, by number: {', '.join(unknown)}. Upgrade the server."
        raise invalid(place, cause)


def declared_features(roots: Iterable[Descriptor]) -> Iterator[str]:
    """Every field and enum value that these messages can hold."""
    for kind in _reachable(roots):
        for field in kind.fields:
            yield f"{_short(kind.full_name)}.{field.number}"
            if field.enum_type:
                yield from (f"{_short(field.enum_type.full_name)}={value.number}" for value in field.enum_type.values)


def encoded(features: Features) -> str:
    return " ".join(sorted(features))


def decoded(stored: bytes | None) -> Features:
    return frozenset((stored or b"").decode().split())


def _short(full_name: str) -> str:
    return full_name.removeprefix(f"{_PACKAGE}.")


def _own_message(field: FieldDescriptor) -> Descriptor | None:
    """The field's message, unless that is a map's entry or a well-known type, to which we add no fields."""
    kind: Descriptor | None = field.message_type
    return kind if kind and kind.full_name.startswith(_PACKAGE) and not kind.GetOptions().map_entry else None


def _reachable(roots: Iterable[Descriptor]) -> list[Descriptor]:
    found = list(roots)
    for kind in found:
        found += {inner for field in kind.fields if (inner := _own_message(field)) and inner not in found}
    return found


@cache
def _merging_class(root: Descriptor) -> type[Message]:
    """A message like `root`, but with each list of messages declared as a single message, and without oneofs.

    The parser merges all of a list's items into that one, which then has every field that any of them has. For two
    million options that is fifty times quicker than a walk in Python.
    """
    file = FileDescriptorProto(name="merged.proto", syntax="proto2")
    for kind in _reachable([root]):
        merging = file.message_type.add(name=kind.full_name.replace(".", "_"))
        for field in kind.fields:
            declared = merging.field.add(name=f"field_{field.number}", number=field.number, type=field.type)
            if inner := _own_message(field):
                declared.type_name = inner.full_name.replace(".", "_")
            elif field.type in (FieldDescriptor.TYPE_MESSAGE, FieldDescriptor.TYPE_STRING):
                declared.type = FieldDescriptorProto.TYPE_BYTES
            elif field.enum_type:
                declared.type = FieldDescriptorProto.TYPE_INT32
                declared.label = FieldDescriptorProto.LABEL_REPEATED
            elif field.is_repeated:
                declared.label = FieldDescriptorProto.LABEL_REPEATED
    pool = descriptor_pool.DescriptorPool()
    pool.Add(file)
    return message_factory.GetMessageClass(pool.FindMessageTypeByName(root.full_name.replace(".", "_")))


def _used(merged: Message, kind: Descriptor) -> Iterator[str]:
    name = _short(kind.full_name)
    unknown = UnknownFieldSet(merged)
    yield from (f"{name}.{unknown[index].field_number}" for index in range(len(unknown)))
    for declared, value in merged.ListFields():
        field = kind.fields_by_number[declared.number]
        yield f"{name}.{field.number}"
        if inner := _own_message(field):
            yield from _used(value, inner)
        elif field.enum_type:
            yield from (f"{_short(field.enum_type.full_name)}={number}" for number in set(value))
