"""`shopfront schedule dispatch`."""

from pathlib import Path
from typing import Annotated

from shopfront_cli.flags.declaration import flag, output_flag, switch
from shopfront_cli.flags.schedule import VersionNumber, WhichSchedule


def dispatch(
    *,
    machine: Annotated[str | None, flag("NAME", "Only this machine's tasks.")] = None,
    person: Annotated[str | None, flag("NAME", "Only the tasks of this person, pool or tool.")] = None,
    by_person: Annotated[bool, switch("--by-person", "List each person's and tool's tasks.")] = False,
    since: Annotated[
        str | None, flag("TIME", "When the list begins, or a date. Default: the present.", names=["--from"])
    ] = None,
    until: Annotated[
        str | None, flag("TIME", "When it ends: a time, a date, or a length such as 8h. Default: with the plan.")
    ] = None,
    version: VersionNumber = None,
    output: Annotated[
        Path | None, output_flag("FILE", "Write .xlsx, which prints a page for each machine or person, or .csv.")
    ] = None,
    which: WhichSchedule,
) -> None:
    """List what machines or people are to do."""
    from shopfront.client.published_plans import DispatchOptions
    from shopfront.formats.plans import SPREADSHEET_SUFFIXES
    from shopfront.formats.text import write_bytes
    from shopfront_cli.display.dispatch import show_dispatch_list
    from shopfront_cli.display.terminal import print_notice
    from shopfront_cli.files.outputs import check_suffix, check_writable
    from shopfront_cli.parsing.present import present_in, span_of
    from shopfront_cli.remote.schedules import opened

    check_suffix(output, "--output", SPREADSHEET_SUFFIXES)
    check_writable(output)
    with opened(which) as remote:
        chosen = remote.version(version)
        clock = remote.clock(chosen.instance)
        start, end = span_of(clock, since, until, chosen.now if version else present_in(chosen, clock).time)
        wanted = DispatchOptions(machine=machine, resource=person, by_resource=by_person, start=start, end=end)
        span = f"from {clock.show(start)}" + ("" if end is None else f" until {clock.show(end)}")
        if output:
            suffix = output.suffix.lower().removeprefix(".")
            file = remote.client.export_dispatch_list(remote.name, format=suffix, version=chosen.number, **wanted)
            write_bytes(output, file.content)
            print_notice(f"Wrote the tasks of version {chosen.number} {span} to {output}.")
        else:
            entries = list(remote.client.list_dispatch_entries(remote.name, version=chosen.number, **wanted))
            print_notice(f"Version {chosen.number}, {span}.")
            show_dispatch_list(entries, clock)
