"""What holds jobs up, and how busy the machines are."""

from shopfront.explanation.explainer import cause_name
from shopfront.shop.clock import Clock
from shopfront.v1.explanation_pb2 import Explanation, HoldCause, JobExplanation
from shopfront_cli.display.terminal import counted, print_line, print_table

# As many as fit on a screen. --output has them all.
_SHOWN_LINKS = 14
_SHOWN_MACHINES = 15


def show_explanation(explanation: Explanation, clock: Clock) -> None:
    print_line(
        f"{counted(explanation.late_job_count, 'late job')}." if explanation.late_job_count else "No job is late."
    )
    for job in explanation.jobs:
        print_line()
        _show_job(job, clock)
    print_line()
    busiest = sorted(explanation.machines, key=lambda use: -use.utilization)
    rows = [
        [u.machine, f"{u.utilization:.0%}", *map(clock.show_duration, (u.processing, u.setup, u.open))] for u in busiest
    ]
    if len(rows) > _SHOWN_MACHINES:
        rows[_SHOWN_MACHINES:] = [[f"and {len(rows) - _SHOWN_MACHINES} more"]]
    print_table(["machine", "utilization", "processing", "setups", "open"], rows)
    if explanation.bottleneck:
        print_line(f"The bottleneck is {explanation.bottleneck}.")


def _show_job(job: JobExplanation, clock: Clock) -> None:
    lateness = (
        f", {clock.show_duration(job.tardiness)} after its due date {clock.show(job.due)}" if job.tardiness else ""
    )
    print_line(f"{job.job} ends at {clock.show(job.completion)}{lateness}.")
    print_line(f"In an empty shop it could end at {clock.show(job.earliest_completion)}.")
    totals: dict[str, int] = {}
    for hold in job.chain:
        is_foreign = hold.cause == HoldCause.HOLD_CAUSE_RELEASE and hold.job != job.job
        cause = "another job's release" if is_foreign else cause_name(hold)
        totals[cause] = totals.get(cause, 0) + hold.end - hold.start
    if not totals:
        return
    shares = ", ".join(f"{cause} {clock.show_duration(time)}" for cause, time in totals.items())
    print_line(f"Its time goes to: {shares}.")
    rows = [
        [clock.show(hold.start), clock.show_duration(hold.end - hold.start), hold.description] for hold in job.chain
    ]
    if len(rows) > _SHOWN_LINKS:
        rows[:-_SHOWN_LINKS] = [["", "", f"{len(rows) - _SHOWN_LINKS} earlier links; --output has them all"]]
    print_table(["from", "for", "held up by"], rows, left=(0, 2))
