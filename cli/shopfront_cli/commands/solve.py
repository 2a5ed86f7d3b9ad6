"""`shopfront solve`."""

from typing import Annotated

from shopfront_cli.flags.common import InstanceFile, OptionalServer, ReportOutput, ResultOutput, Urgent
from shopfront_cli.flags.declaration import Section, flag
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.search import SearchFlags


def solve(
    instance: InstanceFile,
    *,
    output: ResultOutput = None,
    report: ReportOutput = None,
    search: SearchFlags,
    reading: ReadingFlags,
    start_from: Annotated[
        str | None, flag("RESULT", "Improve on a result file's plans, or with --server a run's.", Section.SEARCH)
    ] = None,
    server: OptionalServer = None,
    urgent: Urgent = False,
) -> None:
    """Make alternative schedules for a shop, and recommend one.

    Unless you name criteria or a preference, the recommended plan puts delivery first. Ctrl-C stops early and keeps the
    best plans so far.
    """
    from shopfront_cli.files.inputs import load_instance
    from shopfront_cli.files.results import check_result_paths, present_result
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.search.on_server import refuse_urgency, solve_on

    check_result_paths(output, report, instance)
    options = search_options(search, server)
    loaded = load_instance(instance, reading)
    if server:
        result = solve_on(server, loaded.instance, options, start_from, urgent=urgent)
    else:
        refuse_urgency(urgent)
        from shopfront_cli.search.local import solve_here

        result = solve_here(loaded, options, start_from)
    present_result(result, lambda: loaded, output, report)
