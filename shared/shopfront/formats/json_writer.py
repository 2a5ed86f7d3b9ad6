"""Writes messages as proto3 JSON, one operation a line."""

import json
import time
from functools import cache, lru_cache
from itertools import islice
from typing import Any

import numpy as np
from google.protobuf import json_format
from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from shopfront.shop.plan_columns import MessageColumns, operation_columns
from shopfront.v1.plan_pb2 import PlacedOperation, Plan
from shopfront.v1.result_pb2 import Result

_WIDTH = 120
_YEAR_10000 = 253_402_300_800  # in seconds since 1970


def to_json(message: Message) -> str:
    """The proto3 JSON form of a message, laid out for reading and for line-wise tools."""
    return _layout(_to_dict(message), "") + "\n"


class _Lines(list[str]):
    """The items of a JSON list, as text that is ready."""


def _to_dict(message: Message) -> dict[str, Any]:
    # json_format needs seconds for the operations of a large front, so these take a shorter way.
    if isinstance(message, Result):
        fields = {field.name: value for field, value in message.ListFields() if field.name != "plans"}
        return {**json_format.MessageToDict(Result(**fields)), "plans": [_to_dict(plan) for plan in message.plans]}
    if isinstance(message, Plan):
        summary = json_format.MessageToDict(Plan(name=message.name, values=message.values, reason=message.reason))
        if message.HasField("basis"):
            summary["basis"] = json_format.MessageToDict(message.basis)
        return {**summary, "operations": _Lines(_lines(operation_columns(message), PlacedOperation.DESCRIPTOR))}
    return json_format.MessageToDict(message)


def _lines(columns: MessageColumns, kind: Any) -> list[str]:
    """A line for each placed operation or segment. Field by field, since plans repeat their ids and times."""
    fields = [_parts(columns, field) for field in kind.fields]
    return [f"{{{line[2:]}}}" for line in map("".join, zip(*fields, strict=True))]


def _parts(columns: MessageColumns, field: Any) -> list[str]:
    """For each row, its field with a comma before it, or nothing where that is not set."""
    name, key = field.name, f', "{field.json_name}": '
    if field.is_repeated and field.type == field.TYPE_STRING:
        lists = columns.text_lists(name) or [[]] * columns.count
        return [f"{key}[{', '.join(map(_string, texts))}]" if texts else "" for texts in lists]
    if field.is_repeated:
        counts, items = columns.messages(name)
        lines = iter(_lines(items, field.message_type))
        return [f"{key}[{', '.join(islice(lines, count))}]" if count else "" for count in counts]
    if not field.has_presence:
        return list(map(cache(lambda text: key + _string(text) if text else ""), columns.texts(name)))
    parts = np.full(columns.count, "", object)
    if field.message_type:
        is_set, seconds, nanos = columns.timestamps(name)
        parts[is_set] = list(map(cache(lambda *moment: key + _timestamp(*moment)), seconds.tolist(), nanos.tolist()))
    elif field.type == field.TYPE_STRING:
        is_set, texts = columns.optional_texts(name)
        parts[is_set] = list(map(cache(lambda text: key + _string(text)), texts))
    else:
        is_set, numbers = columns.numbers(name)
        parts[is_set] = list(map(cache(lambda number: f"{key}{number}"), numbers.tolist()))
    return list(parts)


def _timestamp(seconds: int, nanos: int) -> str:
    if nanos or not 0 <= seconds < _YEAR_10000:
        return f'"{Timestamp(seconds=seconds, nanos=nanos).ToJsonString()}"'
    return time.strftime('"%Y-%m-%dT%H:%M:%SZ"', time.gmtime(seconds))


@lru_cache(maxsize=2**16)
def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _layout(value: Any, indent: str) -> str:
    """A value as JSON text: on one line if it fits, and otherwise with an item on each."""
    if not value or not isinstance(value, dict | list):
        return json.dumps(int(value) if _is_whole(value) else value, ensure_ascii=False)
    inner = indent + "  "
    if isinstance(value, dict):
        # A map has no order of its own; sorting keeps equal results equal as text.
        is_map = all(isinstance(item, float) for item in value.values())
        keys = sorted(value) if is_map else value
        brackets = "{}"
        parts = [f"{_string(key)}: {_layout(value[key], inner)}" for key in keys]
    elif isinstance(value, _Lines):
        brackets = "[]"
        parts = value
    else:
        brackets = "[]"
        parts = [_layout(item, inner) for item in value]
    if len(inner) + sum(map(len, parts)) + 2 * len(parts) <= _WIDTH and not any("\n" in part for part in parts):
        return brackets[0] + ", ".join(parts) + brackets[1]
    return f"{brackets[0]}\n{inner}" + f",\n{inner}".join(parts) + f"\n{indent}{brackets[1]}"


def _is_whole(value: Any) -> bool:
    return isinstance(value, float) and value.is_integer() and abs(value) < 2**53
