"""`solve` and `reschedule`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli import flags
from shopfront_cli.news_flags import NewsFlags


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
    happened: NewsFlags,
    carry_from: Annotated[
        Path | None,
        flags.flag("REVISED", "For a fresh export: keep the outages, pins and reports of the last revised instance."),
    ] = None,
    relax: Annotated[
        bool, typer.Option("--relax", help="Turn the deadlines and pins that can no longer be met into wishes.")
    ] = False,
    plan: flags.PlanNumber = 1,
    revised: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the revised instance, to which the new plans belong.")
    ] = None,
    output: flags.Delivery = None,
    report: flags.Report = None,
    server: flags.MaybeServer = None,
    urgent: flags.Urgent = False,
) -> None:
    """Plan again after news or from a fresh export, disturbing the earlier plan as little as is worth it."""
    from shopfront import write_instance
    from shopfront.formats.registry import WRITERS
    from shopfront.replan.starting_point import default_present
    from shopfront_cli import files, searching
    from shopfront_cli.news import gather_news, present_of
    from shopfront_cli.terminal import note

    searching.check_delivery(output, report, instance)
    files.check_writable(revised, plan_file)
    files.check_apart(output, revised)
    files.check_suffix(revised, "--revised", WRITERS)
    options = searching.options_from(search, server)
    loaded = files.load_instance(instance, reading)
    earlier = files.load_plans(plan_file, plan, loaded.shop, reading, for_replan=True)[plan]
    carried = files.load_revised(carry_from) if carry_from else None
    latest = default_present(loaded.instance, earlier, carried)
    news = gather_news(loaded.shop, happened, latest)
    present = loaded.shop.clock.show(present_of(news, loaded.shop.clock, latest))
    unmoved = "" if news.WhichOneof("now_point") else ", the latest known present, since --now is not given"
    note(f"Replanning plan {plan} of {plan_file} from {present}{unmoved}.")
    new_instance, result = searching.reschedule(
        loaded, earlier, news, options, server, urgent=urgent, carry_from=carried, relax=relax
    )
    if revised:
        write_instance(revised, new_instance)
    if output and not revised:
        note("These plans belong to a revised instance. To check, explain or replan them, keep it with --revised FILE.")
    searching.deliver(result, lambda: searching.indexed(new_instance), output, report)
