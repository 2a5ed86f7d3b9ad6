"""What an import ends with, so that a planner can see at a glance whether the file was understood."""

from shopfront.errors import quoted
from shopfront.formats.tables.notices import counted
from shopfront.shop.clock import MINUTE, SECOND, Clock
from shopfront.shop.model import Shop
from shopfront.v1.instance_pb2 import Instance, Operation

_HOUR = 60 * MINUTE
_SHOWN_STEPS = 12
_SHOWN_OPTIONS = 4


def import_summary(instance: Instance, shop: Shop) -> list[str]:
    """The counts, the hours of work and the unit; the span of the dates; and the first order's routing."""
    clock = shop.clock
    operations = [operation for job in instance.jobs for operation in job.operations]
    counts = [
        counted(len(instance.jobs), "order"),
        counted(len(operations), "operation"),
        counted(len(instance.machines), "machine"),
    ]
    for noun, listed in (("resource", instance.resources), ("material", instance.materials)):
        counts += [counted(len(listed), noun)] if listed else []
    hours = sum(map(_least_work, operations)) * clock.unit / _HOUR
    lines = [
        f"Read {', '.join(counts[:-1])} and {counts[-1]}, with {hours:,.{1 if hours >= 10 else 2}f} hours of work on "
        f"the fastest machines. The unit of time is {_unit_name(clock)}."
    ]
    spans = [
        _span(
            "Releases",
            [job.release for job, own in zip(shop.jobs, instance.jobs, strict=True) if own.HasField("release_point")],
            clock,
        ),
        _span("Due dates", [job.due for job in shop.jobs if job.due is not None], clock),
        _span("Deadlines", [job.deadline for job in shop.jobs if job.deadline is not None], clock),
    ]
    lines.append(" ".join(filter(None, spans)) or "There are no due dates.")
    first = instance.jobs[0]
    steps = [_step(operation) for operation in first.operations[:_SHOWN_STEPS]]
    more = ["…"] if len(first.operations) > _SHOWN_STEPS else []
    lines.append(f"Order {quoted(first.id)}: {('; ' if first.unordered else ' > ').join([*steps, *more])}")
    return lines


def _least_work(operation: Operation) -> int:
    if operation.HasField("progress"):
        return operation.progress.remaining
    return min(option.duration for option in operation.options)


def _unit_name(clock: Clock) -> str:
    for length, name in ((_HOUR, "h"), (MINUTE, "min")):
        if clock.unit % length == 0:
            return f"{clock.unit // length} {name}"
    return f"{clock.unit / SECOND:g} s"


def _span(name: str, times: list[int], clock: Clock) -> str:
    if not times:
        return ""
    first, last = clock.show(min(times)), clock.show(max(times))
    return f"{name}: {first}." if first == last else f"{name}: {first} to {last}."


def _step(operation: Operation) -> str:
    """An operation as in `"turn" on "Lathe 1" (45) or "Lathe 2" (60)`."""
    options = [f"{quoted(option.machine)} ({option.duration:,})" for option in operation.options[:_SHOWN_OPTIONS]]
    if len(operation.options) > _SHOWN_OPTIONS:
        options.append(f"{len(operation.options) - _SHOWN_OPTIONS:,} more")
    return f"{quoted(operation.id)} on {' or '.join(options) or quoted(operation.progress.machine)}"
