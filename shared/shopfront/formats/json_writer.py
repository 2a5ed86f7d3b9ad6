"""Writes messages as proto3 JSON, one operation a line."""

import json
from functools import lru_cache
from typing import Any

from google.protobuf import json_format
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result

_WIDTH = 120


def to_json(message: Message) -> str:
    """The proto3 JSON form of a message, laid out for reading and for line-wise tools."""
    return _layout(_to_dict(message), "") + "\n"


class _Line(str):
    """JSON text that is ready."""


def _to_dict(message: Message) -> dict[str, Any]:
    # json_format needs seconds for the operations of a large front, so these take a shorter way.
    if isinstance(message, Result):
        fields = {field.name: value for field, value in message.ListFields() if field.name != "plans"}
        return {**json_format.MessageToDict(Result(**fields)), "plans": [_to_dict(plan) for plan in message.plans]}
    if isinstance(message, Plan):
        summary = json_format.MessageToDict(Plan(name=message.name, values=message.values, reason=message.reason))
        return {**summary, "operations": [_Line(_flat(placed)) for placed in message.operations]}
    return json_format.MessageToDict(message)


def _flat(message: Message) -> str:
    parts = []
    for field, value in message.ListFields():
        if type(value) is str:
            value = _string(value)
        elif type(value) is Timestamp:
            value = _timestamp(value.seconds, value.nanos)
        elif type(value) is not int:
            value = f"[{', '.join(map(_flat, value))}]"
        parts.append(f'"{field.json_name}": {value}')
    return f"{{{', '.join(parts)}}}"


@lru_cache(maxsize=2**16)
def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


@lru_cache(maxsize=2**16)
def _timestamp(seconds: int, nanos: int) -> str:
    return f'"{Timestamp(seconds=seconds, nanos=nanos).ToJsonString()}"'


def _layout(value: Any, indent: str) -> str:
    if isinstance(value, _Line):
        return value
    if not value or not isinstance(value, dict | list):
        return json.dumps(int(value) if _is_whole(value) else value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, dict):
        # A map has no order of its own; sorting keeps equal results equal as text.
        is_map = all(isinstance(item, float) for item in value.values())
        keys = sorted(value) if is_map else value
        brackets, parts = "{}", [f"{_string(key)}: {_layout(value[key], inner)}" for key in keys]
    else:
        brackets, parts = "[]", [_layout(item, inner) for item in value]
    if len(inner) + sum(len(part) + 2 for part in parts) <= _WIDTH and not any("\n" in part for part in parts):
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"


def _is_whole(value: Any) -> bool:
    return isinstance(value, float) and value.is_integer() and abs(value) < 2**53
