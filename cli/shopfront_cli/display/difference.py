"""What a plan would change, against the published one or another."""

from shopfront.shop.clock import SECOND, Clock
from shopfront.v1.schedule_pb2 import JobShift, PlanDifference
from shopfront_cli.display.result import show_list, show_moves
from shopfront_cli.display.schedules import lateness
from shopfront_cli.display.terminal import counted, print_line


def show_difference(difference: PlanDifference, clock: Clock, plan: str, base: str) -> None:
    """`plan` and `base` are what people call the two."""
    changes = difference.changes
    print_line(f"{plan.capitalize()} has {lateness(difference.values)}; {base} has {lateness(difference.base_values)}.")
    late = (f"{each.job}, by {length(each.tardiness, clock)}" for each in changes.newly_late_jobs)
    shifts = (shift_line(each, clock) for each in difference.shifted_jobs)
    lists = [
        (changes.newly_late_job_count, "order", "became late", late),
        (changes.newly_on_time_job_count, "order", "became on time", (each.job for each in changes.newly_on_time_jobs)),
        (difference.added_job_count, "order", "came in", iter(difference.added_jobs)),
        (difference.removed_job_count, "order", "got cancelled or left out", iter(difference.removed_jobs)),
        (difference.shifted_job_count, "order", "moved in time", shifts),
    ]
    for each in lists:
        show_list(*each)
    show_moves(changes)
    if difference.shifted_operation_count:
        print_line(f"  {counted(difference.shifted_operation_count, 'operation')} got another start.")
    elif not (changes.ByteSize() or any(count for count, *_ in lists)):
        print_line("  Nothing that is still to do differs.")


def shift_line(shift: JobShift, clock: Clock) -> str:
    direction = "later" if shift.delay > 0 else "earlier"
    due = f"{length(shift.tardiness, clock)} late" if shift.tardiness else "on time"
    delay = length(abs(shift.delay), clock)
    return f"{shift.job} ends {delay} {direction}, at {clock.show(shift.completion)}: {due}"


def length(units: int, clock: Clock) -> str:
    """A length of time in its two largest parts, such as "2 d 5 h" or "14 h 10 min"."""
    hours, minutes = divmod(units * clock.unit // (60 * SECOND), 60)
    if not clock.has_origin or not hours:
        return clock.show_duration(units)
    parts = [(hours // 24, "d"), (hours % 24, "h")] if hours >= 24 else [(hours, "h"), (minutes, "min")]
    return " ".join(f"{amount:,} {unit}" for amount, unit in parts if amount)
