"""Words the messages of an import for a caller who sets the fields of a request, not the flags of the command."""

import re
import shlex

from shopfront.errors import quoted
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.import_report_pb2 import ImportSetting

# The flags after these words are one proposal, not choices.
PROPOSAL_LEAD = "The cells suggest this, which you should check:"
_MAPS = {"column": "columns", "sheet": "sheets"}
_QUOTED = r'"(?:[^"\\]|\\.)*"'
_SHELL_QUOTED = r"""(?:'[^']*'|"'")+"""
_CHOICES = "dmy|mdy|units|excel|machines|steps|read|skip|lowest|highest|taillard|min|h"
# Quoted text comes first, so that a user's own "--unit" is passed over.
_MENTION = re.compile(
    rf"{_QUOTED}"
    rf"|--(?P<map>{'|'.join(_MAPS)}) (?P<entry>{_QUOTED}|{_SHELL_QUOTED})"
    rf'|--(?P<flag>[a-z]+(?:-[a-z]+)*)(?: (?P<value>(?:{_CHOICES})\b|"[.,]"))?'
)
_PROPOSAL = re.compile(rf"{PROPOSAL_LEAD}(?: --column (?:{_QUOTED}|{_SHELL_QUOTED}))+")
# These stand for a header or a sheet that the user has to name.
_PLACEHOLDERS = ("HEADER", "NAME")


def assignment_flag(flag: str, name: str, value: str) -> str:
    """A flag such as `--column "Time=duration"`, quoted so that it can be pasted into a shell."""
    text = f"{' '.join(name.split())}={value}"
    return f"--{flag} {shlex.quote(text)}" if re.search(r'["$`\\!]', text) else f'--{flag} "{text}"'


def with_request_fields(message: str) -> str:
    """A notice or a fault's cause, with each flag replaced by the field of ImportInstanceRequest that it stands for."""
    return _MENTION.sub(_as_field, message)


def offered_settings(message: str) -> list[ImportSetting]:
    """The settings that a notice or a fault's cause offers as ways out."""
    settings: list[ImportSetting] = []
    for setting in filter(None, map(_setting_in, _MENTION.finditer(_PROPOSAL.sub("", message)))):
        if setting.key not in _PLACEHOLDERS and setting not in settings:
            settings.append(setting)
    return settings


def _setting_in(mention: re.Match[str]) -> ImportSetting | None:
    if mention["map"]:
        name, _, value = "".join(shlex.split(mention["entry"])).rpartition("=")
        return ImportSetting(option=_MAPS[mention["map"]], key=name, value=value)
    field = (mention["flag"] or "").replace("-", "_")
    field = _MAPS.get(field, field)
    if field not in ImportOptions.DESCRIPTOR.fields_by_name:
        return None
    return ImportSetting(option=field, value=(mention["value"] or "").strip('"'))


def _as_field(mention: re.Match[str]) -> str:
    if (setting := _setting_in(mention)) is None:
        return mention[0]
    key = f"[{quoted(setting.key)}]" if mention["map"] else ""
    return f"options.{setting.option}{key}" + (f" = {quoted(setting.value)}" if setting.value else "")
