"""`shopfront schedule compare`, `explain` and `fetch`: each takes a plan of a version or of a draft."""

from pathlib import Path
from typing import Annotated

from shopfront.errors import invalid
from shopfront_cli.flags.common import JsonOutput, ReportOutput
from shopfront_cli.flags.declaration import flag, output_flag
from shopfront_cli.flags.schedule import WhichPlan, WhichSchedule


def compare(
    *,
    chosen: WhichPlan,
    against: Annotated[
        int | None,
        flag("N", "The version to compare with. Default: for a draft the one in force, else the one before.", min=1),
    ] = None,
    output: JsonOutput = None,
    which: WhichSchedule,
) -> None:
    """Say what a draft would change, or what a version changed."""
    from shopfront_cli.display.difference import show_difference
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.remote.schedules import opened

    check_writable(output)
    with opened(which) as remote:
        plan = remote.plan(chosen)
        if against is None and chosen.draft is None:
            against = remote.version(chosen.version).number - 1
            if not against:
                raise invalid("", "version 1 has none before it. Name a draft with --draft.")
        base = remote.plan(WhichPlan(version=against))
        difference, clock = remote.client.compare_plans(remote.name, plan.name, base.name), remote.clock(plan.instance)
    write_json(difference, output)
    if output != STANDARD_OUTPUT:
        show_difference(difference, clock, plan.label, base.label)


def explain(
    *,
    chosen: WhichPlan,
    job: Annotated[list[str] | None, flag("ID", "Explain this order, late or not. Repeatable.")] = None,
    max_jobs: Annotated[int, flag("N", "The most late orders to explain.", min=1, max=2**31 - 1)] = 5,
    output: JsonOutput = None,
    which: WhichSchedule,
) -> None:
    """Say why orders are late, and what the bottleneck is."""
    from shopfront_cli.display.explanation import show_explanation
    from shopfront_cli.files.outputs import STANDARD_OUTPUT, check_writable, write_json
    from shopfront_cli.remote.schedules import opened

    check_writable(output)
    with opened(which) as remote:
        plan = remote.plan(chosen)
        explanation = remote.client.explain("", plan.name, jobs=job or [], max_jobs=max_jobs)
        clock = remote.clock(plan.instance)
    write_json(explanation, output)
    if output != STANDARD_OUTPUT:
        show_explanation(explanation, clock)


def fetch(
    *,
    chosen: WhichPlan,
    output: Annotated[
        Path | None, output_flag("FILE", "Write the plan as JSON (- for standard output), .xlsx or .csv.")
    ] = None,
    report: ReportOutput = None,
    shop: Annotated[Path | None, flag("FILE", "Write the shop that it is for, as .json or .xlsx.")] = None,
    which: WhichSchedule,
) -> None:
    """Save a plan, its Gantt chart or its shop as files."""
    from shopfront.formats.plans import SPREADSHEET_SUFFIXES, write_plan
    from shopfront.formats.registry import WRITERS
    from shopfront.formats.text import write_bytes
    from shopfront.report.page import render
    from shopfront.v1.result_pb2 import Result
    from shopfront_cli.display.terminal import print_notice
    from shopfront_cli.files.inputs import for_plan, indexed
    from shopfront_cli.files.outputs import check_apart, check_suffix, check_writable, write_json
    from shopfront_cli.files.results import check_result_paths
    from shopfront_cli.remote.schedules import opened

    if not (output or report or shop):
        raise invalid("", "name a file to write, with --output, --report or --shop.")
    check_result_paths(output, report)
    check_suffix(shop, "--shop", WRITERS)
    check_writable(shop)
    check_apart(output, shop)
    with opened(which) as remote:
        stored = remote.plan(chosen)
        plan = remote.client.get_plan(stored.name)
        loaded = for_plan(indexed(remote.client.get_instance(stored.instance)), plan)
    if output and output.suffix.lower() in SPREADSHEET_SUFFIXES:
        write_plan(output, loaded.shop, plan)
    else:
        write_json(plan, output)
    if report:
        title = f"{remote.schedule.display_name}, {stored.label}"
        write_bytes(report, render(loaded.shop, title, Result(plans=[plan])).encode())
    if shop:
        write_bytes(shop, WRITERS[shop.suffix.lower()](loaded.instance))
    print_notice(f"Wrote {stored.label} to {' and '.join(str(path) for path in (output, report, shop) if path)}.")
