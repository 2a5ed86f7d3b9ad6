"""Words the messages of an import for a caller who sets the fields of a request, not the flags of the command."""

import re
import shlex

from shopfront.errors import quoted
from shopfront.v1.import_options_pb2 import ImportOptions

_MAPS = {"column": "columns", "sheet": "sheets"}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_SHELL_QUOTED = r"""(?:'[^']*'|"'")+"""
_CHOICES = "dmy|mdy|units|excel|machines|steps|read|skip|lowest|highest|taillard"
# Quoted text comes first, so that a user's own "--unit" is passed over.
_MENTION = re.compile(
    rf"{_QUOTED}"
    rf"|--(?P<map>{'|'.join(_MAPS)}) (?P<entry>{_QUOTED}|{_SHELL_QUOTED})"
    rf'|--(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>(?:{_CHOICES})\b|"[.,]"))?'
)


def assignment_flag(flag: str, name: str, value: str) -> str:
    """A flag such as `--column "Time=duration"`, quoted so that it can be pasted into a shell."""
    text = f"{' '.join(name.split())}={value}"
    return f"--{flag} {shlex.quote(text)}" if re.search(r'["$`\\!]', text) else f'--{flag} "{text}"'


def with_request_fields(message: str) -> str:
    """A notice or a fault's cause, with each flag replaced by the field of ImportInstanceRequest that it stands for."""
    return _MENTION.sub(_as_field, message)


def _as_field(mention: re.Match[str]) -> str:
    if mention["map"]:
        name, _, value = "".join(shlex.split(mention["entry"])).rpartition("=")
        return f"options.{_MAPS[mention['map']]}[{quoted(name)}] = {quoted(value)}"
    field = (mention["flag"] or "").replace("-", "_")
    field = _MAPS.get(field, field)
    if field not in ImportOptions.DESCRIPTOR.fields_by_name:
        return mention[0]
    if not mention["value"]:
        return f"options.{field}"
    return f"options.{field} = " + quoted(mention["value"].strip('"'))
