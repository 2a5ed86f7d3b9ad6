"""`shopfront schedule show`, `watch`, `history` and `restore`."""

from itertools import islice
from typing import Annotated

import typer

from shopfront_cli.flags.declaration import flag
from shopfront_cli.flags.schedule import Note, WhichSchedule


def show(which: WhichSchedule) -> None:
    """Show the plan in force, the settings and the open drafts."""
    from shopfront_cli.display.schedules import local, show_drafts, show_settings, title_of, version_line
    from shopfront_cli.display.terminal import print_line
    from shopfront_cli.remote.schedules import opened

    with opened(which) as remote:
        schedule, drafts, zone = remote.schedule, remote.open_drafts(), remote.zone()
    print_line(f"{title_of(schedule)}, {schedule.name}" if schedule.display_name else schedule.name)
    show_settings(schedule)
    if schedule.HasField("published"):
        print_line(version_line(schedule.published, zone))
        print_line(f"It was published on {local(schedule.published.create_time, zone)}: {schedule.published.note}")
    else:
        print_line("Nothing is published yet.")
    if drafts:
        print_line()
        show_drafts(drafts, zone)


def watch(which: WhichSchedule) -> None:
    """Print a line whenever a plan is published, until Ctrl-C."""
    from shopfront_cli.display.schedules import version_line
    from shopfront_cli.display.terminal import printable
    from shopfront_cli.remote.schedules import RemoteSchedule, opened

    with opened(which) as remote:
        shown = 0
        for schedule in remote.client.watch_schedule(remote.name):
            if schedule.published.number > shown:
                shown = schedule.published.number
                line = version_line(schedule.published, RemoteSchedule(remote.client, schedule).zone())
                print(printable(f"{line} {schedule.published.note}"), flush=True)


def history(
    *, limit: Annotated[int, flag("N", "The most versions to list.", min=1)] = 50, which: WhichSchedule
) -> None:
    """List the plans that were published, newest first."""
    from shopfront_cli.display.schedules import show_history
    from shopfront_cli.remote.schedules import opened

    with opened(which) as remote:
        show_history(islice(remote.client.list_schedule_versions(remote.name), limit), remote.zone())


def restore(
    version: Annotated[int, typer.Argument(metavar="VERSION", help="Its number in the history.", min=1)],
    *,
    note: Note = "",
    which: WhichSchedule,
) -> None:
    """Publish an earlier version again.

    The news since then is undone with it. The history keeps every version.
    """
    from shopfront_cli.display.terminal import print_line
    from shopfront_cli.remote.schedules import opened

    with opened(which) as remote:
        name, etag = remote.version(version).name, remote.schedule.etag
        published = remote.client.restore_schedule_version(name, note=note, etag=etag).published
    print_line(f"Restored version {version} as version {published.number}.")
