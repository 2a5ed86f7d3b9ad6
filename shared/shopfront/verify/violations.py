"""Builds the messages that name a broken rule."""

from shopfront.shop.model import Shop
from shopfront.v1.plan_pb2 import Rule, Violation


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
