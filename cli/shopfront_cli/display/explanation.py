"""What holds jobs up, and how busy machines and resources are, and how stock moves."""

from collections import Counter
from collections.abc import Sequence

from shopfront.explanation.bottleneck import kind_name
from shopfront.explanation.explainer import cause_name
from shopfront.shop.clock import Clock
from shopfront.v1.explanation_pb2 import (
    Explanation,
    Hold,
    HoldCause,
    JobExplanation,
    MachineUse,
    MaterialUse,
    ResourceUse,
)
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table

# As many as fit on a screen. --output has them all.
_SHOWN_LINKS = 14
_SHOWN_USES = 15


def show_explanation(explanation: Explanation, clock: Clock) -> None:
    print_line(
        f"{counted(explanation.late_job_count, 'late order')}." if explanation.late_job_count else "No order is late."
    )
    for job in explanation.jobs:
        print_line()
        _show_job(job, clock)
    _show_machines(explanation.machines, clock)
    _show_resources(explanation.resources, clock)
    _show_materials(explanation.materials)
    if explanation.HasField("overall_bottleneck"):
        bottleneck = explanation.overall_bottleneck
        print_line()
        print_line(f"The bottleneck is {bottleneck.id}, a {kind_name(bottleneck)}: {bottleneck.evidence}.")


def _show_first_rows(header: Sequence[str], rows: list[list[str]]) -> None:
    if len(rows) > _SHOWN_USES:
        rows[_SHOWN_USES:] = [[f"and {len(rows) - _SHOWN_USES} more"]]
    if rows:
        print_line()
        print_table(header, rows)


def _show_machines(uses: Sequence[MachineUse], clock: Clock) -> None:
    rows = [
        [
            f"{use.machine} ({use.capacity:,} places)" if use.capacity > 1 else use.machine,
            f"{use.utilization:.0%}",
            *map(clock.show_duration, (use.processing, use.setup, use.open)),
        ]
        for use in sorted(uses, key=lambda use: -use.utilization)
    ]
    _show_first_rows(["machine", "utilization", "processing", "setups", "open"], rows)


def _show_resources(uses: Sequence[ResourceUse], clock: Clock) -> None:
    rows = [
        [use.resource, f"{use.utilization:.0%}", *map(clock.show_duration, (use.processing, use.setup, use.supply))]
        for use in sorted(uses, key=lambda use: -use.utilization)
    ]
    _show_first_rows(["resource", "utilization", "processing", "setups", "supply"], rows)


def _show_materials(uses: Sequence[MaterialUse]) -> None:
    """Those that come nearest to running out are first."""
    rows = [
        [use.material, *map(format_number, (use.stock, use.received, use.produced, use.consumed, use.lowest_stock))]
        for use in sorted(uses, key=lambda use: use.lowest_stock / use.consumed if use.consumed else float("inf"))
    ]
    _show_first_rows(["material", "stock", "received", "produced", "consumed", "lowest"], rows)


def _share_name(hold: Hold, job: str) -> str:
    """The heading under which a hold counts when a job's time is summed up."""
    if hold.cause == HoldCause.HOLD_CAUSE_RELEASE and hold.job != job:
        return "another order's release"
    if hold.cause == HoldCause.HOLD_CAUSE_SHIFT:
        return f"absence of {hold.resource}"
    if hold.cause == HoldCause.HOLD_CAUSE_WORK_CENTRE:
        return f"waiting for {hold.machine}"
    if hold.resource or hold.material:
        return f"waiting for {hold.resource or hold.material}"
    return "maximum wait" if hold.cause == HoldCause.HOLD_CAUSE_MAX_WAIT else cause_name(hold)


def _show_job(job: JobExplanation, clock: Clock) -> None:
    lateness = (
        f", {clock.show_duration(job.tardiness)} after its due date {clock.show(job.due)}" if job.tardiness else ""
    )
    print_line(f"{job.job} ends at {clock.show(job.completion)}{lateness}.")
    print_line(f"In an empty shop it could end at {clock.show(job.earliest_completion)}.")
    totals: Counter[str] = Counter()
    for hold in job.chain:
        totals[_share_name(hold, job.job)] += hold.end - hold.start
    if not totals:
        return
    shares = ", ".join(f"{cause} {clock.show_duration(time)}" for cause, time in totals.most_common())
    print_line(f"Its time goes to: {shares}.")
    rows = [
        [clock.show(hold.start), clock.show_duration(hold.end - hold.start), hold.description] for hold in job.chain
    ]
    if len(rows) > _SHOWN_LINKS:
        rows[:-_SHOWN_LINKS] = [["", "", f"{len(rows) - _SHOWN_LINKS} earlier links; --output has them all"]]
    print_table(["from", "for", "held up by"], rows, left=(0, 2))
