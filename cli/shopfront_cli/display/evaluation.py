"""The verifier's findings: the rules that plans break, or their values."""

from collections.abc import Mapping, Sequence

from shopfront.shop.criteria import CRITERIA
from shopfront.v1.plan_pb2 import Evaluation, Violation
from shopfront_cli.display.terminal import counted, format_number, print_line, print_table

_SHOWN_VIOLATIONS = 20


def show_evaluations(evaluations: Mapping[int, Evaluation]) -> None:
    """Show every invalid plan, or if there is none, the first plan's values. The keys are the plans' numbers."""
    broken = {number: evaluation for number, evaluation in evaluations.items() if not evaluation.valid}
    for number, evaluation in broken.items():
        print_line(f"Plan {number} is invalid: it breaks {counted(len(evaluation.violations), 'rule')}.")
        show_violations(evaluation.violations)
        if not evaluation.values:
            print_line("The other rules are checked once every operation has a machine and a time.")
    if broken:
        return
    first = min(evaluations)
    if len(evaluations) == 1:
        print_line(f"Plan {first} is valid.")
    else:
        print_line(f"All {len(evaluations)} plans are valid. Plan {first} has:")
    values = dict(evaluations[first].values)
    print_table(["criterion", "value"], ([name, format_number(values[name])] for name in CRITERIA))


def show_violations(violations: Sequence[Violation]) -> None:
    for violation in violations[:_SHOWN_VIOLATIONS]:
        print_line(f"  - {violation.description}")
    if len(violations) > _SHOWN_VIOLATIONS:
        print_line(f"  and {len(violations) - _SHOWN_VIOLATIONS:,} more.")
