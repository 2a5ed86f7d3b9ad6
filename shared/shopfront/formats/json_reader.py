"""Reads messages from proto3 JSON, naming every bad field at once."""

import json
import re
from typing import Any, TypeVar

from google.protobuf import json_format, message_factory
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import Faults, invalid, quoted, suggestion
from shopfront.formats.plain_json import plain_message
from shopfront.garbage import collector_paused
from shopfront.v1.elicitation_pb2 import Elicitation
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.preference_pb2 import Preference
from shopfront.v1.result_pb2 import Result

M = TypeVar("M", bound=Message)

_FILE_KINDS: dict[type[Message], str] = {
    Instance: "an instance",
    Result: "a result",
    Plan: "a plan",
    Preference: "a preference",
    News: "news",
    Elicitation: "the answers of a dialogue",
}
_EXPECTED = {
    "google.protobuf.Timestamp": 'a Timestamp with its offset, such as "2027-03-22T06:00:00+01:00"',
    "google.protobuf.Duration": 'a Duration in seconds, such as "60s"',
    FieldDescriptor.CPPTYPE_INT32: "a whole number within the limit of ±2^31",
    FieldDescriptor.CPPTYPE_INT64: "a whole number",
    FieldDescriptor.CPPTYPE_DOUBLE: "a number",
    FieldDescriptor.CPPTYPE_BOOL: "true or false",
    FieldDescriptor.CPPTYPE_STRING: "text in double quotes",
    FieldDescriptor.CPPTYPE_ENUM: "one of the names that the .proto file lists",
}


@collector_paused()
def read_json_instance(text: str) -> Instance:
    """The instance that JSON text spells. It is not yet validated as a shop."""
    _refuse_past_limits(text)
    return parse_message(load_json(text), Instance)


def _refuse_past_limits(text: str) -> None:
    """Refuse too large a shop by counting keys, since parsing takes some ten times a file's size in memory."""

    def keys(pattern: str) -> int:
        return sum(1 for _ in re.finditer(rf'"(?:{pattern})"\s*:', text))

    if len(text) > 10 * limits.MAX_OPERATIONS:
        limits.refuse_above(limits.MAX_OPERATIONS, keys("options"), "operations", "jobs")
    if text.count('"machine"') > limits.MAX_OPTIONS:
        limits.refuse_above(limits.MAX_OPTIONS, keys("machine") - keys("pin|progress|baseline"), "options", "jobs")
    if text.count("{") > 2 * limits.MAX_OPTIONS + limits.MAX_PRECEDENCES:
        raise invalid("", "it holds more objects than any instance within the limits can.")


def load_json(text: str) -> Any:
    """The data in JSON text. Raises InvalidInputError for bad syntax and for a key that is repeated."""
    try:
        return json.loads(text, object_pairs_hook=_distinct_keys)
    except json.JSONDecodeError as error:
        cut_off = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON stops short: the file is truncated." if cut_off else f"not valid JSON: {error.msg}."
        raise invalid(f"line {error.lineno}, column {error.colno}", cause) from None
    except (RecursionError, ValueError):
        raise invalid("", "not valid JSON: it is nested too deeply or holds a number that is too long.") from None


def _distinct_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    result = dict(pairs)
    if len(result) < len(pairs):
        seen: set[str] = set()
        for key, _ in pairs:
            if key in seen:
                owner = f" with the id {quoted(str(result['id']))}" if "id" in result else ""
                raise invalid("", f"duplicate key {quoted(key)} in one JSON object{owner}.")
            seen.add(key)
    return result


def parse_message(data: Any, kind: type[M]) -> M:
    """The message that JSON data spell. Raises InvalidInputError with every field that is wrong."""
    if (plain := plain_message(data, kind)) is not None:
        return plain
    message = kind()
    if not isinstance(data, dict):
        raise invalid("", f"expected a JSON object with the fields of {kind.DESCRIPTOR.name}.")
    if problem := _parse_into(message, data):
        # The library stops at the first fault and words it for programmers.
        faults = Faults()
        _suspect_other_kind(data, kind.DESCRIPTOR, faults)
        _find_faults(data, kind.DESCRIPTOR, "", "", faults)
        faults.raise_any()
        raise invalid("", problem)
    return message


def _suspect_other_kind(data: dict[str, Any], wanted: Any, faults: Faults) -> None:
    """Add a fault if the data fit another kind of file. Swapped arguments would otherwise get one for every field."""

    def unknown_keys(kind: Any) -> set[str]:
        return data.keys() - {name for field in kind.fields for name in (field.name, field.json_name)}

    kinds = {kind.DESCRIPTOR: words for kind, words in _FILE_KINDS.items()}
    found = [words for kind, words in kinds.items() if not unknown_keys(kind)]
    if found and wanted in kinds and unknown_keys(wanted):
        faults.add("", f"this looks like {found[0]}, not {kinds[wanted]}.")
        # One unknown key may as well be a mistyped field.
        if len(unknown_keys(wanted)) > 1:
            faults.raise_any()


def _parse_into(message: Message, data: Any) -> str:
    """Fill a message through protobuf's own parser. Returns its complaint, or nothing if it has none."""
    try:
        json_format.ParseDict(data, message)
    except (json_format.ParseError, TypeError, ValueError, OverflowError, AttributeError, SystemError) as error:
        return str(error)[:200]
    return ""


def _find_faults(data: dict[str, Any], kind: Any, path: str, owner: str, faults: Faults) -> None:
    """Add a fault for each unknown or wrong field of a JSON object, and of the objects inside it."""
    fields = {name: field for field in kind.fields for name in (field.name, field.json_name)}
    if isinstance(data.get("id"), str) and "id" in fields:
        words = re.sub(r"\B([A-Z])", r" \1", kind.name).lower()
        owner = f"{owner.replace(': ', ', ')}{words} {quoted(data['id'])}: "
    taken: dict[str, str] = {}
    for key, value in data.items():
        if (field := fields.get(key)) is None:
            known = [field.json_name for field in kind.fields]
            faults.add(path, f"{owner}{kind.name} has no field {quoted(key)}.{suggestion(key, known)}")
            continue
        place = f"{path}.{field.name}" if path else field.name
        if value is None:
            continue
        if field.containing_oneof and (other := taken.setdefault(field.containing_oneof.name, key)) != key:
            faults.add(place, f"{owner}give {other} or {key}, not both.")
        if field.message_type and field.message_type.GetOptions().map_entry:
            if _parse_into(message_factory.GetMessageClass(kind)(), {key: value}):
                is_text = field.message_type.fields_by_name["value"].type == FieldDescriptor.TYPE_STRING
                faults.add(place, f"{owner}expected an object that maps names to {'text' if is_text else 'numbers'}.")
        elif not field.is_repeated:
            _check_value(value, field, place, owner, faults)
        elif not isinstance(value, list):
            faults.add(place, f"{owner}expected a list in [ ].")
        else:
            for index, item in enumerate(value):
                _check_value(item, field, f"{place}[{index}]", owner, faults)


def _check_value(value: Any, field: Any, path: str, owner: str, faults: Faults) -> None:
    expected = _EXPECTED.get(field.message_type.full_name if field.message_type else field.cpp_type)
    if expected is None and isinstance(value, dict):
        _find_faults(value, field.message_type, path, owner, faults)
        return
    probe = message_factory.GetMessageClass(field.containing_type)()
    if expected is None or _parse_into(probe, {field.name: [value] if field.is_repeated else value}):
        shown = quoted(value) if isinstance(value, str) else json.dumps(value)[:40]
        faults.add(path, f"{owner}expected {expected or 'an object in { }'}, not {shown}.")
