"""Runs a search in this process or on a server, with a progress bar, and delivers its result."""

import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, TypedDict, cast

import typer

from shopfront.errors import invalid
from shopfront.formats.instances import Loaded
from shopfront.formats.messages import read_result
from shopfront.formats.plans import SPREADSHEET_SUFFIXES, write_plan
from shopfront.formats.text import write_bytes
from shopfront.options import Options, completed
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.news_pb2 import News
from shopfront.v1.plan_pb2 import Plan
from shopfront.v1.result_pb2 import Result, SearchProgress
from shopfront.v1.run_pb2 import Run
from shopfront_cli.files import HTML, check_apart, check_suffix, check_writable, emit, load_preference
from shopfront_cli.flags import EXIT_NO_PLAN, Limits, assignment, listed
from shopfront_cli.terminal import interruption, note, progress_bar
from shopfront_cli.views import show_result

if TYPE_CHECKING:
    from shopfront import Client


class _Callbacks(TypedDict):
    on_progress: Callable[[SearchProgress], None]
    should_stop: Callable[[], bool]


def options_from(search: Limits, server: str | None) -> Options:
    given = {**asdict(search), "criteria": listed(search.criteria)}
    if settings := given.pop("parameter", None):
        given["parameters"] = dict(assignment(setting, "--parameter") for setting in settings)
    return cast(
        Options, {**given, "preference": load_preference(search.preference, server) if search.preference else None}
    )


def connect(server: str) -> "Client":
    """Secrets come from the environment, since a command line is visible to every user."""
    from shopfront import Client, Tls

    files = [os.environ.get(f"SHOPFRONT_CLIENT_{name}") for name in ("CA", "CERT", "KEY")]
    tls = Tls(*files) if any(files) or server.startswith("tls://") else None
    return Client(server.removeprefix("tls://"), api_key=os.environ.get("SHOPFRONT_API_KEY", "").strip(), tls=tls)


@contextmanager
def _watching() -> Iterator[_Callbacks]:
    with interruption() as should_stop, progress_bar() as on_progress:
        yield {"on_progress": on_progress, "should_stop": should_stop}


def _wait(client: "Client", run: Run) -> Result:
    note(f"Created {run.name}.")
    with _watching() as callbacks:
        result = client.wait(run.name, **callbacks)
    for plan in result.plans:
        plan.ClearField("name")
    return result


def _refuse_urgency(urgent: bool) -> None:
    if urgent:
        raise invalid("--urgent", "there is no queue in this process. Give --server too.")


def solve(loaded: Loaded, options: Options, start_from: str | None, server: str | None, urgent: bool) -> Result:
    if server:
        with connect(server) as client:
            name = loaded.instance.display_name
            return _wait(
                client,
                client.create_run(
                    loaded.instance, display_name=name, start_from=start_from or "", urgent=urgent, **options
                ),
            )
    _refuse_urgency(urgent)
    complete = completed(options, loaded.shop)
    plans = read_result(start_from).plans if start_from else ()

    from shopfront_solver.api import solve_shop
    from shopfront_solver.kernel_warmup import prepare_kernels

    prepare_kernels(options.get("algorithm") or "")
    with _watching() as callbacks:
        return solve_shop(loaded.shop, complete, plans, **callbacks)


def reschedule(
    loaded: Loaded,
    plan: Plan,
    news: News,
    options: Options,
    server: str | None,
    *,
    urgent: bool,
    carry_from: Instance | None,
    relax: bool,
) -> tuple[Instance, Result]:
    if server:
        with connect(server) as client:
            run = client.reschedule(
                loaded.instance,
                plan,
                news,
                carry_from=carry_from,
                relax=relax,
                display_name=loaded.instance.display_name,
                urgent=urgent,
                **options,
            )
            result = _wait(client, run)
            # Relaxing may have moved the run to another instance.
            return client.get_instance(client.get_run(run.name).instance), result
    _refuse_urgency(urgent)

    import shopfront_solver
    from shopfront_solver.kernel_warmup import prepare_kernels

    prepare_kernels(options.get("algorithm") or "")
    with _watching() as callbacks:
        return shopfront_solver.reschedule(
            loaded.instance, plan, news, carry_from=carry_from, relax=relax, **callbacks, **options
        )


def indexed(instance: Instance) -> Loaded:
    return Loaded(instance, build_shop(instance))


def check_delivery(output: Path | None, report: Path | None, *inputs: Path) -> None:
    check_suffix(report, "--report", HTML)
    check_apart(output, report)
    for path in (output, report):
        check_writable(path, *inputs)


def deliver(result: Result, load: Callable[[], Loaded], output: Path | None, report: Path | None) -> None:
    """Files first, since a reader that closes the pipe ends the command."""
    spreadsheet = output if output and output.suffix.lower() in SPREADSHEET_SUFFIXES else None
    if result.plans and (spreadsheet or report):
        instance, shop = load()
        if spreadsheet:
            write_plan(spreadsheet, shop, result.plans[0])
        if report:
            from shopfront.report.page import render

            write_bytes(report, render(shop, instance.display_name, result).encode())
    if emit(result, None if spreadsheet else output):
        show_result(result)
    for notice in result.notices:
        note(notice)
    if not result.plans:
        note(f"No plan: {result.violations[0].description}" if result.violations else "No plan was found.")
        raise typer.Exit(EXIT_NO_PLAN)
