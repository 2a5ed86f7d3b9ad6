"""Gives up the rules that can no longer be met, and leaves the others as they are."""

from collections.abc import Callable, Iterable, Sequence

from shopfront.errors import MAX_FAULTS
from shopfront.options import seconds_of
from shopfront.replan.relaxable_rules import (
    RuleKey,
    binding_rules,
    broken_rules,
    cover_shortages,
    keys_named_by,
    relax_rules,
)
from shopfront.shop.model import Shop
from shopfront.shop.shop_builder import build_shop
from shopfront.v1.instance_pb2 import Instance
from shopfront.v1.plan_pb2 import Plan, Rule, Violation
from shopfront.v1.result_pb2 import Result, StopReason
from shopfront.v1.run_pb2 import Replan, SolveOptions
from shopfront.verify.obstacles import find_obstacles
from shopfront.verify.verifier import verify

SolveFunction = Callable[[Shop, SolveOptions, Sequence[Plan]], Result]
"""Searches a shop under completed options, starting from some plans."""

# A trial asks only whether there is a plan, which takes a fraction of the effort of finding a good one.
_TRIAL_SHARE = 0.1
# With the share above, the trials together take at most as long as the search itself.
_MOST_TRIALS = 10
# After this many trials without a plan, every rule of the kinds that are being tried is set aside and then won back.
_TRIALS_BEFORE_ALL = 2
_GRAVEST_FIRST = (Rule.RULE_MAX_WAIT, Rule.RULE_PIN, Rule.RULE_DEADLINE)
# What work may be unable to meet on one machine, and yet meet on another.
_RULES_OF_ONE_MACHINE = (
    Rule.RULE_HORIZON,
    Rule.RULE_UNINTERRUPTED,
    Rule.RULE_OPEN_TIME,
    Rule.RULE_NEED,
    Rule.RULE_CAPACITY,
)


def relax_obstacles(draft: Instance, shop: Shop, replan: Replan, planned_end: int) -> Shop:
    """Relax in the draft what could not be met even in an empty shop, and name it in `replan`. Returns the new shop.

    `planned_end` is when the earlier plan ends.
    """
    if shortages := list(cover_shortages(draft, shop, planned_end)):
        _list_as_relaxed(replan, shortages)
        shop = build_shop(draft)
    while True:
        obstacles = find_obstacles(shop)
        # Pins go first, and one of a job at a time, since each may be all that holds up the rules after it.
        pins = {each.job: each for each in reversed(obstacles) if _is_about_pin(each, shop)}
        broken = {RuleKey(Rule.RULE_PIN, each.job, each.operation): each for each in reversed(pins.values())}
        whole_pins = {key for key, each in broken.items() if each.rule != Rule.RULE_PIN}
        for rule in (Rule.RULE_DEADLINE, Rule.RULE_MAX_WAIT):
            broken = broken or {
                key: each for each in obstacles if each.rule == rule for key in keys_named_by(each, shop)
            }
        if not broken:
            return shop
        relax_rules(draft, broken.keys(), whole_pins)
        _list_as_relaxed(replan, broken.values())
        shop = build_shop(draft)


def _is_about_pin(obstacle: Violation, shop: Shop) -> bool:
    """Whether an obstacle is a pin's: it names one, or the pin keeps the work from machines on which it might fit."""
    index = shop.operation_index.get((obstacle.job, obstacle.operation))
    if obstacle.rule in _RULES_OF_ONE_MACHINE and index is not None:
        operation = shop.operations[index]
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
    then each is tried again: maximum waits, then pins, then the deadlines of heavy orders. What stays relaxed is named
    in `replan`. If no plan is found at all, the instance and the failed result come back.
    """
    shop = build_shop(instance)
    trial_options = _trial_options(options)
    rules = binding_rules(shop)
    trials = 0

    def trial(relaxed: set[RuleKey], start_from: Sequence[Plan] = ()) -> Result:
        nonlocal trials
        trials += 1
        return solve(build_shop(_relaxed_copy(instance, relaxed)), trial_options, start_from)

    found = _first_plan(shop, set(rules), failed, trial)
    if found is None:
        return instance, failed
    plan, relaxed = found
    relaxed &= broken_rules(shop, verify(shop, plan).slots)
    weights = {job.id: job.weight for job in shop.jobs}
    gravest_first = sorted(relaxed, key=lambda key: (_GRAVEST_FIRST.index(key.rule), -weights[key.job], key))
    for key in gravest_first[: max(0, _MOST_TRIALS - trials)]:
        # With none relaxed the whole search has failed already.
        if key in relaxed and len(relaxed) > 1 and (plans := trial(relaxed - {key}, [plan]).plans):
            plan = plans[0]
            relaxed &= broken_rules(shop, verify(shop, plan).slots)

    revised = _relaxed_copy(instance, relaxed)
    _list_as_relaxed(replan, (violation for key, violation in rules.items() if key in relaxed))
    return revised, solve(build_shop(revised), options, [plan])


def _first_plan(
    shop: Shop, rules: set[RuleKey], failed: Result, trial: Callable[[set[RuleKey]], Result]
) -> tuple[Plan, set[RuleKey]] | None:
    """A plan, and the rules that were set aside for it. A missed wait may spoil a part, so waits are the last to go."""
    dates = {key for key in rules if key.rule != Rule.RULE_MAX_WAIT}
    relaxed: set[RuleKey] = set()
    for allowed in (dates, rules):
        attempts = 0
        while relaxed != allowed:
            named = {key for violation in failed.violations for key in keys_named_by(violation, shop)} & allowed
            relaxed = allowed.copy() if named <= relaxed or attempts == _TRIALS_BEFORE_ALL else relaxed | named
            failed = trial(relaxed)
            attempts += 1
            if failed.plans:
                return failed.plans[0], relaxed
            if failed.stop_reason == StopReason.STOP_REASON_CANCELLED:
                return None
    return None


def _trial_options(options: SolveOptions) -> SolveOptions:
    trial = SolveOptions()
    trial.CopyFrom(options)
    trial.max_plans = 1
    trial.time_limit.FromNanoseconds(max(1, round(seconds_of(options) * _TRIAL_SHARE * 1e9)))
    if options.iteration_limit:
        trial.iteration_limit = max(1, round(options.iteration_limit * _TRIAL_SHARE))
    return trial


def _relaxed_copy(instance: Instance, keys: set[RuleKey]) -> Instance:
    relaxed = Instance()
    relaxed.CopyFrom(instance)
    relax_rules(relaxed, keys)
    return relaxed


def _list_as_relaxed(replan: Replan, violations: Iterable[Violation]) -> None:
    replan.relaxed_rules.extend(violations)
    del replan.relaxed_rules[MAX_FAULTS:]
