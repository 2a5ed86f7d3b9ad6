"""Builds the messages that name a broken rule."""

from collections.abc import Sequence

from shopfront.errors import quoted
from shopfront.shop.model import Shop
from shopfront.shop.resources import Need
from shopfront.v1.plan_pb2 import Rule, Violation

_MOST_CHOICES_NAMED = 5


def operation_violation(
    shop: Shop, rule: Rule.ValueType, index: int, problem: str, machine: int | None = None
) -> Violation:
    """A violation about one operation. `problem` continues a sentence that begins with the operation's name."""
    operation = shop.operations[index]
    return Violation(
        rule=rule,
        description=f"{shop.label(index)} {problem}.",
        job=shop.jobs[operation.job].id,
        operation=operation.id,
        machine="" if machine is None else shop.machines[machine].id,
    )


def misfit(shop: Shop, choices: Sequence[Sequence[Need]], resources: Sequence[int]) -> str:
    """The words for resources that fit none of the lists of needs. A negative one is not defined."""
    wanted = [" and ".join(map(shop.need_label, needs)) or "no resource" for needs in choices[:_MOST_CHOICES_NAMED]]
    if len(choices) > _MOST_CHOICES_NAMED:
        wanted.append(f"one of {len(choices) - _MOST_CHOICES_NAMED:,} more")
    given = [quoted(shop.resources[each].id) if each >= 0 else "one that is not defined" for each in resources]
    return f"needs {', or '.join(wanted)}, but has {' and '.join(given) or 'none'}"
