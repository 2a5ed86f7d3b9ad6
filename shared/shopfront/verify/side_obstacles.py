"""Names the people, tools, materials and maximum waits that rule out every plan."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from shopfront.errors import quoted, suggestion
from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop, ShopMachine
from shopfront.shop.resources import Need, show_amount
from shopfront.shop.staffing import Staffing, open_options
from shopfront.v1.plan_pb2 import Rule, Violation
from shopfront.verify.violations import operation_violation

_MOST_REASONS = 3


class _Lack(NamedTuple):
    """Why some needs can never be met."""

    rule: Rule.ValueType
    words: str  # they continue a sentence about the work
    resource: str = ""
    hint: str = ""


def unstaffable(empty: EmptyShop, index: int) -> Violation | None:
    """The violation of an operation for none of whose options there are ever the people and tools."""
    shop, ready = empty.shop, empty.ready(index)
    options = open_options(shop.operations[index])
    lacks = [lack for option in options if (lack := _lack(shop, option.machine, option.needs, ready))]
    if not lacks or len(lacks) < len(options):
        return None
    reasons = list(dict.fromkeys(lack.words for lack in lacks))
    others = len(reasons) - _MOST_REASONS
    problem = "; or else it ".join(reasons[:_MOST_REASONS]) + (f"; and so on for {others:,} more" if others > 0 else "")
    return _about_operation(shop, index, problem, lacks[0])


def _about_operation(shop: Shop, index: int, problem: str, lack: _Lack) -> Violation:
    violation = operation_violation(shop, lack.rule, index, problem)
    violation.resource = lack.resource
    violation.description += lack.hint
    return violation


def _lack(shop: Shop, machine: int, needs: tuple[Need, ...], ready: int) -> _Lack | None:
    """Why work with these needs can never start on a machine from a time on, if the needs are to blame."""
    staffing = Staffing.of(shop)
    if shortfall := staffing.shortfall(needs):
        need, wanted, most = shortfall
        if not need.candidates:
            hint = suggestion(need.skill, {skill for resource in shop.resources for skill in resource.skills})
            return _Lack(Rule.RULE_NEED, f"needs {shop.need_label(need)}, which nobody has", hint=hint)
        supply = f"there are never more than {show_amount(most)}" if most else "there never is any"
        if need.skill and wanted == need.amount and most:
            supply = f"no one person, crew or tool ever gives more than {show_amount(most)}"
        text = f"needs {show_amount(wanted)} of {shop.need_label(need)} at once, but {supply}"
        return _Lack(Rule.RULE_CAPACITY, text, _named_resource(shop, need))
    opens = shop.machines[machine].hours.earliest_start(ready) if ready < shop.horizon else shop.horizon
    patterns = staffing.patterns(machine, needs)
    if opens >= shop.horizon or any(pattern.earliest_start(ready) < shop.horizon for pattern in patterns):
        return None
    names = " and ".join(dict.fromkeys(map(shop.need_label, needs)))
    has_met = any(pattern.earliest_start(shop.now) < shop.horizon for pattern in patterns)
    since = f" from {shop.clock.show(ready)} on" if has_met else ""
    text = f"needs {shop.machine_label(machine)} with {names}, whose hours never meet{since}"
    return _Lack(Rule.RULE_OPEN_TIME, text, _named_resource(shop, needs[0]))


def _named_resource(shop: Shop, need: Need) -> str:
    return "" if need.skill else shop.resources[need.candidates[0]].id


def setups_without_setters(shop: Shop) -> Iterator[Violation]:
    """A violation for each family that none of its machines can be set up for, since nobody could do that."""
    lacks = {
        number: lack
        for number, machine in enumerate(shop.machines)
        if machine.setups and machine.setups.needs and (lack := _lack(shop, number, machine.setups.needs, shop.now))
    }
    pending = [(index, each) for index, each in enumerate(shop.operations) if not each.begun] if lacks else []
    families: dict[int, set[str]] = defaultdict(set)
    for _, operation in pending:
        for number in lacks.keys() & operation.allowed_options():
            families[number].add(operation.family)
    free = {number: _families_without_setup(shop.machines[number], own) for number, own in families.items()}
    named = set()
    for index, operation in pending:
        options, family = operation.allowed_options(), operation.family
        is_barred = all(each.duration and m in lacks and family not in free[m] for m, each in options.items())
        if is_barred and family not in named:
            named.add(family)
            number = next(iter(options))
            problem = f"needs a setup for family {quoted(family)}, and that {lacks[number].words}"
            yield _about_operation(shop, index, problem, lacks[number])


def _families_without_setup(machine: ShopMachine, families: set[str]) -> set[str]:
    """Those of its families that a machine might reach by changeovers that take no time."""
    assert machine.setups is not None
    if machine.family is None or not machine.setups.default.duration:
        return families
    changeovers = machine.setups.changeovers.items()
    free = {after for (before, after), setup in changeovers if before != after and not setup.duration}
    return free | {machine.family} | ({machine.under_way.family} if machine.under_way else set())


def shortages(empty: EmptyShop) -> Iterator[Violation]:
    """A violation for each material of which the work consumes more than there will ever be."""
    shop = empty.shop
    needed = [0] * len(shop.materials)
    for operation in shop.operations if needed else ():
        for number, quantity in () if operation.begun else operation.consumes:
            needed[number] += quantity
    for material, need, additions in zip(shop.materials, needed, empty.additions(), strict=True):
        if need > (supply := sum(quantity for _, quantity in additions)):
            received = sum(quantity for _, quantity in material.receipts)
            sources = {
                "in stock": material.stock,
                "on order": received,
                "to be made": supply - material.stock - received,
            }
            listed = ", ".join(f"{show_amount(amount)} {source}" for source, amount in sources.items() if amount)
            text = (
                f"material {quoted(material.id)} is short by {show_amount(need - supply)}: the work consumes "
                f"{show_amount(need)}, against {listed or 'none in stock or on order'}."
            )
            yield Violation(rule=Rule.RULE_STOCK, description=text, material=material.id)


def waits_below_lags(shop: Shop) -> Iterator[Violation]:
    """A violation for each successor that must wait longer than it may."""
    show = shop.clock.show_duration
    for before, after, wait in shop.max_waits:
        if not shop.operations[before].begun and (lag := shop.operations[before].lag) > wait:
            problem = f"must wait {show(lag)} after {shop.label(before)}, but may wait at most {show(wait)}"
            yield operation_violation(shop, Rule.RULE_MAX_WAIT, after, problem)
