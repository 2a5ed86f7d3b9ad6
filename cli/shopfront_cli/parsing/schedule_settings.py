"""A schedule's settings, from flags."""

from datetime import timedelta

from shopfront.errors import invalid, quoted
from shopfront.formats.instances import ReadingOptions
from shopfront.options import Options, options_message
from shopfront.schedules.overrides import search_options
from shopfront.v1.import_options_pb2 import ImportOptions
from shopfront.v1.schedule_pb2 import Schedule
from shopfront_cli.files.mappings import reading_options
from shopfront_cli.flags.reading import ReadingFlags
from shopfront_cli.parsing.news_values import seconds_in

_LONGEST_SECONDS = 10**9


def freeze_length(text: str | None) -> timedelta | None:
    if text is None:
        return None
    seconds = 0 if text == "0" else seconds_in(text)
    if seconds is None or seconds > _LONGEST_SECONDS:
        raise invalid("--freeze", f"{quoted(text)} is not a length such as 4h or 90min.")
    return timedelta(seconds=float(seconds))


def usual_reading(reading: ReadingFlags, before: ImportOptions | None = None) -> ReadingOptions:
    """How each day's export is to be read."""
    if reading.origin:
        raise invalid("--origin", "it belongs to one day's export. Give it to `shopfront schedule draft`.")
    if reading.save_mapping:
        raise invalid("--save-mapping", "the schedule itself keeps these flags.")
    return reading_options(reading, before)


def set_search(schedule: Schedule, options: Options) -> None:
    """Make the options the schedule's own, as they would overrule it in a draft."""
    merged = search_options(schedule, options_message(options))
    schedule.ClearField("preference")
    if merged.HasField("preference"):
        schedule.preference.CopyFrom(merged.preference)
    merged.ClearField("preference")
    schedule.options.CopyFrom(merged)
