"""Results, verdicts and explanations, as people read them."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from shopfront.explanation.explainer import cause_name
from shopfront.shop.clock import Clock
from shopfront.shop.criteria import CRITERIA
from shopfront.v1.explanation_pb2 import Explanation, HoldCause, JobExplanation
from shopfront.v1.plan_pb2 import Violation
from shopfront.v1.preference_pb2 import Consistency, Ranking
from shopfront.v1.result_pb2 import Outcome, PlanChanges, Result, StopReason
from shopfront_cli.terminal import counted, number, print_table, say

_SHOWN_PLANS = 20
_SHOWN_VIOLATIONS = 20
_SHOWN_LINKS = 14
_SHOWN_CHANGES = 10
_SHOWN_MACHINES = 15
_OUTCOMES = {
    Outcome.OUTCOME_OPTIMAL: "proved optimal",
    Outcome.OUTCOME_FEASIBLE: "verified",
    Outcome.OUTCOME_INFEASIBLE: "No plan can meet the rules",
    Outcome.OUTCOME_NO_PLAN_FOUND: "No plan was found, though one may exist",
}
_STOPS = {
    StopReason.STOP_REASON_TIME_LIMIT: "time limit reached",
    StopReason.STOP_REASON_ITERATION_LIMIT: "iteration limit reached",
    StopReason.STOP_REASON_CANCELLED: "stopped on request",
    StopReason.STOP_REASON_COMPLETED: "finished",
}


def show_result(result: Result) -> None:
    seconds = result.effort.search_duration.ToMilliseconds() / 1000
    stop = (
        f"{_STOPS[result.stop_reason]} after {seconds:.1f} s"
        if result.stop_reason in _STOPS
        else "the old plan still holds"
    )
    if not result.plans:
        attempted = result.effort.iterations and result.violations
        say(f"{_OUTCOMES[result.outcome]} ({stop}).{' The best attempt broke these rules:' if attempted else ''}")
        show_violations(result.violations)
        return
    say(f"{counted(len(result.plans), 'plan')}, {_OUTCOMES[result.outcome]}; {stop}.")
    say()
    print_table(["plan", *result.criteria], _front_rows(result))
    if result.time_unit not in ("", "units"):
        say(f"Times are in {result.time_unit}.")
    if result.plans[0].reason:
        say()
        say(f"Plan 1 {result.plans[0].reason}.")
    if result.relaxed_rules:
        say()
        say("These rules can no longer be met, and are wishes now:")
        show_violations(result.relaxed_rules)
    if result.HasField("changes"):
        say()
        _show_changes(result.changes, result.time_unit)


def _show_changes(changes: PlanChanges, unit: str) -> None:
    if not (changes.late_job_count or changes.on_time_job_count or changes.moved_operation_count):
        say("Against the old plan, no order became late or on time, and no operation changed machine.")
        return
    say("Against the old plan, in plan 1:")
    late = (f"{each.job}, by {each.tardiness:,} {unit}".rstrip() for each in changes.late_jobs)
    _show_list(changes.late_job_count, "order", "became late", late)
    _show_list(changes.on_time_job_count, "order", "became on time", (each.job for each in changes.on_time_jobs))
    moves = (f"{m.job}/{m.operation}: {m.from_machine} to {m.to_machine}" for m in changes.moved_operations)
    _show_list(changes.moved_operation_count, "operation", "changed machine", moves)


def _show_list(count: int, noun: str, what: str, lines: Iterable[str]) -> None:
    if not count:
        return
    say(f"  {counted(count, noun)} {what}:")
    for line in islice(lines, _SHOWN_CHANGES):
        say(f"    - {line}")
    if count > _SHOWN_CHANGES:
        say(f"    and {count - _SHOWN_CHANGES:,} more.")


def _front_rows(result: Result) -> Iterator[Sequence[str] | None]:
    criteria, plans = result.criteria, result.plans
    leaders = [min(range(len(plans)), key=lambda index: plans[index].values[name]) for name in criteria]
    shown = sorted({*range(min(len(plans), _SHOWN_PLANS)), *leaders})
    for index in shown:
        yield [
            f"{index + 1}{' (recommended)' * (index == 0)}{' (best in one)' * (index >= _SHOWN_PLANS)}",
            *(number(plans[index].values[name]) for name in criteria),
        ]
    if len(shown) < len(plans):
        yield [f"and {len(plans) - len(shown)} more"]
    yield None
    yield ["best", *(number(plans[index].values[name]) for index, name in zip(leaders, criteria, strict=True))]
    yield ["lower bound", *(number(result.lower_bounds[name]) for name in criteria)]
    yield ["gap", *(f"{result.gaps[name]:.1%}" for name in criteria)]


def show_violations(violations: Sequence[Violation]) -> None:
    for violation in violations[:_SHOWN_VIOLATIONS]:
        say(f"  - {violation.description}")
    if len(violations) > _SHOWN_VIOLATIONS:
        say(f"  and {len(violations) - _SHOWN_VIOLATIONS:,} more.")


def show_ranking(ranking: Ranking, limit: int) -> None:
    rows = (
        [
            str(each.rank),
            each.alternative.label,
            *map(number, each.alternative.values),
            f"{each.score:,.4g}",
            each.reason,
        ]
        for each in ranking.alternatives[:limit]
    )
    print_table(["rank", "", *ranking.criteria, "score", "why"], rows, left=(1, len(ranking.criteria) + 3))
    if len(ranking.alternatives) > limit:
        say(f"and {len(ranking.alternatives) - limit:,} more.")
    if rivals := len(ranking.alternatives[0].promethee.incomparable):
        say(f"By PROMETHEE I, the first cannot be compared with {counted(rivals, 'other')}.")
    for stable in ranking.weight_ranges:
        span = f"from {stable.lowest:.2f} to {stable.highest:.2f}"
        say(f"The first stays first while the weight of {stable.criterion}, now {stable.weight:.2f}, is {span}.")
    if ranking.HasField("consistency"):
        show_consistency(ranking.consistency)


def show_consistency(consistency: Consistency) -> None:
    if not consistency.acceptable:
        doubts = ", ".join(str(doubt.judgment + 1) for doubt in consistency.doubts)
        say(f"The judgments disagree: their consistency index is {consistency.index:.2f}. Revise numbers {doubts}.")


def show_values(values: Iterable[tuple[str, float]]) -> None:
    known = dict(values)
    print_table(["criterion", "value"], ([name, number(known[name])] for name in CRITERIA))


def show_explanation(explanation: Explanation, clock: Clock) -> None:
    say(f"{counted(explanation.late_job_count, 'late job')}." if explanation.late_job_count else "No job is late.")
    for job in explanation.jobs:
        say()
        _show_job(job, clock)
    say()
    busiest = sorted(explanation.machines, key=lambda use: -use.utilization)
    rows = [
        [u.machine, f"{u.utilization:.0%}", *map(clock.show_duration, (u.processing, u.setup, u.open))] for u in busiest
    ]
    hidden = [[f"and {len(rows) - _SHOWN_MACHINES} more"]] * (len(rows) > _SHOWN_MACHINES)
    print_table(["machine", "utilization", "processing", "setups", "open"], [*rows[:_SHOWN_MACHINES], *hidden])
    if explanation.bottleneck:
        say(f"The bottleneck is {explanation.bottleneck}.")


def _show_job(job: JobExplanation, clock: Clock) -> None:
    lateness = (
        f", {clock.show_duration(job.tardiness)} after its due date {clock.show(job.due)}" if job.tardiness else ""
    )
    say(f"{job.job} ends at {clock.show(job.completion)}{lateness}.")
    say(f"In an empty shop it could end at {clock.show(job.earliest_completion)}.")
    totals: dict[str, int] = {}
    for hold in job.chain:
        is_foreign = hold.cause == HoldCause.HOLD_CAUSE_RELEASE and hold.job != job.job
        cause = "another job's release" if is_foreign else cause_name(hold)
        totals[cause] = totals.get(cause, 0) + hold.end - hold.start
    if totals:
        say(
            "Its time goes to: "
            + ", ".join(f"{cause} {clock.show_duration(time)}" for cause, time in totals.items())
            + "."
        )
        rows = [
            [clock.show(hold.start), clock.show_duration(hold.end - hold.start), hold.description] for hold in job.chain
        ]
        earlier = [["", "", f"{len(rows) - _SHOWN_LINKS} earlier links; --output has them all"]] * (
            len(rows) > _SHOWN_LINKS
        )
        print_table(["from", "for", "held up by"], [*earlier, *rows[-_SHOWN_LINKS:]], left=(0, 2))
