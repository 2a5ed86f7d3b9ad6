"""`solve` and `reschedule`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags


def solve(
    instance: flags.InstanceFile,
    search: flags.Search,
    reading: flags.Reading,
    start_from: Annotated[
        str | None, typer.Option(metavar="RESULT", help="Improve on a result file's plans, or with --server a run's.")
    ] = None,
    output: flags.Delivery = None,
    report: flags.Report = None,
    server: flags.MaybeServer = None,
    urgent: flags.Urgent = False,
) -> None:
    """Find a front of plans for an instance. Ctrl-C stops early and keeps the best so far."""
    from shopfront_cli import files, searching

    searching.check_delivery(output, report, instance)
    options = searching.options_from(search, server)
    loaded = files.load_instance(instance, reading)
    searching.deliver(searching.solve(loaded, options, start_from, server, urgent), lambda: loaded, output, report)


def reschedule(
    instance: flags.InstanceFile,
    plan_file: flags.PlanFile,
    search: flags.Search,
    reading: flags.Reading,
    news: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="What happened, as JSON: now, reports, outages, addedJobs, cancelledJobs."),
    ] = None,
    now: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="The present: units, or a local date and time. Default: the instance's."),
    ] = None,
    down: Annotated[
        list[str] | None,
        typer.Option(
            metavar="MACHINE=UNTIL",
            help="A machine is down from now until a time, or for a length such as 4h. Repeatable.",
        ),
    ] = None,
    cancel: Annotated[list[str] | None, typer.Option(metavar="JOB", help="An order is cancelled. Repeatable.")] = None,
    plan: flags.PlanNumber = 1,
    revised: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the revised instance, to which the new plans belong.")
    ] = None,
    output: flags.Delivery = None,
    report: flags.Report = None,
    server: flags.MaybeServer = None,
    urgent: flags.Urgent = False,
) -> None:
    """Plan again after news, disturbing the earlier plan as little as is worth it."""
    from shopfront import write_instance
    from shopfront.formats.registry import WRITERS
    from shopfront_cli import files, searching
    from shopfront_cli.news import gather_news, present_of
    from shopfront_cli.terminal import note

    searching.check_delivery(output, report, instance)
    files.check_writable(revised, plan_file)
    files.check_apart(output, revised)
    files.check_suffix(revised, "--revised", WRITERS)
    options = searching.options_from(search, server)
    loaded = files.load_instance(instance, reading)
    earlier = files.load_plans(plan_file, plan, loaded.shop, reading)[plan]
    happened = gather_news(loaded.shop, news, now, down or [], cancel or [])
    present = loaded.shop.clock.show(present_of(happened, loaded.shop))
    unmoved = "" if happened.WhichOneof("now_point") else ", the instance's own present, since --now is not given"
    note(f"Replanning plan {plan} of {plan_file} from {present}{unmoved}.")
    new_instance, result = searching.reschedule(loaded, earlier, happened, options, server, urgent)
    if revised:
        write_instance(revised, new_instance)
    if output and not revised:
        note("These plans belong to a revised instance. To check, explain or replan them, keep it with --revised FILE.")
    searching.deliver(result, lambda: searching.indexed(new_instance), output, report)
