"""Files that are sent as they are: as the parts of a form, or as the whole body."""

from typing import Any, NamedTuple

from python_multipart import FormParser
from python_multipart.exceptions import FormParserError
from python_multipart.multipart import parse_options_header

from shopfront import limits
from shopfront.errors import invalid
from shopfront.v1.import_options_pb2 import File
from shopfront_services.gateway.query import Query

FILE_NAME = "filename"
"""The parameter that names a file which is the whole body."""
REQUEST_PART = "request"
"""The part of a form that has the rest of the request, as JSON."""
_FORM = "multipart/form-data"
# The last is what curl sends unless it is told otherwise.
_TYPES_OF_JSON = ("application/json", "", "application/x-www-form-urlencoded")


class Upload(NamedTuple):
    files: list[File]
    json: bytes
    query: Query


def is_taken_by(request: Any) -> bool:
    """Whether a kind of request has files."""
    field = request.fields_by_name.get("files")
    return field is not None and field.message_type is File.DESCRIPTOR


def split(body: bytes, content_type: str, query: Query) -> Upload:
    """Tell the files in a body from the JSON of its request."""
    media_type, options = parse_options_header(content_type)
    kind = media_type.decode("latin-1").lower()
    names = [text for name, text in query if name == FILE_NAME]
    query = [(name, text) for name, text in query if name != FILE_NAME]
    if kind == _FORM:
        return _split_form(body, options.get(b"boundary", b""), query)
    is_json = kind == "application/json" or (kind in _TYPES_OF_JSON and body.lstrip()[:1] in (b"{", b""))
    if is_json and not names:
        return Upload([], body, query)
    return Upload([File(name=names[-1] if names else "upload", content=body)], b"", query)


def _split_form(body: bytes, boundary: bytes, query: Query) -> Upload:
    """A part that is no file counts as a parameter."""
    fields: list[Any] = []
    parts: list[Any] = []
    ends: list[bool] = []
    in_memory: Any = {"MAX_MEMORY_FILE_SIZE": 2 * limits.MAX_BYTES}
    try:
        parser = FormParser(_FORM, fields.append, parts.append, lambda: ends.append(True), boundary, config=in_memory)
        parser.write(body)
        parser.finalize()
    except (FormParserError, ValueError):
        ends.clear()
    if not ends:
        raise invalid("", f"the body is not whole and sound {_FORM}.")
    request = b""
    files = []
    for part in parts:
        if _text(part.field_name) == REQUEST_PART:
            request = part.file_object.getvalue()
        else:
            files.append(File(name=_text(part.file_name), content=part.file_object.getvalue()))
    for field in fields:
        if _text(field.field_name) == REQUEST_PART:
            request = field.value or b""
        else:
            query = [*query, (_text(field.field_name), _text(field.value))]
    return Upload(files, request, query)


def _text(content: bytes | None) -> str:
    return (content or b"").decode(errors="replace")
