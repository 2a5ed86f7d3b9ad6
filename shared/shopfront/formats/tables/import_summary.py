"""What an import ends with, so that a planner can see at a glance whether the file was understood."""

from shopfront.errors import quoted
from shopfront.formats.tables.notices import counted
from shopfront.shop.clock import MINUTE, SECOND, Clock
from shopfront.shop.model import Shop
from shopfront.v1.import_report_pb2 import DateSpan, ImportSummary
from shopfront.v1.instance_pb2 import Instance, Operation

_HOUR = 60 * MINUTE
_SHOWN_STEPS = 12
_SHOWN_OPTIONS = 4
_SPAN_NAMES = {"release": "Releases", "due": "Due dates", "deadline": "Deadlines"}


def import_summary(instance: Instance, shop: Shop) -> ImportSummary:
    """The counts, the hours of work and the unit; the span of the dates; and the first order's routing."""
    operations = [operation for job in instance.jobs for operation in job.operations]
    first = instance.jobs[0]
    summary = ImportSummary(
        job_count=len(instance.jobs),
        operation_count=len(operations),
        machine_count=len(instance.machines),
        resource_count=len(instance.resources),
        material_count=len(instance.materials),
        work_hours=sum(map(_least_work, operations)) * shop.clock.unit / _HOUR,
        spans=_spans(instance, shop),
        first_job=first.id,
        first_routing=map(_step, first.operations[:_SHOWN_STEPS]),
    )
    summary.unit.FromNanoseconds(shop.clock.unit)
    steps = [*summary.first_routing, *["…"] * (len(first.operations) > _SHOWN_STEPS)]
    summary.lines.append(f"{_size_sentence(summary)} The unit of time is {_unit_name(shop.clock)}.")
    summary.lines.append(" ".join(map(_span_sentence, summary.spans)) or "There are no due dates.")
    summary.lines.append(f"Order {quoted(first.id)}: {('; ' if first.unordered else ' > ').join(steps)}")
    return summary


def _size_sentence(summary: ImportSummary) -> str:
    sizes = {
        "order": summary.job_count,
        "operation": summary.operation_count,
        "machine": summary.machine_count,
        "resource": summary.resource_count,
        "material": summary.material_count,
    }
    *counts, last = (counted(count, noun) for noun, count in sizes.items() if count)
    hours = f"{summary.work_hours:,.{1 if summary.work_hours >= 10 else 2}f}"
    return f"Read {', '.join(counts)} and {last}, with {hours} hours of work on the fastest machines."


def _least_work(operation: Operation) -> int:
    if operation.HasField("progress"):
        return operation.progress.remaining
    return min(option.duration for option in operation.options)


def _unit_name(clock: Clock) -> str:
    for length, name in ((_HOUR, "h"), (MINUTE, "min")):
        if clock.unit % length == 0:
            return f"{clock.unit // length} {name}"
    return f"{clock.unit / SECOND:g} s"


def _spans(instance: Instance, shop: Shop) -> list[DateSpan]:
    jobs = zip(shop.jobs, instance.jobs, strict=True)
    dates = {
        "release": [job.release for job, own in jobs if own.HasField("release_point")],
        "due": [job.due for job in shop.jobs if job.due is not None],
        "deadline": [job.deadline for job in shop.jobs if job.deadline is not None],
    }
    show = shop.clock.show
    return [DateSpan(field=key, first=show(min(times)), last=show(max(times))) for key, times in dates.items() if times]


def _span_sentence(span: DateSpan) -> str:
    until = "" if span.first == span.last else f" to {span.last}"
    return f"{_SPAN_NAMES[span.field]}: {span.first}{until}."


def _step(operation: Operation) -> str:
    """An operation as in `"turn" on "Lathe 1" (45) or "Lathe 2" (60)`."""
    options = [f"{quoted(option.machine)} ({option.duration:,})" for option in operation.options[:_SHOWN_OPTIONS]]
    if len(operation.options) > _SHOWN_OPTIONS:
        options.append(f"{len(operation.options) - _SHOWN_OPTIONS:,} more")
    return f"{quoted(operation.id)} on {' or '.join(options) or quoted(operation.progress.machine)}"
