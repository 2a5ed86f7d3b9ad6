"""Schedules, their drafts and their history."""

from collections.abc import Iterable, Mapping
from datetime import UTC, timedelta, tzinfo

from google.protobuf.timestamp_pb2 import Timestamp

from shopfront.errors import quoted
from shopfront.v1.schedule_pb2 import Draft, DraftState, Schedule, ScheduleVersion
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table

_ID_DIGITS = 6


def short_id(name: str) -> str:
    """Enough of a resource's id to tell it from its neighbours."""
    return name.rpartition("/")[2][:_ID_DIGITS]


def title_of(schedule: Schedule) -> str:
    return quoted(schedule.display_name) if schedule.display_name else schedule.name


def local(timestamp: Timestamp, zone: tzinfo | None) -> str:
    """A time in the plant's zone, or without one in this computer's."""
    return f"{timestamp.ToDatetime(UTC).astimezone(zone):%Y-%m-%d %H:%M}"


def lateness(values: Mapping[str, float]) -> str:
    late = round(values.get("tardy_jobs", 0))
    return f"{counted(late, 'order')} late" if late else "no order late"


def _present(version: ScheduleVersion, zone: tzinfo | None) -> str:
    return local(version.now_time, zone) if version.HasField("now_time") else f"{version.now:,}"


def version_line(version: ScheduleVersion, zone: tzinfo | None) -> str:
    return f"Version {version.number} is in force, planned from {_present(version, zone)}: {lateness(version.values)}."


def show_schedules(schedules: Iterable[Schedule]) -> None:
    rows = (
        [
            short_id(each.name),
            each.display_name,
            str(each.published.number or ""),
            local(each.update_time, None),
            lateness(each.published.values) if each.HasField("published") else "nothing published",
        ]
        for each in schedules
    )
    print_table(["id", "title", "version", "changed", "state"], rows, left=(0, 1, 3, 4))


def show_settings(schedule: Schedule) -> None:
    """The settings that are not the defaults."""
    options, reading = schedule.options, schedule.import_options
    settings = {
        "frozen": schedule.freeze_duration.seconds and _length(schedule.freeze_duration.ToTimedelta()),
        "criteria": ", ".join(options.criteria),
        "preference": schedule.HasField("preference") and f"on {', '.join(schedule.preference.criteria)}",
        "time limit": options.HasField("time_limit") and f"{options.time_limit.ToMilliseconds() / 1000:g} s",
        "time zone": reading.time_zone,
        "columns": ", ".join(f"{header}={field}" for header, field in sorted(reading.columns.items())),
        "versions kept": schedule.max_versions,
    }
    for name, value in settings.items():
        if value:
            print_line(f"  {name}: {value}")


def _length(length: timedelta) -> str:
    return f"{length / timedelta(hours=1):g} h"


def show_drafts(drafts: Iterable[Draft], zone: tzinfo | None) -> None:
    rows = (
        [
            short_id(draft.name),
            DraftState.Name(draft.state).removeprefix("DRAFT_STATE_").lower().replace("_", " "),
            local(draft.create_time, zone),
            str(draft.run.progress.plan_count),
            draft.display_name,
        ]
        for draft in drafts
    )
    print_table(["draft", "state", "made", "plans", "title"], rows, left=(0, 1, 2, 4))


def show_history(versions: Iterable[ScheduleVersion], zone: tzinfo | None) -> None:
    rows = (
        [
            str(version.number),
            local(version.create_time, zone),
            _present(version, zone),
            *(format_number(version.values.get(name, 0)) for name in ("tardy_jobs", "weighted_tardiness")),
            version.note,
        ]
        for version in versions
    )
    header = ["version", "published", "planned from", "late orders", "weighted tardiness", "note"]
    print_table(header, rows, left=(1, 2, 5))
