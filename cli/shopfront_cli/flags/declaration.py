"""Declares a flag, and the section of the help page in which it stands."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any

import typer


class Section(StrEnum):
    """The headings of a help page, in their order."""

    EVERYDAY = "Everyday options"
    NEWS = "What has happened"
    SUPPLY_NEWS = "What has happened to people, tools and materials"
    REPLAN = "What a draft starts from, and what may move"
    SEARCH = "Tuning the search"
    QUESTIONS = "Tuning the questions"
    LAYOUT = "Saying what a spreadsheet holds"
    READING = "Reading spreadsheets and other files"
    SERVER = "Using a server"
    SECURITY = "Security"
    PRODUCTION = "Running in production"


def flag(
    metavar: str, help: str, section: Section = Section.EVERYDAY, *, names: Sequence[str] = (), **more: Any
) -> Any:
    """A Typer option. Without `names`, it is named after its parameter."""
    return typer.Option(*names, metavar=metavar, help=help, rich_help_panel=section, **more)


def switch(name: str, help: str, section: Section = Section.EVERYDAY) -> Any:
    """A flag that takes no value."""
    return typer.Option(name, help=help, rich_help_panel=section)


def output_flag(metavar: str, help: str) -> Any:
    return flag(metavar, help, names=("--output", "-o"))


def setting(name: str, metavar: str, help: str, section: Section = Section.EVERYDAY, **more: Any) -> Any:
    """A flag that can also be set in the environment, as SHOPFRONT_FLAG_NAME."""
    variable = "SHOPFRONT_" + name.upper().replace("-", "_")
    return flag(metavar, help, section, names=[f"--{name}"], envvar=variable, **more)
