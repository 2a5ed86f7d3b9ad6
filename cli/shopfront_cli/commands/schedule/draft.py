"""`shopfront schedule draft`."""

from pathlib import Path
from typing import Annotated

import typer

from shopfront_cli.flags.common import ReportOutput, ResultOutput, Urgent
from shopfront_cli.flags.declaration import Section, flag, switch
from shopfront_cli.flags.news import NewsFlags
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.schedule import WhichSchedule
from shopfront_cli.flags.search import SearchFlags


def draft(
    export: Annotated[
        Path | None,
        typer.Argument(metavar="SHOP", help="Today's export: JSON, a workbook, a CSV or a folder of CSVs."),
    ] = None,
    *,
    publish: Annotated[bool, switch("--publish", "Publish the recommended plan at once.")] = False,
    title: Annotated[str, flag("TEXT", "What to call the draft. Default: what went into it.")] = "",
    output: ResultOutput = None,
    report: ReportOutput = None,
    base: Annotated[
        str | None,
        flag("DRAFT[/PLAN]", "Build on a draft, in place of the published plan.", Section.REPLAN),
    ] = None,
    freeze: Annotated[
        str | None, flag("LENGTH", "In place of the schedule's freeze. 0 lets everything move.", Section.REPLAN)
    ] = None,
    relax: Annotated[
        bool,
        switch("--relax", "Give up the rules that can no longer be met, and plan past shortages.", Section.REPLAN),
    ] = False,
    from_scratch: Annotated[
        bool, switch("--from-scratch", "Plan with no regard to the published plan.", Section.REPLAN)
    ] = False,
    search: SearchFlags,
    happened: NewsFlags,
    reading: ReadingFlags,
    which: WhichSchedule,
    urgent: Urgent = False,
) -> None:
    """Replan with an export or news, and see what would change.

    With neither, it searches on for better plans. Without --now, the present is the export's, or else the time of day.
    Ctrl-C during the search keeps the best so far.
    """
    from shopfront_cli.files.inputs import load_instance
    from shopfront_cli.files.results import check_result_paths
    from shopfront_cli.parsing.schedule_settings import freeze_length
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.remote.schedules import opened
    from shopfront_cli.workflows import drafting

    check_result_paths(output, report, *filter(None, [export]))
    options, length = search_options(search, which.server), freeze_length(freeze)
    with opened(which) as remote:
        loaded = load_instance(export, reading, remote.schedule.import_options) if export else None
        start = None if from_scratch and not base else drafting.starting_plan(remote, base)
        news = drafting.news_for(remote, start, loaded, happened, has_origin_flag=bool(reading.origin))
        with drafting.faults_of(export):
            made = remote.client.create_draft(
                remote.name,
                loaded and loaded.instance,
                news,
                base_plan=start.name if start and base else "",
                freeze=length,
                from_scratch=from_scratch,
                search_on=not export and drafting.is_only_the_present(news),
                relax=relax,
                display_name=title,
                urgent=urgent,
                **options,
            )
        drafting.present_draft(remote, made, output, report)
        drafting.conclude(remote, made, publish=publish, is_quiet=str(output) == "-")
