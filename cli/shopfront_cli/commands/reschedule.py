"""`shopfront reschedule`."""

from pathlib import Path
from typing import Annotated

from shopfront_cli.flags.common import (
    InstanceFile,
    OptionalServer,
    PlanFile,
    PlanNumber,
    ReportOutput,
    ResultOutput,
    Urgent,
)
from shopfront_cli.flags.declaration import Section, flag, switch
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.search import SearchFlags


def reschedule(
    instance: InstanceFile,
    plan_file: PlanFile,
    *,
    plan: PlanNumber = 1,
    revised: Annotated[
        Path | None, flag("FILE", "Write the shop as it now stands. The new plans belong to this file.")
    ] = None,
    output: ResultOutput = None,
    report: ReportOutput = None,
    search: SearchFlags,
    relax: Annotated[
        bool,
        switch(
            "--relax",
            "Give up the deadlines, pins and maximum waits that can no longer be met, and plan past shortages.",
        ),
    ] = False,
    happened: NewsFlags,
    carry_from: Annotated[
        Path | None,
        flag(
            "REVISED",
            "For a fresh export: keep the outages, absences, pins and reports of the last --revised file.",
            Section.NEWS,
        ),
    ] = None,
    reading: ReadingFlags,
    server: OptionalServer = None,
    urgent: Urgent = False,
) -> None:
    """Plan again after a breakdown, other news or a fresh export.

    The new plans disturb the earlier one as little as is worth it. Without --now, the present is the latest that
    the files know. Ctrl-C during the search keeps the best so far.
    """
    from shopfront.formats.registry import WRITERS
    from shopfront.formats.text import write_bytes
    from shopfront.replan.starting_point import default_present
    from shopfront.replan.stock_opening import known_deliveries
    from shopfront_cli.display.terminal import print_notice
    from shopfront_cli.files.inputs import indexed, load_instance, load_plans, load_revised
    from shopfront_cli.files.outputs import check_apart, check_suffix, check_writable
    from shopfront_cli.files.results import check_result_paths, present_result
    from shopfront_cli.parsing.news import gather_news, present_of
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.search.on_server import refuse_urgency, reschedule_on

    check_result_paths(output, report, instance)
    check_writable(revised, plan_file)
    check_apart(output, revised)
    check_suffix(revised, "--revised", WRITERS)
    options = search_options(search, server)
    loaded = load_instance(instance, reading)
    earlier = load_plans(plan_file, plan, loaded.shop, reading, for_replan=True)[plan]
    carried = load_revised(carry_from) if carry_from else None
    latest = default_present(loaded.instance, earlier, carried)
    news = gather_news(loaded.shop, happened, latest, known_deliveries(loaded.instance, earlier))
    present = loaded.shop.clock.show(present_of(news, loaded.shop.clock, latest))
    unmoved = "" if news.WhichOneof("now_point") else ", the latest known present, since --now is not given"
    print_notice(f"Replanning plan {plan} of {plan_file} from {present}{unmoved}.")
    indexed_revised = None
    if server:
        new_instance, result = reschedule_on(
            server, loaded.instance, earlier, news, options, carry_from=carried, relax=relax, urgent=urgent
        )
    else:
        refuse_urgency(urgent)
        from shopfront_cli.search.local import reschedule_here

        indexed_revised, result = reschedule_here(loaded, earlier, news, options, carry_from=carried, relax=relax)
        new_instance = indexed_revised.instance
    if revised:
        # Not `write_instance`, which would index it again only to validate it.
        write_bytes(revised, WRITERS[revised.suffix.lower()](new_instance))
    if output and not revised:
        print_notice(
            "These plans belong to a revised instance. To check, explain or replan them, keep it with --revised FILE."
        )
    present_result(result, lambda: indexed_revised or indexed(new_instance), output, report)
