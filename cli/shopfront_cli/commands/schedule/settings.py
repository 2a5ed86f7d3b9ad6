"""`shopfront schedule create`, `set`, `list` and `delete`."""

from typing import Annotated

import typer

from shopfront.defaults import DEFAULT_ADDRESS
from shopfront.errors import StateError, invalid, quoted
from shopfront_cli.flags.common import ServerAddress
from shopfront_cli.flags.declaration import flag, switch
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.flags.schedule import Freeze, MaxVersions, Server, WhichSchedule
from shopfront_cli.flags.search import SearchFlags


def create(
    title: Annotated[str, typer.Argument(metavar="TITLE", help="What to call it, such as the plant's name.")],
    *,
    freeze: Freeze = None,
    max_versions: MaxVersions = None,
    search: SearchFlags,
    reading: ReadingFlags,
    server: Server = DEFAULT_ADDRESS,
) -> None:
    """Create a schedule.

    It keeps the flags for searching and for reading, so that no draft needs them again.
    """
    from shopfront_cli.display.terminal import print_line, print_notice
    from shopfront_cli.parsing.schedule_settings import freeze_length, usual_reading
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.remote.connection import connect

    options, usual, length = search_options(search, server), usual_reading(reading), freeze_length(freeze)
    with connect(server) as client:
        if any(each.display_name.casefold() == title.casefold() for each in client.list_schedules()):
            raise invalid("TITLE", f"the server has a schedule {quoted(title)} already.")
        schedule = client.create_schedule(
            title, freeze=length, max_versions=max_versions or 0, reading=usual, **options
        )
    print_line(f"Created {quoted(title)} as {schedule.name}.")
    print_notice("Plan its first export with `shopfront schedule draft SHOP`.")


def change(
    *,
    title: Annotated[str | None, flag("TEXT", "A new title.")] = None,
    freeze: Freeze = None,
    max_versions: MaxVersions = None,
    reset: Annotated[
        bool, switch("--reset", "First forget the preference, and the flags for searching and for reading.")
    ] = False,
    search: SearchFlags,
    reading: ReadingFlags,
    which: WhichSchedule,
) -> None:
    """Change how a schedule reads exports, searches and freezes.

    What you do not name stays as it is.
    """
    from shopfront.formats.instances import import_options
    from shopfront_cli.display.schedules import show_settings, title_of
    from shopfront_cli.display.terminal import print_line
    from shopfront_cli.parsing.schedule_settings import freeze_length, set_search, usual_reading
    from shopfront_cli.parsing.search_options import search_options
    from shopfront_cli.remote.schedules import opened

    options, length = search_options(search, which.server), freeze_length(freeze)
    with opened(which) as remote:
        schedule = remote.schedule
        if reset:
            for field in ("preference", "options", "import_options"):
                schedule.ClearField(field)
        if isinstance(stored := options.get("preference"), str):
            options["preference"] = remote.client.get_preference(stored)
        set_search(schedule, options)
        schedule.import_options.CopyFrom(import_options(usual_reading(reading, schedule.import_options)))
        if title is not None:
            schedule.display_name = title
        if length is not None:
            schedule.freeze_duration.FromTimedelta(length)
        if max_versions is not None:
            schedule.max_versions = max_versions
        schedule = remote.client.update_schedule(schedule)
    print_line(f"Saved the settings of {title_of(schedule)}. They hold from the next draft.")
    show_settings(schedule)


def list_all(server: ServerAddress = DEFAULT_ADDRESS) -> None:
    """List the schedules, newest first."""
    from shopfront_cli.display.schedules import show_schedules
    from shopfront_cli.remote.connection import connect

    with connect(server) as client:
        show_schedules(client.list_schedules())


def delete(
    title: Annotated[str, typer.Argument(metavar="NAME", help="The schedule's title or id.")],
    force: Annotated[bool, switch("--force", "Even if it has a published plan.")] = False,
    server: Server = DEFAULT_ADDRESS,
) -> None:
    """Delete a schedule with its drafts and its history."""
    from shopfront_cli.display.schedules import title_of
    from shopfront_cli.display.terminal import print_line
    from shopfront_cli.remote.schedules import opened

    if not title:
        raise invalid("NAME", "it is empty.")
    with opened(WhichSchedule(title, server)) as remote:
        if remote.schedule.HasField("published") and not force:
            raise StateError(f"{title_of(remote.schedule)} has a published plan. To delete that too, give --force.")
        remote.client.delete_schedule(remote.name, force=force)
    print_line(f"Deleted {title_of(remote.schedule)}.")
