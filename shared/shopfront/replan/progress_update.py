"""Brings the progress of an instance up to the present: gathers the evidence, replays it, and writes the outcome."""

from shopfront.replan.earlier_plan import EarlierPlan, OperationKey, keyed_operations
from shopfront.replan.evidence import NewsFindings, ReplanTimes, ReportedWork
from shopfront.replan.evidence_gathering import gather_evidence
from shopfront.replan.machine_timeline import ReplayedWork
from shopfront.replan.progress_fields import assumed_progress
from shopfront.replan.replay import Replay
from shopfront.shop.clock import Clock
from shopfront.v1.instance_pb2 import Instance, Progress


def advance_progress(
    draft: Instance, clock: Clock, earlier: EarlierPlan, times: ReplanTimes, findings: NewsFindings
) -> dict[OperationKey, tuple[str, ReplayedWork]]:
    """Write each operation's progress and each machine's setup under way as of the new present.

    The draft must define every machine of the earlier plan, and its running reports must be dated.
    Returns the work that has left the instance and was done, each with its machine's id.
    """
    shop, evidence = gather_evidence(draft, clock, earlier, times, findings)
    replay = Replay(shop, evidence)

    for index, (_, _, operation) in enumerate(keyed_operations(draft)):
        if report := evidence.reports.get(index):
            _write_reported(operation.progress, report, replay.begun[index][1], times.now)
            if not operation.progress.resources:
                operation.progress.resources.extend(shop.resources[each].id for each in report.assignment.resources)
        elif index in replay.begun:
            number, work = replay.begun[index]
            resources = (shop.resources[each].id for each in evidence.planned_work[index].assignment.resources)
            operation.progress.CopyFrom(assumed_progress(shop.machines[number].id, work, resources))
        else:
            operation.ClearField("progress")
    for machine, setup in zip(draft.machines, replay.setups_under_way(), strict=True):
        machine.ClearField("setup_under_way")
        if setup:
            machine.setup_under_way.family = setup.family
            machine.setup_under_way.remaining = setup.remaining
    done = {key: replay.begun[index] for key, index in evidence.departed.items() if index in replay.begun}
    return {key: (shop.machines[number].id, work) for key, (number, work) in done.items()}


def _write_reported(progress: Progress, report: ReportedWork, work: ReplayedWork, now: int) -> None:
    """Bring reported progress up to `now`. The report stands; only what running work has done since is worked out."""
    if not progress.HasField("last_report"):
        return
    if report.time == now:
        progress.remaining = report.remaining
        progress.ClearField("last_report")
    elif work.remaining:
        progress.remaining = work.remaining
    else:
        progress.end = max(work.start, work.end)
