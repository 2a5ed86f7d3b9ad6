"""A time-indexed relaxation, for plans that must end within a few units.

There nearly every unit of every machine is needed, which intervals cannot see but a linear relaxation can.
"""

from collections import defaultdict

from ortools.sat.python import cp_model

from shopfront.shop.empty_shop import EmptyShop
from shopfront.shop.model import Shop

_MOST_CELLS = 8_000


def time_grid(shop: Shop, end: int) -> cp_model.CpModel | None:
    """A model that has a solution if a plan ends by `end`; it ignores setups and closed time. None if too large."""
    options = {index: o.allowed_options() for index, o in enumerate(shop.operations) if not o.begun}
    if sum(map(len, options.values())) * (end - shop.now) > _MOST_CELLS:
        return None
    model, earliest, latest_end = cp_model.CpModel(), EmptyShop.of(shop).starts, dict.fromkeys(options, end)
    for index in reversed([index for index in shop.topological_order if index in options]):
        for other in options.keys() & shop.operations[index].predecessors:
            latest_end[other] = min(latest_end[other], latest_end[index] - min(options[index].values()).duration)
    busy: dict[tuple[int, int], list[cp_model.IntVar]] = defaultdict(list)
    cells: dict[int, list[tuple[int, int, cp_model.IntVar]]] = defaultdict(list)
    for index, allowed in options.items():
        for machine, (duration, _) in allowed.items():
            for start in range(earliest[index], latest_end[index] - duration + 1):
                cells[index].append((start, start + duration, cell := model.new_bool_var("")))
                for unit in range(start, start + duration):
                    busy[machine, unit].append(cell)
        model.add_exactly_one(cell for _, _, cell in cells[index])
    for rivals in busy.values():
        model.add_at_most_one(rivals)
    for index in options:
        for other in options.keys() & shop.operations[index].predecessors:
            for time in range(earliest[index], latest_end[other]):
                started = (cell for start, _, cell in cells[index] if start <= time)
                model.add_at_most_one([*started, *(cell for _, finish, cell in cells[other] if finish > time)])
    return model
