"""Cells that hold a list, such as `2 x Fitters; skill: weld for first 10` or `4 x Bar; Seal`, read and written."""

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from shopfront.errors import quoted
from shopfront.formats.tables.file_writers import number_text
from shopfront.formats.tables.table import CellError
from shopfront.v1.instance_pb2 import MaterialQuantity, Need

_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
# A comma between digits is a decimal mark.
_SEPARATOR = re.compile(r"[;\n\u3001]|(?<![0-9]),|,(?![0-9]+ ?[x\u00d7*] )| \+ ")
_OR = re.compile(r" or ", re.IGNORECASE)
_AMOUNT = re.compile(r"([0-9][0-9.,]*(?:e[+-]?[0-9]+)?) ?[x\u00d7*] ", re.IGNORECASE)
_SKILL = re.compile(r"skill: ?", re.IGNORECASE)
_FOR_FIRST = re.compile(r" \(?for (?:the )?first ([^()]{1,80})\)?$", re.IGNORECASE)
_SYNTAX = (_SEPARATOR, _OR, _AMOUNT, _SKILL, _FOR_FIRST, re.compile(r'["\r,]|^\s|\s$'))
# Stands in for a quoted name while the rest is taken apart. It is in no text that a person types.
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue000")


class Entry(NamedTuple):
    """One thing in a list. The parts that are not given are empty."""

    name: str
    amount: str = ""
    is_skill: bool = False
    for_first: str = ""


def entries_in(text: str, is_known: Callable[[str], bool]) -> list[list[Entry]]:
    """For each item of a list, the entries that "or" lets one choose among. A known name is never taken apart."""
    if is_known(text):
        return [[Entry(text)]]
    if "\ue000" in text:
        raise CellError(f"{quoted(text)} holds a character that cannot be read.")
    names: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        names.append(match[1].replace('""', '"'))
        return f"\ue000{len(names) - 1}\ue000"

    def entry(part: str) -> Entry:
        if is_known(part):
            return Entry(part)
        amount, for_first = _AMOUNT.match(part), _FOR_FIRST.search(part)
        name = part[amount.end() if amount else 0 : for_first.start() if for_first else None].strip()
        skill = _SKILL.match(name)
        name = _PLACEHOLDER.sub(lambda match: names[int(match[1])], name[skill.end() if skill else 0 :])
        if not name:
            raise CellError(f"{quoted(text)} has an entry without a name.")
        return Entry(name, amount[1] if amount else "", bool(skill), for_first[1] if for_first else "")

    items = filter(None, map(str.strip, _SEPARATOR.split(_QUOTED.sub(set_aside, text))))
    return [[entry(part.strip()) for part in ([item] if is_known(item) else _OR.split(item))] for item in items]


def names_in(text: str, is_known: Callable[[str], bool] = lambda name: False) -> list[str]:
    """The names in a plain list."""
    items = entries_in(text, is_known)
    if any(len(item) > 1 or item[0] != Entry(item[0].name) for item in items):
        raise CellError(f'{quoted(text)} is not a list of names such as "Ada; Jig 2".')
    return [item[0].name for item in items]


def _written(name: str) -> str:
    """A name, in quotes if it could be taken for anything else."""
    is_plain = name not in ("", "-") and not any(syntax.search(name) for syntax in _SYNTAX)
    is_plain = is_plain and not re.search(r"(?i)^(or|\+|for)( |$)| (or|\+|for|first)$|[0-9] ?[x\u00d7*]$", name)
    return name if is_plain else '"' + name.replace('"', '""') + '"'


def names_cell(names: Iterable[str]) -> str:
    return "; ".join(map(_written, names))


def needs_cell(needs: Sequence[Need]) -> str:
    def item(need: Need) -> str:
        amount = f"{number_text(need.amount)} x " if need.HasField("amount") else ""
        provider = f"skill: {_written(need.skill)}" if need.skill else _written(need.resource)
        return amount + provider + (f" for first {need.for_first}" if need.HasField("for_first") else "")

    return "; ".join(map(item, needs))


def quantities_cell(quantities: Sequence[MaterialQuantity]) -> str:
    return "; ".join(f"{number_text(each.quantity)} x {_written(each.material)}" for each in quantities)
