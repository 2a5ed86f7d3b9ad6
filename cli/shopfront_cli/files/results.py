"""Hands a search's result over: as files, on the screen, and as the exit code."""

from collections.abc import Callable
from pathlib import Path

import typer

from shopfront.formats.instances import Loaded
from shopfront.formats.plans import SPREADSHEET_SUFFIXES, write_plan
from shopfront.formats.text import write_bytes
from shopfront.v1.result_pb2 import Result
from shopfront_cli.display.result import show_result
from shopfront_cli.display.terminal import print_notice
from shopfront_cli.exit_codes import EXIT_NO_PLAN
from shopfront_cli.files.outputs import (
    HTML_SUFFIXES,
    STANDARD_OUTPUT,
    check_apart,
    check_suffix,
    check_writable,
    write_json,
)


def check_result_paths(output: Path | None, report: Path | None, *inputs: Path) -> None:
    """Refuse bad paths for --output and --report before a search, so that its result is not lost."""
    check_suffix(report, "--report", HTML_SUFFIXES)
    check_apart(output, report)
    for path in (output, report):
        check_writable(path, *inputs)


def present_result(result: Result, load: Callable[[], Loaded], output: Path | None, report: Path | None) -> None:
    """Write the files, show the result, and exit with EXIT_NO_PLAN if it has no plan.

    `load` gives the instance, and is called only for a spreadsheet or a report. The files come first, since a reader
    that closes the pipe ends the command.
    """
    spreadsheet = output if output and output.suffix.lower() in SPREADSHEET_SUFFIXES else None
    if result.plans and (spreadsheet or report):
        instance, shop = load()
        if spreadsheet:
            write_plan(spreadsheet, shop, result.plans[0])
        if report:
            from shopfront.report.page import render

            write_bytes(report, render(shop, instance.display_name, result).encode())
    if not spreadsheet:
        write_json(result, output)
    if output != STANDARD_OUTPUT:
        show_result(result)
    for notice in result.notices:
        print_notice(notice)
    if not result.plans:
        print_notice(f"No plan: {result.violations[0].description}" if result.violations else "No plan was found.")
        raise typer.Exit(EXIT_NO_PLAN)
