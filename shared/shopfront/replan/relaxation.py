"""Turns the deadlines and pins that can no longer be met into wishes, and leaves the others as rules."""

from collections.abc import Callable, Iterable, Sequence

from shopfront.errors import MAX_FAULTS, Faults, quoted
from shopfront.options import seconds_of
from shopfront.replan.basis import completions
from shopfront.replan.earlier_plan import keyed_operations
from shopfront.shop.clock import Clock
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance, Job, Operation
from shopfront.v1.plan_pb2 import Plan, Rule, Violation
from shopfront.v1.result_pb2 import Result, StopReason
from shopfront.v1.run_pb2 import Replan, SolveOptions
from shopfront.verify.obstacles import find_obstacles
from shopfront.verify.verifier import verify
from shopfront.verify.violations import operation_violation

SolveFunction = Callable[[Shop, SolveOptions, Sequence[Plan]], Result]
"""Searches a shop under completed options, starting from some plans."""

RuleKey = tuple[str, str]
"""A pin by its job's id and its operation's; a deadline by its job's id and an empty one."""

# A trial asks only whether there is a plan, which takes a fraction of the effort of finding a good one.
_TRIAL_SHARE = 0.1
# With the share above, the trials together take at most as long as the search itself.
_MOST_TRIALS = 10
# After this many trials without a plan, every rule is set aside and then won back.
_TRIALS_BEFORE_ALL = 2


def relax_obstacles(draft: Instance, shop: Shop, replan: Replan) -> Shop:
    """Relax in the draft what could not be met even in an empty shop, and name it in `replan`. Returns the new shop."""
    while True:
        obstacles = find_obstacles(shop)
        # Pins go first, and one of a job at a time, since each may be all that holds up the rules after it.
        pins = {each.job: each for each in reversed(obstacles) if _is_about_pin(each, shop)}
        broken = list(pins.values())[::-1] or [each for each in obstacles if each.rule == Rule.RULE_DEADLINE]
        if not broken:
            return shop
        whole_pins = {_key(each) for each in broken if each.rule != Rule.RULE_PIN}
        _relax(draft, set(map(_key, broken)), whole_pins)
        _list_as_relaxed(replan, broken)
        shop = build_shop(draft)


def _is_about_pin(obstacle: Violation, shop: Shop) -> bool:
    """Whether an obstacle is a pin's: it names one, or the pin keeps the work from machines on which it might fit."""
    if obstacle.rule in (Rule.RULE_HORIZON, Rule.RULE_UNINTERRUPTED):
        operation = shop.operations[shop.operation_index[obstacle.job, obstacle.operation]]
        return operation.pin_machine is not None and len(operation.options) > 1
    return obstacle.rule == Rule.RULE_PIN


def needs_relaxing(result: Result) -> bool:
    """Whether a search ended without a plan for a reason that relaxing rules might remove."""
    # Without any effort, an obstacle ended the run that `relax_obstacles` could not remove.
    has_searched = result.HasField("effort")
    return has_searched and not result.plans and result.stop_reason != StopReason.STOP_REASON_CANCELLED


def relax_by_search(
    instance: Instance, failed: Result, options: SolveOptions, replan: Replan, solve: SolveFunction
) -> tuple[Instance, Result]:
    """For rules that are possible alone but not together: a copy of the instance with few relaxed, and its result.

    `failed` is the result without plans. The rules that its best attempt broke are set aside until a plan is found, and
    then each is tried again, pins and heavy orders first. What stays relaxed is named in `replan`. If no plan is found
    at all, the instance and the failed result come back.
    """
    shop = build_shop(instance)
    trial_options = _trial_options(options)
    rules = _timed_rules(shop)
    relaxed = {_key(each) for each in failed.violations} & rules.keys()
    trials = 0
    plan = None
    while plan is None:
        if not relaxed or trials == _TRIALS_BEFORE_ALL:
            relaxed = set(rules)
        trial = solve(build_shop(_relaxed_copy(instance, relaxed)), trial_options, [])
        trials += 1
        if trial.plans:
            plan = trial.plans[0]
        elif relaxed == rules.keys() or trial.stop_reason == StopReason.STOP_REASON_CANCELLED:
            return instance, failed
        else:
            relaxed |= {_key(each) for each in trial.violations} & rules.keys()

    relaxed = _broken_by(plan, shop, relaxed)
    pins_and_heavy_orders_first = sorted(relaxed, key=lambda key: (not key[1], -_weight_of(key, shop), key))
    for key in pins_and_heavy_orders_first[: _MOST_TRIALS - trials]:
        # With none relaxed the whole search has failed already.
        if key in relaxed and len(relaxed) > 1:
            trial = solve(build_shop(_relaxed_copy(instance, relaxed - {key})), trial_options, [plan])
            if trial.plans:
                plan = trial.plans[0]
                relaxed = _broken_by(plan, shop, relaxed - {key})

    revised = _relaxed_copy(instance, relaxed)
    _list_as_relaxed(replan, (violation for key, violation in rules.items() if key in relaxed))
    return revised, solve(build_shop(revised), options, [plan])


def _trial_options(options: SolveOptions) -> SolveOptions:
    trial = SolveOptions()
    trial.CopyFrom(options)
    trial.max_plans = 1
    trial.time_limit.FromNanoseconds(max(1, round(seconds_of(options) * _TRIAL_SHARE * 1e9)))
    if options.iteration_limit:
        trial.iteration_limit = max(1, round(options.iteration_limit * _TRIAL_SHARE))
    return trial


def _timed_rules(shop: Shop) -> dict[RuleKey, Violation]:
    """Every deadline and pinned start that binds, with the words for giving it up."""
    rules = {}
    reason = "no plan was found that meets it together with the other deadlines and pins"
    for index, operation in enumerate(shop.operations):
        if operation.pin_start is not None and not operation.begun:
            problem = f"is pinned to {shop.clock.show(operation.pin_start)}, but {reason}"
            violation = operation_violation(shop, Rule.RULE_PIN, index, problem, operation.pin_machine)
            rules[_key(violation)] = violation
    for job in shop.jobs:
        if job.deadline is not None:
            text = f"job {quoted(job.id)} has a deadline of {shop.clock.show(job.deadline)}, but {reason}."
            rules[job.id, ""] = Violation(rule=Rule.RULE_DEADLINE, description=text, job=job.id)
    return rules


def _key(violation: Violation) -> RuleKey:
    return violation.job, violation.operation


def _weight_of(key: RuleKey, shop: Shop) -> float:
    return next(job.weight for job in shop.jobs if job.id == key[0])


def _broken_by(plan: Plan, strict: Shop, relaxed: set[RuleKey]) -> set[RuleKey]:
    """Those of the relaxed rules that a plan does break."""
    slots = verify(strict, plan).slots
    broken = {
        (job.id, "")
        for job, end in zip(strict.jobs, completions(strict, slots), strict=True)
        if job.deadline is not None and end > job.deadline
    }
    for key, index in strict.operation_index.items():
        if strict.operations[index].pin_start not in (None, slots[index].start):
            broken.add(key)
    return relaxed & broken


def _relaxed_copy(instance: Instance, keys: set[RuleKey]) -> Instance:
    relaxed = Instance()
    relaxed.CopyFrom(instance)
    _relax(relaxed, keys, set())
    return relaxed


def _relax(draft: Instance, keys: set[RuleKey], whole_pins: set[RuleKey]) -> None:
    """Relax the rules with these keys. A pin loses its start and keeps its machine, unless it is among `whole_pins`."""
    clock = Clock(draft.clock, Faults())
    for key, job, operation in keyed_operations(draft):
        if key in keys:
            _relax_pin(operation, clock, keeps_machine=key not in whole_pins)
        if (job.id, "") in keys:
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


def _list_as_relaxed(replan: Replan, violations: Iterable[Violation]) -> None:
    replan.relaxed_rules.extend(violations)
    del replan.relaxed_rules[MAX_FAULTS:]
