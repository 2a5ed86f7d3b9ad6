"""A quick way from plainly written JSON to a message. The library's parser takes five times as long on a large shop."""

import math
from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple, TypeVar

from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

M = TypeVar("M", bound=Message)

_PLAIN_TYPES: dict[int, tuple[type, ...]] = {
    FieldDescriptor.CPPTYPE_STRING: (str,),
    FieldDescriptor.CPPTYPE_INT32: (int,),
    FieldDescriptor.CPPTYPE_DOUBLE: (int,),
    FieldDescriptor.CPPTYPE_BOOL: (bool,),
}


class _Field(NamedTuple):
    name: str
    plain_types: tuple[type, ...]  # the values that a message's constructor takes as they are
    convert: Callable[[Any], Any]  # for any other value
    rivals: frozenset[str]  # the keys that may not stand beside it: its other spelling, and the rest of its oneof


def plain_message(data: Any, kind: type[M]) -> M | None:
    """The message that the data spell, or None if anything in them is wrong or unusual."""
    try:
        return kind(**_arguments(data, kind.DESCRIPTOR))
    except (KeyError, TypeError, ValueError, OverflowError, AttributeError, SystemError, json_format.ParseError):
        return None


def _arguments(data: Any, descriptor: Any) -> dict[str, Any]:
    """The keyword arguments from which a message's constructor makes a JSON object. Raises if it is unusual."""
    if type(data) is not dict:
        raise TypeError
    fields = _fields(descriptor)
    if _is_ready(descriptor, (*data, *map(type, data.values()))):
        return data
    arguments = {}
    for key, value in data.items():
        name, plain_types, convert, rivals = fields[key]
        if rivals and not rivals.isdisjoint(data):
            raise ValueError
        arguments[name] = value if type(value) in plain_types else convert(value)
    return arguments


@lru_cache(maxsize=2**10)
def _is_ready(descriptor: Any, keys_and_types: tuple[Any, ...]) -> bool:
    """Whether an object with these keys, then values of these types, can go to the constructor as it is."""
    count = len(keys_and_types) // 2
    keys, types = keys_and_types[:count], keys_and_types[count:]
    fields = [_fields(descriptor)[key] for key in keys]
    return all(
        field.name == key and kind in field.plain_types and field.rivals.isdisjoint(keys)
        for key, kind, field in zip(keys, types, fields, strict=True)
    )


@cache
def _fields(descriptor: Any) -> dict[str, _Field]:
    """A message's fields, by each key under which JSON may have them."""
    fields = {}
    for field in descriptor.fields:
        group = field.containing_oneof.fields if field.containing_oneof else [field]
        keys = frozenset(key for member in group for key in (member.name, member.json_name))
        is_plain = not field.is_repeated and field.type != FieldDescriptor.TYPE_BYTES
        plain_types = _PLAIN_TYPES.get(field.cpp_type, ()) if is_plain else ()
        for key in (field.name, field.json_name):
            fields[key] = _Field(field.name, plain_types, _converter(field), keys - {key})
    return fields


def _converter(field: Any) -> Callable[[Any], Any]:
    """The function that turns a field's JSON value into what a message's constructor takes."""
    inner = field.message_type

    def through_the_library(value: Any) -> Any:
        owner = message_factory.GetMessageClass(field.containing_type)()
        if value is None:
            raise ValueError
        return getattr(json_format.ParseDict({field.name: value}, owner), field.name)

    def listed(items: Any) -> list[dict[str, Any]]:
        if type(items) is not list:
            raise TypeError
        return [_arguments(item, inner) for item in items]

    if inner is Timestamp.DESCRIPTOR and not field.is_repeated:
        return _timestamp
    if field.cpp_type == FieldDescriptor.CPPTYPE_DOUBLE and not field.is_repeated:
        return _finite
    if inner is None or inner.GetOptions().map_entry or inner.full_name.startswith("google.protobuf."):
        return through_the_library
    return listed if field.is_repeated else lambda value: _arguments(value, inner)


def _finite(value: Any) -> float:
    if type(value) is not float or not math.isfinite(value):
        raise ValueError
    return value


@lru_cache(maxsize=2**16)
def _timestamp(text: str) -> Timestamp:
    timestamp = Timestamp()
    timestamp.FromJsonString(text)
    return timestamp
