"""Moves the origin of an instance's clock, and keeps its points in time where they are."""

from google.protobuf.message import Message

from shopfront.shop.clock import Clock, set_moment
from shopfront.v1.instance_pb2 import Instance


def start_of_day(clock: Clock, time: int) -> int:
    """The moment at which the local day of a time begins, rounded down to a whole unit."""
    midnight = clock.local_moment(clock.local(time).date(), 0)
    return clock.moment(max(clock.first, clock.round_down(midnight)))


def set_origin(instance: Instance, moment: int) -> None:
    """Make an instance's times count from a moment. Those that are numbers move with it."""
    set_moment(instance.clock.origin_time, moment)


def stamp_times(message: Message, clock: Clock) -> None:
    """Turn each point in time of an instance or of news into a Timestamp, so that it outlasts a change of origin."""
    for oneof in message.DESCRIPTOR.oneofs:
        field = message.WhichOneof(oneof.name)
        if field and f"{field}_time" in message.DESCRIPTOR.fields_by_name:
            units = getattr(message, field)
            set_moment(getattr(message, f"{field}_time"), clock.moment(units))
    for descriptor, value in message.ListFields():
        if descriptor.message_type:
            for part in value if descriptor.is_repeated else [value]:
                stamp_times(part, clock)
