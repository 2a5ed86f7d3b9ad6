"""Conversions between Timestamps, local time and an instance's units."""

from datetime import UTC, date, datetime, time, timedelta, tzinfo
from zoneinfo import ZoneInfo

from google.protobuf.message import Message
from google.protobuf.timestamp_pb2 import Timestamp

from shopfront.errors import Faults, quoted
from shopfront.limits import MAX_TIME
from shopfront.v1 import instance_pb2

SECOND = 10**9
MINUTE = 60 * SECOND
DAY = 86_400 * SECOND
_DEFAULT_UNIT = MINUTE
_LONGEST_UNIT = 366 * DAY
_EPOCH = datetime.fromtimestamp(0, UTC)
# Inside the years 1 to 9999, which a Timestamp can hold, with room for a zone's offset.
_EARLIEST = -62_100_000_000 * SECOND
_LATEST = 253_300_000_000 * SECOND
_UNIT_NAMES = {SECOND: "s", MINUTE: "min", 3600 * SECOND: "h", DAY: "d"}


class Clock:
    """An instance's clock. A moment is a whole number of nanoseconds since 1970, so rounding is exact."""

    def __init__(self, clock: instance_pb2.Clock, faults: Faults) -> None:
        self.has_origin = clock.HasField("origin_time")
        self.origin = moment_of(clock.origin_time)
        self.unit = clock.unit.seconds * SECOND + clock.unit.nanos if clock.HasField("unit") else _DEFAULT_UNIT
        self.zone: tzinfo = UTC
        if not 0 < self.unit <= _LONGEST_UNIT:
            faults.add("clock.unit", 'the unit must be positive and at most a year, such as "60s".')
            self.unit = _DEFAULT_UNIT
        if not _EARLIEST < self.origin < _LATEST:
            faults.add("clock.origin_time", "the origin must lie between the years 3 and 9995.")
            self.origin = 0
        try:
            self.zone = ZoneInfo(clock.time_zone) if clock.time_zone else UTC
        except (KeyError, ValueError, OSError):
            faults.add("clock.time_zone", f'{quoted(clock.time_zone)} is not an IANA zone such as "Europe/Berlin".')
        # The range of times, in units, that an instance may use.
        self.first = max(-MAX_TIME, self.round_up(_EARLIEST)) if self.has_origin else -MAX_TIME
        self.last = min(MAX_TIME, self.round_down(_LATEST)) if self.has_origin else MAX_TIME

    def round_down(self, moment: int) -> int:
        """The last whole unit at or before a moment."""
        return (moment - self.origin) // self.unit

    def round_up(self, moment: int) -> int:
        """The first whole unit at or after a moment."""
        return -((self.origin - moment) // self.unit)

    def moment(self, units: int) -> int:
        """The moment of a point in time that is given in units."""
        return self.origin + units * self.unit

    def timestamp_fields(self, units: int) -> dict[str, int]:
        """A point in time as the fields of a Timestamp, which a message's constructor takes faster than one."""
        seconds, nanos = divmod(self.origin + units * self.unit, SECOND)
        return {"seconds": seconds, "nanos": nanos} if nanos else {"seconds": seconds}

    def local(self, units: int) -> datetime:
        """A point in time as a datetime in the clock's zone."""
        since_epoch = timedelta(microseconds=self.moment(units) // 1000)
        return (_EPOCH + since_epoch).astimezone(self.zone)

    def local_moment(self, day: date, minutes: int) -> int:
        """The moment at which the wall clock shows `minutes` past the start of a local day."""
        return int((datetime.combine(day, time(), self.zone) + timedelta(minutes=minutes)).timestamp()) * SECOND

    def read(self, message: Message, field: str, *, round_up: bool) -> int | None:
        """A point in time that is given in units as `field`, as a Timestamp as `field_time`, or not at all."""
        if message.HasField(field):
            return int(getattr(message, field))
        if not message.HasField(f"{field}_time"):
            return None
        moment = moment_of(getattr(message, f"{field}_time"))
        return self.round_up(moment) if round_up else self.round_down(moment)

    def read_checked(self, message: Message, field: str, path: str, faults: Faults, *, round_up: bool) -> int | None:
        """As `read`, with a fault for a Timestamp that has no origin to count from or a time out of range."""
        units = self.read(message, field, round_up=round_up)
        if units is None:
            return None
        stamped = not message.HasField(field)
        if stamped and not self.has_origin:
            cause = "a Timestamp needs a clock with an originTime."
        elif not self.first <= units <= self.last:
            cause = f"{units:,} is past the limit of the horizon, {self.first:,} to {self.last:,} units."
        else:
            return units
        name = f"{field}_time" if stamped else field
        faults.add(f"{path}.{name}" if path else name, cause)
        return None

    def read_period(
        self,
        period: instance_pb2.Downtime | instance_pb2.Overtime,
        path: str,
        what: str,
        faults: Faults,
        *,
        is_open: bool,
    ) -> tuple[int, int]:
        """The start and end of a period, checked. Rounding shrinks open time and widens closed time."""
        start = self.read_checked(period, "start", path, faults, round_up=is_open) or 0
        end = self.read_checked(period, "end", path, faults, round_up=not is_open)
        if period.WhichOneof("end_point") is None:
            faults.add(f"{path}.end", f"{what} needs an end.")
        elif end is not None and end < start:
            # Open time that is shorter than a unit rounds to less than nothing, through no fault of its own.
            widest_start = self.read(period, "start", round_up=False) or 0
            if (self.read(period, "end", round_up=True) or 0) <= widest_start:
                faults.add(f"{path}.end", f"{what} ends at {end}, before its start at {start}.")
        return start, start if end is None else max(start, end)

    def show(self, units: int) -> str:
        """A point in time for people."""
        if not self.has_origin or not self.first <= units <= self.last:
            return str(units)
        layout = "%a %Y-%m-%d %H:%M:%S" if self.unit % MINUTE else "%a %Y-%m-%d %H:%M"
        return self.local(units).strftime(layout)

    @property
    def unit_name(self) -> str:
        """The unit's abbreviation, such as "min". It is empty for a clock without an origin."""
        return _UNIT_NAMES.get(self.unit, "units") if self.has_origin else ""

    def show_duration(self, units: float) -> str:
        """A length of time for people."""
        return f"{units:,.10g} {self.unit_name}".rstrip()


def moment_of(timestamp: Timestamp) -> int:
    """A Timestamp as nanoseconds since 1970."""
    return timestamp.seconds * SECOND + timestamp.nanos


def set_moment(timestamp: Timestamp, moment: int) -> None:
    """Make a Timestamp hold a moment. This is the inverse of `moment_of`."""
    timestamp.seconds, timestamp.nanos = divmod(moment, SECOND)
