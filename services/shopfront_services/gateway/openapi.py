"""/openapi.json: made from the table of routes, and from the protos with their comments."""

import json
import re
from collections import Counter
from collections.abc import Iterator
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from google.protobuf.descriptor import FieldDescriptor

from shopfront.v1.import_options_pb2 import File
from shopfront_services.gateway import uploads
from shopfront_services.gateway.events import EVENT_STREAM
from shopfront_services.gateway.query import holds_fields, is_map
from shopfront_services.gateway.replies import DOWNLOAD_TYPES, JSON
from shopfront_services.gateway.routes import ROUTES, WHOLE_REQUEST, Route
from shopfront_services.methods import SERVICES

Json = dict[str, Any]

_INT32 = {"type": "integer", "format": "int32", "minimum": -(2**31), "maximum": 2**31 - 1}
_BINARY = {"type": "string", "format": "binary"}
_SCALARS: dict[int, Json] = {
    FieldDescriptor.CPPTYPE_INT32: _INT32,
    FieldDescriptor.CPPTYPE_UINT32: {"type": "integer", "minimum": 0, "maximum": 2**32 - 1},
    FieldDescriptor.CPPTYPE_INT64: {"type": "string", "format": "int64", "pattern": "^-?[0-9]{1,19}$"},
    FieldDescriptor.CPPTYPE_DOUBLE: {"type": "number", "format": "double"},
    FieldDescriptor.CPPTYPE_FLOAT: {"type": "number", "format": "float"},
    FieldDescriptor.CPPTYPE_BOOL: {"type": "boolean"},
    FieldDescriptor.CPPTYPE_STRING: {"type": "string"},
}
_WELL_KNOWN: dict[str, Json] = {
    "google.protobuf.Timestamp": {"type": "string", "format": "date-time"},
    "google.protobuf.Duration": {"type": "string", "pattern": r"^-?[0-9]+(\.[0-9]{1,9})?s$", "example": "10s"},
    "google.protobuf.FieldMask": {"type": "string"},
    "google.protobuf.Empty": {"type": "object"},
}
_STATUS = {
    "description": "google.rpc.Status.",
    "type": "object",
    "required": ["code", "message"],
    "properties": {
        "code": {**_INT32, "description": "The gRPC status code."},
        "message": {"type": "string", "description": "The cause."},
        "details": {
            "description": "An ErrorInfo, and a BadRequest with every bad field or a RetryInfo.",
            "type": "array",
            "items": {"type": "object", "required": ["@type"], "properties": {"@type": {"type": "string"}}},
        },
    },
}
_EVENT = {
    "type": "object",
    "required": ["data"],
    "properties": {name: {"type": "string"} for name in ("event", "id", "data")},
}
_ERRORS = {
    "400": "INVALID_ARGUMENT: the request is wrong. Or FAILED_PRECONDITION: a resource is in the wrong state.",
    "401": "UNAUTHENTICATED: the server needs a key that it knows.",
    "403": "PERMISSION_DENIED: the Host or the Origin is not allowed.",
    "404": "NOT_FOUND: the tenant has nothing of that name.",
    "409": "ABORTED: the schedule has moved on.",
    "413": "INVALID_ARGUMENT: the body is too large.",
    "429": "RESOURCE_EXHAUSTED: a quota is used up or the queue is full. Retry-After says how long to wait.",
    "500": "INTERNAL: the server failed, and its log has the cause.",
    "501": "UNIMPLEMENTED: this server does not run the service.",
    "503": "UNAVAILABLE: try again. With a requestId, that creates nothing twice.",
}


def openapi_document() -> Json:
    return _Document().whole()


def _reference(section: str, name: str) -> Json:
    return {"$ref": f"#/components/{section}/{name}"}


def _content(media_type: str, schema: Json) -> Json:
    return {media_type: {"schema": schema}}


class _Document:
    def __init__(self) -> None:
        self._schemas: Json = {"Status": _STATUS}
        self._rpcs = {rpc.name: rpc for service in SERVICES.values() for rpc in service.methods}
        self._comments: dict[str, str] = {}
        for file in (files("shopfront.v1") / "comments").iterdir():
            self._comments |= json.loads(file.read_bytes())

    def _comment(self, declaration: Any) -> str:
        return self._comments.get(declaration.full_name.removeprefix("shopfront.v1."), "")

    def whole(self) -> Json:
        paths: dict[str, Json] = {}
        uses = Counter[str]()
        for route in ROUTES:
            uses[route.rpc] += 1
            identifier = route.rpc + (str(uses[route.rpc]) if uses[route.rpc] > 1 else "")
            paths.setdefault(route.plain_path, {})[route.verb.lower()] = self._operation(route, identifier)
        status = _content(JSON, _reference("schemas", "Status"))
        return {
            "openapi": "3.0.3",
            "info": {
                "title": "Shopfront",
                "version": version("shopfront"),
                "description": "Production scheduling. Bodies are proto3 JSON, so a field at its default is left out.",
            },
            "tags": [{"name": service.name, "description": self._comment(service)} for service in SERVICES.values()],
            "security": [{"key": []}, {}],
            "paths": paths,
            "components": {
                "securitySchemes": {"key": {"type": "http", "scheme": "bearer"}},
                "responses": {
                    f"Error{code}": {"description": text, "content": status} for code, text in _ERRORS.items()
                },
                "schemas": dict(sorted(self._schemas.items())),
            },
        }

    def _operation(self, route: Route, identifier: str) -> Json:
        rpc = self._rpcs[route.rpc]
        parameters = [
            {"name": name, "in": "path", "required": True, "schema": _id_schema(name)}
            for name in re.findall(r"\{(\w+)\}", route.plain_path)
        ]
        if route.body != WHOLE_REQUEST:
            parameters += self._query(rpc.input_type, "", (route.name_field, route.body))
        if uploads.is_taken_by(rpc.input_type):
            text = "The name of the file that the body is. Other fields may then be parameters too, as in `a.b=c`."
            parameters.append(
                {"name": uploads.FILE_NAME, "in": "query", "description": text, "schema": {"type": "string"}}
            )
        errors = {code: _reference("responses", f"Error{code}") for code in _ERRORS}
        operation = {
            "operationId": identifier,
            "tags": [rpc.containing_service.name],
            "description": self._comment(rpc),
            "parameters": parameters,
            "responses": {"200": self._response(rpc), **errors},
        }
        if route.body:
            operation["requestBody"] = {"content": self._bodies(route, rpc.input_type)}
        return operation

    def _query(self, kind: Any, prefix: str, taken: tuple[str, ...] = ()) -> Iterator[Json]:
        for field in (field for field in kind.fields if field.name not in taken):
            name = prefix + field.json_name
            if not holds_fields(field):
                style = {"style": "deepObject", "explode": True} if is_map(field) else {}
                described = {"name": name, "in": "query", "description": self._comment(field)}
                yield {**described, "schema": self._field_schema(field), **style}
            elif not field.is_repeated:
                yield from self._query(field.message_type, f"{name}.")

    def _bodies(self, route: Route, request: Any) -> Json:
        if route.body != WHOLE_REQUEST:
            return _content(JSON, self._message(request.fields_by_name[route.body].message_type))
        schema = self._object(request, without=route.name_field) if route.name_field else self._message(request)
        bodies = _content(JSON, schema)
        if uploads.is_taken_by(request):
            rest = {"type": "string", "description": "The rest of the request, as JSON."}
            parts = {"files": {"type": "array", "items": _BINARY}, uploads.REQUEST_PART: rest}
            bodies |= _content("multipart/form-data", {"type": "object", "properties": parts})
            bodies |= _content("application/octet-stream", _BINARY)
        return bodies

    def _response(self, rpc: Any) -> Json:
        kind = rpc.output_type
        if kind is File.DESCRIPTOR:
            return {
                "description": "The file.",
                "content": {each: {"schema": _BINARY} for each in DOWNLOAD_TYPES.values()},
            }
        if rpc.server_streaming:
            text = (
                f"Server-sent events. Each has a {kind.name} as its data, and its revision as its id. "
                'One of the type "error" has a Status, and is the last.'
            )
            return {"description": text, "content": _content(EVENT_STREAM, _EVENT)}
        return {"description": self._comment(kind) or "Done.", "content": _content(JSON, self._message(kind))}

    def _message(self, kind: Any) -> Json:
        if kind.full_name in _WELL_KNOWN:
            return _WELL_KNOWN[kind.full_name]
        name = kind.full_name.removeprefix("shopfront.v1.")
        if name not in self._schemas:
            # A message may hold itself.
            self._schemas[name] = {}
            self._schemas[name] = self._object(kind)
        return _reference("schemas", name)

    def _object(self, kind: Any, without: str = "") -> Json:
        properties = {field.json_name: self._property(field) for field in kind.fields if field.name != without}
        return {"description": self._comment(kind), "type": "object", "properties": properties}

    def _property(self, field: Any) -> Json:
        schema, text = self._field_schema(field), self._comment(field)
        if (group := field.containing_oneof) and len(group.fields) > 1:
            names = ", ".join(each.json_name for each in group.fields)
            text = f"{self._comment(group)} {text} At most one of {names}.".strip()
        # Whatever stands beside a $ref is ignored.
        described = {**({"allOf": [schema]} if "$ref" in schema else schema), "description": text}
        return {**described, "readOnly": True} if text.startswith("Output only") else described

    def _field_schema(self, field: Any) -> Json:
        if is_map(field):
            return {"type": "object", "additionalProperties": self._value(field.message_type.fields_by_name["value"])}
        return {"type": "array", "items": self._value(field)} if field.is_repeated else self._value(field)

    def _value(self, field: Any) -> Json:
        if field.message_type:
            return self._message(field.message_type)
        if field.enum_type:
            return self._enum(field.enum_type)
        return {"type": "string", "format": "byte"} if field.type == field.TYPE_BYTES else _SCALARS[field.cpp_type]

    def _enum(self, kind: Any) -> Json:
        name = kind.full_name.removeprefix("shopfront.v1.")
        meanings = (f"- {value.name}: {self._comments.get(f'{name}.{value.name}', '')}" for value in kind.values)
        text = "\n".join([self._comment(kind), *meanings])
        self._schemas[name] = {"description": text, "type": "string", "enum": [value.name for value in kind.values]}
        return _reference("schemas", name)


def _id_schema(name: str) -> Json:
    if name in ("plan", "version"):
        return {"type": "integer", "minimum": 1}
    return {"type": "string", "pattern": "^[0-9a-f]{20}$"}
