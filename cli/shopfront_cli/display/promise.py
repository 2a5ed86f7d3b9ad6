"""A promise date, and what a wanted date would cost."""

from shopfront.shop.clock import Clock
from shopfront.v1.promise_pb2 import Offer, Promise
from shopfront_cli.display.difference import shift_line
from shopfront_cli.display.evaluation import show_violations
from shopfront_cli.display.result import show_list
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table


def show_promise(promise: Promise, job: str, wanted: int | None, clock: Clock) -> None:
    if promise.HasField("earliest"):
        print_line(f"{job} can be complete at {clock.show(promise.earliest.completion)}, at no cost to any due date.")
        _show_offer(promise.earliest, clock)
    else:
        print_line(f"No place was found for {job} that harms no other order.")
        show_violations(promise.obstacles)
    if wanted is None:
        return
    print_line()
    if not promise.HasField("expedited"):
        outcome = "That meets" if promise.meets_wanted else "Even if other orders give way, nothing comes nearer to"
        print_line(f"{outcome} the wanted {clock.show(wanted)}.")
        return
    offer = promise.expedited
    verdict = "That meets" if promise.meets_wanted else "Nothing was found that meets"
    print_line(f"If other orders give way, it can be complete at {clock.show(offer.completion)}.")
    print_line(f"{verdict} the wanted {clock.show(wanted)}.")
    _show_offer(offer, clock)


def _show_offer(offer: Offer, clock: Clock) -> None:
    print_line()
    rows = (
        [each.operation, each.machine, clock.show(each.start), clock.show(each.end), ", ".join(each.resources)]
        for each in sorted(offer.operations, key=lambda each: each.start)
    )
    with_people = any(each.resources for each in offer.operations)
    header = ["operation", "machine", "from", "until", *["with"] * with_people]
    print_table(header, (row[: len(header)] for row in rows), left=range(len(header)))
    if offer.shifted_operation_count:
        print_line(f"It gives {counted(offer.shifted_operation_count, 'operation')} of other orders another start.")
    if offer.moved_operation_count:
        print_line(f"It gives {counted(offer.moved_operation_count, 'operation')} another machine.")
    if offer.reassigned_operation_count:
        print_line(f"It gives {counted(offer.reassigned_operation_count, 'operation')} other people or tools.")
    if offer.harmed_job_count:
        print_line(f"It adds {format_number(offer.added_weighted_tardiness)} to their weighted tardiness.")
        what = f"would be late or later ({offer.newly_late_job_count:,} on time so far)"
        show_list(offer.harmed_job_count, "order", what, (shift_line(each, clock) for each in offer.harmed_jobs))
