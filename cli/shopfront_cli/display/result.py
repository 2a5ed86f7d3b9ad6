"""A result: its plans' values, and what a replan has changed."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

from shopfront.bounds.lower_bounds import is_telling
from shopfront.v1.plan_pb2 import Rule
from shopfront.v1.result_pb2 import Outcome, PlanChanges, Result, StopReason
from shopfront_cli.display.evaluation import show_violations
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table

# As many as fit on a screen. --output has them all.
_SHOWN_PLANS = 20
_SHOWN_CHANGES = 10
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
    stop = "the old plan still holds"
    if result.stop_reason in _STOPS:
        stop = f"{_STOPS[result.stop_reason]} after {seconds:.1f} s"
    if not result.plans:
        attempted = result.effort.iterations and result.violations
        print_line(
            f"{_OUTCOMES[result.outcome]} ({stop}).{' The best attempt broke these rules:' if attempted else ''}"
        )
        show_violations(result.violations)
        return
    print_line(f"{counted(len(result.plans), 'plan')}, {_OUTCOMES[result.outcome]}; {stop}.")
    print_line()
    print_table(["plan", *result.criteria], _front_rows(result))
    if result.time_unit not in ("", "units"):
        print_line(f"Times are in {result.time_unit}.")
    if result.plans[0].reason:
        print_line()
        print_line(f"Plan 1 {result.plans[0].reason}.")
    if result.relaxed_rules:
        print_line()
        are_dates = all(each.rule in (Rule.RULE_DEADLINE, Rule.RULE_PIN) for each in result.relaxed_rules)
        print_line(f"These rules can no longer be met, and {'are wishes now' if are_dates else 'were given up'}:")
        show_violations(result.relaxed_rules)
    if result.HasField("changes"):
        print_line()
        _show_changes(result.changes, result.time_unit)


def _show_changes(changes: PlanChanges, unit: str) -> None:
    moved_count = changes.moved_operation_count + changes.reassigned_operation_count
    if not (changes.newly_late_job_count or changes.newly_on_time_job_count or moved_count):
        print_line("Against the old plan, no order became late or on time, and no operation changed machine.")
        return
    print_line("Against the old plan, in plan 1:")
    late = (f"{each.job}, by {each.tardiness:,} {unit}".rstrip() for each in changes.newly_late_jobs)
    show_list(changes.newly_late_job_count, "order", "became late", late)
    show_list(
        changes.newly_on_time_job_count, "order", "became on time", (each.job for each in changes.newly_on_time_jobs)
    )
    show_moves(changes)


def show_moves(changes: PlanChanges) -> None:
    moves = (f"{m.job}/{m.operation}: {m.from_machine} to {m.to_machine}" for m in changes.moved_operations)
    show_list(changes.moved_operation_count, "operation", "changed machine", moves)
    reassignments = (
        f"{each.job}/{each.operation}: {_names(each.from_resources)} to {_names(each.to_resources)}"
        for each in changes.reassigned_operations
    )
    show_list(changes.reassigned_operation_count, "operation", "changed people or tools", reassignments)


def _names(resources: Iterable[str]) -> str:
    return " and ".join(resources) or "none"


def show_list(count: int, noun: str, what: str, lines: Iterable[str]) -> None:
    if not count:
        return
    print_line(f"  {counted(count, noun)} {what}:")
    for line in islice(lines, _SHOWN_CHANGES):
        print_line(f"    - {line}")
    if count > _SHOWN_CHANGES:
        print_line(f"    and {count - _SHOWN_CHANGES:,} more.")


def _front_rows(result: Result) -> Iterator[Sequence[str] | None]:
    """The first plans and each criterion's best, then the best values, bounds and gaps."""
    criteria = result.criteria
    plans = result.plans
    leaders = [min(range(len(plans)), key=lambda index: plans[index].values[name]) for name in criteria]
    shown = sorted({*range(min(len(plans), _SHOWN_PLANS)), *leaders})
    for index in shown:
        yield [
            f"{index + 1}{' (recommended)' * (index == 0)}{' (best in one)' * (index >= _SHOWN_PLANS)}",
            *(format_number(plans[index].values[name]) for name in criteria),
        ]
    if len(shown) < len(plans):
        yield [f"and {len(plans) - len(shown)} more"]
    yield None
    yield ["best", *(format_number(plans[index].values[name]) for index, name in zip(leaders, criteria, strict=True))]
    best = {name: plans[index].values[name] for index, name in zip(leaders, criteria, strict=True)}
    telling = {name for name in criteria if is_telling(result.lower_bounds[name], best[name])}
    if telling:
        yield [
            "lower bound",
            *(format_number(result.lower_bounds[name]) if name in telling else "" for name in criteria),
        ]
        yield ["gap", *(f"{result.gaps[name]:.1%}" if name in telling else "" for name in criteria)]
