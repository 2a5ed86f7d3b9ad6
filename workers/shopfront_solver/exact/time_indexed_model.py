"""A time-indexed relaxation, for plans that must end within a few units.

There nearly every unit of every machine is needed, which intervals cannot see but a linear relaxation can.
"""

from collections import defaultdict
from typing import NamedTuple

from ortools.sat.python import cp_model

from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop

# Options times units of time. A larger linear program would take longer than the interval model.
_MOST_VARIABLES = 8_000


class _Placement(NamedTuple):
    start: int
    end: int
    chosen: cp_model.IntVar


def time_indexed_model(shop: Shop, end: int) -> cp_model.CpModel | None:
    """A model that has a solution if a plan ends by `end`; it ignores setups and closed time.

    None if it is too large, or if the shop has side constraints: some would make it wrong, and the others weak.
    """
    options = {index: each.allowed_options() for index, each in enumerate(shop.operations) if not each.begun}
    if shop.side_constraints or sum(map(len, options.values())) * (end - shop.now) > _MOST_VARIABLES:
        return None
    predecessors = {index: options.keys() & shop.operations[index].predecessors for index in options}
    earliest_start = EmptyShop.of(shop).starts
    latest_end = dict.fromkeys(options, end)
    for index in reversed([index for index in shop.topological_order if index in options]):
        for other in predecessors[index]:
            shortest = min(options[index].values()).duration
            latest_end[other] = min(latest_end[other], latest_end[index] - shortest)

    # Each operation has one machine and start, and each unit of a machine has at most one operation.
    model = cp_model.CpModel()
    placements: dict[int, list[_Placement]] = defaultdict(list)
    users_of_unit: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
    for index, allowed in options.items():
        for machine, (duration, _) in allowed.items():
            for start in range(earliest_start[index], latest_end[index] - duration + 1):
                chosen = model.new_bool_var("")
                placements[index].append(_Placement(start, start + duration, chosen))
                for unit in range(start, start + duration):
                    users_of_unit[machine, unit].append(chosen)
        model.add_exactly_one(each.chosen for each in placements[index])
    for users in users_of_unit.values():
        model.add_at_most_one(users)

    # At no time has an operation started while a predecessor has yet to end.
    for index in options:
        for other in predecessors[index]:
            for time in range(earliest_start[index], latest_end[other]):
                started = [each.chosen for each in placements[index] if each.start <= time]
                unfinished = [each.chosen for each in placements[other] if each.end > time]
                model.add_at_most_one(started + unfinished)
    return model
