"""Query parameters: each names a field of the request, as in `filter.machine=Saw` or `labels[site]=north`."""

import re
from typing import Any

from shopfront.errors import invalid, quoted, suggestion

Query = list[tuple[str, str]]

# The messages that JSON writes as one string.
TEXT_MESSAGES = ("google.protobuf.Timestamp", "google.protobuf.Duration", "google.protobuf.FieldMask")
_MAP_ITEM = re.compile(r"([^\[]+)\[(.*)\]", re.DOTALL)


def field_named(kind: Any, name: str) -> Any:
    """A message's field by its name in JSON or in the proto, or None."""
    return next((field for field in kind.fields if name in (field.name, field.json_name)), None)


def is_map(field: Any) -> bool:
    return bool(field.message_type and field.message_type.GetOptions().map_entry)


def holds_fields(field: Any) -> bool:
    """Whether JSON writes the field as an object of further fields, or as a list of such."""
    return bool(field.message_type) and not is_map(field) and field.message_type.full_name not in TEXT_MESSAGES


def add_parameters(data: dict[str, Any], kind: Any, query: Query) -> None:
    """Put the parameters into the JSON data of a request."""
    for name, text in query:
        set_field(data, kind, name, text)


def set_field(data: dict[str, Any], kind: Any, name: str, text: str) -> None:
    """Set the field at a dotted path to a text, or add that to its list or map."""
    item = _MAP_ITEM.fullmatch(name)
    *outer, last = (item[1] if item else name).split(".")
    for word in outer:
        field = _field(kind, word, name)
        if field.is_repeated or not holds_fields(field):
            raise invalid("", f"the parameter {quoted(name)} does not exist: {field.json_name} has no parts to name.")
        data = _container(data, field, dict)
        kind = field.message_type
    field = _field(kind, last, name)
    if holds_fields(field) or bool(item) != is_map(field):
        form = f"{field.json_name}[KEY]" if is_map(field) else f"{field.json_name}.FIELD"
        remedy = f"write {form}=VALUE" if is_map(field) or not (field.is_repeated or item) else "put it in the body"
        raise invalid("", f"{quoted(name)} cannot be a parameter: {remedy}.")
    if item:
        _container(data, field, dict)[item[2]] = text
    elif field.is_repeated:
        _container(data, field, list).append(_value(field, text))
    else:
        data[_key(data, field)] = _value(field, text)


def _field(kind: Any, word: str, name: str) -> Any:
    if (field := field_named(kind, word)) is None:
        known = [each.json_name for each in kind.fields]
        raise invalid("", f"the parameter {quoted(name)} does not exist.{suggestion(word, known)}")
    return field


def _key(data: dict[str, Any], field: Any) -> str:
    """The field's name as the data spell it already."""
    return str(field.json_name if field.json_name in data else field.name)


def _container(data: dict[str, Any], field: Any, kind: type) -> Any:
    key = _key(data, field)
    if data.get(key) is None:
        data[key] = kind()
    if not isinstance(data[key], kind):
        raise invalid(field.name, f"expected {'a list in [ ]' if kind is list else 'an object in { }'}.")
    return data[key]


def _value(field: Any, text: str) -> Any:
    """A parameter's text as JSON would have it. Numbers may be text there too."""
    if field.type == field.TYPE_BOOL:
        return {"true": True, "": True, "false": False}.get(text.lower(), text)
    well_known = field.message_type.name if field.message_type else ""
    if well_known == "FieldMask":
        return re.sub(r"_([a-z])", lambda letter: letter[1].upper(), text)
    # The + of an offset arrives as a space unless the caller has escaped it.
    return text.replace(" ", "+") if well_known == "Timestamp" else text
