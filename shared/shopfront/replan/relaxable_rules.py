"""The rules that a replan may give up, and what becomes of each in the instance."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

from shopfront.errors import Faults, quoted
from shopfront.replan.basis import closing_stocks, completions
from shopfront.replan.earlier_plan import keyed_operations
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop, Slot
from shopfront.shop.resources import ONE, show_amount
from shopfront.v1.instance_pb2 import Instance, Job, Operation
from shopfront.v1.plan_pb2 import Rule, Violation
from shopfront.verify.violations import operation_violation


class RuleKey(NamedTuple):
    """A deadline, a pin or a maximum wait. A wait goes by the operation that has it, not the one that waits."""

    rule: Rule.ValueType
    job: str
    operation: str = ""


def _key_of(shop: Shop, rule: Rule.ValueType, index: int) -> RuleKey:
    operation = shop.operations[index]
    return RuleKey(rule, shop.jobs[operation.job].id, operation.id)


def keys_named_by(violation: Violation, shop: Shop) -> list[RuleKey]:
    """The rules that a violation is about. That of a maximum wait may name either of its two operations."""
    if violation.rule != Rule.RULE_MAX_WAIT:
        return [RuleKey(violation.rule, violation.job, violation.operation)]
    index = shop.operation_index.get((violation.job, violation.operation))
    binding = [link for link in shop.max_waits if not shop.operations[link.before].begun]
    links = [link for link in binding if link.after == index] or [link for link in binding if link.before == index]
    return [_key_of(shop, Rule.RULE_MAX_WAIT, link.before) for link in links]


def binding_rules(shop: Shop) -> dict[RuleKey, Violation]:
    """Every pinned start, deadline and maximum wait that binds, with the words for giving it up."""
    rules = {}
    reason = "no plan was found that meets it together with the other rules"
    for index, operation in enumerate(shop.operations):
        if operation.pin_start is not None and not operation.begun:
            problem = f"is pinned to {shop.clock.show(operation.pin_start)}, but {reason}"
            violation = operation_violation(shop, Rule.RULE_PIN, index, problem, operation.pin_machine)
            rules[_key_of(shop, Rule.RULE_PIN, index)] = violation
    for job in shop.jobs:
        if job.deadline is not None:
            text = f"job {quoted(job.id)} has a deadline of {shop.clock.show(job.deadline)}, but {reason}."
            rules[RuleKey(Rule.RULE_DEADLINE, job.id)] = Violation(
                rule=Rule.RULE_DEADLINE, description=text, job=job.id
            )
    for before, _, wait in shop.max_waits:
        if not shop.operations[before].begun:
            problem = f"has a maximum wait of {shop.clock.show_duration(wait)}, but {reason}"
            violation = operation_violation(shop, Rule.RULE_MAX_WAIT, before, problem)
            rules[_key_of(shop, Rule.RULE_MAX_WAIT, before)] = violation
    return rules


def broken_rules(shop: Shop, slots: list[Slot]) -> set[RuleKey]:
    """The deadlines, pinned starts and maximum waits that a plan breaks."""
    broken = {
        RuleKey(Rule.RULE_DEADLINE, job.id)
        for job, end in zip(shop.jobs, completions(shop, slots), strict=True)
        if job.deadline is not None and end > job.deadline
    }
    for index, operation in enumerate(shop.operations):
        if operation.pin_start not in (None, slots[index].start):
            broken.add(_key_of(shop, Rule.RULE_PIN, index))
    for before, after, wait in shop.max_waits:
        if slots[after].start > slots[before].end + wait:
            broken.add(_key_of(shop, Rule.RULE_MAX_WAIT, before))
    return broken


def relax_rules(draft: Instance, keys: Collection[RuleKey], whole_pins: Collection[RuleKey] = ()) -> None:
    """Relax the rules with these keys. A pin loses its start and keeps its machine, unless it is among `whole_pins`."""
    clock = Clock(draft.clock, Faults())
    for key, job, operation in keyed_operations(draft):
        if (pin := RuleKey(Rule.RULE_PIN, *key)) in keys:
            _relax_pin(operation, clock, keeps_machine=pin not in whole_pins)
        if RuleKey(Rule.RULE_MAX_WAIT, *key) in keys:
            operation.ClearField("max_wait_after")
        if RuleKey(Rule.RULE_DEADLINE, job.id) in keys:
            _relax_deadline(job, clock)


def _relax_deadline(job: Job, clock: Clock) -> None:
    """Turn a job's deadline into its due date, unless that is earlier."""
    deadline, due = (clock.read(job, field, round_up=False) for field in ("deadline", "due"))
    if deadline is not None and (due is None or deadline < due):
        job.due = deadline
    job.ClearField("deadline_point")


def _relax_pin(operation: Operation, clock: Clock, *, keeps_machine: bool) -> None:
    """Turn a pinned start into the baseline's start, so that a delay counts against the plan."""
    start = clock.read(operation.pin, "start", round_up=True)
    if start is not None and operation.HasField("baseline"):
        operation.baseline.start = start
    operation.pin.ClearField("start_point")
    if not keeps_machine or not operation.pin.machine:
        operation.ClearField("pin")


def cover_shortages(draft: Instance, shop: Shop, planned_end: int) -> Iterator[Violation]:
    """Assume a delivery of whatever is missing, so late that the work that needs it goes last. Yields each one."""
    for number, closing in closing_stocks(shop).items():
        material = shop.materials[number]
        if closing < 0:
            arrival = max(shop.now + 1, planned_end, *(receipt.arrival for receipt in material.receipts))
            draft.materials[number].receipts.add(arrival=arrival, quantity=-closing / ONE, assumed=True)
            text = (
                f"material {quoted(material.id)} is short by {show_amount(-closing)}. The plan assumes that so much "
                f"arrives at {shop.clock.show(arrival)}, but no such delivery is known."
            )
            yield Violation(rule=Rule.RULE_STOCK, description=text, material=material.id)
