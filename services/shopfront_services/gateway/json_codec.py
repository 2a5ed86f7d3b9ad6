"""Turns an HTTP request into its message, and a response into JSON. For a heavy call, a helper does both."""

import json
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from google.protobuf import json_format
from google.protobuf.descriptor import FieldDescriptor
from google.protobuf.message import Message

from shopfront import limits
from shopfront.errors import InvalidInputError, invalid
from shopfront.formats.json_reader import load_json, parse_message
from shopfront.formats.json_writer import to_json
from shopfront.garbage import collector_paused
from shopfront.v1.import_options_pb2 import File
from shopfront.v1.plan_pb2 import Plan
from shopfront_services.gateway import uploads
from shopfront_services.gateway.query import Query, add_parameters, field_named, set_field
from shopfront_services.gateway.routes import WHOLE_REQUEST, Route

# No request within the limits has more, and each takes some hundred bytes once it is parsed.
_MOST_OBJECTS = 2 * limits.MAX_OPTIONS + limits.MAX_PRECEDENCES
_AS_THEY_ARE = (FieldDescriptor.TYPE_INT32, FieldDescriptor.TYPE_SINT32, FieldDescriptor.TYPE_STRING)


class JsonCodec(NamedTuple):
    """All of an HTTP request but its body."""

    route: Route
    resource_name: str
    query: Query
    content_type: str

    @collector_paused()
    def read(self, body: bytes, kind: type[Message]) -> Message:
        route, query, descriptor = self.route, self.query, kind.DESCRIPTOR
        files: list[File] = []
        if uploads.is_taken_by(descriptor):
            files, body, query = uploads.split(body, self.content_type, query)
        content = _object_in(body) if route.body else {}
        data = content if route.body in (WHOLE_REQUEST, "") else {route.body: content}
        if "update_mask" in descriptor.fields_by_name:
            query = _with_mask(query, content, descriptor.fields_by_name[route.body].message_type)
        add_parameters(data, descriptor, query)
        if route.name_field:
            set_field(data, descriptor, route.name_field, self.resource_name)
        request: Any = parse_message(data, kind)
        if files:
            request.files.extend(files)
        return request  # type: ignore[no-any-return]

    @collector_paused()
    def write(self, response: Message, reserve: Callable[[int], None]) -> bytes:
        """A File stays as it is, for the gateway to send as a download."""
        if isinstance(response, File):
            return response.SerializeToString()
        reserve(response.ByteSize())
        return json_bytes(response)


def _object_in(body: bytes) -> dict[str, Any]:
    if body.count(b"{") > _MOST_OBJECTS:
        raise invalid("", "the body holds more objects than any request within the limits can.")
    try:
        content = load_json(body.decode("utf-8-sig")) if body.strip() else {}
    except UnicodeDecodeError:
        raise invalid("", "the body is not JSON in UTF-8.") from None
    except InvalidInputError as error:
        raise error.within("body", ", ") from None
    if not isinstance(content, dict):
        raise invalid("", "the body must be a JSON object in { }.")
    return content


def _with_mask(query: Query, content: dict[str, Any], resource: Any) -> Query:
    """An update without a mask replaces the fields that its body names, so that null clears one."""
    if any(name in ("updateMask", "update_mask") for name, _ in query):
        return query
    named = (field.json_name for key in content if (field := field_named(resource, key)))
    return [*query, ("updateMask", ",".join(named))]


def json_bytes(message: Message) -> bytes:
    """A message as proto3 JSON. Only a plan has more than one line."""
    text = to_json(message) if isinstance(message, Plan) else json.dumps(_data(message), separators=(",", ":"))
    return text.encode()


def _data(message: Message) -> dict[str, Any]:
    """As `json_format.MessageToDict`, which takes three times as long on a shop, and twenty on a column of numbers."""
    data: dict[str, Any] = {}
    for field, value in message.ListFields():
        inner = field.message_type
        if field.type in _AS_THEY_ARE:
            converted = list(value) if field.is_repeated else value
        elif field.type == field.TYPE_DOUBLE and not field.is_repeated and math.isfinite(value):
            converted = value
        elif inner and inner.file.package == "shopfront.v1" and not inner.GetOptions().map_entry:
            converted = list(map(_data, value)) if field.is_repeated else _data(value)
        elif inner and not field.is_repeated and hasattr(value, "ToJsonString"):
            converted = value.ToJsonString()
        else:
            converted = json_format.MessageToDict(type(message)(**{field.name: value}))[field.json_name]
        data[field.json_name] = converted
    return data
