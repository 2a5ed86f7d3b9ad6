"""The fields of a schedule that its owner sets, and their checks."""

from collections.abc import Iterable

from google.protobuf.duration_pb2 import Duration

from shopfront.errors import Faults, InvalidInputError, invalid, not_one_of
from shopfront.limits import MAX_TIME
from shopfront.options import check_options
from shopfront.preferences.registry import build_model
from shopfront.schedules.overrides import search_options
from shopfront.shop.clock import DAY, SECOND, Clock
from shopfront.shop.criteria import check_criteria
from shopfront.store import features
from shopfront.store.long_text import cut
from shopfront.v1 import instance_pb2
from shopfront.v1.run_pb2 import SolveOptions
from shopfront.v1.schedule_pb2 import Schedule
from shopfront_services.fault_places import faults_under
from shopfront_services.labels import check_labels

SETTINGS = ("display_name", "labels", "preference", "options", "import_options", "freeze_duration", "max_versions")
# So that reading a schedule is a light call.
_LARGEST_SCHEDULE = 2**19
_LONGEST_FREEZE_DAYS = 366


def fields_to_update(asked: Schedule, paths: Iterable[str]) -> list[str]:
    """The settings that a mask names, or without one those that are set. Fields that a Get gave are passed over."""
    named = list(paths) or [field.name for field, _ in asked.ListFields()]
    if named == ["*"]:
        return list(SETTINGS)
    for path in named:
        if path not in Schedule.DESCRIPTOR.fields_by_name:
            raise invalid("update_mask", not_one_of("field", path, SETTINGS))
    return [path for path in named if path in SETTINGS]


def apply_settings(schedule: Schedule, asked: Schedule, fields: Iterable[str]) -> None:
    """Replace some of a schedule's settings, and check them all. Faults are placed under `schedule`."""
    given = {field.name: value for field, value in asked.ListFields()}
    for name in set(fields):
        schedule.ClearField(name)  # type: ignore[arg-type]
        if name in given:
            schedule.MergeFrom(Schedule(**{name: given[name]}))
    schedule.display_name = cut(schedule.display_name)
    with faults_under("schedule"):
        _check(schedule)


def _check(schedule: Schedule) -> None:
    if schedule.ByteSize() > _LARGEST_SCHEDULE:
        raise invalid("", f"its settings are larger than the limit of {_LARGEST_SCHEDULE // 2**10} KiB.")
    check_labels(schedule.labels, "labels")
    check_freeze(schedule.freeze_duration)
    if schedule.max_versions < 0:
        raise invalid("max_versions", f"{schedule.max_versions} is negative.")
    _check_zone(schedule.import_options.time_zone)
    if schedule.options.HasField("preference"):
        raise invalid("options.preference", "a schedule has its preference in a field of its own.")
    if schedule.HasField("preference"):
        faults = Faults()
        check_criteria(schedule.preference.criteria, "preference.criteria", faults)
        faults.raise_any()
        with faults_under("preference"):
            build_model(schedule.preference)
    with faults_under("options"):
        features.refuse_unknown(schedule.options)
        check_options(search_options(schedule, SolveOptions()))


def _check_zone(name: str) -> None:
    """The other options for reading are checked with each export, since they depend on what it holds."""
    faults = Faults()
    Clock(instance_pb2.Clock(time_zone=name), faults)
    try:
        faults.raise_any()
    except InvalidInputError as error:
        raise invalid("import_options.time_zone", error.faults[0].cause) from None


def check_freeze(duration: Duration) -> None:
    if not 0 <= duration.seconds <= _LONGEST_FREEZE_DAYS * DAY // SECOND or not 0 <= duration.nanos < SECOND:
        raise invalid("freeze_duration", f"it must be from 0 to {_LONGEST_FREEZE_DAYS} days.")


def frozen_units(duration: Duration, clock: Clock) -> int:
    """A freeze in a clock's units, rounded up. Without a clock, a unit counts as a minute."""
    return min(MAX_TIME, -(-duration.ToNanoseconds() // clock.unit))
