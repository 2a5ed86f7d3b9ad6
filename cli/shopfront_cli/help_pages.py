"""Lays out `--help`: commands and flags under headings, and the criteria with their meanings."""

import re
from collections.abc import Mapping
from typing import Any

from typer.core import TyperArgument, TyperCommand, TyperGroup, TyperOption

from shopfront_cli.flags.declaration import Section

Rows = list[tuple[str, str]]

# Typer's note of a number's range, such as "1<=x<=2147483647". A value outside it is refused with the range.
_RANGE = re.compile(r"(?:[\d.]+<=)?x[<>]=[\d.]+")


class CommandPage(TyperCommand):
    """A command whose page has its flags in sections. Only a page that is shown loads the registries."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [parameter for parameter in self.params if isinstance(parameter, TyperArgument)]
        return ["[OPTIONS]", *map(_argument_name, arguments)]

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, Rows] = {heading: [] for heading in ("Arguments", *Section)}
        for parameter in self.get_params(ctx):
            heading = "Arguments"
            if isinstance(parameter, TyperOption):
                heading = parameter.rich_help_panel or Section.EVERYDAY
                parameter.help = _with_registered_names(parameter.help or "")
            if row := parameter.get_help_record(ctx):
                name = _argument_name(parameter) if isinstance(parameter, TyperArgument) else row[0]
                sections[heading].append((name, _without_range(row[1])))
        if any(parameter.name == "criteria" for parameter in self.params):
            sections["Criteria (less is better)"] = _criteria_rows()
        _write_sections(formatter, sections)


class GroupPage(TyperGroup):
    """A group whose page has its commands under headings, each with the whole first paragraph of its help."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, Rows] = {}
        for name, command in self.commands.items():
            heading = getattr(command, "rich_help_panel", None) or "Commands"
            summary = (command.help or "").partition("\n\n")[0]
            sections.setdefault(heading, []).append((name, summary))
        rows = (parameter.get_help_record(ctx) for parameter in self.get_params(ctx))
        sections["Options"] = [row for row in rows if row]
        _write_sections(formatter, sections)


def _argument_name(argument: TyperArgument) -> str:
    """As in SHOP, SHOP... or [SHOP], whichever way the installed Typer would write it."""
    name = (argument.metavar or argument.name or "").upper() + "..." * (argument.nargs != 1)
    return name if argument.required else f"[{name}]"


def _without_range(help: str) -> str:
    """A row's text, without the range among the notes in brackets at its end."""
    if not (match := re.fullmatch(r"(?s)(.*)  \[(.*)\]", help)):
        return help
    notes = [note for note in match[2].split("; ") if not _RANGE.fullmatch(note)]
    return f"{match[1]}  [{'; '.join(notes)}]" if notes else match[1]


def _write_sections(formatter: Any, sections: Mapping[str, Rows]) -> None:
    for heading, rows in sections.items():
        if rows:
            with formatter.section(heading):
                formatter.write_dl(rows)


def _with_registered_names(help: str) -> str:
    """A flag's help, with the names in place of {algorithms} and {formats}."""
    from shopfront.algorithms import ALGORITHMS
    from shopfront.formats.registry import FORMATS

    return help.format(algorithms=", ".join(ALGORITHMS), formats=", ".join(FORMATS))


def _criteria_rows() -> Rows:
    from shopfront.shop.criteria import CRITERIA

    return [(name, criterion.meaning) for name, criterion in CRITERIA.items()]
